"""Alignments that the user gives, as rows of codes with weights."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING, Any

from alignkit.core._errors import SequenceError
from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.multiple._default._model import GAP

if TYPE_CHECKING:
    import numpy as np


def as_alignment(value: Any) -> MultipleAlignment:
    alignment = value if isinstance(value, MultipleAlignment) else MultipleAlignment(value)
    if not len(alignment):
        raise SequenceError("the alignment has no rows")
    return alignment


def code_table(alignment: MultipleAlignment, codes: list[bytes]) -> np.ndarray:
    """Rows × columns, from the codes of the rows without their gaps."""
    import numpy as np

    table = np.full((len(alignment), alignment.length), GAP, np.uint8)
    for line, row, residues in zip(table, alignment.rows, codes, strict=True):
        line[np.frombuffer(row.encode("ascii", "replace"), np.uint8) != ord("-")] = array("B", residues)
    return table


def row_weights(table: np.ndarray) -> np.ndarray:
    """Position-based weights (Henikoff and Henikoff 1994) per residue, with a mean of 1."""
    import numpy as np

    totals, counted = np.zeros(len(table)), np.zeros(len(table))
    for column in table.T:
        counts = np.bincount(column, minlength=GAP + 1)
        counts[GAP] = 0
        filled = counts.sum()
        shares = np.divide(filled, counts * np.count_nonzero(counts), out=np.zeros(GAP + 1), where=counts > 0)
        totals += shares[column] * filled
        counted += (column != GAP) * filled
    weights = np.divide(totals, counted, out=np.ones(len(table)), where=counted > 0)
    return weights / weights.mean()
