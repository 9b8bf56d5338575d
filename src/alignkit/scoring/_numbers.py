"""Scores as exact multiples of one unit, so that decimal scores add and tie without rounding."""

from __future__ import annotations

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from alignkit.core._errors import ScoringError

Number = int | float

# Leaves 2^21 columns before a sum can leave the kernels' range of ±2^61.
LARGEST_RAW = 2**40


def as_number(value: Any, what: str) -> Number:
    """A finite int or float. A float32 counts as the decimal that it prints as."""
    if type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool)):
        number: Number = int(value)
    elif isinstance(value, bool) or not (isinstance(value, Real) or type(value).__name__ == "Decimal"):
        raise ScoringError(f"{what} must be a number, not {value!r}")
    else:
        number = float(str(value)) if hasattr(value, "dtype") else float(value)
        if not math.isfinite(number):
            raise ScoringError(f"{what} must be a finite number, not {number}")
    if abs(number) > LARGEST_RAW:
        raise ScoringError(f"{what} is past the score range of ±{LARGEST_RAW:,}; scale the scores down")
    return int(number) if number == int(number) else number


def common_unit(values: Iterable[Number]) -> tuple[dict[Number, int], int, int]:
    """Each value as a whole multiple of the unit numerator/denominator, and those two.

    Decimals and simple fractions are exact. Other values, logarithms for instance, are rounded to about
    twelve significant digits of the largest one.
    """
    distinct = set(values)
    denominator = 1
    multiples = {value: int(value) for value in distinct}
    if any(isinstance(value, float) for value in distinct):
        from fractions import Fraction

        exact = {value: Fraction(value).limit_denominator(10_000) for value in distinct}
        exact = {
            value: near if float(near) == value else Fraction(repr(value)) for value, near in exact.items()
        }
        denominator = math.lcm(*(fraction.denominator for fraction in exact.values()))
        largest = max(map(abs, exact.values()))
        if largest * denominator > LARGEST_RAW:
            denominator = 10 ** (len(str(int(LARGEST_RAW / largest))) - 1)
        multiples = {value: round(fraction * denominator) for value, fraction in exact.items()}
    numerator = math.gcd(*multiples.values()) or 1
    return {value: multiple // numerator for value, multiple in multiples.items()}, numerator, denominator
