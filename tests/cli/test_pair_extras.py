import json
import math
from decimal import Decimal

import pytest

import alignkit as ak

DURBIN = "pair HEAGAWGHEE PAWHEAE --matrix BLOSUM50 --gap 8"


@pytest.fixture
def records(cli):
    def run(line, *more):
        result = cli(*line.split(), *more, "--format", "json")
        assert result.status == 0, result.err
        return json.loads(result.out, parse_int=Decimal)

    return run


def test_co_optimal_alignments_are_counted_and_listed(cli, records):
    assert cli(*DURBIN.split(), "--count-optimal").out == "query  target  3\n"
    assert len({record["cigar"] for record in records(DURBIN, "--co-optimal", 10)}) == 3


def test_suboptimal_and_repeated_matches(records):
    assert [record["score"] for record in records(DURBIN, "--suboptimal", 2, "--mode", "local")] == [28, 21]
    assert [record["score"] for record in records(DURBIN, "--repeats", 20)] == [21, 28]
    assert records("pair ACGT ACGT --repeats 0")[0]["cigar"] == "4="


def test_the_table_is_printed_with_its_alignment(cli, records):
    text = cli(*DURBIN.split(), "--table", "--mode", "local").out
    assert "↖28*" in text
    assert "AW-HE" in text
    assert records("pair A A --table")[0]["matrices"]["M"] == [[0, None], [None, 2]]


def test_hamming_distance_and_a_count_of_thousands_of_digits(records):
    assert records("pair GATTACA gactata --hamming")[0]["hamming_distance"] == 2
    assert records("pair AB CD --count-possible")[0]["alignment_count"] == 13
    assert records("pair --count-possible", "A" * 6000, "A" * 6000)[0]["alignment_count"].adjusted() > 4300


@pytest.mark.parametrize(
    ("formula", "function"),
    [("k^2", lambda k: k * k), ("min(8 + 2*ln(k), 9.5)", lambda k: min(8 + 2 * math.log(k), 9.5))],
)
def test_a_gap_formula_is_the_function_that_it_spells(records, formula, function):
    found = records("pair ACTTTGA ACGA --match 2 --mismatch -9 --gap-cost", formula)[0]["score"]
    assert float(found) == pytest.approx(
        ak.score("ACTTTGA", "ACGA", ak.Scoring(match=2, mismatch=-9, gap=function))
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--gap-cost", "print(k)"], "cannot read"),
        (["--gap-cost", "k.real"], "cannot read"),
        (["--gap-cost", "2k"], "cannot read"),
        (["--gap-cost", "9^9^9^9"], "no value"),
        (["--gap-cost", "2 - k"], "negative for k = 3"),
        (["--gap-cost", "k", "--gap", 1], "not both"),
        (["--table", "--hamming"], "not both"),
        (["--table", "--band", 3], "does not go with --band"),
        (["--suboptimal", 2, "--mode", "overlap"], "does not go with --mode"),
        (["--hamming", "--format", "sam"], "format"),
    ],
)
def test_mistakes_are_usage_errors(cli, options, message):
    result = cli("pair", "ACGT", "ACGA", *options)
    assert result.status == 2
    assert message in result.err
