"""One gate reads each kind of input, so what one function takes, its siblings take."""

import gzip
import io
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from Bio.Seq import Seq

import alignkit as ak
from alignkit import multiple
from alignkit.core._quantities import as_duration, as_size
from alignkit.multiple._methods import METHODS

ROWS = {"cat": "GATTACA", "dog": "GATACA-", "eel": "G-TTACA"}
SEQUENCES = {name: row.replace("-", "") for name, row in ROWS.items()}
ALIGNMENT = ak.MultipleAlignment(list(ROWS.values()), list(ROWS))
NEWICK = "((eel:1,cat:2):1,dog:3);"


def fasta(records):
    return "".join(f">{name}\n{text}\n" for name, text in records.items())


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("rows.afa").write_text(fasta(ROWS))
    Path("family.fa").write_text(fasta(SEQUENCES))
    Path("cat.fa").write_text(fasta({"cat": "GATTACA"}))
    Path("guide.nwk").write_text(f"\ufeff{NEWICK}\r\n", "utf-8")


def written(write, value):
    write(value, text := io.StringIO(), "fasta")
    return text.getvalue()


READS_AN_ALIGNMENT = {
    "sum_of_pairs": lambda rows: multiple.sum_of_pairs(rows, "edit"),
    "optimality_gap": lambda rows: multiple.optimality_gap(rows, "edit"),
    "induced_alignment": lambda rows: multiple.induced_alignment(rows, "dog", -1),
    "star_score": lambda rows: multiple.star_score(rows, center="dog"),
    "tree_score": lambda rows: multiple.tree_score(rows, NEWICK),
    "accuracy": lambda rows: multiple.accuracy(rows, ALIGNMENT),
    "minimum_entropy": multiple.minimum_entropy,
    "henikoff_weights": lambda rows: multiple.henikoff_weights(rows).tolist(),
    "distance_matrix": lambda rows: multiple.distance_matrix(rows, method="score").tolist(),
    "Profile": lambda rows: multiple.Profile(rows).counts.tolist(),
    "ProfileHMM": lambda rows: multiple.ProfileHMM(rows).emissions.tolist(),
    "refine_alignment": multiple.refine_alignment,
    "align_profiles": lambda rows: multiple.align_profiles(rows, "GATCA"),
    "merge_alignments": lambda rows: multiple.merge_alignments("GATCA", rows),
    "add_sequences": lambda rows: multiple.add_sequences(rows, "GATCA"),
    "write_alignment": lambda rows: written(ak.write_alignment, rows),
}
ALIGNMENTS = {
    "dict": lambda: ROWS,
    "records": lambda: (ak.Sequence(row, name) for name, row in ROWS.items()),
    "Biopython": ALIGNMENT.to_biopython,
    "path": lambda: Path("rows.afa"),
    "path as text": lambda: "rows.afa",
    "open file": lambda: io.StringIO(fasta(ROWS)),
}


@pytest.mark.parametrize("function", READS_AN_ALIGNMENT)
def test_an_alignment_comes_in_any_form(function):
    call = READS_AN_ALIGNMENT[function]
    for form, make in ALIGNMENTS.items():
        assert call(make()) == call(ALIGNMENT), form


def test_a_dict_of_rows_is_read_by_its_values():
    rows = {"cat": "GATTACA", "dog": "GATACA-"}
    assert ak.MultipleAlignment(rows) == ak.MultipleAlignment(["GATTACA", "GATACA-"], ["cat", "dog"])
    assert multiple.optimality_gap(rows, "edit") == 4 - 1
    block = {"a": "AAAABBBB", "b": "AAAABBBB", "c": "AAABBBBB"}
    assert (
        ak.scoring.blosum([block], 90)
        == ak.scoring.blosum(block, 90)
        == ak.scoring.blosum([[*block.values()]], 90)
    )


READS_A_COLLECTION = {
    "align_multiple": ak.align_multiple,
    "align_exact": multiple.align_exact,
    "align_local": multiple.align_local,
    "add_sequences": lambda family: multiple.add_sequences(["GATTACA"], family),
    "distance_matrix": lambda family: multiple.distance_matrix(family).tolist(),
    "align_many": lambda family: ak.align_many(family, SEQUENCES),
    "score_many": lambda family: ak.score_many(SEQUENCES, family).tolist(),
    "score_all": lambda family: ak.score_all(family, scoring="edit").tolist(),
    "EncodedSequences": lambda family: list(ak.pairwise.EncodedSequences(family)),
    "Database": lambda family: list(ak.Database(family)),
    "search": lambda family: ak.search(family, SEQUENCES, evalue=None),
    "iter_search": lambda family: list(ak.database.iter_search(SEQUENCES, family, evalue=None)),
    "write_sequences": lambda family: written(ak.formats.write_sequences, family),
}


@pytest.mark.parametrize("function", READS_A_COLLECTION)
def test_a_collection_comes_in_any_form(function):
    call, records = (
        READS_A_COLLECTION[function],
        [ak.Sequence(text, name) for name, text in SEQUENCES.items()],
    )
    for form in SEQUENCES, iter(records), Path("family.fa"), "family.fa", io.StringIO(fasta(SEQUENCES)):
        assert call(form) == call(records), form


@pytest.mark.parametrize("call", [*READS_A_COLLECTION.values(), multiple.sum_of_pairs, multiple.Profile])
@pytest.mark.parametrize("path", ["famly.fa", Path("family")])
def test_a_missing_file_is_named_in_an_error_of_both_classes(call, path):
    with pytest.raises(ak.FormatError, match=f"'{path}': No such file") as caught:
        call(path)
    assert isinstance(caught.value, ak.SequenceError)


@pytest.mark.parametrize("scoring", [None, "edit"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_refuses_a_gap_in_its_input(method, scoring):
    with pytest.raises(ak.SequenceError, match="'dog' has '-' at position 7; remove the gaps"):
        ak.align_multiple(ROWS, scoring, method=method)


def test_the_other_aligners_refuse_a_gap_too():
    scoring = ak.Scoring(match=1, mismatch=-1, gap=1)
    for call in (
        multiple.align_local,
        multiple.align_exact,
        lambda *given: multiple.add_sequences(["A"], *given),
    ):
        with pytest.raises(ak.SequenceError, match="'dog' has '-' at position 7"):
            call(ROWS, scoring)


@pytest.mark.parametrize(
    "many", [[ak.Sequence("MKW")], [Seq("MKW")], ak.Database(["MKW"]), ALIGNMENT], ids=type
)
@pytest.mark.parametrize(
    "call", [ak.edit_distance, ak.pairwise.hamming_distance, lambda *pair: ak.align(*pair, "edit")]
)
def test_several_sequences_are_not_taken_for_the_tokens_of_one(call, many):
    with pytest.raises(ak.SequenceError, match=r"expected (one|a) sequence"):
        call(many, many)


def test_a_path_stands_for_its_one_record():
    assert ak.align(Path("cat.fa"), "GATACA") == ak.align(ak.Sequence("GATTACA", "cat"), "GATACA")
    assert ak.edit_distance("GATACA", Path("cat.fa")) == 1
    with pytest.raises(ak.SequenceError, match="exactly one sequence"):
        ak.score(Path("family.fa"), "GATACA")


@pytest.mark.parametrize(
    "one", ["GATTACA", ak.Sequence("GATTACA", "cat"), Path("cat.fa"), "cat.fa"], ids=repr
)
@pytest.mark.parametrize("strand", ["+", "both"])
def test_one_sequence_goes_against_each_of_many(one, strand):
    many = ["GATACA", "TGTAATC", "GTTACA"] * 1500
    itself = one if one == "GATTACA" else ak.Sequence("GATTACA", "cat")
    as_query, as_target = (
        [ak.align(*pair, strand=strand) for pair in pairs] * 1500
        for pairs in ([(itself, other) for other in many[:3]], [(other, itself) for other in many[:3]])
    )
    assert ak.align_many(one, many, strand=strand) == as_query
    assert ak.align_many(many, one, strand=strand) == as_target
    assert ak.score_many(one, many, strand=strand).tolist() == [each.score for each in as_query]
    assert ak.score_all(one, many, strand=strand).tolist() == [[each.score for each in as_query]]


def test_one_sequence_goes_against_many_on_an_executor():
    from concurrent.futures import ProcessPoolExecutor

    many = ["GATACA", "GTTACA"] * 3000
    with ProcessPoolExecutor(1) as pool:
        assert ak.align_many(many, "GATTACA", executor=pool) == ak.align_many(many, ["GATTACA"] * 6000)


def test_the_lines_of_an_open_word_list_are_a_batch():
    assert ak.score_all(io.StringIO("kitten\nsitting\n"), scoring="edit").tolist() == [[0, 3], [3, 0]]
    assert list(ak.pairwise.EncodedSequences(io.StringIO("home\n@home\n"))) == ["home\n", "@home\n"]


@pytest.mark.parametrize(
    "data",
    [
        fasta(SEQUENCES).encode("utf-8-sig"),
        fasta(SEQUENCES).encode("utf-16"),
        f"\r\n; a comment\r\n{fasta(SEQUENCES)}".encode(),
        gzip.compress(fasta(SEQUENCES).encode(), mtime=0),
        b"3 7\n" + "".join(f"{name:10}{row}\n" for name, row in ROWS.items()).encode(),
    ],
    ids=["byte-order mark", "UTF-16", "comment", "gzip", "PHYLIP"],
)
@pytest.mark.filterwarnings("ignore:.*gaps were removed")
def test_an_open_file_of_records_is_not_taken_for_lines(data):
    assert ak.score_all(io.BytesIO(data), scoring="edit").tolist() == [[0, 1, 1], [1, 0, 1], [1, 1, 0]]


def test_an_open_file_is_decoded_once_and_so_gives_each_notice_once():
    with pytest.warns(ak.AlignkitWarning, match="not UTF-8") as notices:
        ak.score_all(io.BytesIO(b">caf\xe9\x8a\nACGT\n>b\nAGT\n"))
    assert len(notices) == 1


READS_A_TREE = {
    **{
        method: lambda tree, method=method: ak.align_multiple(SEQUENCES, method=method, tree=tree)
        for method in ("auto", "fast", "clustalw", "feng-doolittle", "spanning-tree")
    },
    "tree_score": lambda tree: multiple.tree_score(ALIGNMENT, tree),
}


@pytest.mark.parametrize("call", [*READS_A_TREE.values(), lambda tree: multiple.tree_weights(tree).tolist()])
def test_a_tree_comes_in_any_form(call):
    tree = multiple.Tree.from_newick(NEWICK)
    carrier = ak.MultipleAlignment(ROWS, details={"tree": tree})
    for form in NEWICK, Path("guide.nwk"), "guide.nwk", io.StringIO(NEWICK), carrier:
        assert call(form) == call(tree), form
    with pytest.raises(ak.FormatError, match=r"giude\.nwk"):
        call("giude.nwk")


@pytest.mark.parametrize("function", READS_A_TREE)
def test_a_tree_of_other_names_is_an_error_of_both_classes(function):
    with pytest.raises(ak.SequenceError, match="the input has 'eel' and the tree has not") as caught:
        READS_A_TREE[function]("((elk,cat),dog);")
    assert isinstance(caught.value, ak.ParameterError)


@pytest.mark.parametrize(
    "call",
    [
        lambda weights: multiple.sum_of_pairs(ROWS, "edit", weights=weights),
        lambda weights: multiple.optimality_gap(ROWS, "edit", weights=weights),
        lambda weights: multiple.align_exact(SEQUENCES, "edit", weights=weights).score,
        lambda weights: multiple.Profile(ROWS, weights=weights).counts.tolist(),
    ],
)
def test_weights_come_in_any_form(call):
    expected = call([0.1, 2, 0.3])
    assert call({"eel": 0.3, "cat": 0.1, "dog": 2}) == call(np.array([0.1, 2, 0.3], np.float32)) == expected
    for bad, message in (
        ({"cat": 1, "dog": 1}, "no entry for 'eel'"),
        ([1, 2], "shape"),
        ([1, -1, 1], "negative"),
    ):
        with pytest.raises(ak.ParameterError, match=message):
            call(bad)


@pytest.mark.parametrize("call", [multiple.sum_of_pairs, multiple.optimality_gap])
def test_the_rows_of_an_alignment_can_be_weighed_by_name(call):
    assert call(ROWS, weights="henikoff") == call(ROWS, weights=multiple.henikoff_weights(ROWS))


@pytest.mark.parametrize(
    ("size", "expected"),
    [("100M", 10**8), ("4 GB", 4 * 10**9), ("2GiB", 2**31), ("4e9", 4 * 10**9), ("1_000", 1000),
     ("4.1k", 4100), (np.int64(7), 7), (1e3, 1000), (2**55 + 1, 2**55 + 1), (float("inf"), 2**60)],
)  # fmt: skip
def test_a_size_is_read(size, expected):
    assert as_size("size", size) == expected


@pytest.mark.parametrize(
    ("time", "seconds"), [(2, 2), ("90s", 90), ("1.5 min", 90), ("2h", 7200), (timedelta(0, 5), 5)]
)
def test_a_duration_is_read(time, seconds):
    assert as_duration("time", time) == seconds


@pytest.mark.parametrize("gate", [as_size, as_duration])
@pytest.mark.parametrize("value", [-1, float("nan"), True, "", "lots", "-5s", "5 parsecs", [1]])
def test_what_is_no_quantity_is_refused_by_the_arguments_name(gate, value):
    with pytest.raises(ak.ParameterError, match=r"^budget must be"):
        gate("budget", value)


def test_every_size_and_duration_takes_its_unit(monkeypatch, cli):
    assert (
        ak.align("GATTACA" * 40, "GATACA" * 40, "blastp", mode="local", memory_limit="1k").engine
        == "hirschberg"
    )
    assert ak.align_many(["GATTACA"], ["GATACA"], memory_limit="100M") == [ak.align("GATTACA", "GATACA")]
    assert ak.search("GATTACA", SEQUENCES, evalue=None, chunk_size="1k") == ak.search(
        "GATTACA", SEQUENCES, evalue=None
    )
    for method in "exact", "l-star":
        assert ak.align_multiple(SEQUENCES, "edit", method=method, time_limit="1min").details["score"] == 4
    assert (
        cli("msa", "family.fa", "--method", "exact", "--time-limit", "1min", "--memory-limit", "1G").status
        == 0
    )
    assert cli("search", "cat.fa", "family.fa", "--chunk-size", "1M").status == 0
    assert cli("search", "cat.fa", "family.fa", "--chunk-size", "much").status == 2
    monkeypatch.setenv("ALIGNKIT_MAX_MEMORY", "1k")
    with pytest.raises(ak.LimitError, match="limit of 1,000"):
        ak.score_all(["A"] * 20)


@pytest.mark.parametrize("kind", ["dna", "DNA", "rna", "nucleotide"])
def test_every_name_of_a_kind_is_taken_everywhere(kind, cli):
    assert ak.search("GATTACA", SEQUENCES, evalue=None, kind=kind) == ak.search(
        "GATTACA", SEQUENCES, evalue=None
    )
    assert ak.align_multiple(SEQUENCES, kind=kind).details["kind"] == "nucleotide"
    assert multiple.ProfileHMM(ROWS, kind=kind).alphabet == "ACGT"
    karlin_altschul = ak.significance.karlin_altschul
    assert karlin_altschul("blastn", background=kind) == karlin_altschul("blastn")
    for flag in "--kind", "--type":
        assert (
            cli("search", "cat.fa", "family.fa", flag, kind).status
            == cli("msa", "family.fa", flag, kind).status
            == 0
        )


def test_a_negative_row_counts_from_the_end():
    assert multiple.induced_alignment(ROWS, -1, -3).names == ("eel", "cat")
    assert multiple.star_score(ROWS, center=-2) == multiple.star_score(ROWS, center="dog") == 4 + 5
    along = ak.align_multiple(SEQUENCES, method="spanning-tree", tree=[(0, -1), (-1, "dog")])
    assert along.details["edges"] == ((0, 2), (2, 1))


def test_a_name_is_in_an_alignment_if_it_can_be_looked_up():
    pair = ak.align(ak.Sequence("GATTACA", "cat"), ak.Sequence("GATACA", "dog"))
    for alignment, names in (ALIGNMENT, ["cat", "dog"]), (pair, ["cat", "dog"]), (pair, ["query", "target"]):
        assert all(name in alignment for name in names)
        assert [alignment[name] for name in names] == list(alignment.rows[:2])
        assert "elk" not in alignment and "GATTACA" in alignment
        with pytest.raises(IndexError):
            alignment["elk"]


def test_a_preset_takes_changes_in_python_as_on_the_command_line(cli):
    assert ak.Scoring.preset("blastp", gap_open=10) == ak.Scoring("BLOSUM62", gap_open=10, gap_extend=1)
    assert ak.Scoring.preset("blastp", matrix="PAM250", gap=8) == ak.Scoring("PAM250", gap=8)
    assert ak.Scoring.preset("edit", mismatch=2, ignore_case=False) == ak.Scoring.distance(
        mismatch=2, ignore_case=False
    )
    assert ak.score("ACGU", "ACCT", ak.Scoring.preset("blastn", mismatch=-1)) == 2 + 2 - 1 + 2
    assert "Score:    5\n" in cli("pair", "ACGU", "ACCT", "--scoring", "blastn", "--mismatch", "-1").out
    assert ak.Alignment.from_rows("GATTACA", "GA-TACA", "blastn").score == 6 * 2 - 7
