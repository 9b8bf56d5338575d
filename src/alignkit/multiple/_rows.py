"""Alignments as arrays: one row of codes per sequence, with one more code for the gap."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from alignkit.core._sequence import Sequence
from alignkit.core._text import code_points
from alignkit.results._multiple_alignment import MultipleAlignment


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


def numbered(alignment: MultipleAlignment) -> tuple[str, np.ndarray]:
    """The symbols that occur, in upper case and with the gap, and the alignment as indices into them."""
    letters = letters_of(alignment, upper=True)
    occurs = np.zeros(int(letters.max(initial=ord("-"))) + 1, bool)
    occurs[letters] = occurs[ord("-")] = True
    indices = np.cumsum(occurs) - 1
    return "".join(map(chr, np.flatnonzero(occurs))), indices.astype(letters.dtype)[letters]
