"""What an index into an alignment stands for."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any

from alignkit.core._errors import ParameterError, unknown_name
from alignkit.core._pickles import pickled_under


@pickled_under("alignkit")
class OutOfRange(ParameterError, IndexError):
    """A row, column or position that the alignment does not have."""


def one_index(key: Any, size: int, what: str, names: tuple[str, ...] | list[str] = ()) -> int:
    """A number, which counts from the end if it is negative, or one of `names`."""
    if isinstance(key, str) and names:
        if names.count(key) > 1:
            raise ParameterError(f"{names.count(key)} rows are called {key!r}; choose one by its number")
        if key not in names:
            raise OutOfRange(unknown_name(what, key, names))
        return names.index(key)
    try:
        index = operator.index(key)
    except TypeError:
        raise ParameterError(f"a {what} is a whole number, not {key!r}") from None
    if not -size <= index < size:
        raise OutOfRange(f"there is no {what} {index}; there are {size}, counted from 0")
    return index % size


def selection(key: Any, size: int, what: str, names: tuple[str, ...] = ()) -> int | range | list[int]:
    """One index, or those of a slice, of a list, or of a mask of booleans."""
    if isinstance(key, slice):
        try:
            return range(size)[key]
        except (TypeError, ValueError):
            raise ParameterError(f"a slice of {what}s takes whole numbers and a step other than 0") from None
    if hasattr(key, "tolist"):
        key = key.tolist()
    if isinstance(key, str) or not isinstance(key, Iterable):
        return one_index(key, size, what, names)
    keys = list(key)
    if not keys or not all(type(each).__name__ in ("bool", "bool_") for each in keys):
        return [one_index(each, size, what, names) for each in keys]
    if len(keys) != size:
        raise ParameterError(f"a mask of {what}s needs {size} values, not {len(keys)}")
    return [index for index, wanted in enumerate(keys) if wanted]


def rows_and_columns(key: Any) -> tuple[Any, Any]:
    if not isinstance(key, tuple):
        return key, slice(None)
    if len(key) != 2:
        raise ParameterError("an alignment takes [rows] or [rows, columns]; choose several rows with a list")
    return key


def nth_residue(row: str | bytes, gap: Any, position: int) -> int:
    """The column of a row's residue. Each step passes as many columns as residues are still missing."""
    column, missing = 0, position + 1
    while missing:
        column, missing = column + missing, row.count(gap, column, column + missing)
    return column - 1
