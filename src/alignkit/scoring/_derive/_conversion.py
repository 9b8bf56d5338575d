"""Similarity and distance scorings that rank global alignments alike (Smith, Waterman and Fitch, 1981).

Every residue is in a pair or in a gap. So if a pair's distance is c minus its similarity, and each gap
position costs c/2 more as a distance, then similarity + distance = c (n + m) / 2 for every alignment.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from alignkit.core._errors import ScoringError
from alignkit.core._pickles import pickled_under
from alignkit.scoring._matrix import SubstitutionMatrix
from alignkit.scoring._numbers import Number, as_number
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring


def to_distance(scoring: Scoring | str, *, constant: float | None = None) -> Scoring:
    """The distance with the same optimal global alignments: distance = constant × (n + m) / 2 - similarity.

    `constant` is at least the highest score of a pair, and by default just that.

    Examples
    --------
    >>> print(to_distance(Scoring(match=2, mismatch=-3, gap_open=7, gap_extend=2)))
    distance: match 0, mismatch 5, gap open 8, extend 3
    """
    scoring = resolve_scoring(scoring)
    if scoring.is_distance:
        return scoring
    highest = max(map(max, scoring.matrix._rows if scoring.matrix else [_pair_scores(scoring)]))
    constant = highest if constant is None else as_number(constant, "constant")
    if constant < highest:
        raise ScoringError(
            f"with a constant below {highest}, the highest score, a distance would be negative"
        )
    return _converted(scoring, constant, Scoring.distance, 1)


def to_similarity(scoring: Scoring | str, *, constant: float | None = None) -> Scoring:
    """The similarity with the same optimal global alignments: the inverse of `to_distance`.

    `constant` is at most twice the cost of the cheapest gap position. By default it is that cost, and 0
    with a gap function.

    Examples
    --------
    >>> print(to_similarity("edit"))
    match 1, mismatch 0, gap 0.5
    """
    scoring = resolve_scoring(scoring)
    if not scoring.is_distance:
        return scoring
    cheapest = min(_gap_costs(scoring).values(), default=0)
    constant = cheapest if constant is None else as_number(constant, "constant")
    if constant > 2 * cheapest and not scoring.gap_function:
        raise ScoringError(f"with a constant above {2 * cheapest}, a gap's cost would be negative")
    return _converted(scoring, constant, Scoring, -1)


def _pair_scores(scoring: Scoring) -> tuple[Number, ...]:
    return tuple(score for score in (scoring.match, scoring.mismatch) if score is not None)


def _gap_costs(scoring: Scoring) -> dict[str, Number]:
    names = "gap_open", "gap_extend", "long_gap_open", "long_gap_extend"
    return {name: cost for name in names if (cost := getattr(scoring, name)) is not None}


def _plus(value: Number, constant: Number, times: float) -> float:
    """value + constant × times, with decimals exact."""
    return float(Fraction(repr(value)) + Fraction(repr(constant)) * Fraction(times))


@pickled_under("alignkit.scoring")
@dataclass(frozen=True)
class _ShiftedGaps:
    scoring: Scoring
    constant: Number

    def __call__(self, length: int) -> float:
        return _plus(self.scoring.gap_cost(length), self.constant, length / 2)


def _converted(scoring: Scoring, constant: Number, build: Callable[..., Scoring], sign: int) -> Scoring:
    parts: dict[str, Any] = {"adjacent_gaps": scoring.adjacent_gaps, "ignore_case": scoring.ignore_case}
    if scoring.matrix is None:
        parts["match"], parts["mismatch"] = (_plus(-score, constant, 1) for score in _pair_scores(scoring))
    else:
        rows = [[_plus(-score, constant, 1) for score in row] for row in scoring.matrix._rows]
        name = scoring.matrix.name and f"{constant} - {scoring.matrix.name}"
        parts["matrix"] = SubstitutionMatrix(scoring.matrix.alphabet, rows, name)
    if scoring.gap_function:
        parts["gap"] = _ShiftedGaps(scoring, sign * constant)
    for name, cost in _gap_costs(scoring).items():
        parts[name] = _plus(cost, constant, sign / 2)
    return build(**parts)
