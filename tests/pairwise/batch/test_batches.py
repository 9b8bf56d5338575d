"""The batch calls give what the single calls give, which test_properties.py holds to the oracles."""

import math
import pickle
import random

import numpy as np
import pytest
from reference.checks import SETTINGS, check_alignment, oracle_ends, scheme_of
from reference.generate import DNA, PROTEIN, mutate, random_sequence
from reference.pairwise import gotoh

import alignkit as ak
from alignkit import Scoring, kernels
from alignkit.pairwise import EncodedSequences

LOPSIDED = Scoring([[3, -1, -4], [-2, 2, 0], [1, -3, 5]], alphabet="ACG", gap_open=4, gap_extend=1)
SCORINGS = {
    "blastp": (Scoring.preset("blastp"), PROTEIN + "UX"),
    "decimal": (Scoring.preset("emboss-protein"), PROTEIN),
    "blastn": (Scoring.preset("blastn"), DNA),
    "wfa": (Scoring(match=0, mismatch=-4, gap_open=8, gap_extend=2), DNA),
    "edit": (Scoring.preset("edit"), "AC"),
    "ties": (Scoring(match=1, mismatch=-1, gap_open=2, gap_extend=0), "AC"),
    "free gaps": (Scoring(match=1, mismatch=-1, gap=0), DNA),
    "lopsided": (LOPSIDED, "ACG"),
    "mismatch pays": (Scoring(match=-1, mismatch=2, gap_open=3, gap_extend=1), DNA),
    "fills a byte": (Scoring(match=30, mismatch=-127, gap_open=33, gap_extend=2), DNA),
    "past a byte": (Scoring(match=31, mismatch=-128, gap_open=34, gap_extend=2), DNA),
    "extension dearer": (Scoring(match=2, mismatch=-3, gap_open=1, gap_extend=3), DNA),
    "not adjacent": (Scoring(match=1, mismatch=-9, gap=1, adjacent_gaps=False), DNA),
    "two pieces": (
        Scoring(match=2, mismatch=-4, gap_open=6, gap_extend=2, long_gap_open=9, long_gap_extend=1),
        DNA,
    ),
}


def related_pairs(seed, count, letters, lengths=(20, 45), rates=(0, 0.05, 0.1, 0.4, 1)):
    rng = random.Random(seed)
    queries = [random_sequence(rng, rng.randint(*lengths), letters) for _ in range(count)]
    return queries, [
        mutate(rng, query, rng.choice(rates), letters, rng.choice([1, 1, 6])) for query in queries
    ]


def singly(function, queries, targets, scoring, **options):
    return [
        function(query, target, scoring, **options) for query, target in zip(queries, targets, strict=True)
    ]


def table(queries, targets, scoring, **options):
    return [[ak.score(query, target, scoring, **options) for target in targets] for query in queries]


def assert_like_single_calls(queries, targets, scoring, **options):
    expected = singly(ak.align, queries, targets, scoring, **options)
    found = ak.align_many(queries, targets, scoring, **options)
    assert found == expected
    assert ak.score_many(queries, targets, scoring, **options).tolist() == [each.score for each in expected]
    return found


def settings_for(scoring):
    return [each for each in SETTINGS if not (scoring.is_distance and each.get("mode") == "local")]


@pytest.mark.parametrize("name", SCORINGS)
def test_every_mode_equals_the_single_calls(isa, name):
    scoring, letters = SCORINGS[name]
    for seed, setting in enumerate(settings_for(scoring)):
        queries, targets = related_pairs(seed, 70, letters, (0, 6) if seed % 5 == 4 else (20, 45))
        assert_like_single_calls(queries, targets, scoring, **setting)


@pytest.mark.parametrize("name", ["blastp", "blastn", "edit", "lopsided"])
def test_lanes_agree_with_the_oracle(name):
    scoring, letters = SCORINGS[name]
    queries, targets = related_pairs(1, 32, letters.replace("UX", ""), (10, 16))
    for setting in settings_for(scoring)[:4]:
        alignments = ak.align_many(queries, targets, scoring, **setting)
        for query, target, alignment in zip(queries, targets, alignments, strict=True):
            check_alignment(alignment, query, target, setting)
            best = gotoh(query, target, scheme_of(scoring), *oracle_ends(setting))
            assert alignment.score == (-best if scoring.is_distance else best)


@pytest.mark.parametrize("name", ["blastp", "blastn", "wfa", "edit", "ties", "fills a byte"])
def test_a_band_that_proves_too_narrow_is_widened(isa, name):
    scoring, letters = SCORINGS[name]
    queries, targets = related_pairs(2, 200, letters, (140, 160), rates=[0.02] * 12 + [0.1, 0.2, 1])
    for index, shift in enumerate(range(1, 60, 2)):  # paths that run along each diagonal in turn
        query = queries[index]
        targets[index] = query[shift:] + query[:shift] if index % 2 else query[-shift:] + query[:-shift]
    found = assert_like_single_calls(queries, targets, scoring)
    assert isa == "scalar" or any(alignment.engine == "lanes" for alignment in found)


@pytest.mark.parametrize("name", ["blastp", "blastn", "lopsided", "edit", "past a byte"])
def test_score_all_equals_the_single_calls(isa, name):
    scoring, letters = SCORINGS[name]
    queries, targets = related_pairs(3, 100, letters, (0, 70))
    for setting in settings_for(scoring)[::3] + settings_for(scoring)[1:3]:
        for some_targets in (targets, targets[:9]):
            found = ak.score_all(queries[:5], some_targets, scoring, **setting)
            assert found.tolist() == table(queries[:5], some_targets, scoring, **setting)


@pytest.mark.parametrize("count", [7, 130])
@pytest.mark.parametrize(
    ("scoring", "options"),
    [
        ("blastn", {}),
        ("blastn", {"mode": "semiglobal"}),
        ("blastn", {"strand": "both"}),
        (LOPSIDED, {}),
        (None, {}),
    ],
)
def test_all_against_all_is_mirrored_only_where_that_is_right(count, scoring, options):
    sequences, _ = related_pairs(4, count, "ACG", (1, 25))
    found = ak.score_all(sequences, None, scoring, **options)
    assert found.tolist() == table(sequences, sequences, scoring, **options)


@pytest.mark.parametrize(
    ("match", "lengths"),
    [(1, range(236, 276)), (40, range(1, 41)), (41, range(1, 41)), (127, range(496, 536))],
)
def test_local_scores_on_both_sides_of_an_overflow(isa, match, lengths):
    scoring, targets = Scoring(match=match, mismatch=-3, gap=4), ["A" * length for length in lengths] * 3
    expected = [match * len(target) for target in targets]
    assert ak.score_many(targets, targets, scoring, mode="local").tolist() == expected
    assert ak.score_all(["A" * 540], targets, scoring, mode="local").tolist() == [expected]


@pytest.mark.parametrize("related", [False, True])
def test_a_scan_bounds_the_end_of_each_local_alignment(isa, related):
    scoring = Scoring.preset("blastp")
    (query, *_), targets = related_pairs(5, 100, PROTEIN, (60, 120))
    if related:
        targets = [each[:30] + query[: 20 + k] + each[30:] for k, each in enumerate(targets)]
    packed = EncodedSequences([query, *targets])._codes(scoring).packed
    scores, ends = np.empty((2, 100), np.int64)
    sides = packed, np.array([0]), packed, np.arange(1, 101)
    kernels.active.batch.scan(scoring._model, kernels.active.pairwise.SOLVE, 31, -1, *sides, scores, ends)
    for target, score, end in zip(targets, scores, ends, strict=True):
        alignment = ak.align(query, target, scoring, mode="local")
        assert score == alignment.score
        assert 0 <= end - alignment.target_end <= 3 or end == len(target)
    assert isa == "scalar" or (ends < list(map(len, targets))).any()


@pytest.mark.parametrize("name", ["blastp", "blastn", "lopsided", "ties"])
def test_unequal_pairs_follow_each_other_in_a_lane(isa, name):
    scoring, letters = SCORINGS[name]
    for seed, setting in enumerate(SETTINGS):
        queries, targets = related_pairs(seed, 130, letters, (1, 60))
        assert_like_single_calls(queries, targets[:40] + targets[:39:-1], scoring, **setting)


@pytest.mark.parametrize("rates", [[0], [0, 1], [0] + [1] * 9])
def test_a_stream_widens_the_pairs_that_overflow(isa, rates):
    queries, targets = related_pairs(14, 300, PROTEIN, (30, 120), rates)
    targets = [target * (1 + index % 4) for index, target in enumerate(targets)]
    assert_like_single_calls(queries, targets, "blastp", mode="local")


@pytest.mark.parametrize("rates", [[0], [0.02], [0.002, 0.02, 0.3]])
def test_longer_pairs_go_to_lanes_or_alone_by_how_similar_they_are(isa, rates):
    queries, targets = related_pairs(15, 70, DNA, (190, 330), rates)
    for scoring in ("blastn", "emboss-dna", "edit"):
        for mode in ("global", "semiglobal"):
            assert_like_single_calls(queries, targets, scoring, mode=mode)


def test_lengths_far_apart_share_a_batch(isa):
    queries, targets = related_pairs(6, 90, DNA, (1, 200))
    long_query, long_target = related_pairs(7, 1, DNA, (2100, 2100), rates=[0.05])
    for mode in ("global", "local", "overlap"):
        assert_like_single_calls(queries + long_query, targets[::-1] + long_target, "blastn", mode=mode)


@pytest.mark.parametrize(
    "options",
    [
        {"band": 40},
        {"band": 3, "mode": "overlap"},
        {"band": 2, "mode": "local"},
        {"strand": "-"},
        {"strand": "both", "mode": "local"},
        {"strand": "both", "mode": "semiglobal"},
        {"engine": "scalar"},
    ],
)
@pytest.mark.parametrize("scoring", ["blastn", "emboss-dna", None])
def test_options_mean_what_they_do_for_one_pair(options, scoring):
    queries, targets = related_pairs(8, 100, DNA, (20, 50), rates=[0.1])
    queries[::2] = [ak.Sequence(query, "read").reverse_complement() for query in queries[::2]]
    queries[1] = queries[1].replace("T", "U").lower()
    assert_like_single_calls(queries, targets, scoring, **options)
    found = ak.score_all(queries[:3], targets, scoring, **options)
    assert found.tolist() == table(queries[:3], targets, scoring, **options)


def test_both_strands_under_a_distance_take_the_smaller():
    assert_like_single_calls(*related_pairs(9, 40, DNA, rates=[1]), "edit", strand="both")


def test_the_default_scoring_is_chosen_pair_by_pair():
    proteins, reads = related_pairs(10, 40, PROTEIN), related_pairs(11, 40, DNA)
    queries, targets = (
        [*proteins[0], *reads[0], "ACGT", "ACGT", ""],
        [*proteins[1], *reads[1], "ACT", "MKWE", ""],
    )
    found = assert_like_single_calls(queries, targets, None)
    assert {alignment.scoring for alignment in found} == {Scoring.preset("blastp"), Scoring.preset("dna")}
    assert ak.score_all(["ACGT", "GAT"], targets * 2).tolist() == table(["ACGT", "GAT"], targets * 2, None)


def test_every_kind_of_input_is_taken():
    from Bio.Seq import Seq
    from Bio.SeqRecord import SeqRecord

    letters = [
        "gattaca" * 9,
        b"GATCACA",
        ak.Sequence("GATACA", "x"),
        Seq("GTTACA"),
        SeqRecord(Seq("GAT"), "y"),
    ]
    letters += [list("GATTA"), np.str_("GAT")]
    others = [*letters, "café", ["to", "be"], list(range(300)), "Any ASCII ~{|} text, 0 to 9!" * 2]
    for scoring, items in (("blastn", letters), (None, letters), ("edit", others)):
        assert_like_single_calls(items * 9, items[::-1] * 9, scoring)
        assert ak.score_all(items, None, scoring).tolist() == table(items, items, scoring)


def test_any_iterable_or_mapping_is_a_list():
    expected = [ak.score("ACGT", "ACT"), ak.score("GG", "GGA")]
    assert ak.score_many(iter(["ACGT", "GG"]), np.array(["ACT", "GGA"])).tolist() == expected
    assert ak.align_many({"a": "ACGT"}, ("ACT",), free_ends=iter(["query_end"]))[0].query_name == "a"


def test_empty_batches_have_empty_answers():
    assert ak.align_many([], []) == []
    assert ak.score_many([], []).shape == (0,)
    assert [ak.score_all(*lists).shape for lists in (([],), ([], ["A"]), (["A"], []))] == [
        (0, 0),
        (0, 1),
        (1, 0),
    ]


def test_the_type_of_the_scores_follows_the_scoring():
    assert ak.score_many(["AC"], ["AC"], "blastn").dtype == np.int64
    assert ak.score_all(["AC"], ["AC"], "emboss-dna").dtype == np.float64


def test_an_encoded_collection_serves_any_scoring_and_pickles():
    queries, targets = related_pairs(12, 50, DNA)
    encoded = EncodedSequences(targets, "blastn")
    assert (len(encoded), list(encoded), encoded[3]) == (50, targets, targets[3])
    for collection in (encoded, pickle.loads(pickle.dumps(encoded))):
        for scoring in ("blastn", "blastp", "edit"):
            assert ak.align_many(queries, collection, scoring) == singly(ak.align, queries, targets, scoring)


def test_threads_and_slabs_keep_the_order():
    queries, targets = related_pairs(13, 300, DNA, (60, 120))
    expected, calls = singly(ak.score, queries, targets, "blastn"), []
    for threads in (1, 3):
        for second in (targets * 30, EncodedSequences(targets * 30)):
            found = ak.score_many(
                queries * 30, second, "blastn", threads=threads, progress=lambda *a: calls.append(a)
            )
            assert found.tolist() == expected * 30
            assert calls[-1] == ("aligning", 9000, 9000)
        assert ak.score_all(queries, targets, "blastn", threads=threads).diagonal().tolist() == expected


@pytest.mark.parametrize("function", [ak.align_many, ak.score_many])
@pytest.mark.parametrize(
    ("bad", "options", "error", "text"),
    [
        (
            ak.Sequence("AC-T", "odd"),
            {"scoring": "blastn"},
            ak.SequenceError,
            r"\('odd'\).*'-' at position 3",
        ),
        ("ACGT" * 20 + "1", {"scoring": "blastn"}, ak.SequenceError, "'1' at position 81"),
        ("MKWEFLPQ", {}, ak.SequenceError, "looks like protein"),
        ("AC", {"band": 5}, ak.ParameterError, "cannot reach the end"),
        ("ACGE", {"scoring": "edit", "strand": "both"}, ak.SequenceError, "no complement"),
        (None, {}, ak.SequenceError, "not NoneType"),
    ],
)
def test_an_error_names_the_first_pair_at_fault(function, bad, options, error, text):
    queries = ["ACGT" * 10] * 8300
    queries[8250] = queries[8290] = bad
    with pytest.raises(error, match=f"^query 8251.*{text}"):
        function(queries, ["ACGT" * 10] * 8300, threads=2, **options)


def test_score_all_names_the_sequence_at_fault():
    with pytest.raises(ak.SequenceError, match="target 2 has '1' at position 2"):
        ak.score_all(["ACGT"], ["ACGT", "A1"], "blastn")
    with pytest.raises(ak.SequenceError, match=r"query 1 and target 2: .*looks like protein"):
        ak.score_all(["ACGT" * 10], ["ACGT", "MKWEFL"])
    with pytest.raises(ak.SequenceError, match="sequence 1 has '-'"):
        EncodedSequences(["A-"], "blastp")


@pytest.mark.parametrize(
    ("arguments", "options", "text"),
    [
        ((["A"], ["A", "C"]), {}, "1 queries and 2 targets"),
        (("ACGT", "ACGT"), {}, "list of sequences, not one str"),
        ((ak.Sequence("A"), ak.Sequence("A")), {}, "list of sequences, not one Sequence"),
        (({"A"}, ["A"]), {}, "no order"),
        (([], []), {"mode": "locl"}, "did you mean 'local'"),
        (([], []), {"engine": "warp"}, "^unknown engine"),
        (([], []), {"threads": 0}, "threads must be"),
        (([], []), {"executor": 4}, "executor must be"),
    ],
)
def test_bad_arguments_are_refused(arguments, options, text):
    with pytest.raises(ak.AlignkitError, match=text):
        ak.score_many(*arguments, **options)


def test_a_table_past_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setenv("ALIGNKIT_MAX_MEMORY", "799")
    with pytest.raises(ak.LimitError, match="table of scores"):
        ak.score_all(["A"] * 10)


def test_a_gap_function_is_honoured():
    scoring = Scoring(match=2, mismatch=-9, gap=lambda length: length**2 / 2)
    queries, targets = related_pairs(16, 8, DNA, (0, 12))
    assert_like_single_calls(queries, targets, scoring)
    assert ak.score_all(queries, None, scoring).tolist() == table(queries, queries, scoring)


def test_scores_too_large_for_a_float_are_rounded_as_single_ones():
    scoring = Scoring(match=math.pi, mismatch=-math.e, gap=math.sqrt(20))
    queries = ["A" * 30_001, "A" * 70_003]
    assert ak.score_many(queries, ["C", "AA"], scoring).tolist() == singly(
        ak.score, queries, ["C", "AA"], scoring
    )


def test_a_pair_past_the_score_range_is_named():
    scoring = Scoring(match=2**40, mismatch=-1, gap=1)
    for function in (ak.score_many, ak.score_all):
        with pytest.raises(ak.LimitError, match=r"target 2: .*score range"):
            function(["A", "A"], ["A", "A" * 2**21], scoring)
