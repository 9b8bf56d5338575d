"""A scoring in whole numbers, together with the values of its gap function."""

from __future__ import annotations

from array import array
from typing import Any, NamedTuple

from alignkit.kernels.plain import model as models
from alignkit.scoring._encoding import MatrixEncoder
from alignkit.scoring._numbers import Number, common_unit
from alignkit.scoring._scoring import Scoring


class Units(NamedTuple):
    """Raw scores are maximised, and are `numerator / denominator` of the user's each."""

    model: models.Model
    gaps: array[int] | None  # the cost of each length from 0; None where the model's affine costs say it all
    raw: dict[Number, int]
    numerator: int
    denominator: int

    def from_raw(self, total: Any) -> Any:
        scaled = total * self.numerator
        return scaled if self.denominator == 1 else scaled / self.denominator


def whole_units(scoring: Scoring, longest_gap: int, *others: Number) -> Units:
    """One unit for the scoring, its gaps of up to `longest_gap` positions, and some other numbers."""
    scores, size = list(scoring._pair_scores), scoring._model.size
    if scoring.matrix is not None and isinstance(scoring._encoder, MatrixEncoder):
        rows, sources = scoring.matrix._rows, scoring._encoder.sources
        scores = [rows[row][column] for row in sources for column in sources]
    pieces = [piece for piece in (scoring._gaps.affine, scoring._gaps.long) if piece]
    given = [] if pieces else [scoring.gap_cost(length) for length in range(1, longest_gap + 1)]
    raw, numerator, denominator = common_unit([*scores, *given, *sum(pieces, ()), *others])

    costs = [raw[cost] for cost in given]
    lines = [(raw[first], raw[further]) for first, further in pieces]
    if len(lines) == 2:
        costs = [min(first + step * further for first, further in lines) for step in range(longest_gap)]
    first, further = lines[0] if len(lines) == 1 else _line_through(costs)
    is_affine = all(cost == first + step * further for step, cost in enumerate(costs))
    sign = -1 if scoring.is_distance else 1
    table = array("q", [sign * raw[score] for score in scores])
    model = models.Model(
        table, size, scoring._encoder.translation, (first, further), None, scoring.adjacent_gaps
    )
    return Units(model, None if is_affine else array("q", [0, *costs]), raw, sign * numerator, denominator)


def _line_through(costs: list[int]) -> tuple[int, int]:
    """The affine costs that agree with the first two of `costs`, if they do not fall."""
    if len(costs) < 2:
        return sum(costs), sum(costs)
    return costs[0], max(costs[1] - costs[0], 0)
