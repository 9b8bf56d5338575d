"""What the user gets of a search with profiles: each query's hits in order, and notices."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import Any, NamedTuple

from alignkit.core._errors import notify
from alignkit.core._sequence import Sequence, label
from alignkit.database._plan import Plan
from alignkit.database._profiles._queries import Query
from alignkit.database._profiles._rows import query_start
from alignkit.database._profiles._scan import Found, ScanPlan
from alignkit.results._alignment import Alignment
from alignkit.results._hits import Hit
from alignkit.scoring._scoring import integer_model

# A search is doubtful if at least this many of its sure hits, and half of them, are unlike the query.
_MANY_STRANGERS = 10
# A longer query can always reach any sensible E-value.
_SHORT = 30
_GAP = re.compile(rb"I+|D+")


class Kept(NamedTuple):
    found: Found
    target: Sequence
    number: int  # of the target, in the whole database


def ranked(kept: list[Kept], cutoff: float) -> list[Kept]:
    """Those within `cutoff`, in an order that owes nothing to the database's."""

    def rank(entry: Kept) -> tuple[Any, ...]:
        found, target, _ = entry
        place = found.target_start, found.is_reverse, found.node, found.operations
        return found.log_evalue, target.name, place, target.description, target.residues

    return sorted((entry for entry in kept if entry.found.log_evalue <= cutoff), key=rank)


def as_hits(
    plan: Plan, query: Sequence, kept: list[Kept], log_size: float, per_target: float
) -> tuple[Hit, ...]:
    """The E-value and the bits are the profile's. The raw score is that of the two rows."""
    model, counts, hits = integer_model(plan.coded), Counter[int](), list[Hit]()
    unit = model.from_raw(1)
    for found, target, number in kept:
        if found.log_evalue + log_size > plan.log_evalue or len(hits) == plan.max_hits:
            break
        counts[number] += 1
        if counts[number] <= per_target:
            path, start = found.operations, query_start(found, len(query))
            costs = sum(round(plan.scoring.gap_cost(len(gap)) / unit) for gap in _GAP.findall(path))
            score, strand = model.from_raw(found.pair_score - costs), "-" if found.is_reverse else "+"
            alignment = Alignment(
                query,
                target,
                score,
                start,
                found.target_start,
                path,
                plan.scoring,
                "local",
                "profile",
                strand,
            )
            hits.append(Hit(query, target, alignment, math.exp(found.log_evalue + log_size), found.bits))
    return tuple(hits)


class Notices:
    """Gives each once, for the first query that it applies to."""

    def __init__(self) -> None:
        self._told: set[str] = set()

    def _tell(self, topic: str, query: Query, message: str) -> None:
        if topic not in self._told:
            self._told.add(topic)
            notify(f"{label(query.sequence, 'the query')} {message}")

    def check_drift(self, query: Query, resembles: list[bool]) -> None:
        strangers = resembles.count(False)
        if strangers >= max(_MANY_STRANGERS, len(resembles) / 2):
            self._tell(
                "drift",
                query,
                f"has {len(resembles):,} sure hits, and {strangers:,} of them resemble its profile but "
                "hardly the query itself; if they are of another family, lower the inclusion limit",
            )

    def explain_none(self, query: Query, has_profile: bool, scan: ScanPlan) -> None:
        if not has_profile:
            reason = "it has no known residues" if len(query.sequence) else "it is empty"
        elif scan.filters and 2 * query.masked.count(0) < len(query.masked):
            reason = "most of it is of low complexity; turn masking and the correction for composition off"
        elif len(query.sequence) <= _SHORT:
            reason = "it is so short that even a perfect match may be chance; raise the E-value limit"
        else:
            return
        self._tell(reason, query, f"has no hits, because {reason}")
