"""The tables that pass between the stages of a search, and the calls that align them."""

from __future__ import annotations

import numpy as np

from alignkit import kernels
from alignkit.database._packed import Packed
from alignkit.scoring._scoring import Scoring, integer_model

# The structs of kernels/search/packed.pxi and kernels/search/gapped.pyx.
ANCHOR = np.dtype(
    [(name, np.int64) for name in ("query", "target", "i", "j", "length", "score", "low", "high")]
)
_REGION_FIELDS = "query target score query_start query_end target_start target_end low high is_global"
REGION = np.dtype([(name, np.int64) for name in _REGION_FIELDS.split()])


def whole_pairs(
    queries: Packed, query: int, targets: Packed, chosen: np.ndarray, scores: np.ndarray
) -> np.ndarray:
    regions = np.zeros(len(chosen), REGION)
    regions["query"], regions["target"], regions["score"] = query, chosen, scores
    regions["query_end"], regions["low"] = queries.lengths[query], -queries.lengths[query]
    regions["target_end"] = regions["high"] = targets.lengths[chosen]
    return regions


def solve(
    scoring: Scoring, queries: Packed, targets: Packed, regions: np.ndarray, paths: bool
) -> list[bytes]:
    """Score the regions in place. With `paths`, shrink each to its best path and return the paths."""
    active = kernels.active
    return active.gapped.solve_regions(
        integer_model(scoring), active.pairwise.SOLVE, queries, targets, regions, paths
    )


def best_of_each_pair(regions: np.ndarray) -> np.ndarray:
    ranked = regions[np.lexsort((-regions["score"], regions["target"], regions["query"]))]
    is_first = np.ones(len(ranked), bool)
    is_first[1:] = (np.diff(ranked["query"]) != 0) | (np.diff(ranked["target"]) != 0)
    return ranked[is_first]


def without_repeats(regions: np.ndarray) -> np.ndarray:
    """Of a pair's regions that start or end in the same cell, the best."""
    for corner in (("query_start", "target_start"), ("query_end", "target_end")):
        keys = [regions[name] for name in (*corner, "target", "query")]
        order = np.lexsort((-regions["score"], *keys))
        is_first = np.ones(len(order), bool)
        is_first[1:] = np.any([np.diff(key[order]) != 0 for key in keys], 0)
        regions = regions[order[is_first]]
    return regions
