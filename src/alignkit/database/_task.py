"""One unit of work: a block of queries against a piece of the database. It may run in another process."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from alignkit.core._sequence import Sequence
from alignkit.database import _exact, _heuristics
from alignkit.database._kinds import FRAMES, view_of
from alignkit.database._packed import Packed, encode
from alignkit.database._plan import FILTERED, Plan
from alignkit.database._regions import solve
from alignkit.database._targets import Piece


class Job(NamedTuple):
    plan: Plan
    pieces: list[Piece]
    cutoff: float  # the largest log E-value, per unit of database size, that may be reported


class Found(NamedTuple):
    log_evalue: float  # per unit of database size
    query: int  # in the block
    frame: int
    target: int  # in the chunk
    score: int  # raw
    query_start: int  # in the frame
    target_start: int
    operations: bytes


def search_piece(job: Job, item: tuple[list[Sequence], int]) -> list[Found]:
    plan, (block, piece) = job.plan, item
    first, targets = job.pieces[piece]
    by_route: dict[int, list[tuple[int, int, bytes]]] = {}
    for number, query in enumerate(block):
        for frame in FRAMES[plan.kind]:
            if codes := encode(view_of(query, frame, plan.codons), plan.encoder, "the query"):
                by_route.setdefault(plan.route(len(codes)), []).append((number, frame, codes))
    found = []
    for route, views in by_route.items():
        queries, rule = Packed([codes for _, _, codes in views]), plan.routes[route][1]
        if isinstance(rule, str):
            regions = _exact.scan(plan, queries, targets, job.cutoff, rule == FILTERED)
        else:
            regions = _heuristics.scan(plan, rule, queries, targets)
        values = plan.statistics.log_evalues(regions, queries, targets)
        kept = _reported(values, regions["query"], job.cutoff, plan.max_hits)
        regions = regions[kept]
        paths = solve(plan.coded, queries, targets, regions, paths=True)
        rows = regions[["query", "target", "score", "query_start", "target_start"]].tolist()
        for value, (view, target, score, i, j), path in zip(values[kept].tolist(), rows, paths, strict=True):
            number, frame, _ = views[view]
            found.append(Found(value, number, frame, first + target, score, i, j, path))
    return found


def _reported(values: np.ndarray, views: np.ndarray, cutoff: float, max_hits: int | None) -> np.ndarray:
    """The indices that pass, and can be among a query's best. Ties for the last place are settled later."""
    kept = np.flatnonzero(values <= cutoff)
    if max_hits is None or len(kept) <= max_hits:
        return kept
    kept = kept[np.lexsort((values[kept], views[kept]))]
    owners = views[kept]
    last_place = np.minimum(owners.searchsorted(owners) + max_hits, owners.searchsorted(owners, "right")) - 1
    return kept[values[kept] <= values[kept[last_place]]]
