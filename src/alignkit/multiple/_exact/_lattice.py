"""The full lattice: the Needleman–Wunsch recurrence in k dimensions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from alignkit import kernels
from alignkit.core._errors import LimitError
from alignkit.core._limits import check_limit
from alignkit.core._pool import Progress
from alignkit.core._sequence import Sequence
from alignkit.multiple._exact._objective import make_objective, require_few, to_alignment
from alignkit.multiple._exact._start import flush_left
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._scoring import Scoring


def lattice(
    sequences: list[Sequence],
    scoring: Scoring | None,
    *,
    threads: int = 1,
    progress: Progress | None = None,
    weights: Any = None,
    free_end_gaps: bool = False,
) -> MultipleAlignment:
    """Every cell, in O(2^k n^k) time for linear gap costs and O(4^k n^k) for affine ones."""
    require_few(sequences, "lattice")
    objective = make_objective(sequences, scoring, weights, free_end_gaps)
    count, lengths = objective.count, objective.lengths
    cells = math.prod(length + 1 for length in lengths)
    score, path = 0, flush_left(objective)
    if count > 1:
        affine = objective.gap_open != objective.gap_extend
        states = 2**count - 1 if affine else 1
        reach = (objective.largest_total + 1) << count
        is_64_bit = reach >= 2**29
        trace = np.uint8 if count <= 8 else np.uint16
        values = 2 * states * cells // (lengths[0] + 1)
        values += (2 ** (count - 1) + count * len(objective.table)) * (lengths[-1] + 1)
        size = cells * states * trace().itemsize + values * (8 if is_64_bit else 4) + affine * 16 * 4**count
        check_limit("MEMORY", size, "the lattice's size in bytes", "use method 'exact' for the same optimum")
        if reach >= 2**61:
            raise LimitError("these scores could pass the lattice's range; round them, or use method 'exact'")
        score, path = kernels.active.lattice.fill(
            objective, np.empty(cells * states, trace), is_64_bit, progress
        )
    total = objective.to_user(score)
    details = {"score": total, "bound": total, "optimal": True, "cells": cells, "visited_share": 1.0}
    return to_alignment(sequences, path, "lattice", details)
