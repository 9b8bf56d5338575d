import math
import pickle
import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from reference.generate import PROTEIN, mutate, random_sequence

import alignkit as ak
from alignkit.scoring import (
    SubstitutionMatrix,
    blosum,
    expected_score,
    log_odds,
    pam,
    relative_entropy,
    to_distance,
    to_similarity,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*never occur")


def test_lecture_2_log_odds():
    """Lecture 2, sections 4.1.1 and 4.5.2: q is the margin of p. Lecture 3 has the half bits."""
    matrix = log_odds([[6, 1], [1, 2]], "AB", decimals=None)
    expected = [[0.6 / 0.49, 0.1 / 0.21], [0.1 / 0.21, 0.2 / 0.09]]
    assert matrix.scores == pytest.approx(2 * np.log2(expected))
    assert log_odds({("A", "A"): 6, ("A", "B"): 2, ("B", "B"): 2}, decimals=None) == matrix


def test_a_pseudocount_and_a_background():
    matrix = log_odds([[2, 0], [0, 2]], "AB", pseudocount=1, background=[3, 1], scale=1, decimals=None)
    assert matrix.scores == pytest.approx(np.log2([[2 / 3, 2 / 3], [2 / 3, 6]]))


def test_a_pair_that_never_occurs_scores_as_half_an_observation_with_a_notice():
    with pytest.warns(ak.AlignkitWarning, match="'A' with 'B'"):
        matrix = log_odds({"AA": 8, "BB": 8}, scale=1)
    assert matrix["A", "B"] == math.log2(0.5 / 8)


def test_dayhoffs_pam250_is_reproduced():
    """Lecture 2, section 4.5.1. Her table of probabilities is rounded, so a few scores move."""
    published, derived = SubstitutionMatrix.from_name("PAM250"), pam(250)
    errors = np.array([derived[a, b] - published[a, b] for a in PROTEIN for b in PROTEIN])
    assert abs(errors).max() <= 2
    assert (errors == 0).mean() > 0.85


@pytest.mark.parametrize("steps", [1, 7, 100])
def test_pam_equals_the_closed_form_for_equal_rates(steps):
    step = np.where(np.eye(4), 0.99, 0.01 / 3)
    same = 1 / 4 + 3 / 4 * (1 - 0.04 / 3) ** steps
    matrix = pam(steps, step, "ACGT", scale=1, decimals=None)
    assert (matrix["A", "A"], matrix["A", "T"]) == pytest.approx(np.log2([4 * same, 4 * (1 - same) / 3]))


def test_a_mutation_matrix_is_read_either_way_round_and_finds_its_background():
    step = np.array([[9990, 10], [30, 9970]])
    matrix = pam(1, step, "AB", scale=1, decimals=6)
    assert matrix == pam(1, step.T, "AB", scale=1, decimals=6)
    assert matrix["A", "B"] == pytest.approx(math.log2(0.001 / 0.25), abs=1e-6)


@pytest.mark.parametrize("identity", [50, 70, 100])
def test_blosum_equals_counting_weighted_pairs_between_clusters(identity):
    rng = random.Random(identity)
    blocks = [
        [random_sequence(rng, 6, "AAB") for _ in range(4)] + [random_sequence(rng, 6, "BC")] for _ in range(9)
    ]
    counts = Counter()
    for rows in blocks:
        cluster = list(range(len(rows)))
        for i, j in combinations(range(len(rows)), 2):
            if 100 * sum(map(str.__eq__, rows[i], rows[j])) >= identity * 6:
                cluster = [cluster[i] if label == cluster[j] else label for label in cluster]
        for i, j in combinations(range(len(rows)), 2):
            for pair in zip(rows[i], rows[j], strict=True) if cluster[i] != cluster[j] else ():
                counts[pair] += 1 / (cluster.count(cluster[i]) * cluster.count(cluster[j]))
    expected = log_odds(counts, "ABC", decimals=None).scores
    assert blosum(blocks, identity, decimals=None).scores == pytest.approx(expected)


def test_blosum_leaves_out_columns_with_gaps_and_ignores_case():
    assert blosum([ak.MultipleAlignment(["aAB-", "ABBW"])], 90) == blosum([["AAB", "ABB"]], 90)


def test_expected_score_and_entropy_of_an_exact_log_odds_matrix():
    joint, background = np.array([[0.6, 0.1], [0.1, 0.2]]), [0.7, 0.3]
    bits = np.log2(joint / np.outer(background, background))
    matrix = log_odds(joint, "AB", scale=3, decimals=None)
    assert relative_entropy(matrix, background) == pytest.approx((joint * bits).sum())
    assert expected_score(matrix, background) == pytest.approx(
        3 * (np.outer(background, background) * bits).sum()
    )


def test_pam250_has_the_figures_in_the_header_of_ncbis_file():
    assert expected_score("PAM250") == pytest.approx(-0.844, abs=0.01)
    assert relative_entropy("PAM250") == pytest.approx(0.354, abs=0.01)


@pytest.mark.parametrize(
    "scoring",
    [
        ak.Scoring("BLOSUM62", gap_open=12, gap_extend=1),
        ak.Scoring(
            match=0.3, mismatch=-0.1, gap_open=0.7, gap_extend=0.4, long_gap_open=2, long_gap_extend=0.1
        ),
        ak.Scoring(match=2, mismatch=-1, gap=math.isqrt),
    ],
    ids=str,
)
def test_conversion_keeps_the_optimal_alignments(scoring):
    rng = random.Random(1)
    distance = pickle.loads(pickle.dumps(to_distance(scoring, constant=11)))
    back = to_similarity(distance, constant=11)
    for _ in range(5):
        query = random_sequence(rng, 20, PROTEIN)
        target = mutate(rng, query, 0.4, PROTEIN, 3)
        optima = [
            list(ak.pairwise.optimal_alignments(query, target, each)) for each in (scoring, distance, back)
        ]
        assert {found.cigar for found in optima[0]} == {found.cigar for found in optima[1]}
        assert optima[0][0].score + optima[1][0].score == pytest.approx(11 * (len(query) + len(target)) / 2)
        assert optima[2][0].score == optima[0][0].score


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: log_odds([[1, 2], [3, 4]]), "alphabet"),
        (lambda: log_odds([[1, -2], [3, 4]], "AB"), "negative"),
        (lambda: log_odds([[1, 0], [0, 0]], "AB"), "'B' is in no pair"),
        (lambda: log_odds({"AA": 1}, scale=0), "scale"),
        (lambda: pam(0), "at least 1"),
        (lambda: pam(1, [[1, 2], [3, 9]], "AB"), "same sum"),
        (lambda: blosum([["AA", "AA"]]), "two clusters"),
        (lambda: blosum(["AA", "AB"]), "list of alignments"),
        (lambda: blosum([["AA", "A"]]), "one length"),
        (lambda: blosum([["AA", "AB"]], 0.62), "per cent"),
        (lambda: relative_entropy(SubstitutionMatrix("AB", [[3, -1], [-1, 3]])), "negative expected"),
        (lambda: expected_score("PAM250", {"?": 1}), "does not score"),
        (lambda: to_distance("blastp", constant=3), "below 11"),
        (lambda: to_similarity("edit", constant=3), "above 2"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ak.AlignkitError, match=message):
        call()
