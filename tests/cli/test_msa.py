import json
import shutil
from pathlib import Path

import pytest

import alignkit as ak
from alignkit.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def msa(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "globins.fa", "globins.fa")
    Path("short.fa").write_text(">a\nMKWVTFISLLFHH\n>b\nMKWVFISLLYHH\n>c\nWVTFISLL\n")

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(["msa", *line.split()])
        return stop.value.code, *capsys.readouterr()

    return run


def test_a_file_is_aligned_as_by_the_library_and_the_choice_is_told(msa):
    status, out, err = msa("globins.fa -o globins.aln")
    assert (status, out) == (0, "") and "auto chose accurate" in err
    assert ak.read_alignment("globins.aln").rows == ak.align_multiple(ak.read_sequences("globins.fa")).rows
    assert msa("MKWVTFISLL MKWVFISLL -q") == (0, ">seq1\nMKWVTFISLL\n>seq2\nMKWV-FISLL\n", "")


def test_a_written_guide_tree_can_be_given_again(msa):
    first = msa("globins.fa --tree-out guide.nwk")
    assert len(ak.multiple.Tree.from_newick(Path("guide.nwk").read_text())) == first[1].count(">")
    assert msa("globins.fa --tree guide.nwk") == first


def test_columns_of_low_confidence_are_left_out(msa):
    whole = json.loads(msa("globins.fa --format json")[1])
    _, out, err = msa("globins.fa --format json --min-confidence 0.9")
    kept = [value for value in whole["column_confidence"] if value >= 0.9]
    assert json.loads(out)["column_confidence"] == kept and 0 < len(kept) < whole["length"]
    assert "left out" in err


def test_several_families_go_to_a_folder_and_a_bad_one_spares_the_rest(msa):
    Path("empty.fa").touch()
    status, _, err = msa("short.fa empty.fa globins.fa -o out --format clustal")
    assert status == 1 and "empty.fa" in err and "1 of 3 families" in err
    assert sorted(path.name for path in Path("out").iterdir()) == ["globins.aln", "short.aln"]


def test_adding_and_merging(msa):
    msa("short.fa -o short.afa")
    assert msa("KWVTFISLLF --add-to short.afa")[1].endswith(">seq4\n-KWVTFISLLF--\n")
    Path("other.afa").write_text(">d\nKWVTFISLLF\n")
    assert msa("short.afa other.afa --merge")[1].endswith(">d\n-KWVTFISLLF--\n")


@pytest.mark.parametrize(
    "line, told",
    [
        ("--method exact --time-limit 5 --free-end-gaps", "optimal"),
        ("--method center-star", "score"),
        ("--method barton-sternberg --rounds 1", ""),
        ("--local --width 5", ""),
    ],
)
def test_other_methods_get_their_options(msa, line, told):
    status, out, err = msa(f"short.fa {line}")
    assert status == 0 and out.count(">") == 3 and told in err


@pytest.mark.parametrize(
    "line, status, message",
    [
        ("short.fa --method acurate", 2, "did you mean 'accurate'"),
        ("short.fa --slack 1", 2, "--slack does not go with --method auto"),
        ("short.fa --method exact --tree-out t.nwk", 2, "--tree-out does not go"),
        ("short.fa --keep-length", 2, "--keep-length does not go"),
        ("short.fa --merge", 2, "two alignments"),
        ("short.fa --merge --method fast", 2, "only one of"),
        ("short.fa globins.fa", 2, "-o FOLDER"),
        ("short.fa ./short.fa -o out", 2, "would both go to"),
        ("short.fa --min-confidence nan", 2, "--min-confidence"),
        ("proteins", 1, "no such file"),
        ("short.fa --tree short.fa", 1, "short.fa: not a Newick tree"),
        ("short.fa --type dna", 1, "no nucleotide letter"),
    ],
)
def test_mistakes_give_one_line(msa, line, status, message):
    found, out, err = msa(line)
    assert (found, out, err.count("\n")) == (status, "", 1) and message in err


@pytest.mark.parametrize("method", ["auto", "fast", "clustalw", "feng-doolittle", "motif"])
def test_rows_can_follow_the_guide_tree(msa, method):
    assert msa(f"globins.fa --method {method} -o plain.afa")[0] == 0
    assert msa(f"globins.fa --method {method} --order tree --tree-out guide.nwk -o ordered.afa")[0] == 0
    plain, ordered, tree = ak.read_alignment("plain.afa"), ak.read_alignment("ordered.afa"), Path("guide.nwk")
    assert list(ordered.names) == sorted(plain.names, key=tree.read_text().index) != list(plain.names)
    assert [plain[name] for name in ordered.names] == list(ordered.rows)


def test_a_method_without_a_tree_has_no_tree_order(msa):
    status, _, err = msa("short.fa --method exact --order tree")
    assert status == 2 and "--order does not go with" in err


def test_gappy_columns_and_a_range_are_cut_as_in_python(msa):
    status, out, err = msa("globins.fa --columns 10-120 --max-gaps 0.2 --format json")
    expected, written = ak.align_multiple("globins.fa")[:, 9:120].trim(max_gaps=0.2), json.loads(out)
    assert (status, written["rows"]) == (0, list(expected.rows)) and "strategy" in written["details"]
    assert (
        f"{111 - expected.length} of 111 columns are left out for their gaps" in err and expected.length < 111
    )
