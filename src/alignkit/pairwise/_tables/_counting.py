"""How many alignments there are."""

from __future__ import annotations

import math

from alignkit.core._errors import whole_number


def count_alignments(query_length: int, target_length: int, *, ordered_gaps: bool = True) -> int:
    """The number of global alignments of two sequences of these lengths.

    Parameters
    ----------
    query_length, target_length : int
    ordered_gaps : bool
        Whether ``A-/-C`` and ``-A/C-`` are two alignments, which gives the Delannoy number. If not, an
        alignment is its set of pairs, and there are C(n + m, m).

    Examples
    --------
    >>> count_alignments(2, 2), count_alignments(2, 2, ordered_gaps=False)
    (13, 6)
    """
    n, m = whole_number("query_length", query_length), whole_number("target_length", target_length)
    if not ordered_gaps:
        return math.comb(n + m, m)
    total = term = 1
    for k in range(min(n, m)):  # the terms are C(n, k) C(m, k) 2^k
        term = term * 2 * (n - k) * (m - k) // (k + 1) ** 2
        total += term
    return total
