import math
import random
from functools import cache
from itertools import islice, pairwise

import pytest
from reference.checks import SETTINGS, oracle_ends
from reference.classic import GAP_FUNCTIONS, aligned_pairs, all_optima, every_gap, general_scheme
from reference.generate import mutate, random_sequence
from reference.pairwise import every_alignment, rescore

import alignkit as ak
from alignkit.pairwise import (
    count_alignments,
    count_optimal,
    optimal_alignments,
    repeated_matches,
    suboptimal_alignments,
)

AFFINE = [
    {"gap": 1},
    {"gap": 0},
    {"gap_open": 2, "gap_extend": 1},
    {"gap_open": 1, "gap_extend": 2},
    {"gap_open": 1, "gap_extend": 0},
    {"gap": 1, "adjacent_gaps": False},
]
GENERAL = [
    {"gap_open": 1, "gap_extend": 2, "long_gap_open": 3, "long_gap_extend": 0},
    *({"gap": GAP_FUNCTIONS[name]} for name in ("square", "falling", "arch")),
]
DURBIN = "HEAGAWGHEE", "PAWHEAE", ak.Scoring("BLOSUM50", gap=8)


@pytest.mark.parametrize("gaps", AFFINE + GENERAL)
def test_count_and_enumeration_equal_brute_force(gaps):
    rng = random.Random(3)
    for setting in SETTINGS + [{"mode": "local"}] * 12:
        query, target = (random_sequence(rng, rng.randint(0, 5), "AC") for _ in "qt")
        scoring = ak.Scoring(match=rng.choice([1, 2]), mismatch=rng.choice([0, -1, -3]), **gaps)
        band = rng.choice([None, None, abs(len(query) - len(target)) + 1])
        expected = all_optima(query, target, general_scheme(scoring), *oracle_ends(setting), band)
        found = list(optimal_alignments(query, target, scoring, band=band, **setting))
        assert sorted((each.query_start, each.target_start, each.rows) for each in found) == sorted(expected)
        assert count_optimal(query, target, scoring, band=band, **setting) == len(expected)


@pytest.mark.parametrize("gaps", AFFINE)
def test_the_first_optimum_is_that_of_align(gaps):
    rng = random.Random(4)
    scoring = ak.Scoring(match=2, mismatch=-3, **gaps)
    for setting in SETTINGS * 3:
        query, target = (random_sequence(rng, rng.randint(0, 25), "AC") for _ in "qt")
        expected = ak.align(query, target, scoring, engine="full", **setting)
        assert next(optimal_alignments(query, target, scoring, **setting)) == expected
        assert ak.pairwise.dp_table(query, target, scoring, **setting).alignment == expected


@pytest.mark.parametrize(
    ("query", "target", "scoring", "count"),
    [
        (*DURBIN, 3),
        ("GGACC", "GGTCC", ak.Scoring(match=2, mismatch=-10, gap_open=2, gap_extend=1), 2),
        ("A" * 8, "A" * 4, ak.Scoring(match=1, mismatch=-1, gap_open=0.3, gap_extend=0.1), 5),
        ("A" * 80, "A" * 40, ak.Scoring(match=1, mismatch=-1, gap=1), math.comb(80, 40)),
    ],
)
def test_known_counts(query, target, scoring, count):
    assert count_optimal(query, target, scoring) == count


@pytest.mark.parametrize("mode", ["global", "local"])
def test_counts_equal_biopythons(mode):
    from Bio.Align import PairwiseAligner

    peer = PairwiseAligner(
        mode=mode, match_score=2, mismatch_score=-3, open_gap_score=-3, extend_gap_score=-1
    )
    scoring, rng = ak.Scoring(match=2, mismatch=-3, gap_open=3, gap_extend=1), random.Random(5)
    for _ in range(20):
        query = random_sequence(rng, 80)
        target = mutate(rng, query, 0.3)
        assert count_optimal(query, target, scoring, mode=mode) == len(peer.align(query, target))


def test_enumeration_is_lazy_and_not_recursive():
    found = islice(optimal_alignments("A" * 2000, "A" * 1000, "edit"), 5)
    assert len({alignment.cigar for alignment in found}) == 5


def test_the_number_of_alignments_equals_enumeration():
    for n in range(5):
        for m in range(5):
            rows = [rows for _, _, rows in every_alignment("abcd"[:n], "wxyz"[:m])]
            assert count_alignments(n, m) == len(rows)
            matchings = {
                frozenset(pair for pair in zip(*each, strict=True) if "-" not in pair) for each in rows
            }
            assert count_alignments(n, m, ordered_gaps=False) == len(matchings)


def test_lecture_3_counts_of_alignments():
    """Lecture 3, "So let's make some alignments"."""
    assert [count_alignments(n, n, ordered_gaps=False) for n in (2, 10)] == [6, 184_756]
    assert count_alignments(100, 100, ordered_gaps=False) == pytest.approx(9.05485147e58)


@pytest.mark.parametrize("gaps", AFFINE + GENERAL)
def test_each_suboptimal_alignment_is_the_best_without_the_pairs_of_those_before(gaps):
    rng = random.Random(6)
    scoring = ak.Scoring(match=3, mismatch=-2, **gaps)
    scheme = general_scheme(scoring)
    for _ in range(3):
        query, target = random_sequence(rng, 13), random_sequence(rng, 10)
        used = set()
        for found in suboptimal_alignments(query, target, scoring):
            assert found.score == every_gap(query, target, scheme, local=True, forbidden=used)
            assert rescore(found.rows, scheme) == found.score > 0
            assert not used & aligned_pairs(found)
            used |= aligned_pairs(found)
        assert every_gap(query, target, scheme, local=True, forbidden=used) == 0


@pytest.mark.parametrize("touching", [True, False])
def test_durbins_repeated_matches(touching):
    """Lecture 2, section 4.2.6, on the pair of section 4.2.5."""
    found = repeated_matches(*DURBIN, threshold=20, touching=touching)
    assert [(match.score, *match.rows) for match in found] == [(21, "HEA", "HEA"), (28, "AWGHE", "AW-HE")]


@pytest.mark.parametrize("gaps", AFFINE + GENERAL)
@pytest.mark.parametrize("touching", [True, False])
def test_repeated_matches_are_the_best_set_of_separate_stretches(gaps, touching):
    rng = random.Random(7)
    scoring = ak.Scoring(match=3, mismatch=-2, **gaps)
    scheme = general_scheme(scoring)
    for threshold in (0, 2.5, 3, 7):
        query, target = random_sequence(rng, 11, "ACG"), random_sequence(rng, 4, "ACG")

        @cache
        def best_from(start, query=query, target=target, threshold=threshold):
            totals = (
                every_gap(query[start:end], target, scheme, local=True)
                - threshold
                + best_from(end + (not touching))
                for end in range(start + 1, len(query) + 1)
            )
            return max([0, *totals])

        found = repeated_matches(query, target, scoring, threshold=threshold, touching=touching)
        assert sum(match.score - threshold for match in found) == best_from(0)
        assert all(rescore(match.rows, scheme) == match.score > threshold for match in found)
        assert all(a.query_end + (not touching) <= b.query_start for a, b in pairwise(found))


def test_tandem_repeats_are_found_whole():
    found = repeated_matches("GATTC" * 3, "GATTC", threshold=5)
    assert [(match.query_start, match.cigar) for match in found] == [(0, "5="), (5, "5="), (10, "5=")]


def test_a_match_is_not_cut_into_pieces_of_the_same_total():
    assert [match.cigar for match in repeated_matches("ACGT", "ACGT", threshold=0)] == ["4="]


def test_empty_sequences_have_no_local_matches():
    assert repeated_matches("", "ACGT", threshold=1) == list(suboptimal_alignments("ACGT", "")) == []


def test_bad_arguments_are_errors_at_the_call():
    with pytest.raises(ak.ParameterError, match="negative"):
        repeated_matches("AC", "AC", threshold=-1)
    with pytest.raises(ak.ScoringError, match="distance"):
        suboptimal_alignments("AC", "AC", "edit")
    with pytest.raises(ak.ParameterError, match="mode"):
        optimal_alignments("AC", "AC", mode="glocal")
