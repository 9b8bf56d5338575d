"""Anchors, windows, bands, simpler gap costs and the order of strands change no score and no path."""

import math
import random
import subprocess
import sys

import pytest
from reference.checks import check_alignment
from reference.generate import PROTEIN, mutate, random_sequence
from reference.untidy_pairs import MODES, any_scoring, any_setting, better_strand, other_strand, untidy_pair

import alignkit as ak

AFFINE = {"match": 2, "mismatch": -3, "gap_open": 7, "gap_extend": 2}
TWO_PIECE = {**AFFINE, "long_gap_open": 25, "long_gap_extend": 1}


def assert_like_the_full_table(query, target, scoring, engine="auto", **options):
    expected = ak.align(query, target, scoring, engine="full", **options)
    found = ak.align(query, target, scoring, engine=engine, **options)
    assert found == expected, (scoring, options)
    assert ak.score(query, target, scoring, engine=engine, **options) == expected.score, (scoring, options)
    return found


@pytest.mark.parametrize(("longest", "count"), [(150, 500), (600, 200), (1800, 40)])
def test_similar_dna_under_any_scoring(isa, longest, count):
    rng, engines = random.Random(longest), set()
    for _ in range(count // (4 if isa == "scalar" else 1)):
        scoring, (query, target) = any_scoring(rng), untidy_pair(rng, rng.randint(longest // 2, longest))
        options = any_setting(rng, scoring)
        if rng.random() < 0.15:
            options["band"] = abs(len(query) - len(target)) + rng.choice([0, 3, 20, 200])
        engines.add(assert_like_the_full_table(query, target, scoring, **options).engine)
    assert {"wavefront", "band"} <= engines


@pytest.mark.parametrize("scale", [1, 100, 10**5, 10**10], ids=["1 byte", "2 bytes", "4 bytes", "8 bytes"])
@pytest.mark.parametrize(
    "costs", [AFFINE, TWO_PIECE, {**TWO_PIECE, "gap_open": 2}], ids=["affine", "two-piece", "linear first"]
)
def test_the_band_at_every_size_of_entry(isa, scale, costs):
    rng = random.Random(scale)
    scores = {name: value * scale for name, value in costs.items()}
    scoring = ak.Scoring(**{**scores, "mismatch": scores["mismatch"] - (scale > 1)})
    for mode in MODES:
        query = random_sequence(rng, 700)
        copy = mutate(rng, query[:300] + query[340:], 0.12, longest_gap=3)
        target = random_sequence(rng, 60) + copy + random_sequence(rng, 50)
        found = assert_like_the_full_table(
            query, target, scoring, "auto" if mode == "local" else "band", mode=mode
        )
        assert found.engine == "band" or (mode == "local" and costs is AFFINE and scale < 10**10)


@pytest.mark.parametrize("extend", [1, 1.01])
def test_the_band_with_a_protein_matrix_and_two_pieces(isa, extend):
    rng = random.Random(1)
    scoring = ak.Scoring("BLOSUM62", gap_open=12, gap_extend=extend, long_gap_open=16, long_gap_extend=0)
    for mode in MODES:
        query = random_sequence(rng, 400, PROTEIN)
        target = mutate(rng, query, 0.4, PROTEIN, 12)
        assert_like_the_full_table(query, target, scoring, "auto" if mode == "local" else "band", mode=mode)


def test_a_local_band_finds_the_first_of_the_best_ends_past_dips_and_unrelated_flanks(isa):
    rng = random.Random(2)
    for _ in range(2 if isa == "scalar" else 6):
        first, second = random_sequence(rng, 2200), random_sequence(rng, 1200)
        flanks = [random_sequence(rng, rng.choice([0, 40, 300])) for _ in range(6)]
        query = flanks[0] + first + flanks[1] + second + flanks[2]
        target = flanks[3] + mutate(rng, first, 0.1) + flanks[4] + mutate(rng, second, 0.15) + flanks[5]
        assert assert_like_the_full_table(query, target, "dna", mode="local").engine == "band"


def test_an_anchor_is_not_trusted_where_a_shifted_path_is_as_good():
    rng = random.Random(3)
    scoring = ak.Scoring(**{**AFFINE, "mismatch": -3.01})
    for unit in 1, 2, 7, 30, 90:
        left, repeat, right = (random_sequence(rng, size) for size in (400, unit, 400))
        copies = 200 // unit + 2
        query, target = (
            left + repeat * copies + right,
            left + mutate(rng, repeat * (copies + 1), 0.02) + right,
        )
        for mode in MODES:
            assert_like_the_full_table(query, target, scoring, mode=mode)
            assert_like_the_full_table(target, query, scoring, mode=mode)


@pytest.mark.parametrize(
    ("changes", "mode"),
    [
        ({}, "local"),
        ({"mismatch": -1.37}, "global"),
        ({"mismatch": -math.log(20)}, "overlap"),
        (TWO_PIECE, "global"),
        ({"adjacent_gaps": False}, "local"),
    ],
    ids=str,
)
def test_a_megabase_with_known_changes(changes, mode):
    """Far beyond any table, so this also shows that none is filled."""
    genome, scoring = random_sequence(random.Random(4), 1_000_000), ak.Scoring(**{**AFFINE, **changes})
    swap = str.maketrans("ACGT", "CATG")
    blocks = (genome[k : k + 1000] for k in range(0, len(genome), 1000))
    copy = "".join(each[:200] + each[200].translate(swap) + each[201:600] + each[640:] for each in blocks)
    found = ak.align(other_strand(copy), genome, scoring, mode=mode, strand="both")
    assert (found.strand, found.mismatches, found.gaps, found.gap_opens) == ("-", 1000, 40_000, 1000)
    assert found.score == pytest.approx(1000 * (2 * 959 + scoring.mismatch - scoring.gap_cost(40)))


def test_a_short_sequence_in_a_long_one_either_way_round(isa):
    rng = random.Random(5)
    for _ in range(15 if isa == "scalar" else 60):
        scoring, (short, copy) = any_scoring(rng), untidy_pair(rng, rng.randint(70, 160))
        before, after = (
            random_sequence(rng, size) for size in rng.choice([(0, 4000), (4000, 0), (1500, 2500)])
        )
        pair = short, (before + copy + after)[rng.choice([0, 30]) : rng.choice([None, -30])]
        assert_like_the_full_table(*rng.sample(pair, 2), scoring, **any_setting(rng, scoring))


@pytest.mark.parametrize("mode", ["overlap", "local"])
def test_a_read_is_placed_in_any_window_and_over_either_end(mode):
    rng = random.Random(6)
    genome, overhang = random_sequence(rng, 90_000), random_sequence(rng, 30)
    for read in overhang + genome[:70], genome[38_000:38_100], genome[-70:] + overhang, overhang * 3:
        for rate in 0.01, 0.15:
            assert_like_the_full_table(mutate(rng, read, rate), genome, "dna", mode=mode)


@pytest.mark.resources
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("rate", [0.01, 0.2])
def test_overlap_in_a_long_target_keeps_to_the_memory_limit(rate):
    program = f"""
import random, re, alignkit as ak
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
rng = random.Random(7)
genome = rng.randbytes(1_500_000).translate(b"ACGT" * 64).decode()
read = "".join(rng.choice("ACGT") if rng.random() < {rate} else base for base in genome[900_000:900_200])
ak.align("ACGT", "ACT")
before = peak()
found = ak.align(read, genome, mode="overlap", memory_limit="5M")
print(found.target_start, peak() - before)
"""
    start, growth = map(int, subprocess.check_output([sys.executable, "-c", program]).split())
    assert abs(start - 900_000) < 5 and growth < 5_000_000


def test_both_strands_give_the_better_one_and_plus_on_a_tie(isa):
    rng = random.Random(8)
    for _ in range(40 if isa == "scalar" else 150):
        scoring, (query, target) = any_scoring(rng), untidy_pair(rng, rng.choice([8, 100, 600]))
        query = rng.choice(
            [query, other_strand(query), query + other_strand(query), random_sequence(rng, 50)]
        )
        options = any_setting(rng, scoring)
        expected = better_strand(query, target, scoring, **options)
        assert ak.align(query, target, scoring, strand="both", **options) == expected
        assert ak.score(ak.Sequence(query), target, scoring, strand="both", **options) == expected.score


@pytest.mark.parametrize("query", ["UGUAAUC", "uguaauc", "TGTAAUC", "NGYAATC"])
def test_the_other_strand_of_rna_and_of_codes_is_that_of_reverse_complement(query):
    scoring = ak.Scoring(match=1, mismatch=-1, gap=2)
    found = ak.align(query, other_strand(query), scoring, strand="both")
    assert (found.strand, found.score) == ("-", 7)


def test_a_local_score_that_outgrows_16_bits_or_comes_close(isa):
    query = random_sequence(random.Random(9), 450, PROTEIN)
    for match in 70, 72, 73, 500:
        scoring = ak.Scoring(match=match, mismatch=-45, gap_open=101, gap_extend=3)
        target = "".join(letter if k % 7 else "X" for k, letter in enumerate(query))
        for other in query[1:], target:
            assert_like_the_full_table(query, other, scoring, mode="local")


def test_gaps_that_may_not_touch_are_kept_apart_where_they_would():
    rng = random.Random(10)
    left, right = random_sequence(rng, 500), random_sequence(rng, 500)
    scoring = ak.Scoring(match=1, mismatch=-9, gap_open=2, gap_extend=1, adjacent_gaps=False)
    query, target = left + "A" * 20 + right, left + "C" * 20 + right
    check_alignment(assert_like_the_full_table(query, target, scoring), query, target, {})


def test_a_score_with_gaps_that_touch_is_no_bound_where_they_may_not():
    rng = random.Random(11)
    gaps = {"gap_open": 3, "gap_extend": 2, "long_gap_open": 12, "long_gap_extend": 1, "adjacent_gaps": False}
    scoring = ak.Scoring(match=4, mismatch=-9, **gaps)
    queries = [random_sequence(rng, 60) for _ in range(40)]
    targets = [mutate(rng, query, 0.2) for query in queries]
    for mode in MODES:
        expected = [
            assert_like_the_full_table(*pair, scoring, mode=mode)
            for pair in zip(queries, targets, strict=True)
        ]
        assert ak.align_many(queries, targets, scoring, mode=mode) == expected
