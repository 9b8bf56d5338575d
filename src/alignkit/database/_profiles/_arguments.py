"""The arguments of a search with profiles, checked and resolved."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from alignkit.core._errors import ParameterError, ScoringError, whole_number
from alignkit.core._executor import worker_count
from alignkit.core._pool import Progress
from alignkit.database._plan import make_plan
from alignkit.database._profiles._kind import can_be, common_kind
from alignkit.database._profiles._passes import Passes
from alignkit.database._profiles._queries import as_profiles, as_seeds, left_out, query_of
from alignkit.database._profiles._report import ProfileNotices
from alignkit.database._profiles._rounds import Search
from alignkit.database._profiles._scan import scan_plan
from alignkit.database._targets import Size
from alignkit.multiple._profiles._adaptive import Priors, default_priors, implied_substitutes
from alignkit.multiple._profiles._coded_rows import LETTERS
from alignkit.results._hits import Hits
from alignkit.results._stacked import inclusion_limit
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring

# Cheaper gaps would leave a profile's matches too little probability.
_MOST_OPEN, _MOST_EXTEND = 0.05, 0.8


def iter_profile_search(
    queries: Any,
    database: Any,
    scoring: Scoring | str | None,
    *,
    profile: bool,
    iterations: int,
    inclusion: float | None,
    method: str,
    evalue: float | None,
    max_hits: int | None,
    hits_per_target: int | str | None,
    kind: str | None,
    mask: bool,
    composition: bool,
    database_size: Size | None,
    chunk_size: int,
    threads: int,
    executor: Any,
    progress: Progress | None,
) -> Iterator[Hits]:
    """The last round's hits of each query."""
    rounds, inclusion = whole_number("iterations", iterations, 1), inclusion_limit("inclusion", inclusion)
    if method in ("seeded", "diagonal"):
        raise ParameterError(f"the method {method} takes no profiles or iterations; use auto or exact")
    if profile and scoring is not None:
        raise ScoringError("a profile has its own scores and gap costs; leave the scoring out")
    workers = threads if executor is None else worker_count(executor)
    scoring = None if scoring is None else resolve_scoring(scoring)
    seeds = as_profiles(queries) if profile else as_seeds(queries)
    passes = Passes(database, chunk_size, rounds > 1)
    kind = common_kind(kind, seeds, passes.sample, scoring)
    plan = make_plan(
        scoring,
        kind,
        method="auto" if method == "fast" else method,
        evalue=evalue,
        max_hits=max_hits,
        hits_per_target=hits_per_target,
        genetic_code=1,
        mask=mask,
        composition=composition,
        word_size=None,
        threshold=None,
        window=None,
    )
    priors = default_priors(kind) if scoring is None else _priors_of(plan.coded, kind)
    search = Search(
        plan=plan,
        scan=scan_plan(plan, bool(composition)),
        priors=priors,
        passes=passes,
        rounds=rounds,
        log_inclusion=math.log(inclusion),
        notices=ProfileNotices(plan),
        stated_size=database_size,
        workers=workers,
        executor=executor,
        progress=progress,
    )
    letter_of = search.scan.letter_of
    return search.run(
        [query_of(seed, plan, letter_of, priors) if can_be(kind, seed) else left_out(seed) for seed in seeds]
    )


def _priors_of(scoring: Scoring, kind: str) -> Priors:
    """The probabilities that a stated scoring's matrix and gap costs stand for."""
    table = np.array([[scoring.pair_score(a, b) for b in LETTERS[kind]] for a in LETTERS[kind]], float)
    substitutes, lambda_ = implied_substitutes(table, kind)
    first, second = scoring.gap_cost(1), scoring.gap_cost(2)
    extend = min(math.exp(-lambda_ * (second - first)), _MOST_EXTEND)
    return Priors(kind, substitutes, min(math.exp(-lambda_ * first) / (1 - extend), _MOST_OPEN), extend)
