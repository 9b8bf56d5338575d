"""Smith–Waterman on every target, or on those that pass a filter without gaps."""

from __future__ import annotations

import numpy as np

from alignkit import kernels
from alignkit.core._ends import MODES
from alignkit.database._packed import Packed
from alignkit.database._plan import Plan
from alignkit.database._regions import solve, whole_pairs
from alignkit.scoring._scoring import integer_model

# A pair passes if its score without gaps, in nats, reaches ln(mn) less this.
_FILTER_SLACK = 0.7


def scan(plan: Plan, queries: Packed, targets: Packed, cutoff: float, filtered: bool) -> np.ndarray:
    """The regions that may have a log E-value of at most `cutoff`."""
    active, order = kernels.active, targets.longest_first
    passes = _filter(plan, queries, targets) if filtered else None
    floors, classes = plan.statistics.floors(queries.lengths, targets.lengths[order], cutoff)
    found = []
    for query in range(len(queries)):
        chosen = slice(None) if passes is None else np.flatnonzero(passes[query])
        indices = order[chosen]
        scores, ends = np.empty((2, len(indices)), np.int64)
        rows = queries.for_batch, np.array([2 * query], np.int64)
        columns = targets.for_batch, 2 * indices
        active.batch.scan(
            integer_model(plan.coded),
            active.pairwise.SOLVE,
            MODES["local"],
            -1,
            *rows,
            *columns,
            scores,
            ends,
        )
        kept = np.flatnonzero(scores >= floors[query][classes[chosen]])
        regions = whole_pairs(queries, query, targets, indices[kept], scores[kept])
        if not plan.several:
            regions["target_end"] = ends[kept]
        found.append(regions)
    regions = np.concatenate(found)
    return _all_hits(plan, queries, targets, regions, cutoff) if plan.several else regions


def _filter(plan: Plan, queries: Packed, targets: Packed) -> np.ndarray:
    """[query, target by length]: whether the pair is worth a full alignment."""
    assert plan.coarse
    order, nats = targets.longest_first, plan.coarse.nats
    scores = np.empty((len(queries), len(targets)), np.uint8)
    kernels.active.ungapped.best_scores(plan.coarse.table, queries, targets, order, scores)
    query_floor = (np.log(np.maximum(queries.lengths, 1)) - _FILTER_SLACK) / nats
    target_floor = np.log(np.maximum(targets.lengths[order], 1)) / nats
    return np.array([row >= floor + target_floor for row, floor in zip(scores, query_floor, strict=True)])


def _all_hits(plan: Plan, queries: Packed, targets: Packed, regions: np.ndarray, cutoff: float) -> np.ndarray:
    """Each region's best alignment, then the best in the target on either side of it, and so on."""
    found = [regions[:0]]
    while True:
        regions = regions[plan.statistics.log_evalues(regions, queries, targets) <= cutoff]
        if not len(regions):
            return np.concatenate(found)
        hits, before, after = regions.copy(), regions.copy(), regions
        solve(plan.coded, queries, targets, hits, paths=True)
        found.append(hits)
        before["target_end"], after["target_start"] = hits["target_start"], hits["target_end"]
        regions = np.concatenate([before, after])
        solve(plan.coded, queries, targets, regions, paths=False)
        regions = regions[regions["score"] > 0]
