"""The strategy of `align_exact`: sweeps of the lattice under ever tighter bounds.

A narrow sweep is a beam search, and finds alignments. Once the bound is close enough to the best of them,
the same sweep has room for every node that could still win, and is the proof. Steps are weighed against each
other by counted work and not by the clock, so the result does not depend on the machine.
"""

from __future__ import annotations

import math
from itertools import combinations

from alignkit import kernels
from alignkit.multiple._exact._budget import Exhausted
from alignkit.multiple._exact._enclosure import Enclosure
from alignkit.multiple._exact._pair_bounds import PairBounds
from alignkit.multiple._exact._start import PairAligner
from alignkit.multiple._exact._triple_bounds import TripleBounds

# From this many sequences on, realigning finds good alignments sooner than a beam does.
_MANY = 7
# Regions of more blocks than this take long enough for a cheaper bound to be worth having first.
_LARGE_REGIONS = 30_000_000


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
    objective, budget = enclosure.objective, enclosure.budget
    many = objective.count >= _MANY
    if many:
        enclosure.polish()
    try:
        pairs = PairBounds(objective, budget, threads)
    except Exhausted:
        enclosure.polish()
        raise
    # The three-way tables hold quasi-natural scores, which natural ones can exceed.
    triples_may_serve = objective.count > 2 and not (
        objective.natural and objective.gap_open > objective.gap_extend
    )
    separately = objective.count > 3 and (objective.natural or objective.gap_open >= objective.gap_extend)
    width = 2
    while True:
        score = enclosure.score
        work = enclosure.sweep(pairs, width)
        if many and enclosure.score > score:
            enclosure.polish(pairs.size)
        if enclosure.closed:
            return
        width *= 3
        blocks = pairs.estimate_regions(enclosure.floor) if triples_may_serve else math.inf
        if separately and blocks > _LARGE_REGIONS and work > 10_000_000:
            separately = False
            _bound_triples_separately(enclosure, pairs.size)
        if blocks * 32 < budget.memory and blocks < 0.1 * work:
            try:
                _sweep_under_triples(
                    enclosure, TripleBounds(objective, pairs, enclosure.floor, budget, threads)
                )
            except Exhausted as limit:
                if limit.args[0] != "memory":
                    raise
                triples_may_serve = False
        if enclosure.closed:
            return


def _sweep_under_triples(enclosure: Enclosure, triples: TripleBounds) -> None:
    width, steps = 8, 8
    if enclosure.objective.count == 3:
        steps = 0  # one triple has nothing to share
    while True:
        if steps:
            triples.narrow(enclosure.floor)
            enclosure.update(triples.bound)
        if enclosure.closed:
            return
        triples.fill()
        enclosure.update(triples.bound)
        if enclosure.closed:
            return
        work = enclosure.sweep(triples, width)
        if enclosure.closed:
            return
        before = enclosure.budget.spent
        if steps:
            enclosure.update(triples.shift(enclosure.floor, steps))
        if enclosure.closed:
            return
        width = int(width * min(max(0.7 * (enclosure.budget.spent - before) / work, 1.3), 4)) + 1
        steps = int(steps * 1.3)


def _bound_triples_separately(enclosure: Enclosure, beside: int) -> None:
    """Lower the bound by solving each triple on its own, one at a time."""
    objective, budget = enclosure.objective, enclosure.budget
    aligner = PairAligner(objective, budget)
    with budget.enforced():
        optimum = {(a, b): aligner.score(a, b) * int(objective.weights[a, b]) for a, b in objective.pairs}
    copies = objective.count - 2
    total = copies * sum(optimum.values())
    for chosen in combinations(range(objective.count), 3):
        triple = Enclosure(objective.subset(chosen), budget.part(beside, 1_000_000_000))
        solve(triple, 1)
        total -= max(sum(optimum[pair] for pair in combinations(chosen, 2)) - triple.bound, 0)
        enclosure.update(total // copies)
        budget.spend(triple.budget.spent)


STRATEGIES = {"auto": sweeps, "astar": plain_astar}
