"""X-drop extension over the whole table, with no window of live rows."""

from functools import cache

from reference.pairwise import NEVER


@cache
def xdrop(query, target, scheme, drop):
    """(score, query length, target length) of the first best cell."""
    dead = (NEVER, [NEVER] * len(scheme.pieces), [NEVER] * len(scheme.pieces))
    table, best = {}, (0, 0, 0)

    def top(cell):
        return max(cell[0], *cell[1], *cell[2])

    def gaps(cell, own, other):
        source = max(cell[0], *cell[other]) if scheme.adjacent_gaps else cell[0]
        return [
            max(source - first, old - more)
            for old, (first, more) in zip(cell[own], scheme.pieces, strict=True)
        ]

    for j in range(len(target) + 1):
        limit = best[0] - drop
        for i in range(len(query) + 1):
            paired = 0 if i == j == 0 else NEVER
            if i and j:
                paired = top(table[i - 1, j - 1]) + scheme.pair(query[i - 1], target[j - 1])
            cell = paired, gaps(table.get((i - 1, j), dead), 1, 2), gaps(table.get((i, j - 1), dead), 2, 1)
            table[i, j] = cell if top(cell) >= limit else dead
            if top(cell) > best[0]:
                best = top(cell), i, j
    return best
