"""Known answers: the lectures' examples, and the kinds of fault that other aligners have had."""

import json
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
from alignkit import Scoring

SHARED_CASES = Path(__file__).parents[3] / "shared/cases/pairwise.jsonl"


def simple(match, mismatch, gap_open, gap_extend, **options):
    return Scoring(match=match, mismatch=mismatch, gap_open=gap_open, gap_extend=gap_extend, **options)


@pytest.fixture(params=[{}, {"engine": "scalar"}, {"engine": "hirschberg", "memory_limit": 0}], ids=str)
def align(request, isa):
    return lambda *arguments, **options: ak.align(*arguments, **options, **request.param)


def test_lecture_examples_with_pam250(align):
    scoring = Scoring("PAM250", gap=5)
    whole, best_part = align("AWGHE", "AWHEA", scoring), align("AWGHE", "AYHEA", scoring, mode="local")
    assert (whole.score, whole.rows) == (19, ("AWGHE-", "AW-HEA"))
    assert (best_part.score, best_part.rows) == (10, ("HE", "HE"))


def test_durbins_pair_in_three_modes(align):
    results = {
        mode: align("HEAGAWGHEE", "PAWHEAE", Scoring("BLOSUM50", gap=8), mode=mode)
        for mode in ("global", "local", "overlap")
    }
    assert [result.score for result in results.values()] == [1, 28, 25]
    assert results["local"].rows == ("AWGHE", "AW-HE")
    assert results["overlap"].rows == ("GAWGHEE", "PAW-HEA")


def test_one_long_gap_beats_two_short_ones(align):
    assert align("TTTGT", "TC", simple(2, -1, 5, 1)).score == 2 - 1 - 7


def test_a_local_gap_may_follow_the_first_match(align):
    assert align("GTACCAG", "GACCAG", simple(5, -4, 3, 1), mode="local").cigar == "1=1I5="


def test_adjacent_gaps_can_be_forbidden(align):
    assert align("TTCAA", "TTGAA", simple(2, -10, 2, 1)).cigar in ("2=1I1D2=", "2=1D1I2=")
    apart = align("TTCAA", "TTGAA", simple(2, -30, 20, 1, adjacent_gaps=False))
    assert (apart.score, apart.cigar) == (-22, "2=1X2=")


def test_a_charged_gap_may_touch_a_free_overhang(align):
    alignment = align("ACGTACGTACTTT", "ACGTACGTACGGGGG", simple(5, -9, 10, 1), mode="overlap")
    assert (alignment.score, alignment.cigar) == (50 - 12, "10=3I")


def test_a_run_is_one_gap_even_where_reopening_would_be_cheaper(align):
    assert align("AGGGC", "AC", simple(5, -40, 1, 3, adjacent_gaps=False)).score == 10 - 7


def test_each_gap_takes_the_cheaper_of_two_pieces(align):
    scoring = simple(2, -4, 6, 2, long_gap_open=25, long_gap_extend=1)
    alignment = align(
        "ACGTACGG" + "T" * 40 + "CAGCAGGA" + "TT" + "CCAGACAG", "ACGTACGGCAGCAGGACCAGACAG", scoring
    )
    assert (alignment.score, alignment.cigar) == (48 - (25 + 39) - (6 + 2), "8=40I8=2I8=")


@pytest.mark.parametrize("length", [11, 12, 23, 24, 2978, 2979])
def test_scores_pass_8_and_16_bits(isa, length):
    assert ak.score("W" * length, "W" * length, "blastp", mode="local") == 11 * length


def test_scores_fall_below_16_bits(align):
    assert align("G", "T" * 35_000, simple(1, -1, 1, 1)).score == -35_000


def test_without_a_positive_cell_the_local_alignment_is_empty(align):
    alignment = align("AAA", "TTTT", simple(1, -1, 2, 2), mode="local")
    assert (alignment.score, alignment.rows, alignment.cigar, alignment.identity) == (0, ("", ""), "", 0)


def test_free_overhangs_stay_out_of_rows_and_cigar(align):
    alignment = align("GCA", "TTTGCATT", simple(1, -1, 2, 2), mode="semiglobal")
    assert (alignment.rows, alignment.cigar, alignment.target_start, alignment.target_end) == (
        ("GCA", "GCA"),
        "3=",
        3,
        6,
    )


def test_an_overlap_joins_a_suffix_to_a_prefix_or_is_empty(align):
    assert align("GGGTC", "TCAAA", "blastn", mode="overlap").cigar == "2="
    assert align("GGG", "AAA", "blastn", mode="overlap").cigar == ""


def test_a_gap_across_the_middle_is_opened_once(align):
    long, short = "TGC" + "A" * 10 + "CGT", "TGCCGT"
    assert (
        align(long, short, simple(2, -3, 5, 1)).score == align(short, long, simple(2, -3, 5, 1)).score == -2
    )


def test_gaps_go_left(align):
    assert align("GCAAAATC", "GCAATC", "blastn").rows[1] == "GC--AATC"
    assert align("GCATATCC", "GCATATATATCC", "blastn").rows[0] == "GC----ATATCC"


def test_decimal_costs_are_exact(align):
    assert align("C" * 7, "C" * 3, simple(0.1, -1, 0.3, 0.1)).score == -0.3
    assert align("ACG", "ACG", simple(1 / 3, -1, 1, 1)).score == 1


def test_empty_sequences_are_valid(align):
    scoring = simple(1, -1, 5, 2)
    results = [align(query, target, scoring) for query, target in [("", "ACGT"), ("AC", ""), ("", "")]]
    assert [(result.score, result.cigar) for result in results] == [(-11, "4D"), (-7, "2I"), (0, "")]


def test_case_is_ignored_u_is_t_and_letters_come_back_as_typed(align):
    alignment = align("acGu", "ACgT", "emboss-dna")
    assert (alignment.score, alignment.cigar, alignment.rows) == (20, "4=", ("acGu", "ACgT"))


def test_letters_that_a_protein_matrix_lacks_score_as_x_and_stay_distinct(align):
    alignment = align("WUOW", "WUJW", "blastp")
    assert (alignment.score, alignment.cigar, alignment.rows) == (20, "2=1X1=", ("WUOW", "WUJW"))


def test_a_wide_band_changes_nothing(align):
    scoring = Scoring(match=2, mismatch=-3, gap=4)
    assert align("CAT", "TTTT", scoring, band=50).score == align("CAT", "TTTT", scoring).score == -8


def test_the_query_picks_the_row_of_an_asymmetric_matrix(align):
    scoring = Scoring([[0, 3], [-5, 0]], alphabet="AB", gap=9)
    assert (align("AA", "BB", scoring).score, align("BB", "AA", scoring).score) == (6, -10)


def test_a_table_scores_alike_in_any_type_and_layout(align):
    table = np.array([[4, -1, 0], [-2, 5, 1], [-3, 2, 6]])
    padded = np.zeros((6, 6))
    padded[::2, ::2] = table
    for scores in (
        table.astype("int8"),
        table,
        table.astype("float32"),
        np.asfortranarray(table),
        padded[::2, ::2],
    ):
        assert align("ABCA", "BCAA", Scoring(scores, alphabet="ABC", gap=20)).score == -1 + 1 - 3 + 4


@pytest.mark.skipif(
    not SHARED_CASES.exists(), reason="the collection of hard cases is not beside the project"
)
def test_the_collected_hard_cases(isa):
    def spelled(value):
        return value if isinstance(value, str) else "".join(text * times for text, times in value)

    for case in map(json.loads, SHARED_CASES.read_text().splitlines()):
        arguments = spelled(case["query"]), spelled(case["target"]), Scoring(**case["scoring"])
        alignment = ak.align(*arguments, mode=case["mode"])
        case["expect"].pop("optimal_count", None)
        for name, expected in case["expect"].items():
            assert getattr(alignment, name) == (tuple(expected) if name == "rows" else expected), case["why"]
        assert ak.score(*arguments, mode=case["mode"]) == alignment.score
