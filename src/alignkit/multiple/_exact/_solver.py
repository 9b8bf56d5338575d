"""The strategy of `align_exact`: sweeps of the lattice under ever tighter bounds.

A narrow sweep is a beam search, and finds alignments. Once the bound is close enough to the best of them,
the same sweep has room for every node that could still win, and is the proof. Steps are weighed against each
other by counted work and not by the clock, so the result does not depend on the machine.
"""

from __future__ import annotations

import math

from alignkit import kernels
from alignkit.multiple._exact._approach import Approach
from alignkit.multiple._exact._budget import Exhausted, unless_out_of_memory
from alignkit.multiple._exact._enclosure import Enclosure
from alignkit.multiple._exact._local_search import polish, rebuild
from alignkit.multiple._exact._pair_bounds import PairBounds
from alignkit.multiple._exact._start import UnshiftedBound
from alignkit.multiple._exact._triple_bounds import TripleBounds

# From this many sequences on, realigning finds good alignments sooner than a beam does.
_MANY = 7
# For so many, the pairs' bounds are not worth trying on a gap of this many typical steps for each sequence.
_WIDE_GAP = 5
# Surveys cost less than regions of more blocks than this for each residue of a sequence.
_SURVEYED_BLOCKS = 8000
# Regions of more blocks than this take long enough for a cheaper bound to be worth having first.
_LARGE_REGIONS = 30_000_000
_WORK_PER_TRIPLE = 200_000_000
# The width that a sweep needs grows with about this power of the gap that it has to close.
_GROWTH = 3.7


def solve(enclosure: Enclosure, threads: int, strategy: str = "auto") -> None:
    """Close the enclosure, or record the limit that was in the way."""
    try:
        enclosure.start()
        if not enclosure.closed:
            STRATEGIES[strategy](enclosure, threads)
    except Exhausted as limit:
        enclosure.stopped_by = limit.args[0]


def plain_astar(enclosure: Enclosure, threads: int) -> None:
    objective, budget = enclosure.objective, enclosure.budget
    pairs = PairBounds(objective, budget, threads)
    memory = budget.memory - pairs.size
    enclosure.absorb(kernels.active.exact.astar(objective, pairs.parts, pairs.unit, memory, budget.deadline))


def sweeps(enclosure: Enclosure, threads: int) -> None:
    """Widening sweeps under the pairs' bounds, until the triples' are worth their price."""
    objective, budget = enclosure.objective, enclosure.budget
    count, opening = objective.count, objective.gap_open - objective.gap_extend
    # The three-way tables hold quasi-natural scores, which natural ones can exceed.
    together = count > 2 and not (objective.natural and opening > 0)
    by_surveys = together and count > 3
    # A triple alone has fewer openings than it has among the others, which must not be to its disadvantage.
    separately = count > 3 and (objective.natural or opening >= 0)
    if count >= _MANY:
        polish(enclosure)
        wide_gap = _WIDE_GAP * (count - 1) * objective.typical_step
        if enclosure.bound - enclosure.score > wide_gap:
            rebuild(enclosure, work=1, beside=0, threads=threads)  # a single batch
        if by_surveys and enclosure.bound - enclosure.score > wide_gap:
            by_surveys = False
            with unless_out_of_memory():
                _sweep_after_surveys(enclosure, threads, 0)
        if enclosure.closed:
            return
    try:
        pairs = PairBounds(objective, budget, threads)
    except Exhausted:
        polish(enclosure)
        raise
    surveyed_blocks = _SURVEYED_BLOCKS * sum(objective.lengths) // count
    width = 2
    while not enclosure.closed:
        score = enclosure.score
        work = enclosure.sweep(pairs, width, threads).work
        width *= 3
        if count >= _MANY and enclosure.score > score:
            polish(enclosure, pairs.size)
        if enclosure.closed:
            return
        blocks = pairs.estimate_regions(enclosure.floor) if together else math.inf
        too_large = 32 * blocks > budget.memory - pairs.size
        if by_surveys and blocks > surveyed_blocks:
            if 3 * surveyed_blocks < work:
                by_surveys = False
                with unless_out_of_memory():
                    _sweep_after_surveys(enclosure, threads, pairs.size)
        elif separately and (too_large or blocks > _LARGE_REGIONS) and work > 10_000_000:
            separately = False
            _bound_triples_separately(enclosure, pairs.size)
        elif not too_large and 3 * blocks < work:
            together = False
            with unless_out_of_memory():
                _sweep_in_regions(enclosure, pairs, threads)


def _sweep_in_regions(enclosure: Enclosure, pairs: PairBounds, threads: int) -> None:
    triples = TripleBounds(enclosure.objective, enclosure.budget, threads, pairs.size)
    triples.enclose(pairs, enclosure.floor)
    _sweep_under_triples(enclosure, triples, threads, width=6, steps=8)


def _sweep_after_surveys(enclosure: Enclosure, threads: int, beside: int) -> None:
    triples = TripleBounds(enclosure.objective, enclosure.budget, threads, beside)
    approach = Approach(enclosure, triples, threads)
    approach.run()
    _sweep_under_triples(enclosure, triples, threads, approach.width, approach.steps)


def _sweep_under_triples(
    enclosure: Enclosure, triples: TripleBounds, threads: int, width: int, steps: int
) -> None:
    """Rounds of narrowing the regions, sweeping, and shifting scores, each longer than the last."""
    if enclosure.objective.count == 3:
        triples.fill()  # one triple's table is the whole answer, but for rounding
        enclosure.update(triples.bound)
        while not enclosure.closed:
            enclosure.sweep(triples, width, threads)
            width *= 3
    shifted = False
    while not enclosure.closed:
        earlier_bound = triples.bound
        triples.narrow(enclosure.floor)
        enclosure.update(triples.bound)
        if enclosure.closed:
            return
        progress = (earlier_bound - triples.bound) / (triples.bound - enclosure.score) if shifted else 1
        round_work = (steps + 8) * triples.step_work()
        try:
            width = _sweep_round(enclosure, triples, threads, width, round_work, progress)
        except Exhausted as limit:
            # While the bound keeps falling, the regions and the sweep shrink, and may yet fit.
            if limit.args[0] != "memory" or triples.bound >= earlier_bound:
                raise
        if not enclosure.closed:
            triples.shift(enclosure.floor, steps)
            steps, shifted = min(steps * 7 // 5, max(60, steps + 2)), True


def _sweep_round(
    enclosure: Enclosure, triples: TripleBounds, threads: int, width: int, round_work: int, progress: float
) -> int:
    """A beam search, then an attempt at the proof if that looks affordable. Returns the next beam's width.

    `progress` is what the last round of shifts closed, as a share of the gap that is left.
    """
    triples.fill()
    enclosure.update(triples.bound)
    if enclosure.closed:
        return width
    beam = enclosure.sweep(triples, width, threads)
    if enclosure.closed:
        return width
    widening = ((triples.bound - enclosure.score) / max(triples.bound - beam.bound, 1)) ** _GROWTH
    if widening * beam.work < 1.5 * round_work + 0.7 * enclosure.budget.spent:
        enclosure.sweep(triples, int(3 * widening * width) + 1, threads)
    # Once a round of shifts closes so little, only wider sweeps lower the bound.
    growth = 4 if progress < 0.05 else min(max(0.15 * round_work / beam.work, 1.3), 4)
    return int(width * growth) + 1


def _bound_triples_separately(enclosure: Enclosure, beside: int) -> None:
    """Lower the bound by solving each triple on its own, one at a time."""
    objective, budget = enclosure.objective, enclosure.budget
    bound = UnshiftedBound(objective, budget)
    for chosen in objective.triples:
        triple = Enclosure(objective.subset(chosen), budget.part(beside, _WORK_PER_TRIPLE))
        solve(triple, 1)
        enclosure.update(bound.lower(chosen, triple.bound))
        if enclosure.closed:
            return
        budget.spend(triple.budget.spent)


STRATEGIES = {"auto": sweeps, "astar": plain_astar}
