"""Named scorings, and the choice of one where the user gives none."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from alignkit.core._alphabet import detect_kind
from alignkit.core._errors import ScoringError, unknown_name
from alignkit.core._sequence import Sequence, Symbols, as_text
from alignkit.scoring._matrix import SubstitutionMatrix, matrix_names
from alignkit.scoring._scoring import Scoring


def nucleotide_matrix(match: int, mismatch: int) -> SubstitutionMatrix:
    """Match/mismatch scores over the IUPAC letters, so that U is T and other symbols are errors."""
    letters = "ACGTNRYSWKMBDHV"
    rows = [[match if first == second else mismatch for second in letters] for first in letters]
    return SubstitutionMatrix(letters, rows, f"DNA {match:+}/{mismatch:+}")


PRESETS: dict[str, Callable[[], Scoring]] = {
    "blastp": lambda: Scoring("BLOSUM62", gap_open=12, gap_extend=1),
    "blastn": lambda: Scoring(nucleotide_matrix(2, -3), gap_open=7, gap_extend=2),
    "emboss-protein": lambda: Scoring("BLOSUM62", gap_open=10, gap_extend=0.5),
    "emboss-dna": lambda: Scoring("NUC.4.4", gap_open=10, gap_extend=0.5),
    "edit": Scoring.distance,
}

_built: dict[str, Scoring] = {}


def preset(name: str) -> Scoring:
    if not isinstance(name, str) or name not in PRESETS:
        raise ScoringError(unknown_name("scoring preset", name, PRESETS))
    return _built.get(name) or _built.setdefault(name, PRESETS[name]())


def resolve_scoring(scoring: Any, sequences: Iterable[Sequence | Symbols] = ()) -> Scoring:
    """The Scoring that a `scoring` argument stands for. None goes by the kind of `sequences`."""
    if isinstance(scoring, Scoring):
        return scoring
    if scoring is None:
        return preset("blastp" if detect_kind(map(_lettered, sequences)) == "protein" else "blastn")
    if not isinstance(scoring, str):
        raise ScoringError(
            f"scoring must be a Scoring or a preset's name, not {type(scoring).__name__}; "
            "wrap a matrix as Scoring(matrix, gap_open=..., gap_extend=...)"
        )
    if scoring in _built:
        return _built[scoring]
    if scoring not in PRESETS and scoring.upper() in matrix_names():
        return _built.setdefault(scoring, Scoring(scoring))
    return preset(scoring)


def _lettered(sequence: Sequence | Symbols) -> Sequence | str:
    if not isinstance(sequence, tuple):
        return sequence
    if all(isinstance(token, str) and len(token) == 1 for token in sequence):
        return as_text(sequence)
    raise ScoringError(
        'tokens have no default scoring; pass "edit" or Scoring(match=..., mismatch=..., gap=...)'
    )
