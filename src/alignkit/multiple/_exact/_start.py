"""A first alignment and a first bound, from optimal pairwise alignments in linear memory."""

from __future__ import annotations

from array import array
from itertools import combinations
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
    best = np.maximum(objective.table, 0)
    letters = np.array(
        [np.bincount(np.frombuffer(codes, np.uint8), minlength=len(best)) for codes in objective.codes]
    )
    as_first, as_second = letters @ best.max(axis=1), letters @ best.max(axis=0)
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
        memory = -1 if self._budget.memory > 200_000_000 else self._budget.memory // 4
        first, second = self._encoded[a], self._encoded[b]
        return kernels.active.pairwise.run(self._model, first, second, free, wants_path, -1, 0, memory)


class UnshiftedBound:
    """The sum of the pairs' optima, lowered by each triple that scores less than its three pairs."""

    def __init__(self, objective: Objective, budget: Budget):
        aligner, weights = PairAligner(objective, budget), objective.weights
        with budget.enforced():
            self._optima = {(a, b): aligner.score(a, b) * int(weights[a, b]) for a, b in objective.pairs}
        self._copies = objective.count - 2
        self._total = self._copies * sum(self._optima.values())

    def lower(self, triple: tuple[int, int, int], bound: int) -> int:
        """Take in the bound of a triple that is new, and return the bound of the family."""
        self._total -= max(sum(self._optima[pair] for pair in combinations(triple, 2)) - bound, 0)
        return self._total // self._copies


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
    packed = {}  # at a bit a cell, since there may be 120 long pairs
    with budget.enforced():
        for a, b in objective.pairs:
            score, rows = aligner.align(a, b)
            scores[a, b] = scores[b, a] = score * int(objective.weights[a, b])
            packed[a, b] = np.packbits(rows, axis=1)
            packed[b, a] = packed[a, b][::-1]
    bound = int(np.triu(scores).sum())
    if objective.count == 2:
        return path_of(rows), bound

    centre = int(scores.sum(axis=1).argmax())
    length = objective.lengths[centre]
    packed[centre, centre] = np.packbits(np.ones((2, length), bool), axis=1)
    packed = {pair: bits for pair, bits in packed.items() if pair[0] == centre}

    def places(other: int) -> tuple[np.ndarray, np.ndarray]:
        """For each residue, how many of the centre's come before it, and whether it meets the next one."""
        in_centre, in_other = np.unpackbits(packed[centre, other], axis=1).view(bool)
        return (in_centre.cumsum(dtype=np.int32) - in_centre)[in_other], in_centre[in_other]

    # Before each residue of the centre, and after the last, there is room for the longest insertion.
    room = np.zeros(length + 1, np.int32)
    for before, meets in map(places, range(objective.count)):
        np.maximum(room, np.bincount(before[~meets], minlength=length + 1), out=room)
    starts = (room + 1).cumsum(dtype=np.int32) - (room + 1)
    filled = np.zeros((objective.count, length + room.sum()), bool)
    for row, (before, meets) in zip(filled, map(places, range(objective.count)), strict=True):
        rank = np.arange(len(before)) - np.searchsorted(before, before)
        row[starts[before] + np.where(meets, room[before], rank)] = True
    return path_of(filled), bound
