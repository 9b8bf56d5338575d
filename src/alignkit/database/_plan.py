"""A search's arguments, checked and resolved. Workers need nothing else beside the sequences."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from operator import itemgetter
from string import ascii_uppercase
from typing import Any

from alignkit.core._errors import ParameterError, ScoringError, notify, unknown_name, whole_number
from alignkit.database._frames import codon_table
from alignkit.database._kinds import TRANSLATED_KINDS
from alignkit.database._packed import SEPARATOR
from alignkit.database._routes import METHODS, Routes, make_routes
from alignkit.database._rules import Coarse, coarse_scores
from alignkit.database._statistics import NoStatistics, Statistics
from alignkit.scoring._encoding import MatrixEncoder
from alignkit.scoring._matrix import SubstitutionMatrix
from alignkit.scoring._scoring import Scoring, integer_model, require_affine
from alignkit.significance._background import resolve_background
from alignkit.significance._search_default import protein_scoring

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
    routes: Routes
    log_evalue: float
    max_hits: int | None
    mask: bool
    hits_per_target: float
    several: bool  # whether a pair's table is searched for more than its best alignment

    @property
    def target_codons(self) -> bytes | None:
        return self.codons if self.kind == "translated-database" else None

    def route(self, length: int) -> int:
        return bisect_right(self.routes, length, key=itemgetter(0))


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
    hits_per_target: Any = None,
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
    coarse, codons, stop = None, None, None
    if kind in TRANSLATED_KINDS:
        letter = "*" if "*" in encoder.symbols else "X"
        if not set(ascii_uppercase).issubset(encoder.symbols):
            raise ScoringError(
                "a translated search needs a matrix with X, for codons that have no amino acid"
            )
        codons, stop = (
            codon_table(genetic_code).replace(b"*", letter.encode()),
            (letter, encoder.code(letter)),
        )
    try:
        statistics = Statistics(scoring, background, letters, kind, bool(composition), stop)
        coarse = coarse_scores(coded, letters, background.pairs(), statistics.composition.ungapped_lambda)
    except ScoringError as error:
        if log_evalue < math.inf or method not in ("auto", "exact"):
            way_out = "To rank by raw score instead, use the method exact and an E-value limit of inf"
            raise ScoringError(f"{error}. {way_out}") from None
        notify(f"hits are ranked by raw score: {error}")
        statistics = NoStatistics()
    routes = make_routes(method, is_dna, coarse, encoder, **words)
    most = most_per_target(hits_per_target, 1 if kind == "protein" else math.inf)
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
        most,
        coarse is not None and (most > 1 or kind != "protein"),
    )


def most_per_target(hits_per_target: Any, default: float) -> float:
    if hits_per_target is None:
        return default
    if isinstance(hits_per_target, str):
        if hits_per_target != "all":
            raise ParameterError(f'hits_per_target is a number or "all", not {hits_per_target!r}')
        return math.inf
    return whole_number("hits_per_target", hits_per_target, 1)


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
