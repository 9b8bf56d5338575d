"""Which records of two inputs are aligned with each other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, combinations, islice, zip_longest

from alignkit.core._errors import SequenceError
from alignkit.core._sequence import Sequence

Pair = tuple[Sequence, Sequence]

_CHUNK_PAIRS = 4096
_CHUNK_RESIDUES = 4_000_000
_CHUNK_CELLS = 4_000_000_000


def pairs_of(
    queries: Iterator[Sequence], targets: Iterator[Sequence] | None, every_pair: bool
) -> Iterator[Pair]:
    """Stream the pairs. Only all against all holds one of the inputs in memory."""
    if targets is None:
        records = list(queries)
        if len(records) < 2:
            raise SequenceError("there is one sequence and nothing to align it with; give a TARGET too")
        return combinations(records, 2)
    first_queries, first_targets = list(islice(queries, 2)), list(islice(targets, 2))
    queries, targets = chain(first_queries, queries), chain(first_targets, targets)
    if len(first_queries) == 1:
        return ((first_queries[0], target) for target in targets)
    if every_pair or len(first_targets) == 1:
        held = list(targets)
        return ((query, target) for query in queries for target in held)
    return _in_step(queries, targets)


def _in_step(queries: Iterator[Sequence], targets: Iterator[Sequence]) -> Iterator[Pair]:
    for count, (query, target) in enumerate(zip_longest(queries, targets)):
        if query is None or target is None:
            shorter, longer = ("QUERY", "TARGET") if query is None else ("TARGET", "QUERY")
            raise SequenceError(
                f"{shorter} ends after {count} records and {longer} has more, so they do not pair up; "
                "--all aligns every query with every target"
            )
        yield query, target


def in_chunks(pairs: Iterable[Pair], workers: int = 1) -> Iterator[list[Pair]]:
    """Lists that are large enough to fill the batch kernels, and small enough to keep results flowing."""
    chunk: list[Pair] = []
    residues = cells = 0
    for query, target in pairs:
        chunk.append((query, target))
        n, m = len(query.residues), len(target.residues)
        residues, cells = residues + n + m, cells + n * m
        is_heavy = residues >= _CHUNK_RESIDUES * workers or cells >= _CHUNK_CELLS * workers
        if len(chunk) >= _CHUNK_PAIRS * workers or (is_heavy and len(chunk) >= workers):
            yield chunk
            chunk, residues, cells = [], 0, 0
    if chunk:
        yield chunk
