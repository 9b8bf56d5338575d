"""Three-way bounds, kept to the regions that a better alignment could use and tightened by shifting scores.

The arguments are in the kernels: triples.pxi, regions.pxi and shifting.pxi.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from alignkit import kernels
from alignkit.core._pool import map_ordered
from alignkit.multiple._exact._budget import Budget
from alignkit.multiple._exact._objective import LARGEST_TOTAL, Objective
from alignkit.multiple._exact._pair_bounds import PairBounds

_FINEST_SHARE = 64
_BLOCKS_PER_THREAD = 200_000
# Sums of losses are rounded, and the slack that they are held against must cover that.
_MARGIN = 1.0001

NOTHING = -2 * LARGEST_TOTAL


class TripleBounds:
    """Bounds on the alignments that score at least `floor`, which may only rise.

    A score of 1 is `share` in each of a pair's triples, and a table entry counts `unit` of those. `bound` is
    that of the last pass, and NOTHING if no alignment reaches the floor.
    """

    def __init__(self, objective: Objective, pairs: PairBounds, floor: int, budget: Budget, threads: int):
        self._budget, self._threads = budget, threads
        count, lengths = objective.count, objective.lengths
        self._affine = objective.gap_open > objective.gap_extend
        self._block_size = 56 if self._affine else 8
        # A path has two edges of pairs for each residue at most, and an edge is a score and an opening.
        self._cap = 2**24 // (4 * (sum(sorted(lengths)[-3:]) + 16))
        step = int(objective.weights.max()) * objective.largest_step * 3 // 2 + 1
        self.share = max(min(self._cap // step, _FINEST_SHARE), 1)
        self.unit = -(-step // self._cap)
        self._scale = self.share * (count - 2)
        self._space = np.empty(0, np.float32)
        self._path_work = 20 * sum(lengths) * (count - 1) * (count - 2) // 2
        self.bound = pairs.bound
        self._pace, self._record, self._stalled = 1.0, math.inf, 0
        self.size = pairs.size

        slack = pairs.bound - floor
        bands, blocks = {}, {}
        cells = pairs.losses([slack] * len(pairs.parts))
        for (a, b), (spans, losses, _) in zip(objective.pairs, cells, strict=True):
            bands[a, b] = self._make_band(objective, a, b, spans, losses)
            blocks[a, b] = bands[a, b].losses.shape[1]
        self._bands = list(bands.values())
        self.parts = []
        for c in range(count):
            charged = np.ones(lengths[c] + 8, np.float32)
            charged[0] = not objective.free_starts[c]
            charged[lengths[c]] *= not objective.free_ends[c]
            for a, b in objective.pairs[: c * (c - 1) // 2]:
                shapes = (8 * blocks[a, b], 3), (lengths[a] + 1, 2), (3, lengths[a] + lengths[b] + lengths[c])
                arrays = [self._array(shape, np.int32) for shape in shapes]
                part = kernels.active.exact.TripleBound(
                    bands[a, b], bands[a, c], bands[b, c], *arrays, charged
                )
                budget.check_time(part.narrow(None, slack // pairs.unit * _MARGIN, budget.deadline))
                self.parts.append(part)

    def _array(self, shape: tuple[int, ...], kind: Any) -> np.ndarray:
        self.size += math.prod(shape) * np.dtype(kind).itemsize
        self._budget.require(self.size)
        return np.zeros(shape, kind)

    def _make_band(self, objective: Objective, a: int, b: int, spans: np.ndarray, losses: np.ndarray) -> Any:
        low, high = spans[:, 0] // 8, (spans[:, 1] + 7) // 8
        ends = (high - low).cumsum()
        runs = np.column_stack([low, high, ends - high]).astype(np.int32)
        blocks, features, copies = int(ends[-1]), 3 if self._affine else 1, objective.count - 2
        band = kernels.active.exact.Band(
            objective,
            a,
            b,
            runs,
            self._array((copies, blocks, features, 8), np.float32),
            self._array((copies, blocks, 8), np.float32),
            self._array((blocks, features, 8), np.uint16),
        )
        band.start(self.share, self.unit, spans, losses)
        return band

    @property
    def blocks(self) -> int:
        """The size of the regions, in blocks of eight cells."""
        return sum(part.blocks for part in self.parts)

    def _tables(self, sizes: list[int]) -> list[np.ndarray]:
        """Arrays of floats that replace all earlier ones."""
        total = sum(sizes) + 16
        if not total <= len(self._space) <= max(4 * total, 4_000_000):
            for part in self.parts:
                part.forget()
            self.size -= self._space.nbytes
            self._space = np.empty(0, np.float32)
            self._budget.require(self.size + 4 * total)
            self._space = np.empty(total, np.float32)
            self.size += self._space.nbytes
        start = -self._space.ctypes.data % 64 // 4
        tables = []
        for size in sizes:
            tables.append(self._space[start : start + size])
            start += size
        return tables

    def _teams(self) -> list[list[int]]:
        """The triples, dealt to as many threads as they can keep busy."""
        blocks = [part.blocks for part in self.parts]
        work = sum(blocks) * (2 if self._affine else 1)
        count = min(self._threads, len(blocks), 1 + work // _BLOCKS_PER_THREAD)
        teams: list[list[int]] = [[] for _ in range(count)]
        loads = [0] * count
        for index in sorted(range(len(blocks)), key=blocks.__getitem__, reverse=True):
            team = loads.index(min(loads))
            teams[team].append(index)
            loads[team] += blocks[index]
        return teams

    def _each(self, teams: list[list[int]], task: Callable[[int, int], bool], passes: int = 1) -> None:
        """Call `task(team, triple)`, which returns whether it finished in time, for every triple."""
        self._budget.spend(passes * (self.blocks * (28 if self._affine else 14) + self._path_work))

        def run(team: int) -> None:
            for index in teams[team]:
                self._budget.check_time(task(team, index))

        for _ in map_ordered(run, range(len(teams)), len(teams)):
            pass

    def _scratch_sizes(self, teams: list[list[int]]) -> list[int]:
        return [self._block_size * self.parts[team[0]].blocks for team in teams]

    def _total(self) -> float:
        """The sum of the triples' optima, in table entries. Sets `bound`."""
        total = sum(part.best for part in self.parts)
        self.bound = NOTHING if total == -math.inf else int(total) * self.unit // self._scale
        return total

    def fill(self) -> None:
        """Make the tables that a search reads."""
        tables = self._tables([self._block_size * part.blocks for part in self.parts])
        deadline = self._budget.deadline
        self._each(self._teams(), lambda _, index: self.parts[index].fill(tables[index], deadline))
        self._total()

    def narrow(self, floor: int) -> None:
        """Shrink the regions to what an alignment that reaches `floor` could use."""
        teams, deadline = self._teams(), self._budget.deadline
        losses = self._tables([8 * part.blocks for part in self.parts] + self._scratch_sizes(teams))
        scratch = losses[len(self.parts) :]
        for band in self._bands:
            band.losses.fill(math.inf)

        def measure(team: int, index: int) -> bool:
            part = self.parts[index]
            filled = part.fill(scratch[team], deadline)
            return filled and (part.best == -math.inf or part.measure(losses[index], deadline))

        self._each(teams, measure, 3)
        slack = self._total() - floor * self._scale // self.unit
        if self.bound < floor:
            return
        for band in self._bands:
            band.exchange_losses(2 * slack + 1)
        self._each(teams, lambda _, index: self.parts[index].narrow(losses[index], slack * _MARGIN, deadline))

    def shift(self, floor: int, steps: int) -> int:
        """Take subgradient steps, and return the lowest bound on the way."""
        teams, deadline = self._teams(), self._budget.deadline
        scratch = self._tables(self._scratch_sizes(teams))
        target = (floor - 1) * self._scale / self.unit
        lowest = self.bound
        for _ in range(steps):
            self._each(teams, lambda team, index: self.parts[index].fill(scratch[team], deadline))
            total = self._total()
            lowest = min(lowest, self.bound)
            if lowest < floor:
                break
            self._stalled = 0 if total < self._record else self._stalled + 1
            self._record = min(self._record, total)
            if self._stalled >= 5:
                self._pace *= 0.7
                self._stalled = 0
            moves = sum(band.shift(0, self._cap) for band in self._bands)
            if not moves:
                break
            step = max(round(self._pace * (total - target) / moves), 1)
            for band in self._bands:
                band.shift(step, self._cap)
        return lowest
