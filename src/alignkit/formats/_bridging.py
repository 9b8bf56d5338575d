"""A noisy read's hits that follow each other along the reference, joined into one record.

Left apart, they would be taken for the parts of a chimera.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from alignkit import kernels
from alignkit.core._sequence import reverse_complement
from alignkit.results._alignment import Alignment
from alignkit.results._hits import Hit
from alignkit.scoring._scoring import integer_model

# The most known bases that a bridge may span, and the most bits that it may cost. A run of N is no evidence
# against it, so that is free up to a length.
_LONGEST, _DEAREST, _LONGEST_UNKNOWN = 300, 400, 10_000
# A record keeps at least this share of its best hit's score.
_KEPT_SHARE = 0.7
_TABLE_BYTES = 1 << 24


class _Bridge(NamedTuple):
    """The best global alignment of what lies between two hits."""

    score: float
    path: bytes
    known_score: float  # without the cost of N


def bridged(hits: Iterable[Hit]) -> Iterator[Hit]:
    by_strand: dict[tuple[int, str], list[Hit]] = {}
    for hit in hits:
        by_strand.setdefault((id(hit.target), hit.strand), []).append(hit)
    for group in by_strand.values():
        group.sort(key=lambda hit: hit.target_start)
        run = group[:1]
        bridges: list[_Bridge] = []
        for before, after in pairwise(group):
            if (bridge := _bridge(before, after)) is None:
                yield from _joined(run, bridges)
                run, bridges = [after], []
            else:
                run.append(after)
                bridges.append(bridge)
        yield from _joined(run, bridges)


def _bridge(before: Hit, after: Hit) -> _Bridge | None:
    first, second = (before, after) if before.strand == "+" else (after, before)
    lengths = second.query_start - first.query_end, after.target_start - before.target_end
    if min(lengths) < 0 or max(lengths) > _LONGEST_UNKNOWN:
        return None
    read = first.query[first.query_end : second.query_start]
    reference = before.target[before.target_end : after.target_start]
    unknown = min(max(side.upper().count("N") for side in (read, reference)), *lengths)
    if max(lengths) - unknown > _LONGEST:
        return None
    engine, model = kernels.active.pairwise, integer_model(before.alignment.scoring)
    sides = read if before.strand == "+" else reverse_complement(read), reference
    codes = map(engine.Encoded, model.encoder.encode_together(sides, ("the query", "the target")))
    raw, _, _, path, *_ = engine.run(model, *codes, 0, True, -1, 0, _TABLE_BYTES)
    known_score = model.from_raw(min(raw - unknown * model.worst, max(raw, 0)))
    if -known_score * (before.bit_score or 0) / before.score > _DEAREST:
        return None
    return _Bridge(model.from_raw(raw), path, known_score)


def _joined(run: list[Hit], bridges: list[_Bridge]) -> Iterator[Hit]:
    """The best hit grows to either side as long as it keeps most of its score; then the rest likewise."""
    waiting = [(0, len(run))]
    while waiting:
        start, stop = waiting.pop()
        first = last = max(range(start, stop), key=lambda number: run[number].score)
        best = run[first]
        spare = (1 - _KEPT_SHARE) * best.score
        while first > start and (left := spare + bridges[first - 1].known_score + run[first - 1].score) >= 0:
            first, spare = first - 1, left
        while last + 1 < stop and (left := spare + bridges[last].known_score + run[last + 1].score) >= 0:
            last, spare = last + 1, left
        waiting += [span for span in ((start, first), (last + 1, stop)) if span[0] < span[1]]
        yield best if first == last else _as_one(run[first : last + 1], bridges[first:last], best)


def _as_one(hits: list[Hit], bridges: list[_Bridge], best: Hit) -> Hit:
    """It has the E-value of its best part, and the bits of all its parts."""
    steps = [hits[0].alignment._operations]
    for bridge, hit in zip(bridges, hits[1:], strict=True):
        steps += bridge.path, hit.alignment._operations
    score = sum(hit.score for hit in hits) + sum(bridge.score for bridge in bridges)
    starts = min(hits[0].query_start, hits[-1].query_start), hits[0].target_start
    path, kept = b"".join(steps), best.alignment
    whole = Alignment(
        best.query, best.target, score, *starts, path, kept.scoring, "local", kept.engine, kept.strand
    )
    return replace(
        best, alignment=whole, bit_score=best.bit_score and sum(hit.bit_score or 0 for hit in hits)
    )
