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

# The most that a bridge may span in bases, and that it may cost in bits.
_LONGEST, _DEAREST = 300, 400
# A record keeps at least this share of its best hit's score.
_KEPT_SHARE = 0.7
_TABLE_BYTES = 1 << 24


class _Bridge(NamedTuple):
    """The best global alignment of what lies between two hits."""

    score: float
    path: bytes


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
    if min(lengths) < 0 or max(lengths) > _LONGEST:
        return None
    read = first.query[first.query_end : second.query_start]
    reference = before.target[before.target_end : after.target_start]
    read, model = (
        read if before.strand == "+" else reverse_complement(read),
        integer_model(before.alignment.scoring),
    )
    engine = kernels.active.pairwise
    codes = map(engine.Encoded, model.encoder.encode_together((read, reference), ("the query", "the target")))
    raw, _, _, path, *_ = engine.run(model, *codes, 0, True, -1, 0, _TABLE_BYTES)
    bridge = _Bridge(model.from_raw(raw), path)
    return bridge if -bridge.score * (before.bit_score or 0) / before.score <= _DEAREST else None


def _joined(run: list[Hit], bridges: list[_Bridge]) -> Iterator[Hit]:
    """The best hit grows to either side as long as it keeps most of its score; then the rest likewise."""
    waiting = [(0, len(run))]
    while waiting:
        start, stop = waiting.pop()
        first = last = max(range(start, stop), key=lambda number: run[number].score)
        best, score, least = run[first], run[first].score, _KEPT_SHARE * run[first].score
        while first > start and (more := score + bridges[first - 1].score + run[first - 1].score) >= least:
            first, score = first - 1, more
        while last + 1 < stop and (more := score + bridges[last].score + run[last + 1].score) >= least:
            last, score = last + 1, more
        waiting += [span for span in ((start, first), (last + 1, stop)) if span[0] < span[1]]
        if first == last:
            yield best
            continue
        steps = [run[first].alignment._operations]
        for number in range(first, last):
            steps += bridges[number].path, run[number + 1].alignment._operations
        starts = min(run[first].query_start, run[last].query_start), run[first].target_start
        path, kept = b"".join(steps), best.alignment
        whole = Alignment(
            best.query, best.target, score, *starts, path, kept.scoring, "local", kept.engine, kept.strand
        )
        yield replace(best, alignment=whole, bit_score=best.bit_score and best.bit_score * score / best.score)
