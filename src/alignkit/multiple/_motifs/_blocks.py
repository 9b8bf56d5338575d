"""The best ungapped block of a set of sequences: one window in each, by the sum of pairs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from alignkit.core._pool import map_ordered
from alignkit.kernels.profiles import motif_blocks
from alignkit.multiple._rows import column_counts


def seeded_blocks(
    codes: list[bytes], table: np.ndarray, width: int, seeds: int, per_seed: int, threads: int = 1
) -> Iterator[np.ndarray]:
    """The starts of promising blocks. Each is a window of a seed with its best partners, then polished.

    The `seeds` sequences are spread evenly over the set, and no sequence is shorter than `width`.
    """

    def from_seed(seed: int) -> list[np.ndarray]:
        places = np.arange(len(codes[seed]) - width + 1)
        totals, starts = np.zeros(len(places), np.int64), np.empty((len(codes), len(places)), np.int64)
        for member, other in enumerate(codes):
            if member != seed:
                motif_blocks.best_partners(codes[seed], other, table, width, totals, starts[member])
        starts[seed] = places
        # Among equals the most central, so that a recursion on both sides stays shallow.
        best = np.lexsort((abs(2 * places - len(places)), -totals))[:per_seed]
        return [polished(codes, table, width, starts[:, place]) for place in best]

    chosen = sorted({place * len(codes) // seeds for place in range(seeds)})
    for found in map_ordered(from_seed, chosen, threads):
        yield from found


def polished(codes: list[bytes], table: np.ndarray, width: int, starts: np.ndarray) -> np.ndarray:
    starts = np.array(starts, np.int64)
    motif_blocks.polish(codes, table, width, starts)
    return starts


def cut(codes: list[bytes], starts: np.ndarray, width: int) -> np.ndarray:
    pieces = (each[start : start + width] for each, start in zip(codes, starts.tolist(), strict=True))
    return np.frombuffer(b"".join(pieces), np.uint8).reshape(len(codes), width).astype(np.int16)


def against_others(block: np.ndarray, table: np.ndarray) -> np.ndarray:
    """Rows × columns: each residue's total with the other residues of its column."""
    totals = np.einsum("cb,ab->ca", column_counts(block, len(table)), table) - table.diagonal()
    return totals[np.arange(block.shape[1]), block].astype(float)


def best_stretch(scores: np.ndarray, width: int | None = None) -> tuple[int, int]:
    """The start and end of the run with the highest total: of this width, or else as short as can be."""
    totals = np.append(0, np.cumsum(scores))
    if width:
        start = int((totals[width:] - totals[:-width]).argmax())
        return start, start + width
    end = int((totals - np.minimum.accumulate(totals)).argmax())
    return end - int(totals[end::-1].argmin()), end
