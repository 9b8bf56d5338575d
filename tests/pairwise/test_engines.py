"""The wavefront, band and bit-parallel engines give the oracle's score and the full table's path."""

import random

import pytest
from reference.checks import SETTINGS, check_alignment, oracle_ends, scheme_of
from reference.generate import DNA, PROTEIN, mutate, random_sequence
from reference.pairwise import gotoh

import alignkit as ak

WFA = ak.Scoring(match=0, mismatch=-4, gap_open=8, gap_extend=2)
EDIT, BLASTN = ak.Scoring.preset("edit"), ak.Scoring.preset("blastn")
NOT_LOCAL = [setting for setting in SETTINGS if setting.get("mode") != "local"]
MODES = [{"mode": mode} for mode in ("global", "semiglobal", "overlap")]


def random_case(rng):
    """A scoring, its letters, and the engines that serve it."""
    kind = rng.randrange(8)
    letters = rng.choice([DNA, DNA, "AC"])
    if kind < 2:
        return EDIT, letters, ["wavefront", "band", "myers"]
    if kind < 4:
        return rng.choice([WFA, BLASTN, ak.Scoring.preset("emboss-dna")]), letters, ["wavefront", "band"]
    if kind == 4:
        name, letters = rng.choice([("blastp", PROTEIN), ("emboss-dna", "ACGTACGTNR")])
        return ak.Scoring.preset(name), letters, ["band"]
    match, extend = rng.randint(-1, 5), rng.randint(0, 4)
    mismatch, opening = rng.randint(-12, 1), extend + rng.choice([0, 1, 3, 10, 70])
    scoring = ak.Scoring(match=match, mismatch=mismatch, gap_open=opening, gap_extend=extend)
    return scoring, letters, ["band", "wavefront"][: 1 + (match > max(mismatch, -1) and extend > 0)]


def random_pair(rng, length, letters=DNA):
    """Related in many ways: by few or many changes, long gaps, overhangs, repeats, or not at all."""
    query = random_sequence(rng, length, letters)
    if rng.random() < 0.15:
        query = mutate(rng, query[: rng.randint(1, 9)] * length, 0.02, letters)[:length]
    target = mutate(
        rng, query, rng.choice([0, 0.003, 0.02, 0.1, 0.3, 0.9]), letters, rng.choice([1, 1, 4, 20])
    )
    pair = [query, target]
    for _ in range(rng.choice([0, 0, 1, 2, 3])):
        side = rng.randrange(2)
        cut = rng.choice([0, len(pair[side]), rng.randint(0, len(pair[side]))])
        extra = random_sequence(rng, rng.randint(0, length // rng.choice([1, 3, 10])), letters)
        pair[side] = pair[side][:cut] + extra + pair[side][cut:]
    return pair


def check_against_full(query, target, scoring, engines, **options):
    expected = ak.align(query, target, scoring, engine="full", **options)
    for engine in ["auto", *engines]:
        assert ak.score(query, target, scoring, engine=engine, **options) == expected.score, engine
        assert ak.align(query, target, scoring, engine=engine, **options) == expected, engine
    return expected


def test_short_pairs_score_as_the_oracle_does(isa):
    rng = random.Random(1)
    for _ in range(400):
        scoring, letters, engines = random_case(rng)
        query, target = random_pair(rng, rng.randint(0, 14), letters)
        setting = rng.choice(NOT_LOCAL)
        found = check_against_full(query, target, scoring, engines, **setting)
        expected = gotoh(query, target, scheme_of(scoring), *oracle_ends(setting))
        assert found.score == pytest.approx(-expected if scoring.is_distance else expected)
        check_alignment(found, query, target, setting)


@pytest.mark.parametrize(("longest", "count"), [(70, 500), (300, 300), (1400, 50)])
def test_paths_equal_the_full_table(isa, longest, count):
    rng = random.Random(longest)
    for _ in range(count // (3 if isa == "scalar" else 1)):
        scoring, letters, engines = random_case(rng)
        query, target = random_pair(rng, rng.randint(1, longest), letters)
        check_against_full(query, target, scoring, engines, **rng.choice(NOT_LOCAL + MODES * 4))


@pytest.mark.parametrize("length", [63, 64, 65, 127, 128, 129, 255, 256, 257, 511, 512, 513, 1024, 1025])
def test_lengths_at_the_edges_of_words_and_strips(isa, length):
    rng = random.Random(length)
    query = random_sequence(rng, length)
    for target in mutate(rng, query, 0.2), random_sequence(rng, length), query[:1]:
        for setting in MODES:
            check_against_full(query, target, EDIT, ["band", "myers"], **setting)
            check_against_full(target, query, BLASTN, ["band"], **setting)


def test_a_small_memory_limit_changes_no_path(isa):
    rng = random.Random(2)
    for scoring, engines in (WFA, ["wavefront", "band"]), (BLASTN, ["band"]), (EDIT, ["myers"]):
        for setting in MODES:
            query, target = random_pair(rng, 2600)
            expected = ak.align(query, target, scoring, engine="full", **setting)
            for engine in ["auto", *engines]:
                assert ak.align(query, target, scoring, engine=engine, memory_limit=0, **setting) == expected


def test_a_given_band_is_exact(isa):
    rng = random.Random(3)
    served = 0
    for _ in range(250):
        scoring, letters, _ = random_case(rng)
        query, target = random_pair(rng, rng.randint(1, rng.choice([20, 500])), letters)
        setting = rng.choice(NOT_LOCAL + MODES * 4)
        excess, free = len(query) - len(target), oracle_ends(setting)[0]
        needed = 0 if ("query_end" if excess > 0 else "target_end") in free else abs(excess)
        band = needed + rng.choice([0, 0, 1, 2, 7, 40, 200])
        fits = scoring.matrix is not None or -min(scoring.match, scoring.mismatch) <= scoring.gap_cost(2)
        served += fits
        check_against_full(query, target, scoring, ["band"] * fits, band=band, **setting)
    assert served > 150


def test_more_than_256_distinct_tokens(isa):
    rng = random.Random(4)
    letters = "".join(map(chr, range(0x4E00, 0x4E00 + 2000)))
    for scoring, engines in (WFA, ["wavefront", "band"]), (EDIT, ["wavefront", "band", "myers"]):
        for setting in MODES * 2:
            check_against_full(*random_pair(rng, rng.randint(400, 700), letters), scoring, engines, **setting)


@pytest.mark.parametrize("scoring", [WFA, EDIT, BLASTN, ak.Scoring(match=300, mismatch=-1, gap=199)], ids=str)
def test_a_short_query_finds_its_first_best_place_in_a_long_target(isa, scoring):
    rng = random.Random(5)
    query, background = random_sequence(rng, 40), random_sequence(rng, 75_000)
    copy = query[:20] + "TT" + query[20:]
    for place in 0, 20_000, *range(33_400, 36_000, 650), 75_000:
        target = background[:place] + copy + background[place:] + copy
        check_against_full(query, target, scoring, [], mode="semiglobal")


def test_every_place_near_the_seam_of_two_windows_is_found():
    query = "ABCDEFGHIJKL"
    for place in range(32_768, 33_400, 5):
        found = ak.align(
            query, "N" * place + query[:6] + "NN" + query[6:] + "N" * 2000, EDIT, mode="semiglobal"
        )
        assert (found.score, found.target_start, found.target_end) == (2, place, place + 14)


@pytest.mark.parametrize("scoring", [WFA, EDIT, BLASTN], ids=str)
def test_long_gaps_that_mislead_a_beam_and_a_scout(scoring):
    rng = random.Random(7)
    first, second, third, extra, other = (random_sequence(rng, size) for size in (2500, 5000, 2500, 700, 700))
    for rate in 0.002, 0.03, 0.12:
        query, target = first + extra + second + third, mutate(rng, first + second + other + third, rate)
        found = ak.align(query, target, scoring)
        check_alignment(found, query, target, {})
        assert found.score == ak.score(query, target, scoring, engine="full")
        for engine in "wavefront", "band":
            assert ak.align(query, target, scoring, engine=engine) == found


@pytest.mark.parametrize(
    ("scoring", "length", "engines"),
    [
        (WFA, 100, {"wavefront", "full"}),
        (BLASTN, 1500, {"wavefront", "band"}),
        (EDIT, 1500, {"wavefront", "myers"}),
    ],
)
def test_the_choice_changes_with_divergence_and_the_path_does_not(on_every_isa, scoring, length, engines):
    rng = random.Random(8)
    query = random_sequence(rng, length)
    targets = [mutate(rng, query, 0.002 * 1.3**step) for step in range(23)]
    expected = [ak.align(query, target, scoring, engine="full") for target in targets]
    runs = on_every_isa(lambda: [ak.align(query, target, scoring) for target in targets])
    chosen = [alignment.engine for alignment in runs[0]]
    assert set(chosen) == engines
    assert chosen[0] == "wavefront" != chosen[-1]
    for run in runs:
        assert run == expected
        assert [alignment.engine for alignment in run] == chosen


def test_a_multiple_of_unit_costs_is_bit_parallel():
    rng = random.Random(9)
    query, target = random_sequence(rng, 2000), random_sequence(rng, 2000)
    found = ak.align(query, target, ak.Scoring(match=0, mismatch=-2.5, gap=2.5))
    assert (found.engine, found.score) == ("myers", -2.5 * ak.score(query, target, EDIT, engine="full"))


@pytest.mark.parametrize(
    ("engine", "scoring", "options", "reason"),
    [
        ("wavefront", "blastp", {}, "match and mismatch scores"),
        ("wavefront", WFA, {"band": 1}, "no band"),
        ("band", ak.Scoring(match=1, mismatch=-9, gap=1), {"band": 1}, "more than a gap of two"),
        ("band", BLASTN, {"mode": "local"}, "other than local"),
        ("myers", WFA, {}, "unit costs"),
    ],
)
def test_a_forced_engine_says_what_it_needs(engine, scoring, options, reason):
    with pytest.raises(ak.ParameterError, match=reason):
        ak.align("ACGT", "AGT", scoring, engine=engine, **options)
