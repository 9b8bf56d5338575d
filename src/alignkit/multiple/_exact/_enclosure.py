"""The best alignment and the best bound so far, which every step of a search draws together."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from alignkit import kernels
from alignkit.core._errors import LimitError
from alignkit.multiple._exact._budget import Budget, Exhausted
from alignkit.multiple._exact._objective import Objective, Path
from alignkit.multiple._exact._start import center_star, flush_left, perfect_bound

LONGEST = 65_535
UNLIMITED = 2**40

# Called with a score and a bound, in the objective's whole numbers.
Listener = Callable[[int, int], None]


class Sweep(NamedTuple):
    """What one sweep proved by itself, and what it took."""

    bound: int
    work: int


class Enclosure:
    """`path` scores `score`, and no path scores more than `bound`."""

    def __init__(self, objective: Objective, budget: Budget, listener: Listener | None = None):
        self.objective, self.budget, self._listener = objective, budget, listener
        self.path = flush_left(objective)
        self.score = objective.score(self.path)
        self.bound = perfect_bound(objective)
        self.stopped_by: str | None = None
        self.nodes = 0
        self.cells = 0

    @property
    def closed(self) -> bool:
        return self.score >= self.bound

    @property
    def floor(self) -> int:
        """The least score that is still of interest."""
        return self.score + 1

    def update(self, bound: int | None = None, found: tuple[int, Path] | None = None) -> None:
        """Take in an alignment, and a bound on those that beat the best one known."""
        before = self.score, self.bound
        if found is not None and found[0] > self.score:
            self.score, self.path = found
        if bound is not None:
            self.bound = min(self.bound, max(bound, self.score))
        if self._listener and before != (self.score, self.bound):
            self._listener(self.score, self.bound)

    def start(self) -> None:
        """The centre-star alignment and the pairwise bound, which settle pairs and easy cases."""
        if self.objective.count > 2:
            self._require_short()
        if self.objective.count > 1:
            path, bound = center_star(self.objective, self.budget)
            score = self.objective.score(path)
            if score == self.score:
                self.path = path  # its gaps go left
            self.update(bound, (score, path))

    def _require_short(self) -> None:
        if (longest := max(self.objective.lengths)) > LONGEST:
            raise LimitError(
                f"a search of the lattice takes sequences of at most {LONGEST:,} residues, and one has "
                f"{longest:,}; use method 'auto'"
            )

    def polish(self, beside: int = 0) -> None:
        """Realign each sequence to the others, for as long as that gains anything."""
        objective = self.objective
        if 2 * len(self.path) * max(objective.lengths) + beside > self.budget.memory:
            return
        one = unchanged = 0
        while unchanged < objective.count and not self.closed:
            self.budget.spend(8 * len(self.path) * objective.lengths[one])
            path = kernels.active.exact.realign(objective, self.path, one, self.budget.deadline)
            self.budget.check_time(path is not None)
            score = self.score if path == self.path else objective.score(path)
            unchanged = 1 if score > self.score else unchanged + 1
            self.update(found=(score, path))
            one = (one + 1) % objective.count

    def sweep(self, bounds: Any, width: int) -> Sweep:
        """One pass over the layers under PairBounds or TripleBounds."""
        outcome = self.run_sweep(bounds, self.floor, width, counts_cells=False)
        self.absorb(outcome)
        count = self.objective.count
        work = outcome[3] * len(bounds.parts) * (20 + 4 * count) + outcome[4] * (20 + count * count) + 10_000
        if not self.closed:
            self.budget.spend(work)
        return Sweep(outcome[2], work)

    def run_sweep(self, bounds: Any, floor: int, width: int, counts_cells: bool) -> Any:
        self._require_short()
        self.budget.check_time()
        memory, deadline = self.budget.memory - bounds.size, self.budget.deadline
        guide = bounds.parts, bounds.share, bounds.unit
        return kernels.active.exact.sweep(
            self.objective, *guide, floor, width, counts_cells, memory, deadline
        )

    def absorb(self, outcome: Any, is_complete: bool = True) -> None:
        """Take in what a search kernel returned. Its bound holds only if no cells were closed to it."""
        stopped_by, found, bound, expanded, _, self.cells = outcome
        self.nodes += expanded
        self.update(bound if is_complete else None, found)
        if stopped_by:
            raise Exhausted(stopped_by)

    def details(self) -> dict[str, Any]:
        to_user = self.objective.to_user
        return {
            "score": to_user(self.score),
            "bound": to_user(self.bound),
            "optimal": self.closed,
            "stopped_by": None if self.closed else self.stopped_by,
            "nodes": self.nodes,
        }
