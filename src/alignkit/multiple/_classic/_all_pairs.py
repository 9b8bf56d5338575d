"""Every two sequences of a set, aligned or scored. The earlier one of a pair is the query."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from alignkit.core._alignment import Alignment
from alignkit.core._limits import check_limit
from alignkit.core._pool import Progress, map_ordered
from alignkit.core._sequence import Sequence
from alignkit.pairwise import align, score
from alignkit.scoring._scoring import Scoring


def pair_table(
    count: int, measure: Callable[[int, int], Any], threads: int, progress: Progress | None = None
) -> np.ndarray:
    """The symmetric table of measure(i, j) for i < j, with zeros on its diagonal."""
    check_limit(
        "MEMORY", 16 * count * count, "the size in bytes of a table of all pairs", "use fewer sequences"
    )
    table = np.zeros((count, count))
    rows = map_ordered(lambda i: [measure(i, j) for j in range(i + 1, count)], range(count), threads)
    done = 0
    for i, row in enumerate(rows):
        table[i, i + 1 :] = table[i + 1 :, i] = row
        done += len(row)
        if progress:
            progress("comparing pairs", done, count * (count - 1) // 2)
    return table


def pair_gains(
    sequences: list[Sequence], scoring: Scoring, threads: int, progress: Progress | None, mode: str = "global"
) -> np.ndarray:
    """Optimal scores, negated under a distance so that more is always better."""
    texts = _texts(sequences, scoring)
    scores = pair_table(
        len(texts), lambda i, j: score(texts[i], texts[j], scoring, mode=mode), threads, progress
    )
    return -scores if scoring.is_distance else scores


def measure_alignments(
    sequences: list[Sequence],
    scoring: Scoring,
    mode: str,
    measure: Callable[[int, int, Alignment], float],
    threads: int,
    progress: Progress | None,
) -> np.ndarray:
    texts = _texts(sequences, scoring)
    return pair_table(
        len(texts),
        lambda i, j: measure(i, j, align(texts[i], texts[j], scoring, mode=mode)),
        threads,
        progress,
    )


def _texts(sequences: list[Sequence], scoring: Scoring) -> list[str]:
    """The residues, after a check whose error names the record."""
    scoring._encoder.encode_together(sequences, ("the sequence" for _ in sequences))
    return [sequence.residues for sequence in sequences]
