"""The best of two alignments, stretch by stretch."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from alignkit.multiple._exact._objective import Objective, Path, filled_by


def splice(objective: Objective, one: Path, other: Path) -> Path:
    """Between each two columns that the paths share, the columns of the path that scores more there."""
    (ends, totals), (other_ends, other_totals) = _columns(objective, one), _columns(objective, other)
    shared = [(end, other_ends[column]) for column, end in ends.items() if column in other_ends]
    path: Path = []
    for (start, other_start), (end, other_end) in pairwise([(0, 0), *shared, (len(one), len(other))]):
        is_better = other_totals[other_end] - other_totals[other_start] > totals[end] - totals[start]
        path += other[other_start:other_end] if is_better else one[start:end]
    return path


def _columns(objective: Objective, path: Path) -> tuple[dict[tuple[int, ...], int], list[int]]:
    """The length of the path up to each move and the cell after it, and the score at each length."""
    filled = filled_by(path, objective.count)
    columns = np.vstack([path, filled.cumsum(axis=1)]).T.tolist()
    ends = {tuple(column): end for end, column in enumerate(columns, 1)}
    return ends, [0, *objective.column_scores(filled).cumsum().tolist()]
