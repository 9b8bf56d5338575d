"""From what the tasks found for a query to its hits, in order."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple

from alignkit.core._sequence import Sequence
from alignkit.database._frames import TranslatedFrames
from alignkit.database._plan import Plan
from alignkit.database._selection import Filters
from alignkit.database._task import Found
from alignkit.results._alignment import Alignment
from alignkit.results._hits import Hit
from alignkit.scoring._scoring import integer_model


class Kept(NamedTuple):
    found: Found
    target: Sequence  # which has to outlive the chunk
    number: int  # of the target, in the whole database


def _rank(entry: Kept) -> tuple[Any, ...]:
    """An order that owes nothing to the database's."""
    found, target, _ = entry
    place = found.target_start, found.frame < 0, abs(found.frame), found.query_start, found.operations
    return found.log_evalue, -found.score, target.name, place, target.description, target.residues


class Ranking:
    def __init__(self, plan: Plan, filters: Filters):
        self._plan, self._filters = plan, filters
        self._frames = TranslatedFrames(plan.codons) if plan.codons else None
        self._from_raw = integer_model(plan.scoring).from_raw

    def best(self, query: Sequence, kept: list[Kept], cutoff: float) -> list[Kept]:
        plan, ranked = self._plan, [entry for entry in kept if entry.found.log_evalue <= cutoff]
        if len(ranked) > 1:
            ranked.sort(key=_rank)
        if plan.kind != "protein" or plan.several:
            ranked = _per_target(ranked, plan.hits_per_target)
        if self._filters.are_set:
            admit, is_translated = self._filters.admit, plan.kind == "translated"
            ranked = [
                each for each in ranked if admit(query, each.target, each.found.operations, is_translated)
            ]
        return ranked[: plan.max_hits]

    def hits(self, query: Sequence, kept: list[Kept], log_size: float) -> tuple[Hit, ...]:
        plan, hits = self._plan, []
        for (value, _, frame, _, raw, start, target_start, path), target, _ in kept:
            pair, strand = (query, target), "+"
            frames: tuple[int | None, int | None] = None, None
            if self._frames and plan.kind == "translated":
                pair, frames = (self._frames.of(query, frame), target), (frame, None)
            elif self._frames:
                pair, frames = (query, self._frames.of(target, frame)), (None, frame)
            elif frame < 0:
                strand, start = "-", len(query) - start - len(path) + path.count(b"D")
            score = self._from_raw(raw)
            alignment = Alignment(
                *pair, score, start, target_start, path, plan.scoring, "local", plan.method, strand
            )
            evalue = None if math.isnan(log_size) else math.exp(value + log_size)
            hits.append(Hit(query, target, alignment, evalue, plan.statistics.bit_score(score), *frames))
        return tuple(hits)


def _per_target(ranked: list[Kept], most: float) -> list[Kept]:
    if len(ranked) <= most:
        return ranked
    counts: Counter[int] = Counter()
    kept = []
    for entry in ranked:
        counts[entry.number] += 1
        if counts[entry.number] <= most:
            kept.append(entry)
    return kept
