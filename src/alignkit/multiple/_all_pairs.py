"""Every two sequences of a set, aligned or scored. The earlier one of a pair is the query."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from alignkit.core._limits import check_limit
from alignkit.core._pool import Progress, map_ordered
from alignkit.core._sequence import Sequence
from alignkit.core._types import Mode
from alignkit.pairwise import align
from alignkit.pairwise._batch._all import score_all
from alignkit.results._alignment import Alignment
from alignkit.scoring._scoring import Scoring, integer_model


def pair_table(
    count: int, measure: Callable[[int], Any], threads: int, progress: Progress | None = None
) -> np.ndarray:
    """The symmetric table with zeros on its diagonal, where measure(i) is row i to the right of that."""
    _check_size(count)
    table, done = np.zeros((count, count)), 0
    for i, row in enumerate(map_ordered(measure, range(count - 1), threads)):
        table[i, i + 1 :] = table[i + 1 :, i] = row
        done += len(row)
        if progress:
            progress("comparing pairs", done, count * (count - 1) // 2)
    return table


def pair_gains(
    sequences: list[Sequence],
    scoring: Scoring,
    threads: int,
    progress: Progress | None,
    mode: Mode = "global",
) -> np.ndarray:
    """Optimal scores, negated under a distance so that more is always better."""
    _check_size(len(sequences))
    scores = score_all(
        _texts(sequences, scoring), scoring=scoring, mode=mode, threads=threads, progress=progress
    )
    upper = np.triu(scores, 1) * (-1.0 if scoring.is_distance else 1.0)
    return upper + upper.T


def _check_size(count: int) -> None:
    check_limit(
        "MEMORY", 24 * count * count, "the size in bytes of a table of all pairs", "use fewer sequences"
    )


def measure_alignments(
    sequences: list[Sequence],
    scoring: Scoring,
    mode: Mode,
    measure: Callable[[int, int, Alignment], float],
    threads: int,
    progress: Progress | None,
) -> np.ndarray:
    texts = _texts(sequences, scoring)

    def row(i: int) -> list[float]:
        later = range(i + 1, len(texts))
        return [measure(i, j, align(texts[i], texts[j], scoring, mode=mode)) for j in later]

    return pair_table(len(texts), row, threads, progress)


def _texts(sequences: list[Sequence], scoring: Scoring) -> list[str]:
    """The residues, after a check whose error names the record."""
    integer_model(scoring).encoder.encode_together(sequences, ("the sequence" for _ in sequences))
    return [sequence.residues for sequence in sequences]
