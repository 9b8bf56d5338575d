"""Bridges from alignkit's objects to the oracles, and the invariants of any pairwise result."""

import re
from functools import cache
from itertools import combinations

import pytest

from reference.pairwise import ENDS, FREE_ENDS, Scheme, may_end, may_start, rescore

# Keyword arguments for the four modes and all sixteen sets of free ends.
SETTINGS = [{"mode": mode} for mode in FREE_ENDS] + [
    {"free_ends": ends} for size in range(5) for ends in combinations(ENDS, size)
]


def oracle_ends(setting):
    """(free, local) for the oracles."""
    mode = setting.get("mode", "global")
    return setting.get("free_ends", FREE_ENDS[mode]), mode == "local"


@cache
def scheme_of(scoring):
    """The oracles maximise, so a distance's costs are negated."""
    sign = -1 if scoring.is_distance else 1

    @cache
    def pair(a, b):
        if scoring.matrix is not None:
            return sign * scoring.matrix[a, b]
        return sign * (scoring.match if a == b else scoring.mismatch)

    pieces = [(scoring.gap_open, scoring.gap_extend), (scoring.long_gap_open, scoring.long_gap_extend)]
    return Scheme(pair, tuple(piece for piece in pieces if piece[0] is not None), scoring.adjacent_gaps)


def check_alignment(alignment, query, target, setting):
    """The rows are the inputs, the ends are allowed, the CIGAR fits, and rescoring gives the score."""
    upper, lower = alignment.rows
    assert upper.replace("-", "") == query[alignment.query_start : alignment.query_end]
    assert lower.replace("-", "") == target[alignment.target_start : alignment.target_end]
    free, local = oracle_ends(setting)
    assert may_start(alignment.query_start, alignment.target_start, free, local)
    assert may_end(alignment.query_end, alignment.target_end, len(query), len(target), free, local)
    operations = "".join(letter * int(run) for run, letter in re.findall(r"(\d+)(\D)", alignment.cigar))
    columns = zip(upper, lower, strict=True)
    assert operations == "".join("D" if a == "-" else "I" if b == "-" else "=X"[a != b] for a, b in columns)
    total = rescore(alignment.rows, scheme_of(alignment.scoring)) * (
        -1 if alignment.scoring.is_distance else 1
    )
    assert total == (alignment.score if isinstance(alignment.score, int) else pytest.approx(alignment.score))
