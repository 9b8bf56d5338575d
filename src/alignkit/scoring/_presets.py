"""The gate for a scoring: a Scoring, a name, or none, and then the sequences choose."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from alignkit.core._alphabet import detect_kind
from alignkit.core._errors import ScoringError
from alignkit.core._sequence import Sequence, Symbols, as_text
from alignkit.scoring._matrix import matrix_names
from alignkit.scoring._preset_table import PRESETS
from alignkit.scoring._scoring import Scoring

# By the name of a preset or of a published matrix.
_built: dict[str, Scoring] = {}


def preset(name: str) -> Scoring:
    """`Scoring.preset` without changes, at the cost of one look-up."""
    return _built.get(name) or _built.setdefault(name, Scoring.preset(name))


def resolve_scoring(scoring: Any, sequences: Iterable[Sequence | Symbols] = ()) -> Scoring:
    """The Scoring that a `scoring` argument stands for. None goes by the kind of `sequences`."""
    if isinstance(scoring, Scoring):
        return scoring
    if scoring is None:
        return preset("blastp" if detect_kind(map(_lettered, sequences)) == "protein" else "dna")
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
