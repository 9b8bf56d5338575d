"""From the posteriors of the merges to the confidence of each residue."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from alignkit.core._bases import UNKNOWN_BASE
from alignkit.multiple._posterior._model import Encoded
from alignkit.multiple._posterior._placed import Curve, Placed
from alignkit.multiple._profiles._coded_rows import GAP

if TYPE_CHECKING:
    import numpy as np

# From a residue's mean posterior to the share of its pairs that were right in reference alignments. Two
# profiles alone are too sure of themselves, and a product of posteriors through pivots is too modest.
# References hold only relatives, but input may not, so each curve starts at 0.
_FAST: Curve = (0, 0.45, 0.65, 0.75, 0.85, 0.95, 1), (0, 0.3, 0.46, 0.59, 0.76, 0.89, 1)
_CONSISTENT: Curve = (
    (0, 0.04, 0.15, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 1),
    (0, 0.22, 0.33, 0.41, 0.5, 0.64, 0.77, 0.88, 0.95, 1),
)
_RELAYED: Curve = (
    (0, 0.03, 0.1, 0.2, 0.35, 0.45, 0.55, 0.65, 0.75, 1),
    (0, 0.2, 0.3, 0.43, 0.5, 0.65, 0.85, 0.92, 0.965, 1),
)


def calibration(method: str, relayed: bool) -> Curve:
    return _FAST if method == "fast" else _RELAYED if relayed else _CONSISTENT


def confidence_table(placed: Placed, encoded: Encoded) -> np.ndarray:
    """For each residue, the expected share of the others in its column that truly belong with it."""
    import numpy as np

    codes = encoded.codes
    table = np.full((len(codes), placed.width), np.nan, np.float32)
    filled, copies = np.array(placed.filled, np.float32), Counter(codes)
    for row, residues, leaf in zip(table, codes, placed.leaves, strict=True):
        columns, weight = np.array(placed.places[residues], np.intp), np.float32(placed.weights[leaf])
        twins = weight * np.float32(1 - 1 / copies[residues])
        is_counted = np.frombuffer(residues, np.uint8) != (UNKNOWN_BASE if encoded.has_bases else GAP)
        others = np.maximum(filled[columns] - weight * is_counted + twins, np.float32(1e-6))
        row[columns] = np.interp(
            (np.array(placed.credits[residues], np.float32) + twins) / others, *placed.curve
        )
    return table
