"""How far a given alignment can be from the optimum."""

from __future__ import annotations

from typing import Any

import numpy as np

from alignkit.core._errors import ParameterError, unknown_name
from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.core._pool import thread_count
from alignkit.core._sequence import Sequence
from alignkit.multiple._exact._budget import Budget, Exhausted
from alignkit.multiple._exact._enclosure import LONGEST, Enclosure
from alignkit.multiple._exact._objective import MOST_SEQUENCES, make_objective, path_of
from alignkit.multiple._exact._solver import solve
from alignkit.multiple._exact._start import pairwise_bound, perfect_bound
from alignkit.scoring._scoring import Scoring

_GAP_MODELS = ("natural", "quasi-natural")
_DEFAULT_WORK = 2_000_000_000


def optimality_gap(
    alignment: Any,
    scoring: Scoring | str | None = None,
    *,
    gaps: str = "natural",
    weights: Any = None,
    free_end_gaps: bool = False,
    time_limit: float | None = None,
    threads: int | None = None,
) -> int | float:
    """At most how much the sum of pairs could gain, or a distance fall, by realigning the same sequences.

    0 proves the alignment optimal. The bound starts as the sum of the pairs' optima. For up to 16 sequences,
    the search of `align_exact` then tightens it, and if that finishes the gap is exact.

    Parameters
    ----------
    alignment : MultipleAlignment, Alignment or list of gapped rows
    scoring, gaps, weights, free_end_gaps
        As in `sum_of_pairs`, with linear or affine gap costs.
    time_limit : float, optional
        Seconds. Without it the search does a fixed, small amount of work, so the answer is reproducible.
    threads : int, optional

    Examples
    --------
    >>> optimality_gap(["GATTACA", "GATACA-", "GTTACA-"], "edit")
    6
    >>> optimality_gap(["GATTACA", "GA-TACA", "G-TTACA"], "edit")
    0
    """
    budget = Budget(time_limit, None, _DEFAULT_WORK if time_limit is None else None)
    threads = thread_count(threads)
    if not isinstance(gaps, str) or gaps not in _GAP_MODELS:
        raise ParameterError(unknown_name("gap model", gaps, _GAP_MODELS))
    if not isinstance(alignment, MultipleAlignment):
        alignment = (
            alignment.to_multiple() if hasattr(alignment, "to_multiple") else MultipleAlignment(alignment)
        )
    rows = alignment.rows
    sequences = [
        Sequence(row.replace("-", ""), name) for row, name in zip(rows, alignment.names, strict=True)
    ]
    objective = make_objective(sequences, scoring, weights, free_end_gaps, gaps == "natural")
    symbols = np.frombuffer("".join(rows).encode("utf-32-le", "surrogatepass"), np.uint32)
    filled = symbols.reshape(len(rows), alignment.length) != ord("-")
    filled = filled[:, filled.any(axis=0)]
    score = objective.score_columns(filled)

    if len(rows) <= MOST_SEQUENCES and max(objective.lengths) <= LONGEST:
        enclosure = Enclosure(objective, budget)
        enclosure.update(found=(score, path_of(filled)))
        solve(enclosure, threads)
        bound = enclosure.bound
    else:
        try:
            bound = pairwise_bound(objective, budget, threads)
        except Exhausted:
            bound = perfect_bound(objective)
    return abs(objective.to_user(bound - score))
