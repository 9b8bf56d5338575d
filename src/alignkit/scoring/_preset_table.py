"""The named scorings."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from alignkit.core._bases import MEANINGS
from alignkit.scoring._matrix import SubstitutionMatrix
from alignkit.scoring._numbers import Number


def nucleotide_matrix(match: Number = 2, mismatch: Number = -3, as_blast: bool = False) -> SubstitutionMatrix:
    """Match/mismatch scores over the IUPAC letters, so that U is T and other symbols are errors.

    Two bases that could be the same and are not known to be score 0. BLAST gives them the mean score of the
    vaguer one's meanings, one of which matches, and rounds that away from 0.
    """

    def score(first: str, second: str) -> Number:
        meanings = max(len(first), len(second))
        if set(first).isdisjoint(second):
            return mismatch
        if meanings == 1:
            return match
        if not as_blast:
            return 0
        mean = ((meanings - 1) * mismatch + match) / meanings
        if match % 1 or mismatch % 1:  # BLAST has no such scores
            return round(mean, 2)
        return int(mean + math.copysign(0.5, mean))

    rows = [[score(first, second) for second in MEANINGS.values()] for first in MEANINGS.values()]
    return SubstitutionMatrix("".join(MEANINGS), rows, f"DNA {match:+}/{mismatch:+}")


# The arguments of `Scoring`, made on first use. "edit" is `Scoring.distance` with its defaults.
PRESETS: dict[str, Callable[[], dict[str, Any]]] = {
    "blastp": lambda: {"matrix": "BLOSUM62", "gap_open": 12, "gap_extend": 1},
    "dna": lambda: {"matrix": nucleotide_matrix(), "gap_open": 7, "gap_extend": 2},
    "blastn": lambda: {"matrix": nucleotide_matrix(as_blast=True), "gap_open": 7, "gap_extend": 2},
    "emboss-protein": lambda: {"matrix": "BLOSUM62", "gap_open": 10, "gap_extend": 0.5},
    "emboss-dna": lambda: {"matrix": "NUC.4.4", "gap_open": 10, "gap_extend": 0.5},
    "edit": dict,
}
