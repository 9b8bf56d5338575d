import math
import random
from itertools import combinations

import numpy as np
import pytest
from reference import classic
from reference.classic import random_rows

import alignkit as ak
from alignkit.multiple import accuracy, induced_alignment, minimum_entropy, sum_of_pairs

LOPSIDED = np.arange(16).reshape(4, 4) % 7 - 3
SCORINGS = [
    ak.Scoring(match=2, mismatch=-1, gap=2),
    ak.Scoring(match=1, mismatch=-0.5, gap_open=2.5, gap_extend=0.1),
    ak.Scoring(LOPSIDED, alphabet="ACGT", gap_open=1, gap_extend=3),
    ak.Scoring.distance(mismatch=3, gap_open=4, gap_extend=1),
    ak.Scoring("BLOSUM62", gap_open=3, gap_extend=3, long_gap_open=5, long_gap_extend=1),
    ak.Scoring("PAM250", gap=lambda k: 2 + math.log(k)),
]


@pytest.mark.parametrize("scoring", SCORINGS, ids=str)
@pytest.mark.parametrize("free_end_gaps", [False, True])
def test_sum_of_pairs_equals_scoring_each_pair(scoring, free_end_gaps):
    rng = random.Random(1)
    is_affine = not (scoring.gap_function or scoring.long_gap_open)
    for _ in range(40):
        count = rng.randint(1, 5)
        rows = random_rows(rng, count, rng.randint(0, 12), "ACGT----")
        by_row = np.array([rng.choice([0, 0.1, 1, 3]) for _ in rows])
        table = np.outer(by_row, by_row)
        for gaps in ("natural", "quasi-natural")[: 1 + is_affine]:
            for given, weights in ((None, None), (by_row, table), (table, table)):
                found = sum_of_pairs(rows, scoring, gaps=gaps, weights=given, free_end_gaps=free_end_gaps)
                options = {"quasi_natural": gaps != "natural", "free_end_gaps": free_end_gaps}
                assert found == pytest.approx(
                    classic.sum_of_pairs(rows, scoring, weights, **options), abs=1e-8
                )


def test_whole_and_decimal_scores_are_exact():
    rows = ["A-", "AC", "AC"]
    assert repr(sum_of_pairs(rows, ak.Scoring(match=1, mismatch=0, gap=1), weights=[1, 2, 1])) == "4"
    assert (
        sum_of_pairs(["A"] * 3, ak.Scoring(match=1, mismatch=0, gap=1), weights=np.full((3, 3), 0.1)) == 0.3
    )
    assert sum_of_pairs(["A"] * 5000, ak.Scoring(match=2**40, mismatch=1, gap=1)) == 2**40 * math.comb(
        5000, 2
    )


def test_a_pairwise_alignment_scores_as_it_says():
    found = ak.align("HEAGAWGHEE", "PAWHEAE")
    assert sum_of_pairs(found) == found.score


def test_lecture_1_sum_of_pairs():
    """Lecture 1, section 1.4.1: 5M + 2m + 4g, an edit distance of 6, and the column of figure 1.1b."""
    rows = ["A-TT", "A-T-", "ACAT"]
    assert sum_of_pairs(rows, ak.Scoring(match=10_000, mismatch=100, gap=1)) == 50_000 + 200 - 4
    assert sum_of_pairs(rows, "edit") == sum_of_pairs(list("AAAGG"), "edit") == 6


def test_lecture_1_induced_alignment_need_not_be_optimal():
    """Lecture 1, the end of section 1.4.1."""
    induced = induced_alignment({"a": "AC--TG", "b": "A-G-TG", "c": "ACGATG"}, "a", "b")
    assert induced.rows == ("AC-TG", "A-GTG")
    assert ak.align("ACTG", "AGTG", "edit").rows == ("ACTG", "AGTG")


def test_lecture_2_scores_of_given_alignments():
    """Lecture 2, sections 4.1.1 and 4.1.2."""
    linear, affine = ak.Scoring("BLOSUM50", gap=8), ak.Scoring("BLOSUM50", gap_open=12, gap_extend=2)
    assert sum_of_pairs(["ADC", "RNC"], linear) == 13
    assert [sum_of_pairs(["AR---N", "DRAACN"], scoring) for scoring in (linear, affine)] == [-12, -4]


def test_lecture_3_column():
    """Lecture 3, "Scoring MSAs", with its matrix: 2 S(N,Q) + S(N,D) + S(Q,Q) + 2 S(Q,D)."""
    assert sum_of_pairs(list("NQQD"), "BLOSUM62") == 2 * 0 + 1 + 5 + 2 * 0


def test_lecture_4_sum_of_pairs():
    """Lecture 4, "Example of the SP Score"."""
    rows = ["AAGAA-A", "AT-AATG", "CTG-G-G"]
    pairs = [sum_of_pairs(induced_alignment(rows, i, j), "edit") for i, j in combinations(range(3), 2)]
    assert (pairs, sum_of_pairs(rows, "edit")) == ([4, 5, 5], 14)


@pytest.mark.parametrize("count", [5, 20])
def test_lecture_5_one_glycine_among_leucines(count):
    """Lecture 5, "A problem with SP scores"."""
    pure, mixed = (sum_of_pairs([first] + ["L"] * (count - 1), "BLOSUM50") for first in "LG")
    assert (pure - mixed) / pure == pytest.approx(18 / (5 * count))


def test_lecture_5_minimum_entropy():
    """Lecture 5, section 2.4."""
    assert minimum_entropy(["LL", "L-", "LL"]) == 0
    expected = -(3 * math.log(3 / 4) + math.log(1 / 4))
    assert minimum_entropy(list("AAAG-"), base=math.e) == pytest.approx(expected)
    assert minimum_entropy(list("AAA-"), base=math.e, count_gaps=True) == pytest.approx(expected)


def test_accuracy_equals_counting_pairs_and_columns():
    def columns(rows):
        return [
            {(index, len(row[:at].replace("-", ""))) for index, row in enumerate(rows) if row[at] != "-"}
            for at in range(len(rows[0]))
        ]

    def pairs(groups):
        return {pair for group in groups for pair in combinations(sorted(group), 2)}

    rng = random.Random(2)
    for _ in range(20):
        reference = random_rows(rng, 4, 12, "AAAA-")
        rows = ["".join(rng.sample(row, len(row))) for row in reference]
        wanted, found = [group for group in columns(reference) if len(group) > 1], columns(rows)
        sp = len(pairs(wanted) & pairs(found)) / len(pairs(wanted))
        tc = sum(any(group <= other for other in found) for group in wanted) / len(wanted)
        assert accuracy(rows, reference) == (sp, tc)


def test_accuracy_matches_names_and_counts_core_columns():
    found, reference = {"extra": "AAAAA", "b": "AC-GT", "a": "ACG-T"}, {"a": "ACgT", "b": "ACgT"}
    assert accuracy(found, reference) == (1, 1)
    assert accuracy(found, reference, core_only=False) == (0.75, 0.75)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sum_of_pairs(["AC", "A"]), "one length"),
        (lambda: sum_of_pairs([]), "no rows"),
        (lambda: sum_of_pairs(["A", "A"], gaps="quasi"), "quasi-natural"),
        (lambda: sum_of_pairs(["A", "A"], weights=[1]), "shape"),
        (lambda: sum_of_pairs(["A", "A"], weights=[1, -1]), "negative"),
        (lambda: sum_of_pairs(["A", "A"], weights=[[0, 1], [2, 0]]), "symmetric"),
        (lambda: sum_of_pairs(["A", "A"], SCORINGS[-1], gaps="quasi-natural"), "affine"),
        (lambda: induced_alignment(["A", "A"], 0, 2), "no row 2; there are 2"),
        (lambda: accuracy({"a": "AC"}, {"b": "AC"}), "'b'"),
        (lambda: accuracy(["AC", "AC"], ["AC", "AG"]), "other residues"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ak.AlignkitError, match=message):
        call()
