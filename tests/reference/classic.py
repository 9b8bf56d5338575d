"""Oracles for the classic methods."""

import math
from dataclasses import dataclass
from itertools import combinations, product

from reference.checks import scheme_of
from reference.pairwise import NEVER, every_alignment, may_end, may_start, rescore

GAP_FUNCTIONS = {
    "square": lambda k: k * k,
    "logarithm": lambda k: 2 + 1.5 * math.log(k),
    "capped": lambda k: min(1 + 2 * k, 6),
    "constant": lambda k: 3,
    "falling": lambda k: max(5 - k, 1),
    "codons": lambda k: k + (0 if k % 3 == 0 else 4),
    "arch": lambda k: max(0, 9 - (k - 3) ** 2),
    "affine": lambda k: 2 + k,
}


@dataclass(frozen=True)
class GeneralScheme:
    pair: object
    gap: object
    adjacent_gaps: bool


def general_scheme(scoring):
    scheme = scheme_of(scoring)
    return GeneralScheme(scheme.pair, scoring.gap_function or scheme.gap, scoring.adjacent_gaps)


def every_gap(query, target, scheme, free=(), local=False, band=None, forbidden=()):
    """The optimal score by Waterman, Smith and Beyer's cubic recurrence."""
    n, m = len(query), len(target)
    table, best, gap = {}, NEVER, [None, *map(scheme.gap, range(1, max(n, m) + 1))]
    for i, j in product(range(n + 1), range(m + 1)):
        if band is not None and abs(i - j) > band:
            continue

        def gap_from(cells, other):
            return max(
                (
                    max(table[cell][0], table[cell][other] if scheme.adjacent_gaps else NEVER) - gap[k]
                    for k, cell in enumerate(cells, 1)
                    if cell in table
                ),
                default=NEVER,
            )

        paired = 0 if may_start(i, j, free, local) else NEVER
        if i and j and (i - 1, j - 1) not in forbidden:
            paired = max(paired, max(table[i - 1, j - 1]) + scheme.pair(query[i - 1], target[j - 1]))
        across = gap_from([(i, k) for k in reversed(range(j))], 2)
        table[i, j] = paired, across, gap_from([(k, j) for k in reversed(range(i))], 1)
        if may_end(i, j, n, m, free, local):
            best = max(best, *table[i, j])
    return best


def all_optima(query, target, scheme, free=(), local=False, band=None):
    """The set of (query start, target start, rows) with the best score, by enumeration."""
    scores = {found: rescore(found[2], scheme) for found in every_alignment(query, target, free, local, band)}
    best = max(scores.values())
    if local and best == 0:
        return {(0, 0, ("", ""))}

    def can_be_trimmed(rows):
        """Whether it has a proper prefix or suffix, cut outside any gap, that is worth nothing."""
        for cut in range(1, len(rows[0])):
            if not any(row[cut - 1 : cut + 1] == "--" for row in rows):
                prefix = rescore((rows[0][:cut], rows[1][:cut]), scheme)
                if prefix < 1e-9 or prefix > best - 1e-9:
                    return True
        return False

    optima = {found for found, score in scores.items() if score > best - 1e-9}
    return {found for found in optima if not (local and can_be_trimmed(found[2]))}


def aligned_pairs(alignment):
    i, j, pairs = alignment.query_start, alignment.target_start, set()
    for a, b in zip(*alignment.rows, strict=True):
        if "-" not in (a, b):
            pairs.add((i, j))
        i, j = i + (a != "-"), j + (b != "-")
    return pairs


def induced(first, second):
    columns = [column for column in zip(first, second, strict=True) if column != ("-", "-")]
    return "".join(a for a, _ in columns), "".join(b for _, b in columns)


def pair_total(first, second, scheme, quasi_natural=False, free_end_gaps=False):
    """The score of two rows of a multiple alignment, column by column."""
    rows = (first, second) if quasi_natural else induced(first, second)
    total, run, previous = 0, 0, None
    for column, (a, b) in enumerate(zip(*rows, strict=True)):
        pattern = a == "-", b == "-"
        run, previous = run + 1 if pattern == previous else 1, pattern
        if not any(pattern):
            total += scheme.pair(a, b)
        elif not all(pattern):
            row = rows[pattern.index(True)]
            if not (free_end_gaps and not (row[:column].strip("-") and row[column:].strip("-"))):
                total -= scheme.gap(run) - (scheme.gap(run - 1) if run > 1 else 0)
    return total


def sum_of_pairs(rows, scoring, weights=None, **options):
    rows = [
        "".join(row) for row in zip(*(c for c in zip(*rows, strict=True) if set(c) != {"-"}), strict=True)
    ]
    scheme = general_scheme(scoring)
    total = sum(
        (1 if weights is None else weights[i][j]) * pair_total(rows[i], rows[j], scheme, **options)
        for i, j in combinations(range(len(rows)), 2)
    )
    return -total if scoring.is_distance else total


def random_rows(rng, count, length, letters="ACGT--"):
    return ["".join(rng.choices(letters, k=length)) for _ in range(count)]
