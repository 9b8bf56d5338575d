"""Bands, local paths, strands, simpler gap costs and edit distances in lanes equal the full table."""

import random

import pytest
from reference.generate import DNA, PROTEIN, mutate, random_sequence
from reference.untidy_pairs import any_scoring, any_setting, better_strand, other_strand

import alignkit as ak


def batch(rng, letters):
    length, count = rng.choice([(3, 70), (12, 70), (40, 70), (130, 40), (260, 8)])
    rate, spread = rng.choice([0.01, 0.05, 0.2, 0.9]), int(length * rng.choice([0, 0.1, 1]))
    queries = [random_sequence(rng, length - rng.randint(0, spread), letters) for _ in range(count)]
    queries = queries[:1] * count if rng.random() < 0.2 else queries

    def flank():
        return random_sequence(rng, rng.choice([0, 0, 0, rng.randint(0, spread + 1)]), letters)

    targets = [flank() + mutate(rng, each, rate, letters, rng.choice([1, 8])) + flank() for each in queries]
    return rng.sample([queries, targets], 2)


@pytest.mark.parametrize("seed", range(3))
def test_any_options_give_the_full_table(isa, seed):
    rng = random.Random(seed)
    for _ in range(8 if isa == "scalar" else 40):
        scoring, letters = any_scoring(rng), rng.choice([DNA, DNA, DNA, 3 * DNA + "N"])
        if rng.random() < 0.3:
            scoring, letters = (
                ak.Scoring("BLOSUM62", gap_open=rng.choice([4, 12, 40]), gap_extend=rng.choice([1, 4])),
                PROTEIN,
            )
        (queries, targets), options = batch(rng, letters), any_setting(rng, scoring)
        if rng.random() < 0.5:
            needed = max(
                abs(len(query) - len(target)) for query, target in zip(queries, targets, strict=True)
            )
            options["band"] = rng.choice([0, 1, 2, 3, 5, 20]) + needed * (
                options.get("mode") not in ("local", "overlap")
            )
        if letters != PROTEIN and rng.random() < 0.3:
            queries = [rng.choice([query, other_strand(query)]) for query in queries]
            expected = [
                better_strand(*pair, scoring, **options) for pair in zip(queries, targets, strict=True)
            ]
            options["strand"] = "both"
        else:
            expected = [
                ak.align(*pair, scoring, engine="full", **options)
                for pair in zip(queries, targets, strict=True)
            ]
        assert ak.align_many(queries, targets, scoring, **options) == expected, (scoring, options)
        assert ak.score_many(queries, targets, scoring, **options).tolist() == [
            each.score for each in expected
        ]


@pytest.mark.skipif(ak.kernels.active.name == "scalar", reason="has no lanes")
@pytest.mark.parametrize(
    ("scoring", "options"),
    [
        *(("dna", {"mode": mode, "band": 10}) for mode in ("global", "semiglobal", "overlap", "local")),
        ("dna", {"mode": "local"}),
        ("dna", {"strand": "both"}),
        (ak.Scoring(match=2, mismatch=-4, gap_open=6, gap_extend=2, long_gap_open=25, long_gap_extend=1), {}),
    ],
    ids=str,
)
def test_reads_run_in_lanes(scoring, options):
    rng = random.Random(3)
    windows = [random_sequence(rng, 100) for _ in range(256)]
    found = ak.align_many(
        [mutate(rng, each, 0.04) for each in windows], windows, scoring, threads=1, **options
    )
    assert sum(alignment.engine == "lanes" for alignment in found) > 200


@pytest.mark.parametrize("lengths", [(0, 17), (16, 16), (30, 50), (140, 150), (0, 420)], ids=str)
def test_edit_distances_of_all_against_all(isa, lengths):
    rng = random.Random(str(lengths))
    texts = [random_sequence(rng, rng.randint(*lengths), rng.choice([DNA, "A", "ab z"])) for _ in range(50)]
    texts += [mutate(rng, text, 0.05)[: lengths[1]] for text in texts]
    exact = ak.Scoring.distance(ignore_case=False)
    expected = [[ak.edit_distance(a, b, limit=1000) for b in texts] for a in texts]
    assert ak.score_all(texts, scoring=exact).tolist() == expected
    assert ak.score_all(texts[40:60], texts, exact).tolist() == expected[40:60]


@pytest.mark.parametrize("matrix", ["BLOSUM62", "PAM250", "BLOSUM45"])
def test_a_local_scan_with_scores_on_both_sides_of_a_byte(isa, matrix):
    rng, scoring = random.Random(4), ak.Scoring(matrix, gap_open=12, gap_extend=1)
    query = random_sequence(rng, 30, PROTEIN) + "W" * 14 + random_sequence(rng, 30, PROTEIN)
    targets = [
        random_sequence(rng, k % 5, PROTEIN) + query[k % 40 :][: 4 + k % 31] + "GG" for k in range(300)
    ]
    expected = [ak.score(query, target, scoring, mode="local", engine="scalar") for target in targets]
    assert ak.score_all([query], targets, scoring, mode="local").tolist() == [expected]
    assert min(expected) < 60 and max(expected) > 200
