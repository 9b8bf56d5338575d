"""The course of a search: chunks of the database, blocks of queries, and each query's hits put in order."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from itertools import product
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from alignkit.core._errors import ParameterError, whole_number
from alignkit.core._executor import map_shared, worker_count
from alignkit.core._pool import Progress, thread_count
from alignkit.core._quantities import as_size
from alignkit.core._sequence import Sequence
from alignkit.core._types import SequencesLike
from alignkit.database._kinds import FRAMES, SearchKind, proteins_among, resolve_kind
from alignkit.database._notices import Notices
from alignkit.database._packed import encode_all
from alignkit.database._plan import Plan, make_plan
from alignkit.database._queries import as_queries
from alignkit.database._ranking import Kept, Ranking
from alignkit.database._routes import SearchMethod
from alignkit.database._selection import Filters, make_filters
from alignkit.database._targets import Part, Size, Targets, chunks_of, in_groups, parts_of, sample_of
from alignkit.database._task import Found, Job, search_piece
from alignkit.results._hits import Hits
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring

CHUNK_SIZE = 100_000_000


class _Model(Protocol):
    """A `ProfileHMM`, which a search without one should not have to import."""

    @property
    def viterbi(self) -> Any: ...


Queries: TypeAlias = SequencesLike | Sequence | _Model | Iterable[_Model] | Mapping[Any, _Model]


class _Queries(NamedTuple):
    given: list[Sequence]
    searchable: list[Sequence]  # with an empty one in place of each that is left out


class _Execution(NamedTuple):
    threads: int
    executor: Any
    progress: Progress | None


def iter_search(
    queries: Queries,
    database: SequencesLike,
    scoring: Scoring | str | None = None,
    *,
    method: SearchMethod = "auto",
    evalue: float | None = 10,
    max_hits: int | None = None,
    hits_per_target: int | Literal["all"] | None = None,
    min_identity: float | None = None,
    min_coverage: float | None = None,
    self_hits: bool = True,
    profile: bool = False,
    iterations: int = 1,
    inclusion: float | None = None,
    kind: SearchKind | None = None,
    genetic_code: int = 1,
    mask: bool = True,
    composition: bool = True,
    word_size: int | None = None,
    threshold: float | None = None,
    window: int | None = None,
    database_size: tuple[int, int] | None = None,
    chunk_size: int | str = CHUNK_SIZE,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Iterator[Hits]:
    """`alignkit.search`, giving the hits of each query as soon as they are known.

    Examples
    --------
    >>> for hits in iter_search({"probe": "MKWVTFISLLFLF"}, {"albumin": "MKWVTFLSLLFLF"}):
    ...     print(hits.queries[0].name, len(hits))
    probe 1
    """
    filters = make_filters(min_identity, min_coverage, self_hits)
    if profile or iterations != 1:
        from alignkit.database._profiles import iter_profile_search

        if (word_size, threshold, window) != (None, None, None):
            raise ParameterError("a search with a profile or in rounds has no word size, threshold or window")
        results = iter_profile_search(
            queries,
            database,
            scoring,
            profile=profile,
            iterations=iterations,
            inclusion=inclusion,
            method=method,
            evalue=evalue,
            max_hits=None if filters.are_set else max_hits,
            hits_per_target=hits_per_target,
            kind=kind,
            mask=mask,
            composition=composition,
            database_size=_stated_size(database_size),
            chunk_size=as_size("chunk_size", chunk_size),
            threads=thread_count(threads),
            executor=executor,
            progress=progress,
        )
        limit = None if max_hits is None else whole_number("max_hits", max_hits, 1)
        return filters.apply(results, limit) if filters.are_set else results
    queries, threads, stated = as_queries(queries), thread_count(threads), _stated_size(database_size)
    scoring = None if scoring is None else resolve_scoring(scoring)
    sample, chunks = sample_of(chunks_of(database, as_size("chunk_size", chunk_size)))
    searched = resolve_kind(kind, queries, sample, scoring)
    plan = make_plan(
        scoring,
        searched,
        method=method,
        evalue=evalue,
        max_hits=max_hits,
        hits_per_target=hits_per_target,
        genetic_code=genetic_code,
        mask=mask,
        composition=composition,
        word_size=word_size,
        threshold=threshold,
        window=window,
    )
    notices, execution = Notices(plan), _Execution(threads, executor, progress)
    return _run(plan, filters, notices, _checked(plan, queries, notices), parts_of(chunks, stated), execution)


def _checked(plan: Plan, queries: list[Sequence], notices: Notices) -> _Queries:
    """A bad letter is reported now, before any result."""
    searchable = list(queries)
    for number in sorted(proteins_among(queries)) if len(FRAMES[plan.kind]) > 1 else ():
        notices.left_out(queries[number], "the query")
        searchable[number] = Sequence("")
    if plan.kind != "translated":
        encode_all(searchable, plan.encoder, "the query")
    for query in searchable if plan.kind == "nucleotide" else ():
        notices.check_primer(query)
    return _Queries(queries, searchable)


def _run(
    plan: Plan,
    filters: Filters,
    notices: Notices,
    queries: _Queries,
    parts: Iterator[Part],
    execution: _Execution,
) -> Iterator[Hits]:
    (given, searchable), (threads, executor, progress) = queries, execution
    kept: dict[int, list[Kept[Found]]] = {}
    ranking = Ranking(plan, filters)
    workers = threads if executor is None else worker_count(executor)
    blocks = _blocks(plan, searchable, workers)
    for part, (targets, is_last, before, seen, whole) in enumerate(parts, 1):
        notices.check_pace(sum(map(len, searchable)), seen, workers)
        notices.check_targets(targets)
        log_size = plan.statistics.log_size(whole)
        cutoff = math.inf if plan.log_evalue == math.inf else plan.log_evalue - log_size
        job = _job(plan, filters, targets, cutoff)
        items = product(blocks, range(len(job.pieces)))
        stage = "searching" if part == 1 and is_last else f"searching part {part} of the database"
        done = 0
        with closing(map_shared(search_piece, job, items, executor=executor, threads=threads)) as outcomes:  # type: ignore[type-var]
            for block in blocks:
                for _ in job.pieces:
                    for found in next(outcomes):
                        entry = Kept(found, targets[found.target], before + found.target)
                        kept.setdefault(done + found.query, []).append(entry)
                for number, query in enumerate(given[done : done + len(block)], done):
                    best = ranking.best(query, kept.pop(number, []), cutoff)
                    if not is_last:
                        kept[number] = best
                        continue
                    if not best and query is searchable[number]:
                        notices.explain_no_hits(query, cutoff)
                    yield Hits([(query, ranking.hits(query, best, log_size))])
                done += len(block)
                if progress:
                    progress(stage, done, len(given))


def _job(plan: Plan, filters: Filters, targets: Targets, cutoff: float) -> Job:
    # Each piece of DNA has an index of its own, in which every query is looked up.
    scale = 8 if plan.method == "fast" and plan.kind == "nucleotide" else 1
    is_ranked_early = not filters.are_set and not (plan.several and plan.hits_per_target < math.inf)
    pieces = targets._pieces(plan.encoder, plan.target_codons, scale)
    return Job(plan, pieces, cutoff, plan.max_hits if is_ranked_early else None)


def _blocks(plan: Plan, queries: list[Sequence], workers: int) -> list[list[Sequence]]:
    """Queries share a pass over the targets, as many as keep its tables in the cache."""
    if plan.method == "fast":
        size = 2_500_000
    elif isinstance(plan.routes[-1][1], str):
        size = 4000
    else:
        size = 32_000 if plan.kind == "nucleotide" and plan.method != "diagonal" else 8000
    size //= min(len(FRAMES[plan.kind]), 2)
    return [
        block
        for block, _ in in_groups(
            queries, min(size, sum(len(query) + 16 for query in queries) // workers + 16), 16
        )
    ]


def _stated_size(size: Any) -> Size | None:
    if size is None:
        return None
    if not isinstance(size, tuple | list) or len(size) != 2:
        raise ParameterError(f"database_size is the whole database's (sequences, residues), not {size!r}")
    return Size(*(whole_number("each number in database_size", number, 1) for number in size))
