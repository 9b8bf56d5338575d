import math
import pickle

import numpy as np
import pytest

import alignkit as ak
from alignkit.multiple import Profile, henikoff_weights

GUSFIELD = ["abc-a", "ababa", "accb-", "cb-bc"]


def test_lecture_5_profile_and_consensus():
    """Lecture 5, section 2.3."""
    profile = Profile(GUSFIELD)
    assert profile.frequencies_with_gaps.T.tolist() == [
        [0.75, 0, 0.25, 0, 0.5],
        [0, 0.75, 0, 0.75, 0],
        [0.25, 0.25, 0.5, 0, 0.25],
        [0, 0, 0.25, 0.25, 0.25],
    ]
    assert profile.consensus() == "ABCBA"


def test_lecture_5_score_of_a_letter_against_a_column():
    """Lecture 5, "How to score a string-to-profile alignment": 0.75 × 2 - 0.25 × 3."""
    scoring = ak.Scoring([[2, -1, -3], [-1, 2, -1], [-3, -1, 2]], alphabet="ABC", gap=1)
    assert Profile(GUSFIELD, alphabet="abc").scores(scoring)[0].tolist() == [0.75, -1, -1.75, -1]


def test_weights_and_pseudocounts():
    profile = pickle.loads(pickle.dumps(Profile(["A", "c", "-", "N"], weights=[3, 1, 2, 2], pseudocount=1)))
    assert profile.counts.tolist() == [[3, 1, 0, 0]]
    assert profile.frequencies.tolist() == [[4 / 8, 2 / 8, 1 / 8, 1 / 8]]
    assert profile.occupancy.tolist() == [0.75]
    skewed = Profile(["A"], pseudocount=1, background={"A": 4, "C": 2, "G": 1, "T": 1})
    assert skewed.frequencies[0] == pytest.approx([3 / 5, 1 / 5, 0.5 / 5, 0.5 / 5])


def test_information_is_relative_entropy():
    entropy = pytest.importorskip("scipy.stats").entropy

    background = [0.4, 0.1, 0.1, 0.4]
    assert Profile(list("AACG"), background=background).information[0] == pytest.approx(
        entropy([2, 1, 1, 0], background, base=2)
    )
    assert Profile(["WE-", "WE-"]).information == pytest.approx([math.log2(20), math.log2(20), 0])


def test_consensus_marks_gaps_and_weak_columns():
    profile = Profile(["AAU-", "ACU-", "AG-C"])
    assert (profile.consensus(), profile.consensus(0.6), profile.consensus(1)) == ("AAU-", "ANU-", "ANN-")


def test_position_based_weights():
    """The third row has 1/4 + 1/6 + 1/6 + 1/4 + 1/6 of the five columns."""
    weights = henikoff_weights(["GYVGS", "GFDGF", "GYDGF", "GYQGG"])
    assert np.round(weights / 4, 3).tolist() == [0.267, 0.267, 0.2, 0.267]


def test_an_alignment_without_columns_has_an_empty_profile():
    assert Profile(["", ""]).consensus() == ""


@pytest.mark.parametrize(
    "options",
    [{"pseudocount": -1}, {"weights": [0]}, {"weights": "henikof"}, {"alphabet": "AA"}, {"background": [1]}],
)
def test_bad_options_are_errors(options):
    with pytest.raises(ak.AlignkitError):
        Profile(["A"], **options)
