import math
import random

import pytest
from reference.checks import SETTINGS, oracle_ends
from reference.classic import GAP_FUNCTIONS, every_gap, general_scheme
from reference.generate import PROTEIN, mutate, random_sequence
from reference.pairwise import brute_force, may_end, may_start, rescore

import alignkit as ak
from alignkit.pairwise._modes import resolve_band, resolve_mode
from alignkit.pairwise._tables._general_gaps import solve_general


def align(query, target, scoring, mode="global", free_ends=None, band=None):
    ends, mode = resolve_mode(mode, free_ends, scoring)
    band = resolve_band(band, len(query), len(target), ends)
    *found, engine = solve_general(query, target, scoring, ends, True, band)
    assert solve_general(query, target, scoring, ends, False, band) == found[0]
    return ak.Alignment(query, target, *found, scoring, mode, engine)


@pytest.mark.parametrize("name", GAP_FUNCTIONS)
@pytest.mark.parametrize(("oracle", "longest"), [(brute_force, 4), (every_gap, 18)])
def test_any_cost_is_optimal_in_every_mode(name, oracle, longest):
    rng = random.Random(name)
    for setting in SETTINGS * 2:
        query, target = (random_sequence(rng, rng.randint(0, longest), "ACG") for _ in "qt")
        scoring = ak.Scoring(match=3, mismatch=-4, gap=GAP_FUNCTIONS[name], adjacent_gaps=rng.random() < 0.7)
        band = rng.choice([None, abs(len(query) - len(target)) + rng.randint(0, 3)])
        scheme, ends = general_scheme(scoring), oracle_ends(setting)
        found = align(query, target, scoring, band=band, **setting)
        assert found.score == pytest.approx(oracle(query, target, scheme, *ends, band))
        assert rescore(found.rows, scheme) == pytest.approx(found.score)
        assert may_start(found.query_start, found.target_start, *ends)
        assert may_end(found.query_end, found.target_end, len(query), len(target), *ends)


@pytest.mark.parametrize("mode", ["global", "local", "overlap"])
def test_the_candidate_list_equals_two_piece_affine_costs_on_long_pairs(mode):
    rng = random.Random(1)
    for _ in range(5):
        query = random_sequence(rng, 300, PROTEIN)
        target = mutate(rng, query, 0.3, PROTEIN, longest_gap=25)
        found = align(query, target, ak.Scoring("BLOSUM62", gap=lambda k: min(4 + 3 * k, 20 + k)), mode)
        pieces = ak.Scoring("BLOSUM62", gap_open=7, gap_extend=3, long_gap_open=21, long_gap_extend=1)
        assert found.engine == "candidate-list"
        assert found.score == ak.score(query, target, pieces, mode=mode)


def test_a_logarithmic_cost_equals_the_cubic_recurrence():
    rng = random.Random(2)
    scoring = ak.Scoring("PAM250", gap=lambda k: 8 + 2 * math.log(k))
    query, target = random_sequence(rng, 70, PROTEIN), random_sequence(rng, 50, PROTEIN)
    found = align(query, target, scoring)
    assert found.engine == "candidate-list"
    assert found.score == pytest.approx(every_gap(query, target, general_scheme(scoring)), abs=1e-7)


def test_the_function_is_never_called_with_zero():
    lengths = []
    assert (
        align("ACG", "ACG", ak.Scoring(match=1, mismatch=-1, gap=lambda k: lengths.append(k) or 7 + k)).score
        == 3
    )
    assert set(lengths) == {1, 2, 3}


def test_a_run_is_never_split_into_cheaper_pieces():
    assert align("ACTTTGA", "ACGA", ak.Scoring(match=2, mismatch=-9, gap=lambda k: k * k)).score == -1


def test_gaps_go_left():
    assert align("CAAAAT", "CAAT", ak.Scoring(match=2, mismatch=-9, gap=math.sqrt)).rows[1] == "C--AAT"


def test_a_distance_is_minimised_and_many_tokens_work():
    scoring = ak.Scoring.distance(mismatch=5, gap=lambda k: 1 + math.isqrt(k))
    tokens = tuple(range(300))
    assert align(tokens, tokens[:100] + tokens[108:], scoring).score == 3


@pytest.mark.parametrize("cost", [-1, math.nan, "2", None])
def test_a_bad_cost_is_an_error_that_gives_the_length(cost):
    with pytest.raises(ak.ScoringError, match="length 2"):
        align("ACG", "A", ak.Scoring(match=1, mismatch=-1, gap=lambda k: cost if k == 2 else 1))


def test_a_table_past_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setenv("ALIGNKIT_MAX_MEMORY", "1000")
    with pytest.raises(ak.LimitError, match="ALIGNKIT_MAX_MEMORY"):
        align("ACGT" * 5, "ACGT" * 5, ak.Scoring(match=1, mismatch=-1, gap=math.sqrt))
