import pickle

import numpy as np
import pytest
from Bio.Align import substitution_matrices

import alignkit as ak
from alignkit import Scoring, SubstitutionMatrix

TEXT = "# a comment\n   A    C\nA  1   -2.5\nC  0    3\n"
MATRIX = SubstitutionMatrix("AC", [[1, -2.5], [0, 3]])


@pytest.mark.parametrize("name", ["BLOSUM45", "BLOSUM62", "BLOSUM90", "PAM30", "PAM250", "NUC.4.4"])
def test_published_matrices_equal_biopythons(name):
    assert SubstitutionMatrix.from_name(name.lower()) == Scoring(substitution_matrices.load(name)).matrix


@pytest.mark.parametrize("name", ak.scoring.matrix_names())
def test_every_published_matrix_survives_ncbis_format(name, tmp_path):
    matrix = SubstitutionMatrix.from_name(name)
    (tmp_path / "matrix").write_text(str(matrix))
    assert Scoring(tmp_path / "matrix", gap=1).matrix == matrix


@pytest.mark.parametrize(
    "data",
    [
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.replace("comment", "café").encode("latin-1"),
        TEXT.replace("-", "\u2212").replace("  ", "\t").encode(),
        b"A C\n\nC 0 3\nA 1 -2.5",
        b"A C\n1 -2.5\n0 3\n",
    ],
)
def test_a_matrix_file_reads_however_it_was_saved(data, tmp_path):
    (tmp_path / "matrix").write_bytes(data)
    assert Scoring(str(tmp_path / "matrix"), gap=1).matrix == MATRIX


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no matrix"),
        ("A C\nA 1 2\n", "no row for 'C'"),
        ("A C\nA 1 2\nC 1\n", "line 3: expected 2 scores"),
        ("A C\nA 1 nan\nC 1 2\n", "line 2: 'nan' is not a number"),
        ("A C\nA 1 2\nA 1 2\n", "line 3.*twice"),
    ],
)
def test_a_broken_matrix_file_names_the_place(text, words, tmp_path):
    (tmp_path / "matrix").write_text(text)
    with pytest.raises(ak.ScoringError, match=words):
        SubstitutionMatrix.from_file(tmp_path / "matrix")


@pytest.mark.parametrize(
    ("name", "pair", "expected"),
    [
        ("blastp", "WW", (11, 12, 1)),
        ("blastn", "AC", (-3, 7, 2)),
        ("blastn", "uT", (2, 7, 2)),
        ("emboss-protein", "WF", (1, 10, 0.5)),
        ("emboss-dna", "AA", (5, 10, 0.5)),
        ("edit", "ab", (1, 1, 1)),
    ],
)
def test_presets(name, pair, expected):
    scoring = Scoring.preset(name)
    assert (scoring.pair_score(*pair), scoring.gap_open, scoring.gap_extend) == expected


def test_gap_costs_by_length():
    scoring = Scoring(match=1, mismatch=0, gap_open=0.3, gap_extend=0.1, long_gap_open=1, long_gap_extend=0)
    assert [scoring.gap_cost(length) for length in (0, 1, 4, 50)] == [0, 0.3, 0.6, 1]


def test_float32_scores_are_the_decimals_that_they_print_as():
    scoring = Scoring(np.array([[0.1]], dtype="float32"), alphabet="A", gap=1)
    assert ak.score("AAA", "AAA", scoring) == 0.3


def test_whole_parameters_give_an_int():
    assert type(ak.score("A", "A", Scoring(match=2.0, mismatch=-2.0, gap=4.0))) is int


def test_a_distance_takes_a_matrix_of_costs():
    scoring = Scoring.distance([[0, 1], [3, 0]], alphabet="AG", gap=2)
    assert (ak.score("AAG", "GA", scoring), pickle.loads(pickle.dumps(scoring))) == (3, scoring)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"matrix": "BLOSUM63"}, "unknown matrix 'BLOSUM63' .did you mean"),
        ({"matrix": "missing/file"}, "cannot read"),
        ({"matrix": "BLOSUM62", "gap": -4}, "write 4 instead"),
        ({"matrix": "BLOSUM62", "gap": float("nan")}, "finite"),
        ({"matrix": "BLOSUM62", "gap": "4"}, "must be a number"),
        ({"matrix": "BLOSUM62", "gap_open": 4}, "go together"),
        ({"matrix": "BLOSUM62", "gap": 1, "gap_open": 4, "gap_extend": 1}, "not both"),
        ({"matrix": "BLOSUM62", "match": 1}, "not both"),
        ({"match": 1, "gap": 1}, "both a match and a mismatch"),
        ({"match": 1, "mismatch": -1}, "give the gap costs"),
        ({"match": 1e300, "mismatch": -1, "gap": 1}, "score range"),
        ({"matrix": [[float("nan")]], "alphabet": "A", "gap": 1}, "finite"),
        ({"matrix": [[1, 2]], "alphabet": "AB", "gap": 1}, "2 rows of 2"),
        ({"matrix": np.eye(2), "gap": 1}, "alphabet="),
        ({"matrix": np.eye(2), "alphabet": "Aa", "gap": 1}, "ignore_case=False"),
    ],
)
def test_a_bad_scoring_names_its_cause(arguments, words):
    with pytest.raises(ak.ScoringError, match=words):
        Scoring(**arguments)
