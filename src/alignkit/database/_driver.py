"""The course of a search: chunks of the database, blocks of queries, and each query's hits put in order."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing
from itertools import product
from typing import Any, Literal

from alignkit.core._collection import named
from alignkit.core._errors import ParameterError, whole_number
from alignkit.core._executor import map_shared, worker_count
from alignkit.core._pool import Progress, thread_count
from alignkit.core._quantities import as_size
from alignkit.core._sequence import Sequence, as_input, as_text
from alignkit.core._types import SequencesLike
from alignkit.database._kinds import FRAMES, SearchKind, resolve_kind, view_of
from alignkit.database._notices import EmptyResults
from alignkit.database._packed import encode
from alignkit.database._plan import Plan, SearchMethod, make_plan
from alignkit.database._targets import Size, Targets, chunks_of, first_with_residues, in_groups
from alignkit.database._task import Found, Job, search_piece
from alignkit.formats._gates import collection
from alignkit.results._alignment import Alignment
from alignkit.results._hits import Hit, Hits
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring, integer_model

CHUNK_SIZE = 100_000_000

# A finding with its target, which has to outlive the chunk.
Kept = tuple[Found, Sequence]


def iter_search(
    queries: SequencesLike | Sequence,
    database: SequencesLike,
    scoring: Scoring | str | None = None,
    *,
    method: SearchMethod = "auto",
    evalue: float | None = 10,
    max_hits: int | None = None,
    hits_per_target: int | Literal["all"] | None = None,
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
    if profile or iterations != 1 or inclusion is not None:
        from alignkit.database._profiles import iter_profile_search

        return iter_profile_search(
            queries,
            database,
            scoring,
            profile=profile,
            iterations=iterations,
            inclusion=inclusion,
            method=method,
            evalue=evalue,
            max_hits=max_hits,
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
    queries, workers, stated = _as_queries(queries), thread_count(threads), _stated_size(database_size)
    scoring = None if scoring is None else resolve_scoring(scoring)
    sample, chunks = first_with_residues(chunks_of(database, as_size("chunk_size", chunk_size)))
    searched = resolve_kind(kind, queries, sample._class, scoring)
    plan = make_plan(
        scoring,
        searched,
        method=method,
        evalue=evalue,
        max_hits=max_hits,
        genetic_code=genetic_code,
        mask=mask,
        composition=composition,
        word_size=word_size,
        threshold=threshold,
        window=window,
    )
    for query in queries if searched != "translated" else ():
        encode(query, plan.encoder, "the query")  # a bad letter is reported before any result
    return _run(plan, queries, chunks, stated, workers, executor, progress)


def _run(
    plan: Plan,
    queries: list[Sequence],
    chunks: Iterator[tuple[Targets, bool]],
    stated: Size | None,
    threads: int,
    executor: Any,
    progress: Progress | None,
) -> Iterator[Hits]:
    kept: dict[int, list[Kept]] = {}
    seen, empty = Size(0, 0), EmptyResults(plan)
    blocks = _blocks(plan, queries, threads if executor is None else worker_count(executor))
    for part, (targets, is_last) in enumerate(chunks, 1):
        seen = Size(seen.sequences + targets.size.sequences, seen.residues + targets.size.residues)
        if stated and (stated.sequences < seen.sequences or stated.residues < seen.residues):
            raise ParameterError(
                f"the database size is given as {stated.sequences:,} sequences and {stated.residues:,} "
                f"residues, but this part alone has at least {seen.sequences:,} and {seen.residues:,}"
            )
        # The size so far is at most the whole, so an early chunk keeps too much and never too little.
        log_size = plan.statistics.log_size(stated or seen)
        cutoff = math.inf if plan.log_evalue == math.inf else plan.log_evalue - log_size
        job = Job(plan, targets._pieces(plan.encoder), cutoff)
        items = product(blocks, range(len(job.pieces)))
        stage = "searching" if part == 1 and is_last else f"searching part {part} of the database"
        done = 0
        with closing(map_shared(search_piece, job, items, executor=executor, threads=threads)) as outcomes:  # type: ignore[type-var]
            for block in blocks:
                for _ in job.pieces:
                    for found in next(outcomes):
                        kept.setdefault(done + found.query, []).append((found, targets[found.target]))
                for number, query in enumerate(block, done):
                    best = _best(kept.pop(number, []), cutoff, plan.max_hits)
                    if not is_last:
                        kept[number] = best
                        continue
                    if not best:
                        empty.explain(query, cutoff)
                    yield Hits([(query, _as_hits(plan, query, best, log_size))])
                done += len(block)
                if progress:
                    progress(stage, done, len(queries))


def _blocks(plan: Plan, queries: list[Sequence], workers: int) -> list[list[Sequence]]:
    """Queries share a pass over the targets, as many as keep its tables in the cache."""
    uses_words = not isinstance(plan.routes[-1][1], str)
    size = (
        4000
        if not uses_words
        else 32_000
        if plan.kind == "nucleotide" and plan.method != "diagonal"
        else 8000
    )
    size = min(size // (1 if plan.kind == "protein" else 2), sum(map(len, queries)) // workers + 16)
    return [block for block, _ in in_groups(queries, size, 16)]


def _best(kept: list[Kept], cutoff: float, max_hits: int | None) -> list[Kept]:
    """In an order that owes nothing to the database's."""

    def rank(entry: Kept) -> tuple[Any, ...]:
        found, target = entry
        place = found.target_start, found.frame < 0, abs(found.frame), found.query_start, found.operations
        return found.log_evalue, -found.score, target.name, place, target.description, target.residues

    ranked, previous = [], None
    for entry in sorted((entry for entry in kept if entry[0].log_evalue <= cutoff), key=rank):
        # Two anchors can lead to one alignment.
        if previous is None or entry[0] != previous[0] or entry[1] is not previous[1]:
            ranked.append(entry)
        previous = entry
    return ranked[:max_hits]


def _as_hits(plan: Plan, query: Sequence, kept: list[Kept], log_size: float) -> tuple[Hit, ...]:
    translations = {
        frame: view_of(query, frame, plan.codons) for frame in FRAMES[plan.kind] if plan.codons and kept
    }
    hits = []
    for (value, _, frame, _, raw, start, target_start, path), target in kept:
        strand = "-" if frame < 0 and not translations else "+"
        if strand == "-":
            start = len(query) - start - len(path) + path.count(b"D")
        score = integer_model(plan.scoring).from_raw(raw)
        aligned = translations.get(frame, query)
        alignment = Alignment(
            aligned, target, score, start, target_start, path, plan.scoring, "local", plan.method, strand
        )
        evalue = None if math.isnan(log_size) else math.exp(value + log_size)
        bits = plan.statistics.bit_score(score)
        hits.append(Hit(query, target, alignment, evalue, bits, frame if translations else None))
    return tuple(hits)


def _as_queries(queries: Any) -> list[Sequence]:
    """A single sequence without a name of its own is called "query"."""
    items = list(collection(queries, "queries", or_one=True))
    if len(items) == 1 and items[0] is queries and not getattr(as_input(queries), "name", ""):
        return [Sequence(as_text(queries), "query")]
    return list(named(items))


def _stated_size(size: Any) -> Size | None:
    if size is None:
        return None
    if not isinstance(size, tuple | list) or len(size) != 2:
        raise ParameterError(f"database_size is the whole database's (sequences, residues), not {size!r}")
    return Size(*(whole_number("each number in database_size", number, 1) for number in size))
