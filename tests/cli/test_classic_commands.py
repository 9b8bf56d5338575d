import csv
import json
import math
from pathlib import Path

import pytest

import alignkit as ak

FILES = {
    "three.afa": ">a\nA-TT\n>b\nA-T-\n>c\nACAT\n",
    "other.afa": ">c\nACAT\n>a\nAT-T\n>b\nA-T-\n",
    "plain.fa": ">a\nGATTACA\n>b\nGATACA\n>=c\nGACTATA\n",
    "tree.nwk": "((a:1,b:1):1,c:2);\r\n",
    "square.phy": "3\na 0 3 7\nb 3 0\n  8\nc 7 8 0\n",
    "lower.phy": "\ufeff 3\r\na\r\nb 3\r\nc 7 8\r\n",
    "diagonal.phy": "3\na 0\nb 3,0 0\nc 7 8 0\n",
    "short.phy": "3\na 0 3 7\nb 3 0 8\n",
    "lopsided.phy": "2\na 0 3\nb 4 0\n",
    "counts.txt": "  A B\nA 7 1\nB 1 7\n",
    "block.afa": ">a\nAAAACCCC\n>b\nAAACCCCC\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_bytes(text.encode())


@pytest.fixture
def out(cli):
    def run(line, *more):
        result = cli(*line.split(), *more)
        assert result.status == 0, result.err
        return result.out

    return run


def table(text):
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


def test_score_reports_every_measure(out):
    line = "score three.afa --scoring edit --tree tree.nwk --reference other.afa --consensus --optimality-gap"
    record = json.loads(out(line, "--weights", "pairs", "--format", "json"))
    optimum = ak.multiple.align_exact(["ATT", "AT", "ACAT"], "edit").score
    assert (record["sum_of_pairs"], record["weighted_sum_of_pairs"], record["optimality_gap"]) == (
        6,
        3,
        6 - optimum,
    )
    assert (record["star_score"], record["tree_score"], record["consensus"]) == (3, 3, "A-TT")
    assert (record["sp"], record["tc"]) == (round(5 / 6, 6), 0.75)
    assert record["minimum_entropy"] == pytest.approx(3 * math.log2(3) - 2, abs=1e-4)
    assert "Sum of pairs:          6\n" in out("score three.afa --scoring edit")


def test_score_lists_induced_pairs_and_the_profile(out):
    pairs = table(out("score three.afa --scoring edit --pairs"))
    assert [(row["score"], row["target_row"]) for row in pairs] == [
        ("1", "AT-"),
        ("2", "ACAT"),
        ("3", "ACAT"),
    ]
    columns = table(out("score three.afa --profile --pseudocount 1"))
    assert [row["consensus"] for row in columns] == list("A-TT")
    assert float(columns[0]["A"]) == round(4 / 7, 4)


@pytest.mark.parametrize("name", ["square.phy", "lower.phy", "diagonal.phy"])
def test_tree_reads_each_layout_of_distances(out, name):
    assert out("tree", name) == "((a:1,b:2):2,c:4);\n"


@pytest.mark.parametrize("method", ["nj", "upgma", "fitch-margoliash", "spanning-tree"])
def test_tree_from_sequences_equals_the_tree_from_its_own_distances(out, method):
    out("tree plain.fa --measure score -o distances.phy")
    record = json.loads(out("tree plain.fa --measure score --format json --method", method))
    assert record["distances"] == [[0, 1, 2], [1, 0, 2], [2, 2, 0]]
    assert out("tree distances.phy --method", method).strip() == record["newick"]


def test_tree_takes_gapped_rows_as_they_stand(out):
    distances = [
        json.loads(out("tree three.afa --measure score --format json", *more))["distances"]
        for more in ((), ["--unaligned"])
    ]
    assert [each[1][2] for each in distances] == [3, 2]


def test_find_gives_coordinates_on_both_strands(out):
    rows = table(out("find ata plain.fa --strand both"))
    assert [tuple(row.values())[1:] for row in rows] == [
        ("b", "1", "4", "+"),
        ("'=c", "3", "6", "-"),
        ("'=c", "4", "7", "+"),
    ]
    assert [row["count"] for row in json.loads(out("find A plain.fa --count --format json"))] == [3, 3, 3]
    assert json.loads(out("find ata plain.fa --case-sensitive --method naive --format json")) == []
    assert [row["failure"] for row in table(out("find AAAC --failure-table"))] == list("0120")


def test_matrix_output_is_a_matrix_file(out):
    out("matrix blosum62 -o copy.mat")
    assert ak.SubstitutionMatrix.from_file("copy.mat") == ak.SubstitutionMatrix.from_name("BLOSUM62")
    assert "relative entropy" in Path("copy.mat").read_text()
    assert "PAM250" in out("matrix --list").split()


@pytest.mark.parametrize(
    ("line", "scores"),
    [
        ("--counts counts.txt", [[2, -4], [-4, 2]]),
        ("--counts counts.txt --as-distance", [[0, 6], [6, 0]]),
        ("--pam 1 counts.txt --scale 2", [[2, -4], [-4, 2]]),
        ("--blosum 90 block.afa", [[2, -4], [-4, 1]]),
    ],
)
def test_matrix_derivations(out, line, scores):
    assert json.loads(out(f"matrix {line} --format json"))["scores"] == scores


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("score plain.fa", 1, "not aligned"),
        ("score three.afa --pairs --consensus", 2, "does not go with --pairs"),
        ("score three.afa --center z", 2, "'z'"),
        ("score three.afa --tree plain.fa", 1, "Newick"),
        ("score three.afa --reference block.afa", 1, "other residues"),
        ("tree short.phy", 1, "3 rows"),
        ("tree lopsided.phy", 1, "'a' to 'b'"),
        ("tree square.phy --measure kimura", 2, "distances already"),
        ("tree plain.fa --aligned", 1, "not aligned"),
        ("find ACGT", 2, "TARGET"),
        ("find MKWF plain.fa --strand both", 1, "complement"),
        ("matrix", 2, "one matrix"),
        ("matrix BLOSUM63", 1, "BLOSUM6"),
        ("matrix PAM250 --scale 2", 2, "goes with"),
        ("matrix --blosum 50 block.afa", 1, "two clusters"),
    ],
)
def test_mistakes_get_one_line(cli, line, status, message):
    result = cli(*line.split())
    assert (result.status, result.out) == (status, "")
    assert message in result.err
