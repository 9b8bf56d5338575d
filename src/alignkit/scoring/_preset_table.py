"""The named scorings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from alignkit.scoring._matrix import SubstitutionMatrix
from alignkit.scoring._numbers import Number


def nucleotide_matrix(match: Number = 2, mismatch: Number = -3) -> SubstitutionMatrix:
    """Match/mismatch scores over the IUPAC letters, so that U is T and other symbols are errors."""
    letters = "ACGTNRYSWKMBDHV"
    rows = [[match if first == second else mismatch for second in letters] for first in letters]
    return SubstitutionMatrix(letters, rows, f"DNA {match:+}/{mismatch:+}")


# The arguments of `Scoring`, made on first use. "edit" is `Scoring.distance` with its defaults.
PRESETS: dict[str, Callable[[], dict[str, Any]]] = {
    "blastp": lambda: {"matrix": "BLOSUM62", "gap_open": 12, "gap_extend": 1},
    "blastn": lambda: {"matrix": nucleotide_matrix(), "gap_open": 7, "gap_extend": 2},
    "emboss-protein": lambda: {"matrix": "BLOSUM62", "gap_open": 10, "gap_extend": 0.5},
    "emboss-dna": lambda: {"matrix": "NUC.4.4", "gap_open": 10, "gap_extend": 0.5},
    "edit": dict,
}
