"""Names and distances on their way to and from the programs that build trees."""

import io
import re
from pathlib import Path

import pytest
from reference.tools import run

import alignkit as ak
from alignkit.multiple import Tree

ROWS = ["ACGTACGTAC", "ACGTACGTAA", "ACGAACG-TA", "TCGAACGTTA"]
PLAIN = ["Homo_sapiens", "Pan paniscus", "SARS-CoV-2.1", "007"]
AWKWARD = ["sp|P69905|HBA_HUMAN", "HBB_HUMAN/5-99", "a_b c", "it's={é}"]

pytestmark = pytest.mark.filterwarnings("ignore:names were changed")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def mrbayes_tree(path):
    """The leaves of a tree that MrBayes has sampled."""
    commands = f"set autoclose=yes nowarn=yes\nexecute {path}\nmcmc ngen=10 nruns=1 nchains=1\nquit\n"
    run("mrbayes", "mb", input=commands)
    return re.findall(r"^ +\d+ (\S+)[,;]$", Path(f"{path}.t").read_text(), re.M)


@pytest.mark.parametrize("letters", ["ACGT", "ACGU", "MKWX"])
def test_mrbayes_reads_our_nexus(letters):
    rows = [row.translate(str.maketrans("ACGT", letters)) for row in ROWS]
    ak.write_alignment(ak.MultipleAlignment(rows, PLAIN), "rows.nex")
    assert mrbayes_tree("rows.nex") == ["Homo_sapiens", "Pan_paniscus", "SARS-CoV-2.1", "007"]


def test_what_mrbayes_cannot_read_points_to_the_format_that_it_can(cli):
    ak.write_alignment(ak.MultipleAlignment(["MKB*", "MKWF", "MKWZ", "MKWE"], AWKWARD), "rows.json")
    assert "write the format nexus-mrbayes" in cli("convert", "rows.json", "rows.nex").err
    assert ak.read_alignment("rows.nex").names == tuple(AWKWARD)
    assert "written as '?'" in cli("convert", "rows.json", "rows.nex", "--format", "nexus-mrbayes").err
    assert mrbayes_tree("rows.nex") == ["sp_P69905_HBA_HUMAN", "HBB_HUMAN_5-99", "a_b_c", "it_s____"]


def test_dna_with_x_is_not_written_as_protein():
    ak.write_alignment(["ACGTX", "ACGTA"], "rows.nex")
    assert "datatype=dna" in Path("rows.nex").read_text()


@pytest.mark.parametrize("names", [PLAIN, AWKWARD, [*PLAIN[:2], "x_y+z", "a-b_c"]])
def test_dendropy_sees_the_same_taxa_in_our_alignment_and_our_tree(cli, names):
    dendropy = pytest.importorskip("dendropy")
    ak.write_alignment(ak.MultipleAlignment(ROWS, names), "rows.json")
    cli("convert", "rows.json", "rows.nex")
    matrix = dendropy.DnaCharacterMatrix.get(data=Path("rows.nex").read_text("utf-8"), schema="nexus")
    for source in "rows.json", "rows.nex":
        newick = cli("tree", source).out
        tree = dendropy.Tree.get(data=newick, schema="newick", taxon_namespace=matrix.taxon_namespace)
        assert len(tree.leaf_nodes()) == len(matrix.taxon_namespace) == 4


def test_a_space_and_an_underscore_make_one_name():
    head = "#NEXUS\nbegin data; dimensions ntax=2 nchar=4; format interleave; matrix\n"
    rows = ak.read_alignment(io.StringIO(f"{head}'H sap' AC\nP_tro AC\nH_sap GT\n'P tro' GA\n; end;"))
    assert rows == ak.MultipleAlignment({"H sap": "ACGT", "P_tro": "ACGA"})
    assert ak.multiple.tree_score(rows, "('P tro',H_sap);", "edit") == 1
    for other in "c", "c:d":
        with pytest.raises(ak.FormatError, match="would both be 'H_sap'"):
            ak.write_alignment({"H sap": "A", "H_sap": "C", other: "G"}, "rows.nex")


@pytest.mark.parametrize(
    "names",
    [
        ["a", "ten_chars1", "c", "d"],
        ["specimen_001", "specimen_002", "specimen_2", "specimen_0"],
        ["a(b):c", "é", "two words", "Homo_sapiens_1"],
    ],
)
def test_neighbor_builds_our_tree_from_our_distances(cli, names):
    ak.write_alignment(ak.MultipleAlignment(ROWS, names), "rows.json")
    written = cli("tree", "rows.json", "--format", "phylip", "-o", "infile")
    assert ("phylip-relaxed keeps them" in written.err) == (names[0] != "a")
    run("phylip", "phylip", "neighbor", input="Y\n")
    theirs = Tree.from_newick(Path("outtree").read_text())
    ours = Tree.from_newick(cli("tree", "infile").out)
    assert len(set(theirs.names)) == 4 and set(theirs.names) == set(ours.names)
    assert sum(filter(None, theirs.lengths)) == pytest.approx(sum(filter(None, ours.lengths)), abs=1e-4)


def test_relaxed_distances_keep_whole_names(cli):
    ak.write_alignment(ak.MultipleAlignment(ROWS[:2], ["specimen_001", "specimen_002"]), "rows.fa")
    assert cli("tree", "rows.fa", "--format", "phylip-relaxed", "-o", "table").err == ""
    assert Tree.from_newick(cli("tree", "table").out).names == ("specimen_001", "specimen_002")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("\ta\tb\tc\na\t0\t3\t7\nb\t3\t0\t8\nc\t7\t8\t0\n", "abc"),
        ("#query\ta\tb\tc\na\t0\t3\t7\nb\t3\t0\t8\nc\t7\t8\t0\n", "abc"),
        ("a,b,c\n0,3,7\n3,0,8\n7,8,0\n", "abc"),
        ('"a" "b" "c"\n"a" 0 3 7\n"b" 3 0 8\n"c" 7 8 0\n', "abc"),
        ("name;a;b;c\na;0;3,0;7\nb;3;0;8\nc;7,0;8;0\n", "abc"),
        ("\x1c3\x1f\na 0 3 7\nb 3 0 8\nc 7 8 0\n", "abc"),
        ("3\n  a b c\na 0 3 7\nb 3 0 8\nc 7 8 0\n", "abc"),
        ("a 0 3 7\nb 3 0 8\nc 7 8 0\n", "abc"),
        (",a,b,c\na,,,\nb,3,,\nc,7,8,\n", "abc"),
        (",a,b,c\na,-,3,7\nb,,-,8\nc,,,-\n", "abc"),
        ("3\na 3 7\nb 8\nc\n", "abc"),
        ("  a b\nb 3\nc 7 8\n", "abc"),
        ("Sorted by hand\n\n,a,b,c\nc,7,8,0\na,0,3,7\nb,3,0,8\n", "abc"),
        ("id,1,2,3\n1,0,3,7\n2,3,0,8\n3,7,8,0\n", "123"),
        ("0 3 7\n3 0 8\n7 8 0\n", ["seq1", "seq2", "seq3"]),
        ("3\nH. sapiens0.0 3 7\nP. trog   3 0 8\nc         7 8 0\n", ["'H. sapiens'", "'P. trog'", "c"]),
    ],
)
def test_tree_reads_distances_as_other_programs_save_them(cli, text, names):
    Path("table").write_text(text)
    assert cli("tree", "table").out == "(({}:1,{}:2):2,{}:4);\n".format(*names)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\na 100 99 50\nb 99 100 50\nc 50 50 100\n", "'a' has 100 against itself"),
        (",a,b,c\na,1,,\nb,.9,1,\nc,.5,.5,1\n", "'a' has 1 against itself"),
        ("#\n# Percent Identity Matrix\n  1: a 100.00 99.00\n  2: b 99.00 100.00\n", "100 against itself"),
        (",a,b,c\na,0,3,7\nb,3,0,8\n", "a row for each column"),
        (",a,b,c\na,0,#N/A,7\nb,3,0,8\nc,7,8,0\n,,,\n,,,\n", "line 2: '#N/A' is not a distance"),
        (",a,b,c\na,0,3,7\nb,3,0,x\nc,7,8,0\n", "line 3: 'x' is not a distance"),
        (",a,b,c\na,0,3,7\nb,3,0,NA\nc,7,NA,0\n", "'b' to 'c' has no distance"),
    ],
)
def test_tree_refuses_other_tables(cli, text, message):
    Path("table").write_text(text)
    result = cli("tree", "table")
    assert result.status == 1 and message in result.err


def test_our_own_identities_are_no_distances(cli):
    alignment = ak.MultipleAlignment(ROWS)
    ak.write_alignment(alignment, "rows.fa")
    for name in "table.txt", "table.tsv", "table.csv":
        cli("score", "rows.fa", "--identity-matrix", "-o", name)
        assert "identities or scores" in cli("tree", name).err
    for build in ak.multiple.upgma, ak.multiple.neighbour_joining, ak.multiple.fitch_margoliash:
        with pytest.raises(ak.ParameterError, match="percent identities, not distances"):
            build(alignment.identity_matrix())
        with pytest.warns(ak.AlignkitWarning, match="may be similarities"):
            build(alignment.identity_matrix() / 100)
