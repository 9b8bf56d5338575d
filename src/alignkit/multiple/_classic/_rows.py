"""Alignments as arrays: one row of codes per sequence, with one more code for the gap."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from alignkit.core._errors import ParameterError, SequenceError
from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.core._sequence import Sequence, as_sequences


def as_alignment(value: Any) -> MultipleAlignment:
    """A MultipleAlignment, a pairwise Alignment, or a collection of gapped rows."""
    if not isinstance(value, MultipleAlignment):
        if hasattr(value, "cigar"):
            return MultipleAlignment(value.rows, (value.query_name, value.target_name))
        rows = as_sequences(value)
        value = MultipleAlignment(
            map(str, rows), (row.name for row in rows), descriptions=(row.description for row in rows)
        )
    if not len(value):
        raise SequenceError("the alignment has no rows")
    return value


def sequences_of(alignment: MultipleAlignment) -> list[Sequence]:
    fields = zip(alignment.rows, alignment.names, alignment.descriptions, strict=True)
    return [Sequence(row.replace("-", ""), name, description) for row, name, description in fields]


def code_points(rows: Iterable[str]) -> np.ndarray:
    """The characters of all the rows in one flat array, a byte each where that is enough."""
    text = "".join(rows)
    if text.isascii():
        return np.frombuffer(text.encode(), np.uint8)
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), "<u4")


def letters_of(alignment: MultipleAlignment, upper: bool = False) -> np.ndarray:
    """Rows × columns of code points. `upper` folds the case of ASCII letters."""
    letters = code_points(alignment.rows).reshape(len(alignment), alignment.length)
    if upper:
        letters = letters - ((letters >= ord("a")) & (letters <= ord("z"))) * np.uint8(32)
    return letters


def residue_mask(alignment: MultipleAlignment) -> np.ndarray:
    return letters_of(alignment) != ord("-")


def spread(codes: Iterable[bytes], mask: np.ndarray, gap: int) -> np.ndarray:
    """Each sequence's codes where its row of `mask` is set, and `gap` elsewhere."""
    block = np.full(mask.shape, gap, np.int16)
    block[mask] = np.frombuffer(b"".join(codes), np.uint8)
    return block


def column_counts(block: np.ndarray, size: int, weights: np.ndarray | None = None) -> np.ndarray:
    """Columns × `size`: how often each code occurs, or with `weights` the total weight of its rows."""
    rows, length = block.shape
    counts = np.zeros(length * size, np.int64 if weights is None else float)
    offsets, step = np.arange(length) * size, max(1, 2**22 // max(length, 1))
    for start in range(0, rows, step):
        repeated = None if weights is None else np.repeat(weights[start : start + step], length)
        counts += np.bincount((block[start : start + step] + offsets).ravel(), repeated, length * size)
    return counts.reshape(length, size)


def build(
    sequences: list[Sequence], mask: np.ndarray, method: str | None, **details: Any
) -> MultipleAlignment:
    """The alignment that has the residues of `sequences`, as typed, where `mask` is set."""
    residues = code_points(map(str, sequences))
    letters = np.full(mask.shape, ord("-"), residues.dtype)
    letters[mask] = residues
    codec = "ascii" if residues.itemsize == 1 else "utf-32-le"
    return MultipleAlignment(
        (row.tobytes().decode(codec, "surrogatepass") for row in letters),
        (sequence.name for sequence in sequences),
        descriptions=(sequence.description for sequence in sequences),
        method=method,
        details=details,
    )


def row_index(names: tuple[str, ...] | list[str], row: Any) -> int:
    """A row given by its number from 0, or by its name."""
    if isinstance(row, str):
        if names.count(row) != 1:
            raise ParameterError(f"{names.count(row) or 'no'} rows are named {row!r}; one must be")
        return names.index(row)
    if isinstance(row, bool) or not isinstance(row, int | np.integer) or not 0 <= row < len(names):
        raise ParameterError(f"a row is a name or a number from 0 to {len(names) - 1}, not {row!r}")
    return int(row)


def as_weights(weights: Any, *shapes: tuple[int, ...]) -> np.ndarray:
    try:
        values = np.array(weights, float)
    except (TypeError, ValueError):
        raise ParameterError("weights must be numbers, in rows of one length") from None
    if values.shape not in shapes:
        raise ParameterError(
            f"weights must have the shape {' or '.join(map(str, shapes))}, not {values.shape}"
        )
    if values.ndim == 2:
        np.fill_diagonal(values, 0)
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ParameterError("weights must be finite and not negative")
    return values
