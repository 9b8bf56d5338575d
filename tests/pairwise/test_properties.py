"""Seeded comparisons with the oracles and with Biopython, on every instruction set."""

import random

import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from reference.checks import SETTINGS, check_alignment, oracle_ends, scheme_of
from reference.generate import DNA, PROTEIN, mutate, random_sequence
from reference.pairwise import brute_force, gotoh

import alignkit as ak

ENGINES = [{}, {"engine": "full"}, {"engine": "scalar"}]
LINEAR_SPACE = [
    {"engine": "hirschberg", "memory_limit": 0},
    {"memory_limit": 2000},
    {"engine": "scalar", "memory_limit": 0},
]


def random_scoring(rng, plain=False):
    extend = rng.choice([0, 1, 1, 2, 5])
    options = {"gap_open": extend + rng.choice([0, 0, 1, 4, 11]), "gap_extend": extend}
    if not plain:
        options["gap_open"] = rng.choice([options["gap_open"], rng.randint(0, 3)])
        options["adjacent_gaps"] = rng.random() < 0.6
        if rng.random() < 0.3:
            options.update(long_gap_open=rng.randint(0, 14), long_gap_extend=rng.randint(0, 1))
    if rng.random() < 0.5:
        return ak.Scoring(match=rng.randint(0, 5), mismatch=rng.randint(-12, 1), **options)
    table = [[rng.randint(-7, 3) + 4 * (a == b) for b in DNA] for a in DNA]
    return ak.Scoring(table, alphabet=DNA, **options)


def random_pair(rng, length, letters=DNA):
    query = random_sequence(rng, length, letters)
    if rng.random() < 0.3:
        return query, random_sequence(rng, rng.randint(length > 65, 2 * length + 2), letters)
    flanks = [random_sequence(rng, rng.choice([0, 0, 3, 20]), letters) for _ in range(2)]
    pair = query, mutate(rng, query, rng.choice([0.05, 0.3]), letters, rng.choice([1, 12])).join(flanks)
    return pair[:: rng.choice([1, -1])]


def check_every_engine(query, target, scoring, setting, expected):
    assert ak.score(query, target, scoring, **setting) == expected
    assert ak.score(query, target, scoring, engine="scalar", **setting) == expected
    whole = [ak.align(query, target, scoring, **setting, **engine) for engine in ENGINES]
    halved = [ak.align(query, target, scoring, **setting, **engine) for engine in LINEAR_SPACE]
    assert whole[0] == whole[1] == whole[2]
    for alignment in (whole[0], *halved):
        assert alignment.score == expected
        check_alignment(alignment, query, target, setting)


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_tiny_inputs_score_the_best_of_all_their_alignments(isa, setting):
    rng = random.Random(str(setting))
    for _ in range(25):
        query, target = (random_sequence(rng, rng.randint(0, 4), "AC") for _ in range(2))
        scoring = random_scoring(rng, plain=rng.random() < 0.5)
        expected = brute_force(query, target, scheme_of(scoring), *oracle_ends(setting))
        assert gotoh(query, target, scheme_of(scoring), *oracle_ends(setting)) == expected
        check_every_engine(query, target, scoring, setting, expected)


@pytest.mark.parametrize("length", [1, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 47, 63, 64, 65])
def test_lengths_around_each_lane_count_agree_with_the_oracle(isa, length):
    rng = random.Random(length)
    for number in range(10):
        query, target = random_pair(rng, length)
        scoring, setting = random_scoring(rng, plain=number % 3), rng.choice(SETTINGS[:4] * 3 + SETTINGS)
        expected = gotoh(query, target, scheme_of(scoring), *oracle_ends(setting))
        check_every_engine(query, target, scoring, setting, expected)


def test_a_band_gives_the_best_path_inside_it(isa):
    rng = random.Random(1)
    for _ in range(200):
        query, target = random_pair(rng, rng.randint(0, 25))
        scoring, setting = random_scoring(rng, plain=rng.random() < 0.6), rng.choice(SETTINGS)
        band = rng.choice([0, 1, 2, 5, 12, 60])
        expected = gotoh(query, target, scheme_of(scoring), *oracle_ends(setting), band)
        if expected == float("-inf"):
            with pytest.raises(ak.ParameterError, match="cannot reach the end"):
                ak.align(query, target, scoring, band=band, **setting)
        else:
            check_every_engine(query, target, scoring, {**setting, "band": band}, expected)


@pytest.mark.parametrize("boundary", [2**7, 2**8, 2**15, 2**16, 2**29, 2**31, 2**33])
def test_scores_around_each_overflow_agree_with_the_oracle(isa, boundary):
    rng = random.Random(boundary)
    for _ in range(40):
        query, target = random_pair(rng, rng.randint(8, 20))
        near = max(2, boundary // rng.randint(1, 40) + rng.randint(-2, 2))
        match, mismatch, extend, surcharge = (rng.choice([1, 3, near, near]) for _ in range(4))
        scoring = ak.Scoring(match=match, mismatch=-mismatch, gap_open=extend + surcharge, gap_extend=extend)
        setting = rng.choice(SETTINGS[:4] * 3 + SETTINGS)
        expected = gotoh(query, target, scheme_of(scoring), *oracle_ends(setting))
        check_every_engine(query, target, scoring, setting, expected)


@pytest.mark.parametrize("mode", ["global", "local", "semiglobal", "overlap"])
@pytest.mark.parametrize("total", [32766, 32767, 32768, 65534, 65535, 65536])
def test_a_score_exactly_at_a_lane_limit_is_exact(isa, mode, total):
    scoring = ak.Scoring([[1000, -1], [-1, 1]], alphabet="AC", gap_open=2, gap_extend=1)
    sequence = "A" * (total // 1000) + "C" * (total % 1000)
    assert ak.score(sequence, sequence, scoring, mode=mode) == total
    assert ak.align(sequence, sequence, scoring, mode=mode).cigar == f"{len(sequence)}="


def biopython_score(query, target, matrix, gap_open, gap_extend, setting):
    free, local = oracle_ends(setting)
    aligner = PairwiseAligner(mode="local" if local else "global")
    aligner.substitution_matrix = substitution_matrices.load(matrix)
    aligner.open_gap_score, aligner.extend_gap_score = -gap_open, -gap_extend
    # Biopython's first argument is its target, and a deletion is a residue of that one alone.
    names = {
        "query_start": "left_deletion_score",
        "query_end": "right_deletion_score",
        "target_start": "left_insertion_score",
        "target_end": "right_insertion_score",
    }
    for end in () if local else free:
        try:
            setattr(aligner, names[end], 0)
        except AttributeError:  # Biopython 1.85 names a gap after the sequence that has it
            side, _, kind = names[end].removesuffix("_score").partition("_")
            setattr(aligner, f"{'query' if kind == 'deletion' else 'target'}_{side}_gap_score", 0)
    return aligner.score(query, target)


@pytest.mark.parametrize("setting", SETTINGS, ids=str)
def test_proteins_score_as_in_biopython(isa, setting):
    rng = random.Random(str(setting))
    for matrix, gap_open, gap_extend in [("BLOSUM62", 12, 1), ("PAM250", 8, 8), ("BLOSUM50", 10, 0.5)]:
        query, target = random_pair(rng, rng.randint(100, 400), PROTEIN)
        scoring = ak.Scoring(matrix, gap_open=gap_open, gap_extend=gap_extend)
        expected = biopython_score(query, target, matrix, gap_open, gap_extend, setting)
        check_every_engine(query, target, scoring, setting, expected)


def test_every_instruction_set_gives_the_same_rows(on_every_isa):
    rng = random.Random(2)
    cases = [
        (
            *random_pair(rng, rng.randint(0, 300)),
            random_scoring(rng, plain=True),
            rng.choice(SETTINGS),
            engine,
        )
        for engine in [{}, *LINEAR_SPACE[:2]]
        for _ in range(60)
    ]
    first, *others = on_every_isa(
        lambda: [ak.align(q, t, s, **mode, **engine) for q, t, s, mode, engine in cases]
    )
    assert all(other == first for other in others)


def test_a_distance_is_the_negated_similarity(isa):
    rng = random.Random(3)
    for _ in range(60):
        query, target = random_pair(rng, rng.randint(0, 30))
        extend = rng.randint(1, 3)
        scoring = ak.Scoring.distance(
            mismatch=rng.randint(1, 4), gap_open=rng.randint(1, 6), gap_extend=extend
        )
        setting = rng.choice([setting for setting in SETTINGS if setting != {"mode": "local"}])
        expected = -gotoh(query, target, scheme_of(scoring), *oracle_ends(setting))
        check_every_engine(query, target, scoring, setting, expected)


def test_a_narrowed_band_keeps_the_full_tables_alignment(isa):
    rng = random.Random(4)
    for _ in range(40):
        query = random_sequence(rng, rng.randint(250, 600))
        target = mutate(rng, query, rng.choice([0.01, 0.05, 0.2]), longest_gap=rng.choice([1, 30]))
        if rng.random() < 0.5:  # the best path strays far from both corners
            query, target = random_sequence(rng, 40) + query, target + random_sequence(rng, 40)
        scoring = random_scoring(rng)
        expected = ak.align(query, target, scoring, engine="scalar")
        assert ak.align(query, target, scoring) == expected
        assert ak.score(query, target, scoring) == expected.score
        assert ak.align(query, target, scoring, memory_limit=5000).score == expected.score
