"""The distances that guide trees are built from."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

from alignkit import kernels
from alignkit.core._pool import map_ordered
from alignkit.multiple._posterior._model import Encoded
from alignkit.scoring._scoring import Scoring

_LONG = 2500  # from this mean length on, distances come from shared words
_LOCAL_CELLS = 2e11  # the most that local alignments may cost
_FEW_CELLS = 1e9  # ... and in the method `fast`


class Measure(NamedTuple):
    table: Callable[[list[int], list[int], int], Any]  # float64, flat: queries × targets, on some threads
    nearest: float  # clustering blends this much single linkage with average linkage
    is_local: bool  # whether a fragment is close to the sequences that contain it


def choose_measure(codes: list[bytes], encoded: Encoded, thorough: bool) -> Measure:
    """The measure for sequences of rising length."""
    kernel, letters = kernels.active.guide_distances, encoded.model.letters
    total, longest = sum(map(len, codes)), len(codes[-1])
    if total >= _LONG * len(codes):
        word = 5 if encoded.kind == "protein" else 4 + longest.bit_length() // 2
        sketches = [kernel.sketch(each, letters, word, 1 + longest // 40_000) for each in codes]
        return Measure(_by_rows(kernel.sketch_distances, sketches, word), 0.5, True)
    is_ragged = 2 * len(codes[0]) < longest
    cells = total * total / 2 * min(1, 2000 / len(codes))
    wanted = is_ragged or (thorough and encoded.kind == "protein")
    if wanted and len(codes) > 2 and cells <= (_LOCAL_CELLS if thorough else _FEW_CELLS):
        return local_measure(encoded, codes)
    return Measure(_by_rows(kernel.subsequence_distances, codes, letters), 0.1, False)


def _by_rows(fill: Any, items: list[bytes], setting: int) -> Callable[[list[int], list[int], int], array]:
    def table(queries: list[int], targets: list[int], threads: int) -> array:
        rows = [items[k] for k in queries]
        columns = rows if queries is targets else [items[k] for k in targets]
        distances = array("d", [0.0]) * (len(rows) * len(columns))

        def block(start: int) -> None:
            fill(rows, columns, setting, distances, start, min(start + 64, len(rows)))

        for _ in map_ordered(block, range(0, len(rows), 64)[::-1], threads):
            pass
        return distances

    return table


def local_measure(encoded: Encoded, codes: list[bytes]) -> Measure:
    """-log of the local alignment score, relative mostly to that of the shorter sequence with itself."""
    import numpy as np

    from alignkit import pairwise

    if encoded.alphabet is None:
        scoring = Scoring(match=2, mismatch=-1, gap_open=6, gap_extend=1, ignore_case=False)
        texts = [each.decode("latin-1") for each in codes]
    else:
        scoring = Scoring("BLOSUM62", gap_open=11, gap_extend=1)
        if encoded.kind == "nucleotide":
            scoring = Scoring("NUC.4.4", gap_open=14, gap_extend=3)
        texts = [each.translate(encoded.alphabet.encode().ljust(256)).decode() for each in codes]
    own = np.log1p([pairwise.score(text, text, scoring, mode="local") for text in texts])

    def table(queries: list[int], targets: list[int], threads: int) -> np.ndarray:
        others = None if queries is targets else [texts[k] for k in targets]
        scores = pairwise.score_all(
            [texts[k] for k in queries], others, scoring, mode="local", threads=threads
        )
        low, high = np.minimum.outer(own[queries], own[targets]), np.maximum.outer(own[queries], own[targets])
        distances = low + 0.15 * (high - low) - np.log1p(scores)
        # Rounded, as the last bit of NumPy's logarithm depends on the processor.
        return np.maximum(distances, 0).round(6).ravel()

    return Measure(table, 0.9, True)
