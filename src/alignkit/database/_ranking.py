"""From what the tasks found for a query to its hits, in order."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from alignkit.core._sequence import Sequence
from alignkit.database._frames import TranslatedFrames
from alignkit.database._plan import Plan
from alignkit.database._selection import Filters
from alignkit.database._task import Found
from alignkit.results._alignment import Alignment
from alignkit.results._hits import Hit
from alignkit.scoring._scoring import integer_model


class _Rankable(Protocol):
    @property
    def log_evalue(self) -> float: ...

    def tie_break(self, target_name: str) -> tuple[Any, ...]: ...


_Finding = TypeVar("_Finding", bound=_Rankable)


@dataclass(slots=True)
class Kept(Generic[_Finding]):
    found: _Finding
    target: Sequence  # which has to outlive the chunk
    number: int  # of the target, in the whole database


def _rank(entry: Kept[Any]) -> tuple[Any, ...]:
    found, target = entry.found, entry.target
    return found.log_evalue, found.tie_break(target.name), target.description, target.residues


def ranked(kept: list[Kept[_Finding]], cutoff: float) -> list[Kept[_Finding]]:
    """Those within `cutoff`, in an order that owes nothing to the database's."""
    within = [entry for entry in kept if entry.found.log_evalue <= cutoff]
    if len(within) > 1:
        within.sort(key=_rank)
    return within


class Ranking:
    def __init__(self, plan: Plan, filters: Filters):
        self._plan, self._filters = plan, filters
        self._frames = TranslatedFrames(plan.codons) if plan.codons else None
        self._from_raw = integer_model(plan.scoring).from_raw

    def best(self, query: Sequence, kept: list[Kept[Found]], cutoff: float) -> list[Kept[Found]]:
        plan, best = self._plan, ranked(kept, cutoff)
        if plan.kind != "protein" or plan.several:
            best = per_target(best, plan.hits_per_target)
        if self._filters.are_set:
            admit, is_translated = self._filters.admit, plan.kind == "translated"
            best = [each for each in best if admit(query, each.target, each.found.operations, is_translated)]
        return best[: plan.max_hits]

    def hits(self, query: Sequence, kept: list[Kept[Found]], log_size: float) -> tuple[Hit, ...]:
        plan, hits = self._plan, []
        for entry in kept:
            (value, _, frame, _, raw, start, target_start, path), target = entry.found, entry.target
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


def per_target(best_first: list[Kept[_Finding]], most: float) -> list[Kept[_Finding]]:
    if len(best_first) <= most:
        return best_first
    counts: Counter[int] = Counter()
    kept = []
    for entry in best_first:
        counts[entry.number] += 1
        if counts[entry.number] <= most:
            kept.append(entry)
    return kept
