"""Three-way bounds, kept to the regions that a better alignment could use and tightened by shifting scores.

The arguments are in the kernels: triple_bounds.pxi, regions.pxi and lagrangian.pxi.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from alignkit import kernels
from alignkit.core._pool import map_ordered
from alignkit.multiple._exact._budget import Budget, Exhausted
from alignkit.multiple._exact._objective import LARGEST_TOTAL, Objective
from alignkit.multiple._exact._pair_bounds import PairBounds

_FINEST_SHARE = 256
_WORK_PER_THREAD = 2_000_000
# Sums of losses are rounded, and the slack that they are held against must cover that.
_MARGIN = 1.0001

NOTHING = -2 * LARGEST_TOTAL


class TripleBounds:
    """Bounds on the alignments that score at least `floor`, which may only rise.

    A score of 1 is `share` in each of a pair's triples, and a table entry counts `unit` of those. `bound` is
    that of the last pass over the whole regions, and NOTHING if no alignment reaches the floor. `size` is the
    memory in use, that of the pairs' tables included.
    """

    def __init__(self, objective: Objective, pairs: PairBounds, floor: int, budget: Budget, threads: int):
        self._objective, self._budget, self._threads = objective, budget, threads
        count, lengths = objective.count, objective.lengths
        self._affine = objective.gap_open > objective.gap_extend
        self._block_size, self._block_work = (56, 28) if self._affine else (8, 16)
        self._path_work = 20 * sum(lengths) * (count - 1) * (count - 2) // 2
        # A path has two edges of pairs for each residue at most, and an edge is a score and an opening.
        self._cap = 2**24 // (4 * (sum(sorted(lengths)[-3:]) + 16))
        step = int(objective.weights.max()) * objective.largest_step * 3 // 2 + 1
        self.share = max(min(self._cap // step, _FINEST_SHARE), 1)
        self.unit = -(-step // self._cap)
        self._scale = self.share * (count - 2)
        self._space = np.empty(0, np.float32)
        self.bound, self.size = pairs.bound, pairs.size
        self._pace, self._stall_limit = 1.5, 7  # the steps without progress after which the pace drops
        self._focus = 0.4  # the share of the slack that a cell in the focus may lose
        self._focus_total: float | None = None

        cells = zip(objective.pairs, pairs.losses([pairs.bound - floor] * len(pairs.parts)), strict=True)
        bands = {(a, b): self._make_band(a, b, spans, losses) for (a, b), (spans, losses, _) in cells}
        self._bands = list(bands.values())
        self.parts: list[Any] = []
        slack = (pairs.bound - floor) // pairs.unit * _MARGIN
        for c in range(count):
            for a, b in objective.pairs[: c * (c - 1) // 2]:
                part = kernels.active.exact.TripleBound(
                    bands[a, b],
                    bands[a, c],
                    bands[b, c],
                    self._array((2, bands[a, b].losses.shape[1], 8, 3), np.int32),
                    self._array((2, lengths[a] + 1, 2), np.int32),
                    self._array((3, 2 * (lengths[a] + lengths[b] + lengths[c])), np.int32),
                )
                budget.check_time(part.narrow(False, None, slack, budget.deadline))
                self.parts.append(part)
        if count > 3:
            self._narrow_by_pairs(slack)

    def _array(self, shape: tuple[int, ...], kind: Any) -> np.ndarray:
        self.size += math.prod(shape) * np.dtype(kind).itemsize
        self._budget.require(self.size)
        return np.empty(shape, kind)

    def _make_band(self, a: int, b: int, spans: np.ndarray, losses: np.ndarray) -> Any:
        low, high = spans[:, 0] // 8, (spans[:, 1] + 7) // 8
        ends = (high - low).cumsum()
        runs = np.column_stack([low, high, ends - high]).astype(np.int32)
        blocks, features, copies = int(ends[-1]), 4 if self._affine else 2, self._objective.count - 2
        if blocks * features * 8 >= 2**31:
            raise Exhausted("memory")  # paths index the scores with 32 bits
        scores = self._array((copies, blocks, features, 8), np.float32)
        all_losses = self._array((copies + 1, blocks, 8), np.float32)
        users = self._array((blocks, features, 8), np.uint16)
        users.fill(0)
        self._budget.spend(scores.nbytes // 2)
        band = kernels.active.exact.Band(self._objective, a, b, runs, scores, all_losses, users)
        band.start(self.share, self.unit, spans, losses)
        return band

    def _narrow_by_pairs(self, slack: float) -> None:
        teams, deadline = self._teams(self.blocks), self._budget.deadline
        self._budget.spend(4 * sum(self.blocks))
        self._clear_losses()
        self._each(teams, lambda _, index: self.parts[index].project(deadline))
        self._exchange_losses(slack, projected=True)
        self._each(teams, lambda _, index: self.parts[index].narrow(False, None, slack, deadline))

    def _clear_losses(self) -> None:
        for band in self._bands:
            self._budget.check_time()
            band.losses[:-1] = math.inf

    def _exchange_losses(self, slack: float, projected: bool) -> None:
        for band in self._bands:
            self._budget.check_time()
            band.exchange_losses(3 * slack + 1, projected)

    @property
    def blocks(self) -> list[int]:
        """The sizes of the regions, in blocks of eight cells."""
        return [part.blocks for part in self.parts]

    def _work(self, blocks: list[int]) -> int:
        return sum(blocks) * self._block_work + self._path_work

    def step_work(self) -> int:
        """The work of one subgradient step."""
        return self._work([part.focus_blocks for part in self.parts])

    def _tables(self, sizes: list[int]) -> list[np.ndarray]:
        """Arrays of floats that replace all earlier ones."""
        total = sum(sizes) + 16
        if not total <= len(self._space) <= max(4 * total, self._budget.memory // 32):
            for part in self.parts:
                part.forget()
            self.size -= self._space.nbytes
            self._space = np.empty(0, np.float32)
            self._space = self._array((total,), np.float32)
        start = -self._space.ctypes.data % 64 // 4
        tables = []
        for size in sizes:
            tables.append(self._space[start : start + size])
            start += size
        return tables

    def _teams(self, blocks: list[int]) -> list[list[int]]:
        """The triples, largest first, dealt to as many threads as they can keep busy."""
        count = min(self._threads, len(blocks), 1 + self._work(blocks) // _WORK_PER_THREAD)
        # Each thread has a table of its own, which must not be the reason for running out of memory.
        spare = self._budget.memory - self.size + self._space.nbytes - 32 * sum(blocks) - 64
        count = max(min(count, spare // (4 * self._block_size * max(blocks) + 1)), 1)
        teams: list[list[int]] = [[] for _ in range(count)]
        loads = [0] * count
        for index in sorted(range(len(blocks)), key=blocks.__getitem__, reverse=True):
            team = loads.index(min(loads))
            teams[team].append(index)
            loads[team] += blocks[index] + 1
        return teams

    def _each(self, teams: list[list[int]], task: Callable[[int, int], bool]) -> None:
        """Call `task(team, triple)`, which returns whether it finished in time, for every triple."""

        def run(team: int) -> None:
            for index in teams[team]:
                self._budget.check_time(task(team, index))

        for _ in map_ordered(run, range(len(teams)), len(teams)):
            pass

    def _total(self) -> float:
        """The sum of the triples' optima, in table entries."""
        return sum(part.best for part in self.parts)

    def _set_bound(self) -> None:
        total = self._total()
        self.bound = NOTHING if total == -math.inf else int(total) * self.unit // self._scale

    def fill(self) -> None:
        """Make the tables that a search reads."""
        blocks, deadline = self.blocks, self._budget.deadline
        self._budget.spend(self._work(blocks))
        tables = self._tables([self._block_size * size for size in blocks])
        self._each(
            self._teams(blocks), lambda _, index: self.parts[index].fill(tables[index], False, deadline)
        )
        self._set_bound()

    def narrow(self, floor: int) -> None:
        """Shrink the regions to what an alignment that reaches `floor` could use, and renew their focus."""
        blocks, deadline = self.blocks, self._budget.deadline
        self._budget.spend(3 * self._work(blocks))
        teams = self._teams(blocks)
        losses = self._tables(
            [8 * size for size in blocks] + [self._block_size * blocks[t[0]] for t in teams]
        )
        scratch = losses[len(blocks) :]

        def measure(team: int, index: int) -> bool:
            part = self.parts[index]
            filled = part.fill(scratch[team], False, deadline)
            return filled and (part.best == -math.inf or part.measure(losses[index], deadline))

        self._clear_losses()
        self._each(teams, measure)
        self._set_bound()
        if self.bound < floor:
            return
        slack = (self._total() - floor * self._scale // self.unit) * _MARGIN
        if self._focus_total is not None:
            # If the best paths have left the focus for much better ones, it was too tight.
            strayed = self._total() - self._focus_total > 0.1 * slack
            self._focus = min(self._focus * (1.5 if strayed else 0.93), 1)
        self._exchange_losses(slack, projected=False)

        def narrow(_: int, index: int) -> bool:
            part, own = self.parts[index], losses[index]
            focused = part.narrow(True, own, slack * self._focus, deadline)
            return focused and part.narrow(False, own, slack, deadline)

        self._each(teams, narrow)

    def shift(self, floor: int, steps: int) -> None:
        """Take subgradient steps within the focus. Their length is Polyak's, times a pace that adapts."""
        blocks, deadline = [part.focus_blocks for part in self.parts], self._budget.deadline
        teams = self._teams(blocks)
        scratch = self._tables([self._block_size * blocks[team[0]] for team in teams])
        target = (floor - 1) * self._scale / self.unit
        record, stalled = math.inf, 0
        for _ in range(steps):
            self._budget.spend(self._work(blocks))
            self._each(teams, lambda team, index: self.parts[index].fill(scratch[team], True, deadline))
            self._focus_total = total = self._total()
            if total <= target:
                return
            record, stalled = (total, 0) if total < record else (record, stalled + 1)
            if stalled >= self._stall_limit:
                self._pace, stalled = self._pace * 0.7, 0
                self._stall_limit += 3
            moves = sum(band.shift(0, self._cap) for band in self._bands)
            if not moves:
                return
            step = max(round(self._pace * (total - target) / moves), 1)
            for band in self._bands:
                band.shift(step, self._cap)
