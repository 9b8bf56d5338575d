"""Pairwise oracles. A scheme is given by plain functions, and paths are strings over M, I and D.

They are slow and each instruction set asks them the same, so they remember their answers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import groupby

ENDS = ("query_start", "query_end", "target_start", "target_end")
FREE_ENDS = {"global": (), "semiglobal": ENDS[2:], "overlap": ENDS, "local": ENDS}
NEVER = float("-inf")


@dataclass(frozen=True)
class Scheme:
    pair: Callable  # (query symbol, target symbol) -> score
    pieces: tuple  # (open, extend) pairs: a gap costs the least of them
    adjacent_gaps: bool = True

    def gap(self, length):
        return min(first + (length - 1) * further for first, further in self.pieces)


def rescore(rows, scheme):
    """The score of two gapped rows, or NEVER if the scheme forbids them."""
    gaps = ("-", None)
    path = "".join("D" if a in gaps else "I" if b in gaps else "M" for a, b in zip(*rows, strict=True))
    if not scheme.adjacent_gaps and ("ID" in path or "DI" in path):
        return NEVER
    pairs = sum(scheme.pair(a, b) for a, b, step in zip(*rows, path, strict=True) if step == "M")
    return pairs - sum(scheme.gap(len(list(run))) for step, run in groupby(path) if step != "M")


def may_start(i, j, free, local):
    return local or (i == 0 and (j == 0 or "target_start" in free)) or (j == 0 and "query_start" in free)


def may_end(i, j, n, m, free, local):
    return local or (i == n and (j == m or "target_end" in free)) or (j == m and "query_end" in free)


def every_alignment(query, target, free=(), local=False, band=None):
    """Yield (query_start, target_start, rows) for each alignment of two tiny strings."""
    n, m = len(query), len(target)

    def extend(i, j, upper, lower):
        if band is not None and abs(i - j) > band:
            return
        if may_end(i, j, n, m, free, local):
            yield upper, lower
        if i < n and j < m:
            yield from extend(i + 1, j + 1, upper + query[i], lower + target[j])
        if i < n:
            yield from extend(i + 1, j, upper + query[i], lower + "-")
        if j < m:
            yield from extend(i, j + 1, upper + "-", lower + target[j])

    for i in range(n + 1):
        for j in range(m + 1):
            if may_start(i, j, free, local):
                yield from ((i, j, rows) for rows in extend(i, j, "", ""))


@cache
def brute_force(query, target, scheme, free=(), local=False, band=None):
    return max(rescore(rows, scheme) for _, _, rows in every_alignment(query, target, free, local, band))


@cache
def gotoh(query, target, scheme, free=(), local=False, band=None):
    """The optimal score by the textbook's tables: M, and an I and a D for each piece of the gap cost."""
    n, m = len(query), len(target)
    outside = (NEVER, [NEVER] * len(scheme.pieces), [NEVER] * len(scheme.pieces))
    table, best = {}, NEVER

    def any_state(cell):
        return max(cell[0], *cell[1], *cell[2])

    def gap_states(cell, own, other):
        source = max(cell[0], *cell[other]) if scheme.adjacent_gaps else cell[0]
        return [
            max(source - first, old - further)
            for old, (first, further) in zip(cell[own], scheme.pieces, strict=True)
        ]

    for i in range(n + 1):
        for j in range(m + 1):
            if band is not None and abs(i - j) > band:
                continue
            paired = 0 if may_start(i, j, free, local) else NEVER
            if i and j:
                paired = max(
                    paired, any_state(table[i - 1, j - 1]) + scheme.pair(query[i - 1], target[j - 1])
                )
            above, left = table.get((i - 1, j), outside), table.get((i, j - 1), outside)
            table[i, j] = (paired, gap_states(above, 1, 2), gap_states(left, 2, 1))
            if may_end(i, j, n, m, free, local):
                best = max(best, any_state(table[i, j]))
    return best
