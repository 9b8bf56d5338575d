"""The course of a search with profiles: rounds over the database, until no query has a new sure hit."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import compress, product
from typing import Any

from alignkit.core._executor import map_shared
from alignkit.core._pool import Progress
from alignkit.database._plan import Plan
from alignkit.database._profiles._passes import Passes
from alignkit.database._profiles._queries import Query
from alignkit.database._profiles._report import ProfileNotices, as_hits
from alignkit.database._profiles._rows import next_model, resembling, rows_of
from alignkit.database._profiles._scan import Found, Job, ScanPlan, Strand, Windows, search_piece
from alignkit.database._ranking import Kept, ranked
from alignkit.database._statistics import log_size_of
from alignkit.database._targets import Size, Targets, parts_of
from alignkit.multiple._profiles._adaptive import BACKGROUNDS, Priors, Probabilities, estimate
from alignkit.multiple._profiles._scanning import weights_of
from alignkit.results._hits import Hits

# Against a database in memory, this many queries for each worker go through their rounds together.
_BATCH = 64
_MOST_IN_BLOCK = 8


@dataclass
class State:
    """How far one query has come."""

    query: Query
    first: Probabilities
    strands: list[Strand]  # of the present profile; none if there is nothing to search with
    kept: list[Kept[Found]] = field(default_factory=list)
    included: set[int] = field(default_factory=set)  # the targets that have been rows
    resembles: list[bool] = field(default_factory=list)  # for each sure hit of the last round


@dataclass
class Search:
    plan: Plan
    scan: ScanPlan
    priors: Priors
    passes: Passes
    rounds: int
    log_inclusion: float
    notices: ProfileNotices
    stated_size: Size | None
    workers: int
    executor: Any
    progress: Progress | None
    _log_size: float = 0.0
    _windows: list[Windows] | None = None  # of a database in memory

    def run(self, queries: list[Query]) -> Iterator[Hits]:
        is_whole, notices = self.passes.whole is not None, self.notices
        size = _BATCH * self.workers if is_whole else len(queries) + 1
        with closing(self.passes):
            for done in range(0, len(queries), size):
                states = [self._start(query) for query in queries[done : done + size]]
                going = [state for state in states if state.strands]
                for number in range(self.rounds):
                    if not going:
                        break
                    for part, share in self._search(going):
                        if self.progress and is_whole:
                            passed = int(len(states) * (number + share) / self.rounds)
                            self.progress("searching", done + passed, len(queries))
                        elif self.progress:
                            stage = f"round {number + 1}, part {part} of the database"
                            self.progress(stage, int(share * len(going)), len(going))
                    if self.rounds > 1:
                        going = [state for state in going if self._advance(state, number + 1 == self.rounds)]
                if self.progress:
                    self.progress("searching", done + len(states), len(queries))
                for state in states:
                    query = state.query
                    hits = as_hits(self.plan, query.sequence, state.kept, self._log_size)
                    notices.check_drift(query, state.resembles)
                    if query.is_left_out:
                        notices.left_out(query.sequence, "the query")
                    elif not hits:
                        notices.explain_none(query, bool(state.strands), self.scan)
                    yield Hits([(query.sequence, hits)])

    def _start(self, query: Query) -> State:
        model = query.model or estimate(query.rows, self.priors)
        return State(query, model, self._strands(query, model))

    def _strands(self, query: Query, model: Probabilities) -> list[Strand]:
        weights = weights_of(model, BACKGROUNDS[self.scan.kind])
        weights = weights._replace(masked=query.masked, letter_of=self.scan.letter_of)
        if not weights.entropy:
            return []
        sides = [weights, weights.reverse_complement()] if len(query.strands) == 2 else [weights]
        return list(map(Strand, sides, query.strands))

    def _search(self, states: list[State]) -> Iterator[tuple[int, float]]:
        """One round. On its way it yields the number of the chunk, and the share of it that is done."""
        size = min(_MOST_IN_BLOCK, -(-len(states) // (4 * self.workers)))
        blocks = [states[start : start + size] for start in range(0, len(states), size)]
        limit = max(self.plan.log_evalue, self.log_inclusion if self.rounds > 1 else -math.inf)
        for state in states:
            state.kept = []
        parts = parts_of(self.passes.chunks(), self.stated_size)
        for part, (targets, _, first, _, whole) in enumerate(parts, 1):
            self.notices.check_targets(targets)
            self._log_size = log_size_of(whole, self.plan.kind)
            job = Job(self.scan, self._windows_of(targets), limit - self._log_size)
            items = product(([state.strands for state in block] for block in blocks), range(len(job.pieces)))
            outcomes: Any = map_shared(search_piece, job, items, executor=self.executor, threads=self.workers)
            with closing(outcomes):
                for done, block in enumerate(blocks, 1):
                    for _ in job.pieces:
                        for state, findings in zip(block, next(outcomes), strict=True):
                            state.kept += [Kept(f, targets[f.target], first + f.target) for f in findings]
                    for state in block:
                        state.kept = ranked(state.kept, job.cutoff)
                    yield part, done / len(blocks)

    def _windows_of(self, targets: Targets) -> list[Windows]:
        windows = self._windows or [Windows(piece) for piece in targets._pieces(self.plan.encoder)]
        if targets is self.passes.whole:
            self._windows = windows
        return windows

    def _advance(self, state: State, is_last: bool) -> bool:
        """Judge the round's sure hits. If any is new, make the next profile and say so."""
        query, cutoff = state.query, self.log_inclusion - self._log_size
        # A part of the query itself has nothing to teach.
        sure = [kept for kept in state.kept if kept.found.log_evalue <= cutoff]
        sure = [kept for kept in sure if kept.found.operations.strip(b"=")]
        if not sure:
            return False
        rows = rows_of([kept.found for kept in sure], len(query.sequence))
        state.resembles = resembling(rows, state.first, self.scan.kind)
        members = {kept.number for kept in compress(sure, state.resembles)}
        if is_last or members <= state.included:
            return False
        state.included |= members
        model = next_model(query, rows.chosen(state.resembles), self.priors)
        state.strands = self._strands(query, model) or state.strands
        return True
