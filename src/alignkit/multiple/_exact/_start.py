"""A first alignment and a first bound, from optimal pairwise alignments in linear memory."""

from __future__ import annotations

from array import array
from typing import Any

import numpy as np

from alignkit import kernels
from alignkit.core._pool import map_ordered
from alignkit.kernels import model
from alignkit.multiple._exact._budget import Budget
from alignkit.multiple._exact._objective import Objective, Path, path_of


def flush_left(objective: Objective) -> Path:
    """The alignment that needs no work."""
    lengths = np.array(objective.lengths)
    return path_of(np.arange(lengths.max()) < lengths[:, None])


def perfect_bound(objective: Objective) -> int:
    """The bound that needs no work: each residue meets its best partner, and gaps are free."""
    codes = [np.frombuffer(item, np.uint8) for item in objective.codes]
    best = np.maximum(objective.table, 0)
    as_first = np.array([best.max(axis=1)[item].sum() for item in codes])
    as_second = np.array([best.max(axis=0)[item].sum() for item in codes])
    return int(np.triu(np.minimum.outer(as_first, as_second) * objective.weights).sum())


class PairAligner:
    """Optimal alignments of two of an objective's sequences. No multiple alignment gives a pair more."""

    def __init__(self, objective: Objective, budget: Budget):
        self._objective, self._budget = objective, budget
        extend = objective.gap_extend
        if objective.count > 2 and not objective.natural:
            # Columns of other sequences can break a gap into openings.
            extend = min(extend, objective.gap_open)
        table = array("q", objective.table.ravel().tolist())
        gaps = objective.gap_open, extend
        self._model = model.Model(table, len(objective.table), bytes(256), gaps, None, True)
        self._encoded = [kernels.active.pairwise.Encoded(codes) for codes in objective.codes]

    def score(self, a: int, b: int) -> int:
        return self._run(a, b, False)

    def align(self, a: int, b: int) -> tuple[int, np.ndarray]:
        """The score, and two rows that say where the residues are."""
        score, first_start, second_start, operations, *_ = self._run(a, b, True)
        operations = b"I" * first_start + b"D" * second_start + operations
        first_rest = len(self._objective.codes[a]) - len(operations) + operations.count(b"D")
        second_rest = len(self._objective.codes[b]) - len(operations) + operations.count(b"I")
        columns = np.frombuffer(operations + b"I" * first_rest + b"D" * second_rest, np.uint8)
        return score, np.array([columns != ord("D"), columns != ord("I")])

    def _run(self, a: int, b: int, wants_path: bool) -> Any:
        self._budget.check_time()
        starts, ends = self._objective.free_starts, self._objective.free_ends
        # One sequence's end may overhang if the other's gaps are free there. The bits are in problem.pxd.
        free = starts[b] | ends[b] << 1 | starts[a] << 2 | ends[a] << 3
        memory = -1 if self._budget.memory > 200_000_000 else self._budget.memory // 2
        first, second = self._encoded[a], self._encoded[b]
        return kernels.active.pairwise.run(self._model, first, second, free, wants_path, -1, 0, memory)


def pairwise_bound(objective: Objective, budget: Budget, threads: int = 1) -> int:
    """The sum of the pairs' optima."""
    aligner = PairAligner(objective, budget)

    def with_earlier(b: int) -> int:
        with budget.enforced():
            weights = objective.weights[b, :b].tolist()
            return sum(weight * aligner.score(a, b) for a, weight in enumerate(weights) if weight)

    return sum(map_ordered(with_earlier, range(objective.count), threads))


def center_star(objective: Objective, budget: Budget) -> tuple[Path, int]:
    """Every sequence aligned to the most central one, and the sum of the pairs' optima."""
    aligner = PairAligner(objective, budget)
    scores = np.zeros_like(objective.weights)
    rows = {}
    with budget.enforced():
        for a, b in objective.pairs:
            score, rows[a, b] = aligner.align(a, b)
            scores[a, b] = scores[b, a] = score * int(objective.weights[a, b])
            rows[b, a] = rows[a, b][::-1]
    bound = int(np.triu(scores).sum())
    if objective.count == 2:
        return path_of(rows[0, 1]), bound

    centre = int(scores.sum(axis=1).argmax())
    length = objective.lengths[centre]
    rows[centre, centre] = np.ones((2, length), bool)
    # A residue's place is the number of the centre's residues before it, and its rank among those inserted
    # there; a residue that meets the centre's next one ranks last.
    places = []
    for other in range(objective.count):
        in_centre, in_other = rows[centre, other]
        before = (in_centre.cumsum() - in_centre)[in_other]
        rank = np.arange(len(before)) - np.searchsorted(before, before)
        places.append(before << 32 | np.where(in_centre[in_other], 2**31, rank))
    columns = np.sort(np.concatenate(places))
    columns = columns[np.diff(columns, prepend=-1) > 0]
    filled = np.zeros((objective.count, len(columns)), bool)
    for other, place in enumerate(places):
        filled[other, np.searchsorted(columns, place)] = True
    return path_of(filled), bound
