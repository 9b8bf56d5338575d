"""Gap costs: linear, affine, two-piece affine, or any function of the length."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from alignkit.core._errors import ScoringError, whole_number
from alignkit.core._pickles import pickled_under
from alignkit.scoring._numbers import Number, as_number, common_unit

Piece = tuple[Number, Number]  # the costs of opening and of extending


class GapCosts(NamedTuple):
    affine: Piece | None
    long: Piece | None
    function: Callable[[int], Number] | None

    def cost(self, length: int) -> Number:
        length = whole_number("a gap's length", length)
        if length == 0:
            return 0
        if self.function:
            return _cost(self.function(length), f"the cost of a gap of length {length}")
        pieces = [piece for piece in (self.affine, self.long) if piece]
        raw, numerator, denominator = common_unit(cost for piece in pieces for cost in piece)
        total = min(raw[first] + (length - 1) * raw[further] for first, further in pieces) * numerator
        return total if denominator == 1 else total / denominator

    def __str__(self) -> str:
        if not self.affine:
            return "gap costs from a function"
        first, further = self.affine
        text = f"gap {first}" if first == further else f"gap open {first}, extend {further}"
        return f"{text}, long gap open {self.long[0]}, extend {self.long[1]}" if self.long else text


@pickled_under("alignkit.scoring")
class TabulatedCosts(NamedTuple):
    """Stands in for a gap function that cannot be pickled, for the lengths that one result can ask for."""

    costs: tuple[Number, ...]

    def __call__(self, length: int) -> Number:
        if length > len(self.costs):
            raise ScoringError(
                f"this scoring was pickled with its gap costs up to length {len(self.costs)} only; "
                "make a new Scoring from the function"
            )
        return self.costs[length - 1]


def gap_costs(gap: Any, affine: tuple[Any, Any], long: tuple[Any, Any], default: Piece | None) -> GapCosts:
    """Validate the gap arguments of Scoring."""
    first, second = _piece(affine, "gap"), _piece(long, "long_gap")
    if gap is not None and first:
        raise ScoringError("give gap, or gap_open and gap_extend, not both")
    if callable(gap):
        if second:
            raise ScoringError(
                "a gap function replaces long_gap_open and long_gap_extend; give one or the other"
            )
        return GapCosts(None, None, gap)
    if gap is not None:
        first = (_cost(gap, "gap"),) * 2
    if not (first or default):
        raise ScoringError("give the gap costs: gap for linear ones, or gap_open and gap_extend")
    return GapCosts(first or default, second, None)


def _piece(values: tuple[Any, Any], prefix: str) -> Piece | None:
    if values[0] is None and values[1] is None:
        return None
    if values[0] is None or values[1] is None:
        raise ScoringError(f"{prefix}_open and {prefix}_extend go together: give both")
    return _cost(values[0], f"{prefix}_open"), _cost(values[1], f"{prefix}_extend")


def _cost(value: Any, name: str) -> Number:
    cost = as_number(value, name)
    if cost < 0:
        raise ScoringError(f"{name} is a cost and cannot be negative; write {-cost} instead of {cost}")
    return cost
