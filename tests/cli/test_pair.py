import csv
import gzip
import json
import os
import subprocess
import sys

import pytest

COMMAND = [sys.executable, "-m", "alignkit"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.fa").write_text(">a\nGATTACA\n>b\nGATACA\n")
    (tmp_path / "three.fa").write_text(">x\nGATTACA\n>y\nGATTA\n>z\nTTACA\n")
    (tmp_path / "one.fa.gz").write_bytes(gzip.compress(b">r\nGATTACA\n"))
    (tmp_path / "empty.fa").write_text("")


def table(result):
    assert result.status == 0, result.err
    return list(csv.DictReader(result.out.splitlines(), delimiter="\t"))


def test_the_view_has_scoring_score_identity_coordinates_and_a_match_line(cli):
    result = cli("pair", "HEAGAWGHEE", "PAWHEAE", "--mode", "local", "--matrix", "BLOSUM50", "--gap", 8)
    assert result.out.splitlines() == [
        "Query:    query, 5-9 of 10",
        "Target:   target, 2-5 of 7",
        "Scoring:  BLOSUM50, gap 8; local",
        "Score:    28",
        "Identity: 4/5 (80.0%)   Similarity: 4/5 (80.0%)   Gaps: 1/5 (20.0%)",
        "",
        "query  5 AWGHE 9",
        "         || ||",
        "target 2 AW-HE 5",
    ]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["two.fa", "two.fa"], "aa bb"),
        (["two.fa", "one.fa.gz"], "ar br"),
        (["one.fa.gz", "three.fa"], "rx ry rz"),
        (["two.fa", "three.fa", "--all"], "ax ay az bx by bz"),
        (["three.fa"], "xy xz yz"),
    ],
)
def test_records_are_paired(cli, arguments, expected):
    rows = table(cli("pair", *arguments, "--format", "tsv"))
    assert [row["query_name"] + row["target_name"] for row in rows] == expected.split()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ([], 12 - 7),
        (["--scoring", "edit"], 1),
        (["--gap-open", 3], 12 - 3),
        (["--scoring", "emboss-dna", "--gap", 0.5], 29.5),
        (["--match", 1, "--mismatch", -1, "--gap", 2], 4),
        (["--distance", "--gap", 3], 3),
        (["--matrix", "NUC.4.4"], 30 - 7),
    ],
)
def test_scoring_options_change_parts_of_the_default(cli, options, expected):
    (row,) = table(cli("pair", "GATTACA", "GATACA", *options, "--format", "tsv"))
    assert float(row["score"]) == expected


def test_typed_gaps_are_removed_with_one_notice(cli):
    result = cli("pair", "GA-T-C", "GATC", "--format", "tsv")
    assert (table(result)[0]["cigar"], result.err.count("notice")) == ("4=", 1)


def test_literal_text_may_hold_anything(cli):
    (row,) = table(cli("pair", "--text", "two.fa", "two-fa!", "--scoring", "edit", "--format", "tsv"))
    assert row["score"] == "2"


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["pair", "empty.fa", "ACGT"], 1, "empty"),
        (["pair", "missing.fa", "ACGT"], 1, "no such file"),
        (["pair", ".", "ACGT"], 1, "."),
        (["pair", "ACGT"], 1, "give a TARGET"),
        (["pair", "ACET", "ACGT", "--scoring", "blastn"], 1, "'E' at position 3"),
        (["pair", "two.fa", "three.fa", "-o", "out.tsv"], 1, "--all"),
        (["pair", "A", "A", "--matrix", "two.fa"], 1, "line 2"),
        (["pair", "A", "A", "-o", "missing/out.txt"], 1, "missing"),
        (["pair", "A", "A", "--matrix", "BLOSUM63"], 2, "unknown matrix"),
        (["pair", "A", "A", "--mode", "locl"], 2, "did you mean 'local'"),
        (["pair", "A", "A", "--scoring", "blast"], 2, "did you mean"),
        (["pair", "A", "A", "--gap", "-4"], 2, "cannot be negative"),
        (["pair", "A", "A", "--gap", "nan"], 2, "finite"),
        (["pair", "A", "AAAA", "--band", "1"], 2, "cannot reach"),
        (["pair", "-", "-"], 2, "standard input"),
        (["pair", "A", "A", "--mod", "local"], 2, "--mode"),
        (["piar"], 2, "did you mean 'pair'"),
    ],
)
def test_bad_input_is_one_line_and_a_status(cli, arguments, status, words):
    result = cli(*arguments)
    assert (result.status, result.out, result.err.count("\n")) == (status, "", 1)
    assert words in result.err
    assert not os.path.exists("out.tsv")


def test_standard_input_and_a_closed_pipe():
    records = "".join(f">r{number}\nGATTACA\n" for number in range(5000))
    pipeline = f"set -o pipefail; {' '.join(COMMAND)} pair - GATACA | head -n 1"
    done = subprocess.run(["bash", "-c", pipeline], input=records, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "Query:    r0, 1-7 of 7\n", "")


@pytest.mark.parametrize(("no_colour", "coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_it_opts_out(no_colour, coloured):
    screen, terminal = pytest.importorskip("pty").openpty()
    environment = {**os.environ, "NO_COLOR": no_colour, "TERM": "xterm"}
    subprocess.run([*COMMAND, "pair", "GATC", "GTTC"], stdout=terminal, env=environment, check=True)
    assert (b"\x1b[32m" in os.read(screen, 10_000)) == coloured
    os.close(screen)
    os.close(terminal)


def test_the_shell_completes_commands_and_choices():
    for words, expected in [("alignkit pa", "pair"), ("alignkit pair --mode se", "semiglobal")]:
        request = {
            "_ALIGNKIT_COMPLETE": "bash_complete",
            "COMP_WORDS": words,
            "COMP_CWORD": str(words.count(" ")),
        }
        done = subprocess.run(COMMAND, env={**os.environ, **request}, capture_output=True, text=True)
        assert done.stdout.split() == [f"plain,{expected}"]


def test_significance_comes_in_words_or_as_json(cli):
    protein = "MHLTPEEKSAVTALWGKVNVDEVGGEAYGRLLVVYPWTQRF"
    arguments = "pair", protein, protein, "--mode", "local", "--significance", "--shuffles", 99
    assert "Chance is a very unlikely explanation" in " ".join(cli(*arguments).out.split())
    (record,) = json.loads(cli(*arguments, "--format", "json").out)
    assert record["significance"]["permutation"]["pvalue"] == 1 / 100
    assert cli(*arguments, "--format", "sam").status == cli("pair", "A", "A", "--shuffles", 9).status == 2
