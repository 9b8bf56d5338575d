"""The gates for a size and for a duration."""

from __future__ import annotations

import math
import re
from numbers import Integral, Real
from typing import Any

from alignkit.core._errors import ParameterError

_LARGEST_SIZE = 2**60
_NUMBER = r"\+?((?:\d[\d_]*\.?\d*|\.\d+)(?:e[-+]?\d+)?) *"
_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600}


def _real(value: Any) -> float:
    """A number, or NaN for anything else."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return math.nan
    return int(value) if isinstance(value, Integral) else float(value)


def as_size(name: str, value: Any, minimum: int = 1) -> int:
    """A number of bytes or residues, or text such as "4e9", "100M", "4 GB" or "2GiB"."""
    size = _real(value)
    text = value.strip().lower() if isinstance(value, str) else ""
    if text and (parts := re.fullmatch(_NUMBER + r"(?:([kmgt])(i)?)?b?", text)):
        unit = (1024 if parts[3] else 1000) ** " kmgt".index(parts[2] or " ")
        size = round(min(float(parts[1].replace("_", "")) * unit, _LARGEST_SIZE), 3)
    if not size >= minimum:
        raise ParameterError(
            f"{name} must be a number of at least {minimum}, or a size such as '100M' or '4G', not {value!r}"
        )
    return int(min(size, _LARGEST_SIZE))


def as_duration(name: str, value: Any) -> float:
    """Seconds, from a number, a timedelta, or text such as "90s", "5min" or "2h". None is for ever."""
    if value is None:
        return math.inf
    seconds = _real(value.total_seconds() if hasattr(value, "total_seconds") else value)
    if isinstance(value, str) and (parts := re.fullmatch(_NUMBER + "(ms|s|m|min|h)", value.strip().lower())):
        seconds = float(parts[1].replace("_", "")) * _SECONDS[parts[2]]
    if not seconds >= 0:
        raise ParameterError(
            f"{name} must be a number of seconds, 0 or more, or a time such as '90s' or '5min', not {value!r}"
        )
    return float(seconds)
