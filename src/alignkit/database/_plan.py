"""A search's arguments, checked and resolved. Workers need nothing else beside the sequences."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from string import ascii_uppercase
from typing import Any, Literal, get_args

from alignkit.core._errors import ParameterError, ScoringError, notify, unknown_name, whole_number
from alignkit.database._kinds import codon_table
from alignkit.database._packed import SEPARATOR
from alignkit.database._rules import (
    Coarse,
    SeedRule,
    check_word_size,
    coarse_scores,
    diagonal_rule,
    seeded_rule,
)
from alignkit.database._statistics import NoStatistics, Statistics
from alignkit.scoring._encoding import MatrixEncoder
from alignkit.scoring._matrix import SubstitutionMatrix
from alignkit.scoring._scoring import Scoring, integer_model, require_affine
from alignkit.significance._background import resolve_background
from alignkit.significance._search_default import protein_scoring

SearchMethod = Literal["auto", "exact", "seeded", "diagonal"]
METHODS = get_args(SearchMethod)
# The routes of a query that are not a SeedRule.
EXACT, FILTERED = "exact", "filtered"

# Shorter queries have too few words to rely on, and are aligned in full by every method.
_SHORTEST_SEEDED = 20
# For `auto` on DNA: the word size for queries below each length.
_AUTO_WORDS = ((64, 7), (2000, 9), (math.inf, 11))
_BLASTN = Scoring(match=2, mismatch=-3, gap_open=7, gap_extend=2)


@dataclass(frozen=True)
class Plan:
    scoring: Scoring
    coded: Scoring  # the same scores, always with a matrix
    encoder: MatrixEncoder
    kind: str
    method: str
    codons: bytes | None
    statistics: Statistics
    coarse: Coarse | None
    routes: tuple[tuple[float, SeedRule | str], ...]  # a query takes the first whose length is above its own
    log_evalue: float
    max_hits: int | None
    mask: bool
    several: bool  # hits per target

    def route(self, length: int) -> int:
        return next(index for index, (bound, _) in enumerate(self.routes) if length < bound)


def make_plan(
    scoring: Scoring | None,
    kind: str,
    *,
    method: Any,
    evalue: Any,
    max_hits: Any,
    mask: Any,
    composition: Any,
    genetic_code: Any,
    **words: Any,
) -> Plan:
    if not isinstance(method, str) or method not in METHODS:
        raise ParameterError(unknown_name("search method", method, METHODS))
    if evalue is not None and (
        isinstance(evalue, bool) or not (isinstance(evalue, Real) and float(evalue) > 0)
    ):
        raise ParameterError(f"evalue must be a number above 0, or None for no limit, not {evalue!r}")
    log_evalue = math.inf if evalue is None else math.log(evalue)
    is_dna = kind == "nucleotide"
    if scoring is None:
        scoring = _for_nucleotides(_BLASTN) if is_dna else protein_scoring()
    elif is_dna and scoring.matrix is None:
        scoring = _for_nucleotides(_checked(scoring))
    coded, encoder = _with_matrix(_checked(scoring))
    background = resolve_background(None if scoring.matrix else "protein", scoring)
    letters = [encoder.code(letter) for letter in background.letters]
    coarse = None
    try:
        statistics = Statistics(scoring, background, letters, kind, bool(composition))
        coarse = coarse_scores(coded, letters, background.pairs(), statistics.composition.ungapped_lambda)
    except ScoringError as error:
        if log_evalue < math.inf or method not in ("auto", "exact"):
            way_out = "To rank by raw score instead, use the method exact and an E-value limit of inf"
            raise ScoringError(f"{error}. {way_out}") from None
        notify(f"hits are ranked by raw score: {error}")
        statistics = NoStatistics()
    routes = _routes(method, is_dna, coarse, **words)
    codons = codon_table(genetic_code) if kind == "translated" else None
    if codons and "*" not in encoder.symbols:
        codons = codons.replace(b"*", b"X")
    # Without a limit, the search for further hits would go on down to single letters.
    several = is_dna and coarse is not None and (log_evalue < math.inf or method != "exact")
    limit = None if max_hits is None else whole_number("max_hits", max_hits, 1)
    return Plan(
        scoring,
        coded,
        encoder,
        kind,
        method,
        codons,
        statistics,
        coarse,
        routes,
        log_evalue,
        limit,
        bool(mask),
        several,
    )


def _routes(
    method: str, is_dna: bool, coarse: Coarse | None, word_size: Any, threshold: Any, window: Any
) -> tuple[tuple[float, SeedRule | str], ...]:
    uses_words = method in ("seeded", "diagonal") or (method == "auto" and is_dna)
    if word_size is not None:
        if not uses_words:
            raise ParameterError(
                f"the method {method} uses no words here; a word size needs seeded or diagonal"
            )
        check_word_size(word_size, is_dna, method, coarse.bits if coarse else 2)
    if threshold is not None:
        if method != "seeded" or is_dna:
            raise ParameterError("a threshold for neighbourhood words needs protein and the method seeded")
        if not (isinstance(threshold, Real) and float(threshold) > 0):
            raise ParameterError(f"threshold must be a score above 0, not {threshold!r}")
    if window is not None and method != "seeded":
        raise ParameterError("a window for two hits needs the method seeded")
    if method == "exact" or coarse is None:
        return ((math.inf, EXACT),)
    if not uses_words:
        return (_SHORTEST_SEEDED, EXACT), (math.inf, FILTERED)
    if method == "auto" and word_size is None:
        return (_SHORTEST_SEEDED, EXACT), *(
            (bound, seeded_rule(coarse, True, size)) for bound, size in _AUTO_WORDS
        )
    if method == "diagonal":
        rule = diagonal_rule(coarse, is_dna, int(word_size or (6 if is_dna else 2)))
    else:
        size = int(word_size or (11 if is_dna else 3))
        if window is not None and whole_number("window", window) and not size <= window <= 10_000:
            raise ParameterError(f"window must be 0 for single hits, or from {size} to 10,000, not {window}")
        rule = seeded_rule(coarse, is_dna, size, threshold, window)
    return (max(_SHORTEST_SEEDED, 2 * rule.word_size), EXACT), (math.inf, rule)


def _checked(scoring: Scoring) -> Scoring:
    if scoring.is_distance:
        raise ScoringError("search finds local alignments, which a distance does not have; use similarities")
    if scoring.gap_function:
        require_affine(scoring, "search")
    if scoring.matrix is None and not scoring.ignore_case:
        raise ScoringError("search ignores case; leave ignore_case on")
    return scoring


def _as_matrix(scoring: Scoring, letters: str, matching: str, name: str | None = None) -> Scoring:
    """Match and mismatch scores as a table, in which only `matching` letters match themselves."""
    rows = [
        [scoring.match if a == b and a in matching else scoring.mismatch for b in letters] for a in letters
    ]
    costs = ("gap_open", "gap_extend", "long_gap_open", "long_gap_extend", "adjacent_gaps")
    return Scoring(
        SubstitutionMatrix(letters, rows, name), **{cost: getattr(scoring, cost) for cost in costs}
    )


@lru_cache(maxsize=8)
def _for_nucleotides(scoring: Scoring) -> Scoring:
    """U is T, and two runs of N are no evidence of anything."""
    return _as_matrix(scoring, "ACGTNRYSWKMBDHVX", "ACGT", f"DNA {scoring.match:+}/{scoring.mismatch:+}")


@lru_cache(maxsize=8)
def _with_matrix(scoring: Scoring) -> tuple[Scoring, MatrixEncoder]:
    if scoring.matrix is None:
        scoring = _as_matrix(scoring, ascii_uppercase + "*", ascii_uppercase + "*")
    model = integer_model(scoring)
    assert isinstance(model.encoder, MatrixEncoder)
    if model.size > SEPARATOR:
        raise ScoringError(
            f"search takes a matrix of at most {SEPARATOR} letters; use score_all for a larger one"
        )
    return scoring, model.encoder
