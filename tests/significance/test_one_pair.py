import math
import random
from itertools import permutations

import numpy as np
import pytest
from reference.generate import PROTEIN, mutate, random_sequence

import alignkit as ak
from alignkit.cli._significance import assess, describe
from alignkit.significance import Gumbel, fit_gumbel, permutation_test, posterior

RNG = random.Random(1)
QUERY, STRANGER = random_sequence(RNG, 120, PROTEIN), random_sequence(RNG, 120, PROTEIN)
RELATIVE = mutate(RNG, QUERY, 0.4, PROTEIN)


def test_the_gumbel_fit_maximises_the_likelihood():
    sample = np.random.default_rng(0).gumbel(1e4, 4, 3000)
    fit = fit_gumbel(sample)
    assert (fit.location, fit.scale) == pytest.approx((1e4, 4), abs=0.2)

    def likelihood(location, scale):
        reduced = (sample - location) / scale
        return -(reduced + np.exp(-reduced) + math.log(scale)).sum()

    for shift, stretch in ((1e-3, 0), (-1e-3, 0), (0, 1e-3), (0, -1e-3)):
        assert likelihood(fit.location, fit.scale) > likelihood(fit.location + shift, fit.scale + stretch)


def test_the_gumbel_functions():
    curve = Gumbel(10, 2)
    assert (curve.cdf(10), curve.pdf(10)) == pytest.approx((1 / math.e, 0.5 / math.e))
    assert curve.pvalue(210) == pytest.approx(math.exp(-100), abs=0)
    assert curve.pvalue([-1e9, 1e9]).tolist() == [1, 0]


@pytest.mark.parametrize("scores", [[], [3, 3, 3], [1, math.nan], ["a", "b"], 7])
def test_a_fit_needs_varying_numbers(scores):
    with pytest.raises(ak.ParameterError, match="Gumbel"):
        fit_gumbel(scores)


def test_the_empirical_pvalue_tends_to_the_share_of_all_permutations():
    query, target, scoring = "ACGTAC", "AGCTAC", ak.Scoring(match=1, mismatch=-1, gap=1)
    scores = [ak.score(query, "".join(order), scoring) for order in permutations(target)]
    test = permutation_test(query, target, scoring, mode="global", shuffles=5000)
    assert test.pvalue == pytest.approx(np.mean(np.array(scores) >= test.score), abs=0.015)
    assert test.z_score == pytest.approx((test.score - np.mean(scores)) / np.std(scores), abs=0.1)
    assert test.gumbel is None


def test_shuffling_tells_a_relative_from_a_stranger():
    related, unrelated = (permutation_test(QUERY, target, shuffles=199) for target in (RELATIVE, STRANGER))
    assert related.pvalue == 1 / 200 and related.gumbel_pvalue < 1e-10
    assert unrelated.pvalue > 0.05 and unrelated.gumbel_pvalue == pytest.approx(unrelated.pvalue, abs=0.1)


def test_a_small_distance_is_the_significant_one():
    test = permutation_test(QUERY, RELATIVE, "edit", mode="global", shuffles=99)
    assert test.pvalue == 0.01 and test.z_score > 5


def test_shuffles_depend_on_the_seed_alone():
    runs = [
        permutation_test(QUERY, STRANGER, shuffles=300, **how).scores.tolist()
        for how in ({"threads": 1}, {"threads": 3}, {"seed": 1})
    ]
    assert runs[0] == runs[1] != runs[2]


def test_scores_without_spread_have_no_z_score():
    test = permutation_test("AAAA", "AAAAA", shuffles=9)
    assert (test.pvalue, test.z_score, test.gumbel) == (1, None, None)


def test_a_score_of_log_n_is_an_even_bet():
    assert posterior(math.log(999), candidates=1000).probability == pytest.approx(0.5)
    assert posterior(math.log(3), prior=0.25).probability == pytest.approx(0.5)
    assert (posterior(-1e6).probability, posterior(1e6).probability) == (0, 1)


def test_the_posterior_is_bayes_rule_on_the_two_models():
    # +1/-1 on DNA is the log-odds, in units of ln 3, of a model with 75% identity.
    alignment = ak.align("ACGTAC", "ACGTTC", ak.Scoring(match=1, mismatch=-1, gap=9))
    related, unrelated = (0.75 / 4) ** 5 * (0.25 / 12), (1 / 16) ** 6
    assert posterior(alignment, prior=0.1).probability == pytest.approx(related / (related + 9 * unrelated))


def test_a_local_score_pays_for_the_choice_of_its_place():
    assert posterior(ak.align(QUERY, STRANGER, mode="local")).probability < 0.5
    assert posterior(ak.align(QUERY, RELATIVE, mode="local"), candidates=10**6).probability > 0.999


def test_the_report_gives_each_answer_in_words():
    text = " ".join(describe(ak.align(QUERY, RELATIVE, mode="local"), shuffles=99, candidates=1000).split())
    for phrase in ("very unlikely", "none of these", "at most 0.01", "Gumbel", "adds -6.9", "over 99.9%"):
        assert phrase in text


def test_the_report_says_why_an_answer_is_missing():
    alignment = ak.align(
        "ACGTTGCAGT" * 4, "ACGATGCAGT" * 4, ak.Scoring(match=3, mismatch=-1, gap=5), mode="local"
    )
    answers = assess(alignment, shuffles=50)
    assert list(answers["karlin_altschul"]) == list(answers["posterior"]) == ["unavailable"]
    assert answers["permutation"]["shuffles"] == 50
    assert "No E-value exists, because" in describe(alignment, shuffles=50)
