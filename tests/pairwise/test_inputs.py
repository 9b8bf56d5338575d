"""What `align` and `score` take, what they refuse, and what a result offers."""

import math
import pickle
import random

import pytest
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord
from reference.generate import mutate, random_sequence

import alignkit as ak
from alignkit import Scoring

UNIT = Scoring(match=1, mismatch=-1, gap=1)


@pytest.mark.parametrize("convert", [str.encode, list, ak.Sequence, Seq, lambda text: SeqRecord(Seq(text))])
def test_every_kind_of_input_aligns_like_text(convert):
    alignment = ak.align(convert("GATTACA"), convert("GATACA"))
    assert (alignment.score, alignment.cigar) == (12 - 7, "2=1I4=")


def test_names_come_through():
    alignment = ak.align(SeqRecord(Seq("ACGT"), id="read"), ak.Sequence("ACGT", "gene"))
    assert (alignment.query_name, alignment.target_name) == ("read", "gene")


def test_tokens_have_none_for_a_gap():
    alignment = ak.align(["the", "black", "cat", 7], ["The", "cat", 7], UNIT)
    assert alignment.rows == (("the", "black", "cat", 7), ("The", None, "cat", 7))
    assert "The -     cat 7" in str(alignment)


@pytest.mark.parametrize("options", [{}, {"engine": "scalar"}, {"memory_limit": 0}, {"band": 5}])
def test_more_than_256_distinct_tokens_stay_distinct(isa, options):
    query = list(range(600))
    target = [*query[:100], *query[102:400], 400 + 256, *query[401:]]
    assert ak.align(query, target, UNIT, **options).cigar == "100=2I298=1X199="


def test_unicode_text_is_compared_by_character_and_case_can_matter():
    assert ak.align("CAFÉ☕", "cafe☕", UNIT).cigar == "3=1X1="
    assert ak.score("É", "é", UNIT) == 1
    assert ak.score("Ab", "ab", Scoring(match=1, mismatch=-1, gap=1, ignore_case=False)) == 0


@pytest.mark.parametrize(
    ("query", "target", "preset"),
    [("ACGU", "acgt", "dna"), ("ACNNNNNNGT", "", "dna"), ("MKWEFL", "GATTACA", "blastp")],
)
def test_the_default_scoring_goes_by_the_letters(query, target, preset):
    assert ak.align(query, target).scoring == Scoring.preset(preset)


def test_both_strands_reports_the_better_one_in_the_querys_own_coordinates():
    alignment = ak.align("CCTGTAATCAAAAAA", "GGGATTACAGT", mode="local", strand="both")
    assert (alignment.strand, alignment.score, alignment.rows) == ("-", 16, ("GATTACAG", "GATTACAG"))
    assert (alignment.query_start, alignment.query_end, alignment.target_start) == (1, 9, 2)
    assert ak.score("CCTGTAATCAAAAAA", "GGGATTACAGT", mode="local", strand="both") == 16
    assert ak.align("ACGT", "ACGT", strand="both").strand == "+"
    assert ak.score("AAAA", "TTTT", "edit", strand="both") == 0


def test_a_table_past_the_budget_changes_to_linear_space():
    rng = random.Random(1)
    query = random_sequence(rng, 400, "ACDEFGHIKL")
    target = mutate(rng, query, 0.5, "ACDEFGHIKL")
    small, large = (ak.align(query, target, mode="local", memory_limit=limit) for limit in (10_000, None))
    assert (small.engine, large.engine, small.score) == ("hirschberg", "full", large.score)


def test_counts_follow_the_columns():
    alignment = ak.align("WWKWWDWWCCWW", "WWRWWLWWWW", Scoring("BLOSUM62", gap_open=5, gap_extend=1))
    assert alignment.match_line == "||:||.||  ||"
    assert (alignment.identities, alignment.similarities, alignment.mismatches) == (8, 9, 2)
    assert (alignment.gaps, alignment.gap_opens, alignment.length, alignment.identity) == (2, 1, 12, 8 / 12)


def test_results_are_immutable_and_picklable():
    alignment = ak.align(ak.Sequence("HEAGAWGHEE", "a"), "PAWHEAE", "emboss-protein")
    copy = pickle.loads(pickle.dumps(alignment))
    assert (copy, hash(copy), str(copy)) == (alignment, hash(alignment), str(alignment))
    with pytest.raises(AttributeError):
        alignment.score = 0


def test_irrational_scores_keep_ten_digits():
    assert ak.score("AAAA", "AA", Scoring(match=math.pi, mismatch=0, gap=math.e)) == pytest.approx(
        2 * (math.pi - math.e), abs=1e-9
    )


@pytest.mark.parametrize("call", [ak.align, ak.score])
@pytest.mark.parametrize(
    ("arguments", "options", "error", "words"),
    [
        (("GA-TC", "GATC"), {}, ak.SequenceError, "'-' at position 3.*remove the gaps"),
        (("GATC", "GAEC", "blastn"), {}, ak.SequenceError, "the target has 'E' at position 3"),
        (("M\u212aW", "MKW", "blastp"), {}, ak.SequenceError, "position 2"),
        (("mkw", "MKW", Scoring("BLOSUM62", ignore_case=False)), {}, ak.SequenceError, "upper case"),
        (("MKWEFL" * 9, "ACGU" * 9), {}, ak.SequenceError, "looks like protein"),
        ((None, "A"), {}, ak.SequenceError, "not NoneType"),
        (([["A"]], "A", UNIT), {}, ak.SequenceError, "hashable"),
        (([1], [2]), {}, ak.ScoringError, "no default scoring"),
        (("A", "A", "blastq"), {}, ak.ScoringError, "did you mean"),
        (("A", "A", 5), {}, ak.ScoringError, "not int"),
        (("A", "A", "edit"), {"mode": "local"}, ak.ScoringError, "always empty"),
        (("A", "A"), {"mode": "glocal"}, ak.ParameterError, "unknown mode"),
        (("A", "A"), {"mode": ["local"]}, ak.ParameterError, "unknown mode"),
        (("A", "A"), {"free_ends": ["start"]}, ak.ParameterError, "unknown free end"),
        (("A", "A"), {"mode": "local", "free_ends": ["query_end"]}, ak.ParameterError, "not both"),
        (("A", "AAAA"), {"band": 2}, ak.ParameterError, "at least 3"),
        (("A", "A"), {"band": -1}, ak.ParameterError, "band must be"),
        (("A", "A"), {"engine": "fast"}, ak.ParameterError, "unknown engine"),
        (("MKW", "MKW"), {"strand": "both"}, ak.ParameterError, "needs nucleotides"),
        (("MEW", "MKW", UNIT), {"strand": "-"}, ak.SequenceError, "no complement"),
        (("A" * 2**22, "A", Scoring(match=2**40, mismatch=-1, gap=1)), {}, ak.LimitError, "score range"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause(call, arguments, options, error, words):
    with pytest.raises(error, match=words):
        call(*arguments, **options)


def test_a_forced_full_table_is_refused_past_the_memory_limit():
    with pytest.raises(ak.LimitError, match="ALIGNKIT_MAX_MEMORY"):
        ak.align("A" * 100_000, "A" * 100_000, engine="full")


def test_a_gap_function_serves_align_and_score_and_its_result_pickles():
    scoring = Scoring(match=2, mismatch=-9, gap=lambda length: length**2)
    alignment = ak.align("ACTTTGA", "ACGA", scoring)
    assert (alignment.score, alignment.cigar, ak.score("ACTTTGA", "ACGA", scoring)) == (-1, "2=3I2=", -1)
    copy = pickle.loads(pickle.dumps(alignment))
    assert (copy, copy.scoring.gap_cost(3)) == (alignment, 9)
