import math
import random

import numpy as np
import pytest
from reference.generate import DNA, PROTEIN, random_sequence

import alignkit as ak
from alignkit.significance import _search_default, evalue, karlin_altschul, pvalue
from alignkit.significance._background import resolve_background


@pytest.mark.parametrize(
    ("scoring", "published"),
    [
        ("BLOSUM62", (0.3176, 0.134, 0.4012)),
        ("PAM30", (0.3400, 0.283, 1.754)),
        ("blastn", (0.634, 0.408, 0.912)),
        (ak.Scoring(match=1, mismatch=-3, gap=9), (1.374, 0.711, 1.307)),
    ],
)
def test_ungapped_parameters_are_the_published_ones(scoring, published):
    found = karlin_altschul(scoring, gapped=False)
    assert (found.lambda_, found.k, found.h) == pytest.approx(published, abs=0.0006)
    assert found.source == "computed"


def test_plus_and_minus_one_have_a_closed_form():
    p, q = 0.25, 0.75
    found = karlin_altschul(ak.Scoring(match=1, mismatch=-1, gap=9), gapped=False)
    assert (found.lambda_, found.k) == pytest.approx((math.log(q / p), (q - p) ** 2 / q), rel=1e-4)


def test_scaling_the_scores_scales_lambda_and_keeps_k():
    whole, tenths = (
        karlin_altschul(ak.Scoring(match=2 * unit, mismatch=-3 * unit, gap=7), gapped=False)
        for unit in (10, 0.5)
    )
    assert (20 * whole.lambda_, whole.k, whole.h) == pytest.approx((tenths.lambda_, tenths.k, tenths.h))


def test_gapped_parameters_are_looked_up_by_the_scores():
    blosum = ak.SubstitutionMatrix.from_name("BLOSUM62")
    renamed = ak.Scoring(ak.SubstitutionMatrix(blosum.alphabet, blosum.scores, "mine"))
    found = karlin_altschul(renamed)
    assert (found.lambda_, found.k, found.h, found.source) == (0.267, 0.041, 0.14, "published")
    impostor = ak.SubstitutionMatrix(blosum.alphabet, blosum.scores - 1, "BLOSUM62")
    assert karlin_altschul(ak.Scoring(impostor)).source == "simulated"
    assert karlin_altschul(ak.Scoring(match=2, mismatch=-3, gap_open=7, gap_extend=2)).lambda_ == 0.625


@pytest.mark.parametrize("scoring", ["blastp", "blastn"])
def test_a_simulation_agrees_with_the_published_values(scoring):
    published, fitted = karlin_altschul(scoring), karlin_altschul(scoring, simulate=True)
    assert fitted.source == "simulated"
    assert fitted.lambda_ == pytest.approx(published.lambda_, rel=0.04)
    score = 20 / published.lambda_
    assert 0.6 < fitted.evalue(score, 250, 250) / published.evalue(score, 250, 250) < 1.5


def test_the_stored_parameters_of_search_are_those_of_the_simulation():
    scoring = _search_default.protein_scoring()
    stored, fitted = karlin_altschul(scoring), karlin_altschul(scoring, simulate=True)
    assert stored is _search_default.PARAMETERS
    for length in (50, 500):
        assert stored.evalue(90, length, length) == pytest.approx(fitted.evalue(90, length, length), rel=0.05)


def test_bit_score_and_evalue_are_those_of_blastp():
    # blastp gives a raw score of 100 as 43.1 bits. On long sequences E tends to m n 2^-bits.
    parameters = karlin_altschul("blastp")
    assert parameters.bit_score(100) == pytest.approx(43.1, abs=0.05)
    assert parameters.evalue(100, 10**6, 10**6) == pytest.approx(10**12 * 2**-43.128, rel=0.002)
    assert parameters.evalue(100, 100, 100) < 0.5 * 100**2 * 2**-43.128


def custom_scoring():
    rng = random.Random(3)
    table = np.array([[rng.randint(-5, 1) for _ in PROTEIN] for _ in PROTEIN])
    table = np.triu(table, 1) + np.triu(table, 1).T + np.diag([rng.randint(4, 9) for _ in PROTEIN])
    return ak.Scoring(table, alphabet=PROTEIN, gap_open=13, gap_extend=2)


@pytest.mark.parametrize(
    "scoring",
    [
        ak.Scoring("BLOSUM62"),
        custom_scoring(),
        _search_default.protein_scoring(),
        ak.Scoring(match=1.5, mismatch=-2, gap_open=4, gap_extend=2, long_gap_open=9, long_gap_extend=1),
    ],
    ids=["named", "custom", "search", "two-piece"],
)
def test_pvalues_of_shuffled_sequences_are_uniform(scoring):
    rng, background = random.Random(4), resolve_background(None, scoring)
    pairs = [
        ["".join(rng.choices(background.letters, background.frequencies, k=length)) for length in (150, 220)]
        for _ in range(25)
    ]
    values = np.array(
        [
            pvalue(ak.align(query, "".join(rng.sample(target, len(target))), scoring, mode="local"))
            for query, target in pairs
            for _ in range(60)
        ]
    )
    # Scores are discrete, so the share at or below a level falls short of it by up to one step.
    for level, least, most in (
        (0.5, 0.3, 0.58),
        (0.2, 0.1, 0.25),
        (0.05, 0.025, 0.075),
        (0.01, 0.002, 0.02),
    ):
        assert least < np.mean(values <= level) < most


def test_shared_bias_is_discounted():
    rng = random.Random(5)
    query, target = (random_sequence(rng, 300, "QQQQPPPPSSGG" + PROTEIN[:8]) for _ in range(2))
    alignment = ak.align(query, target, "blastp", mode="local")
    assert evalue(alignment, composition=False) < 1e-13 < 1e-4 < evalue(alignment)


def test_a_gap_function_has_evalues():
    affine = karlin_altschul("blastn")
    function = karlin_altschul(ak.Scoring(match=2, mismatch=-3, gap=lambda k: 5 + 2 * k))
    assert 0.5 < function.evalue(20, 80, 80) / affine.evalue(20, 80, 80) < 2


@pytest.mark.parametrize(
    ("scoring", "reason"),
    [
        (ak.Scoring(match=3, mismatch=-1, gap=5), "scores 0 on average"),
        (ak.Scoring(match=0, mismatch=-4, gap=5), "no pair of residues scores above 0"),
        (ak.Scoring(match=2, mismatch=-3, gap=1), "gaps are so cheap"),
        (ak.Scoring.distance(), "distance"),
    ],
)
def test_a_scoring_without_evalues_says_why(scoring, reason):
    with pytest.raises(ak.ScoringError, match=f"no E-value exists.*{reason}"):
        karlin_altschul(scoring)


def test_the_background_decides_whether_evalues_exist():
    scoring = ak.Scoring(match=3, mismatch=-1, gap=9)
    found = karlin_altschul(scoring, gapped=False, background=dict.fromkeys("ABCDEFGH", 1))
    assert math.exp(3 * found.lambda_) / 8 + 7 * math.exp(-found.lambda_) / 8 == pytest.approx(1)
    with pytest.raises(ak.ParameterError, match="mapping"):
        karlin_altschul(scoring, background={"A": -1})


def test_only_local_alignments_of_residues_have_evalues():
    with pytest.raises(ak.ParameterError, match="global alignment"):
        evalue(ak.align(DNA, DNA))
    with pytest.raises(ak.ScoringError, match="frequencies"):
        evalue(ak.align([1, 2], [1, 2], ak.Scoring(match=1, mismatch=-1, gap=2), mode="local"))


@pytest.mark.parametrize(("scoring", "letters"), [("blastp", PROTEIN), ("blastn", "AAAATTTTCG")])
def test_the_correction_restores_pvalues_under_another_composition(scoring, letters):
    rng = random.Random(6)
    alignments = [
        ak.align(*(random_sequence(rng, 250, letters) for _ in range(2)), scoring, mode="local")
        for _ in range(600)
    ]
    plain, corrected = (
        np.mean([pvalue(item, composition=on) <= 0.05 for item in alignments]) for on in (False, True)
    )
    assert plain > 0.2 and 0.02 < corrected < 0.1
