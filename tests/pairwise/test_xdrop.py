import random

import pytest
from reference.checks import check_alignment, scheme_of
from reference.generate import DNA, PROTEIN, mutate, random_sequence
from reference.xdrop import xdrop

import alignkit as ak
from alignkit import Scoring, kernels
from alignkit.pairwise import extend_xdrop

SCORINGS = [
    (Scoring.preset("blastp"), PROTEIN),
    (Scoring.preset("blastn"), DNA),
    (Scoring(match=1, mismatch=-1, gap_open=2, gap_extend=0), "AC"),
    (Scoring(match=3, mismatch=-200, gap=1), DNA),
    (Scoring(match=2, mismatch=-3, gap_open=1, gap_extend=3), DNA),
    (Scoring(match=2, mismatch=-9, gap=1, adjacent_gaps=False), DNA),
    (Scoring(match=2, mismatch=-4, gap_open=4, gap_extend=3, long_gap_open=7, long_gap_extend=1), DNA),
]


def cases(letters, count):
    rng = random.Random(1)
    for _ in range(count):
        query = random_sequence(rng, rng.randint(0, 45), letters)
        yield (
            rng,
            query,
            mutate(rng, query, rng.choice([0.1, 0.3, 0.6]), letters, 5),
            rng.choice([0, 3, 8, 15, 40]),
        )


@pytest.mark.parametrize(("scoring", "letters"), SCORINGS)
def test_the_ends_are_those_of_the_oracle(on_every_isa, scoring, letters):
    for _, query, target, drop in cases(letters, 40):
        arguments = scoring._model, *scoring._model.encode_pair(query, target), drop
        found = on_every_isa(lambda: kernels.active.xdrop.extend(*arguments)[:3])  # noqa: B023
        assert set(found) == {xdrop(query, target, scheme_of(scoring), drop)}


@pytest.mark.parametrize(("scoring", "letters"), SCORINGS)
def test_both_sides_and_the_anchor_make_one_valid_alignment(scoring, letters):
    scheme = scheme_of(scoring)
    for rng, query, target, drop in cases(letters, 60):
        length = min(rng.choice([0, 0, 3]), len(query), len(target))
        i = rng.randint(0, min(len(query), len(target)) - length)
        found = extend_xdrop(query, target, scoring, x_drop=drop, anchor=(i, i), anchor_length=length)
        check_alignment(found, query, target, {"mode": "local"})
        _, *back = xdrop(query[:i][::-1], target[:i][::-1], scheme, drop)
        _, *on = xdrop(query[i + length :], target[i + length :], scheme, drop)
        assert [i - found.query_start, i - found.target_start] == back
        assert [found.query_end - i - length, found.target_end - i - length] == on


def test_a_dip_is_crossed_only_if_it_is_no_deeper_than_the_drop():
    query, target = "A" * 10 + "CC" + "A" * 10, "A" * 10 + "GG" + "A" * 10
    scoring = Scoring(match=1, mismatch=-1.5, gap=9)
    assert extend_xdrop(query, target, scoring, x_drop=2.9).cigar == "10="
    assert extend_xdrop(query, target, scoring, x_drop=3).cigar == "10=2X10="


@pytest.mark.parametrize(("direction", "span"), [("both", (0, 8)), ("left", (0, 5)), ("right", (3, 8))])
def test_a_direction_leaves_the_other_side_alone(direction, span):
    found = extend_xdrop(
        "GATTACAG", "GATTACAG", x_drop=5, anchor=(3, 3), anchor_length=2, direction=direction
    )
    assert (found.query_start, found.query_end) == span


def test_a_long_extension_outgrows_its_windows(isa):
    rng = random.Random(2)
    flank, core = random_sequence(rng, 20), random_sequence(rng, 1500)
    read = flank + mutate(rng, core, 0.05) + flank + core + flank
    locus = flank + core + flank + core + flank
    genome = "N" * 5000 + locus + "N" * 5000
    anchor = len(read) - 1540, 5000 + 1520
    found = extend_xdrop(read, genome, "blastn", x_drop=50, anchor=anchor, anchor_length=20)
    assert (found.target_start, found.target_end) == (5000, 5000 + len(locus))
    assert found.score == ak.score(read, locus, "blastn")


def test_tokens_beyond_a_byte_extend():
    scoring = Scoring(match=1, mismatch=-1, gap=1)
    assert extend_xdrop(range(400), [*range(300), *range(500, 600)], scoring, x_drop=4).cigar == "300="


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"x_drop": -1}, "x_drop must be"),
        ({"x_drop": float("nan")}, "x_drop must be"),
        ({"anchor": 3}, "anchor must be"),
        ({"anchor": (-1, 0)}, "position of the anchor"),
        ({"anchor": (2, 2), "anchor_length": 3}, "lies outside"),
        ({"direction": "up"}, "unknown direction"),
        ({"scoring": "edit"}, "rewards matches"),
        ({"scoring": Scoring(match=1, mismatch=-1, gap=abs)}, "not a function"),
        ({"target": "ACGT?", "anchor": (2, 2)}, "the target has '\\?' at position 5"),
    ],
)
def test_bad_arguments_are_refused(options, text):
    with pytest.raises(ak.AlignkitError, match=text):
        extend_xdrop(**{"query": "ACGT", "target": "ACGT", "x_drop": 5, **options})
