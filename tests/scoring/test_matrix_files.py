import random
import re

import pytest
from reference.tools import run

import alignkit as ak

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"

pytestmark = pytest.mark.filterwarnings("error::alignkit.AlignkitWarning")


def matrix_file(folder, gaps, match=1, mismatch=-1):
    rows = [
        [match if a == b else mismatch for b in "ACGT"] + [gap] for a, gap in zip("ACGT", gaps, strict=True)
    ]
    (folder / "gaps.mat").write_text(str(ak.SubstitutionMatrix("ACGT-", [*rows, [*gaps, 0]])))
    return folder / "gaps.mat"


def test_a_gap_row_is_the_gap_cost_unless_another_is_given(cli, tmp_path):
    path = matrix_file(tmp_path, [-2] * 4)
    assert ak.score("ACGGT", "ACT", ak.Scoring(path)) == 3 - 2 * 2
    assert ak.Scoring(path) == ak.Scoring(path, gap=2)
    result = cli("pair", "ACGGT", "ACT", "--matrix", path, "--format", "tsv")
    assert (result.out.splitlines()[1].split("\t")[2], result.err) == ("-1", "")
    with pytest.warns(ak.AlignkitWarning, match="'-' row of gaps.mat does not score gaps: other gap costs"):
        assert ak.score("ACGGT", "ACT", ak.Scoring(path, gap=5)) == 3 - 2 * 5


def test_a_gap_row_of_costs_is_a_distance(tmp_path):
    assert ak.score("ACGGT", "ACT", ak.Scoring.distance(matrix_file(tmp_path, [3] * 4, 0, 1))) == 6


def test_an_uneven_gap_row_is_mentioned_once(cli, tmp_path):
    result = cli("pair", "ACGGT", "ACT", "--matrix", matrix_file(tmp_path, [-2, -2, -3, -2]))
    assert result.status == 0 and result.err.count("not one cost for all residues") == 1


def test_blasts_blosum80_gives_blasts_scores(tmp_path):
    pairs = [a + b for a in AMINO_ACIDS for b in AMINO_ACIDS]
    random.Random(0).shuffle(pairs)
    # Every pair of amino acids, each between identities that keep the alignment whole and without gaps.
    query, target = (
        "WW" + "".join(f"{pair[side]}{'WC'[k % 2]}H" for k, pair in enumerate(pairs)) for side in (0, 1)
    )
    for name, residues in ("query", query), ("target", target):
        (tmp_path / name).write_text(f">{name}\n{residues}\n")
    options = ["-query", "query", "-subject", "target", "-matrix", "BLOSUM80", "-comp_based_stats", "0"]
    theirs = run("ncbi-blast+", "blastp", *options, "-outfmt", "6 score qseq sseq", cwd=tmp_path).stdout
    score, *rows = theirs.split()[:3]
    scoring = ak.Scoring("blosum80-blast", gap_open=11, gap_extend=1)
    assert len(rows[0]) >= len(query) and ak.multiple.sum_of_pairs(rows, scoring) == int(score)
    assert ak.SubstitutionMatrix.from_name("BLOSUM80")["W", "W"] == 16


def test_the_commands_say_which_blosum80_is_meant(cli):
    assert "BLOSUM80-BLAST" in cli("pair", "MKW", "MKW", "--matrix", "BLOSUM80").err
    assert cli("pair", "MKW", "MKW", "--matrix", "BLOSUM80", "--gap-open", "16").err == ""
    assert re.match("# BLOSUM80, in third bits.*BLOSUM80-BLAST", cli("matrix", "BLOSUM80").out)
    assert "\nBLOSUM80\nBLOSUM80-BLAST\nBLOSUM85\n" in cli("matrix", "--list").out


def test_a_file_name_in_place_of_a_sequence_is_recognised():
    with pytest.raises(ak.SequenceError, match="if this is a file's name"):
        ak.align("reads.fa", "MKWEF")
