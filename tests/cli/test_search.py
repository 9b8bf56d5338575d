import json
import random

import pytest
from Bio import SearchIO
from Bio.Seq import Seq
from reference.generate import PROTEIN, random_sequence

from alignkit.cli import main

RNG = random.Random(0)
GENOME, PROTEIN_A = random_sequence(RNG, 3000), random_sequence(RNG, 80, PROTEIN)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(queries, targets, *options):
        for name, records in (("q.fa", queries), ("t.fa", targets)):
            (tmp_path / name).write_text("".join(f">{key}\n{value}\n" for key, value in records.items()))
        try:
            status = main(["search", "q.fa", "t.fa", *options])
        except SystemExit as exit:
            status = exit.code
        return status or 0, *capsys.readouterr()

    return call


def test_blast6_has_the_coordinates_of_blastn_and_biopython_reads_it(run):
    reads = {"007": "TT" + GENOME[100:160], "minus": Seq(GENOME[2000:2050]).reverse_complement()}
    targets = {"a|b": GENOME + "N" * 9 + GENOME[110:140], "other": GENOME[100:150]}
    assert run(reads, targets, "--evalue", "1e-6", "-o", "hits.tsv") == (0, "", "")
    with open("hits.tsv") as file:
        rows = [line.split("\t") for line in file]
    assert [row[:2] for row in rows] == [["007", "a|b"], ["007", "a|b"], ["007", "other"], ["minus", "a|b"]]
    assert rows[3][2:10] == ["100.000", "50", "0", "0", "1", "50", "2050", "2001"]
    assert rows[3][11] == "91.5\n"  # as blastn prints for 50 matches
    plus, minus = SearchIO.parse("hits.tsv", "blast-tab")
    assert (plus.id, len(plus["a|b"]), plus["other"][0].query_range) == ("007", 2, (2, 52))
    assert (minus[0][0].hit_range, minus[0][0].hit_strand) == ((2000, 2050), -1)


def test_blast6_has_the_coordinates_of_blastx(run):
    gene = Seq("ATGAAATGGGTTACCTTTATTTCTCTGTGCCATTATGAACGT")
    queries = {"read": "GG" + gene.reverse_complement() + "C"}
    status, out, err = run(queries, {"p": gene.translate()}, "--format", "blast6", "--max-hits", "1")
    assert (status, out.split("\t")[6:10]) == (0, ["44", "3", "1", "14"]) and "translated" in err


def test_json_and_the_report(run):
    queries = {"q": PROTEIN_A, "none": "X" * 30}
    targets = {"t \x1b[31mred": "GG" + PROTEIN_A}
    (hit,) = json.loads(run(queries, targets, "--format", "json", "--scoring", "blastp")[1])
    assert (hit["target_start"], hit["target_end"], hit["rows"]) == (2, 82, [PROTEIN_A] * 2)
    assert hit["scoring"].startswith("BLOSUM62") and hit["evalue"] < 1e-30
    _, out, err = run(queries, targets)
    assert "No hits." in out and "3-82" in out and "\x1b" not in out and "no known residues" in err
    assert json.loads(run({"none": "X" * 30}, targets, "--format", "json")[1]) == []


def test_a_name_is_no_formula(run):
    assert run({"=1+1": PROTEIN_A}, {"t": PROTEIN_A}, "--format", "blast6")[1].startswith("'=1+1\tt\t")


def test_no_evalue_is_made_up(run):
    arguments = {"q": GENOME[:60]}, {"t": GENOME}, "--match", "3", "--mismatch", "-1", "--format", "blast6"
    status, out, err = run(*arguments)
    assert (status, out) == (1, "") and "no E-value exists, because" in err
    status, out, err = run(*arguments, "--evalue", "inf", "--max-hits", "1")
    assert (status, out.split()[-2:]) == (0, ["nan", "nan"])


@pytest.mark.parametrize(
    ("targets", "options", "status", "message"),
    [
        ({}, [], 1, "t.fa"),
        ({"t": GENOME}, ["--kind", "dna"], 1, "no complement"),
        ({"t": PROTEIN_A}, ["--hits-per-target", "0"], 2, "neither a number"),
        ({"t": PROTEIN_A}, ["--min-identity", "150"], 2, "--min-identity"),
        ({"t": PROTEIN_A}, ["--columns", "qseqid pidnet"], 2, "did you mean 'pident'"),
        ({"t": PROTEIN_A}, ["--columns", "staxids"], 2, "NCBI's databases"),
        ({"t": PROTEIN_A}, ["--columns", "qseqid", "--format", "json"], 2, "blast6 and csv"),
        ({"t": PROTEIN_A}, ["--method", "blat"], 2, "unknown method"),
        ({"t": PROTEIN_A}, ["--evalue", "0"], 2, "--evalue"),
        ({"t": PROTEIN_A}, ["-o", "hits.sam"], 2, "sam"),
    ],
)
def test_mistakes_get_one_clear_message(run, targets, options, status, message):
    found, out, err = run({"q": PROTEIN_A}, targets, *options)
    assert (found, out) == (status, "") and message in err and "Traceback" not in err


def test_columns_a_header_and_the_filters(run):
    targets = {
        "q": PROTEIN_A,
        "half, named": PROTEIN_A[:40],
        "changed": PROTEIN_A[:30] + "W" * 8 + PROTEIN_A[38:],
    }

    def rows(*options):
        return run({"q": PROTEIN_A}, targets, "--columns", "sseqid qcovhsp", *options)[1].splitlines()

    assert rows("--header") == ["sseqid\tqcovhsp", "q\t100", "changed\t100", "half,\t50"]
    assert rows("--format", "csv", "--no-self") == ["sseqid,qcovhsp", "changed,100", '"half,",50']
    assert rows("--min-identity", "95", "--no-self", "--max-hits", "1") == ["half,\t50"]
    assert rows("--min-coverage", "51%") == rows("--min-coverage", "0.51") == ["q\t100", "changed\t100"]
    assert rows("--header", "--evalue", "1e-200") == ["sseqid\tqcovhsp"]


def test_a_scoring_option_starts_from_the_kind_that_is_scored(run):
    gene = "ATGAAATGGGTTACCTTTATTTCTCTGTGCCATTATGAACGT"
    arguments = {"p": Seq(gene).translate()}, {"g": gene + GENOME}, "--gap-open", "11", "--format", "json"
    assert json.loads(run(*arguments)[1])[0]["scoring"].startswith("BLOSUM62")
