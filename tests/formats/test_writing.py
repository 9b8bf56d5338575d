import csv
import io
import json
import random
from contextlib import nullcontext

import numpy as np
import pytest
from Bio import Align, AlignIO, SeqIO

import alignkit as ak
from alignkit.formats import write_pairs, write_sequences

IN_BIOPYTHON = {
    "fasta": "fasta",
    "clustal": "clustal",
    "stockholm": "stockholm",
    "phylip": "phylip-relaxed",
    "phylip-sequential": "phylip-relaxed",
    "phylip-strict": "phylip",
    "phylip-strict-sequential": "phylip-sequential",
    "nexus": "nexus",
    "msf": "msf",
}
AWKWARD_NAMES = [
    ">first",
    "two words",
    "tab\there",
    "new\nline",
    "\x1b[31mred",
    "#=GF",
    "//",
    "it's;[x]",
    "é|007",
    '"q',
    "=1+1",
]

pytestmark = pytest.mark.filterwarnings("error::alignkit.AlignkitWarning")


def written(result, format, write=ak.write_alignment, **options):
    stream = io.StringIO()
    write(result, stream, format, **options)
    return stream.getvalue()


def family(length, letters="ACDEFGHIKLMNPQRSTVWY---"):
    rng = random.Random(length)
    rows = ["A" * length] + ["".join(rng.choices(letters, k=length)) for _ in range(3)]
    return ak.MultipleAlignment(
        rows, ["a|b", "007", "ten_chars1", "x/5-99"], descriptions=["secret note"] * 4
    )


@pytest.mark.parametrize("format", IN_BIOPYTHON)
@pytest.mark.parametrize("length", [1, 49, 50, 51, 60, 120])
def test_biopython_and_we_read_what_we_write(format, length):
    for alignment in (family(length), family(length, "ACGT-")):
        text = written(alignment, format)
        theirs = AlignIO.read(io.StringIO(text), IN_BIOPYTHON[format])
        assert tuple(record.id for record in theirs) == alignment.names
        assert tuple(str(record.seq) for record in theirs) == alignment.rows
        assert ak.read_alignment(io.StringIO(text)) == alignment
        assert not any(line.strip() in alignment.names for line in text.splitlines()), "an empty last block"
        assert ("secret" in text) == (format in ("fasta", "stockholm"))


@pytest.mark.parametrize("format", ["clustal", "stockholm", "msf", "nexus", "fasta", "a2m"])
def test_biopythons_newer_parsers_read_it_too(format):
    alignment = family(61)
    assert tuple(Align.read(io.StringIO(written(alignment, format)), format)) == alignment.rows


def test_a3m_marks_what_the_first_row_lacks_as_insertions():
    alignment = ak.MultipleAlignment(["AC--GT", "A-TTGT", "ACT-G-"], ["a", "b", "c"])
    text = written(alignment, "a3m")
    assert text == ">a\nACGT\n>b\nA-ttGT\n>c\nACtG-\n"
    back = ak.read_alignment(io.StringIO(text))
    assert written(back, "a2m") == ">a\nAC..GT\n>b\nA-ttGT\n>c\nACt.G-\n"
    assert written(back, "a3m") == text


def test_clustal_marks_identical_strong_and_weak_columns():
    assert written(ak.MultipleAlignment(["WMCW-", "wLSDA"]), "clustal").splitlines()[-1][16:] == "*:.  "


def test_the_msf_checksum_is_gcgs():
    from Bio.SeqUtils.CheckSum import gcg

    alignment = family(120)
    assert f"Check: {gcg(alignment.rows[1].replace('-', '.')):>4}" in written(alignment, "msf")


def test_stockholm_and_json_carry_confidence():
    confidence = np.array([[0.96, np.nan, 0.04], [0.9, 0.52, 0.26]])
    alignment = ak.MultipleAlignment(["A-G", "ACG"], confidence=confidence, details={"bound": float("inf")})
    theirs = AlignIO.read(io.StringIO(written(alignment, "stockholm")), "stockholm")
    assert [record.letter_annotations["posterior_probability"] for record in theirs] == ["*.0", "953"]
    record = json.loads(written(alignment, "json"))
    assert (record["column_confidence"], record["details"]) == ([0.93, 0.52, 0.15], {"bound": None})


def test_long_phylip_names_survive_when_relaxed_and_may_not_collide_when_strict():
    alignment = ak.MultipleAlignment(["ACGT", "AC-T"], ["specimen_001", "specimen_002"])
    assert ak.read_alignment(io.StringIO(written(alignment, "phylip"))) == alignment
    with pytest.raises(ak.FormatError, match="'specimen_001' and 'specimen_002' would both be 'specimen_0'"):
        written(alignment, "phylip-strict")


@pytest.mark.parametrize("format", IN_BIOPYTHON)
def test_only_fasta_takes_two_rows_of_one_name(format):
    alignment = ak.MultipleAlignment(["AC", "AG"], ["twin", "twin"])
    if format == "fasta":
        assert written(alignment, format).count(">twin") == 2
    else:
        with pytest.raises(ak.FormatError, match="unique names"):
            written(alignment, format)


@pytest.mark.parametrize("format", IN_BIOPYTHON)
def test_names_cannot_break_a_file_or_steer_a_terminal(format):
    count = len(AWKWARD_NAMES)
    alignment = ak.MultipleAlignment(["AC-T"] * count, AWKWARD_NAMES, descriptions=["a\n>b\x1b"] * count)
    with pytest.warns(ak.AlignkitWarning, match="names were changed") as notices:
        text = written(alignment, format)
    assert len(notices) == 1 and "\x1b" not in text
    assert ak.read_alignment(io.StringIO(text)).rows == alignment.rows


def test_nexus_quotes_names_instead_of_changing_them():
    alignment = ak.MultipleAlignment(["ACGT", "AC-T"], ["two words", "it's;[x]"])
    assert ak.read_alignment(io.StringIO(written(alignment, "nexus"))) == alignment


@pytest.mark.parametrize(("format", "width"), [("tsv", 17), ("sam", 14), ("paf", 15)])
def test_names_cannot_break_a_table(format, width):
    pairs = [
        ak.align(ak.Sequence("ACGT", name), ak.Sequence("ACGT", name)) for name in ["@x", *AWKWARD_NAMES]
    ]
    with nullcontext() if format == "tsv" else pytest.warns(ak.AlignkitWarning, match="names were changed"):
        text = written(pairs, format, write_pairs)
    quoting = csv.QUOTE_MINIMAL if format == "tsv" else csv.QUOTE_NONE
    rows = [row for row in csv.reader(io.StringIO(text), delimiter="\t", quoting=quoting) if len(row) > 4]
    assert [len(row) for row in rows] == [width] * (len(pairs) + (format == "tsv"))
    assert "\x1b" not in text
    assert not any(row[0].startswith({"tsv": ("=", "@"), "sam": "@", "paf": ()}[format]) for row in rows)


def test_rows_that_would_be_misread_are_refused():
    pair = ak.align("route 66", "route 6", "edit")
    with pytest.raises(ak.FormatError, match="' ', which is no residue"):
        written(pair, "fasta")
    assert json.loads(written(pair, "json"))[0]["rows"] == ["route 66", "route -6"]


@pytest.fixture
def reverse_hit():
    read = ak.Sequence("GGCTGTAATCCA", "read", quality="ABCDEFGHIJKL")  # the other strand: TGGATTACAGCC
    return ak.align(read, ak.Sequence("CCCAGGATTACAGAAA", "chr"), mode="local", strand="both")


def test_sam_and_paf_of_a_clipped_read_on_the_reverse_strand(reverse_hit):
    lines = written([reverse_hit], "sam", write_pairs, targets={"other": 5, "chr": 16}).splitlines()
    assert lines[1:3] == ["@SQ\tSN:other\tLN:5", "@SQ\tSN:chr\tLN:16"]
    assert (
        lines[-1].replace("\t", " ")
        == "read 16 chr 5 255 1S9=2S * 0 0 TGGATTACAGCC LKJIHGFEDCBA NM:i:0 AS:i:18 MD:Z:9"
    )
    paf = written(reverse_hit, "paf").replace("\t", " ")
    assert paf == "read 12 2 11 - chr 16 4 13 9 9 255 NM:i:0 AS:i:18 cg:Z:9=\n"
    theirs = Align.read(io.StringIO("\n".join(lines)), "sam")
    assert theirs.coordinates.tolist() == [[4, 13], [11, 2]]


def test_sam_has_one_primary_line_for_each_query():
    targets = [
        ak.Sequence(text, name) for name, text in [("weak", "ACGA"), ("best", "ACGT"), ("none", "NNNN")]
    ]
    pairs = [
        ak.align(ak.Sequence(text, text), target, mode="local")
        for text in ("ACGT", "RRRR")
        for target in targets
    ]
    records = [
        line.split("\t")[:3] for line in written(pairs, "sam", write_pairs).splitlines() if line[0] != "@"
    ]
    assert records == [["ACGT", "256", "weak"], ["ACGT", "0", "best"], ["RRRR", "4", "*"]]


def test_tsv_and_json_hold_the_attributes(reverse_hit):
    (row,) = csv.DictReader(io.StringIO(written(reverse_hit, "tsv")), delimiter="\t")
    (record,) = json.loads(written(reverse_hit, "json"))
    assert (record["query_length"], record["target_length"], row.pop("identity")) == (12, 16, "1.0000")
    for key in row.keys() - {"query_length", "target_length"}:
        assert record[key] == getattr(reverse_hit, key) and row[key] == str(record[key])
    assert json.loads(written([], "json", write_pairs)) == []


def test_biopython_and_we_read_the_emboss_format():
    rng = random.Random(3)
    target = "".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=260))
    pairs = [
        ak.align(ak.Sequence(query, "a_name_of_over_13_letters"), target, "emboss-protein", mode=mode)
        for query, mode in [
            (target[:70] + target[190:], "global"),
            (target[30:130], "local"),
            (target[120:], "global"),
        ]
    ]
    text = written(pairs, "emboss", write_pairs)
    for ours, theirs in zip(pairs, Align.parse(io.StringIO(text), "emboss"), strict=True):
        assert tuple(theirs) == ours.rows
        assert theirs.coordinates[1, 0] == ours.target_start
        assert (theirs.annotations["Score"], theirs.annotations["Gaps"]) == (ours.score, ours.gaps)
    older = [tuple(str(row.seq) for row in each) for each in AlignIO.parse(io.StringIO(text), "emboss")]
    assert older == [pair.rows for pair in pairs]
    assert ak.read_alignment(io.StringIO(written(pairs[0], "emboss"))) == pairs[0].to_multiple()


@pytest.mark.parametrize("format", ["pretty", "emboss", "tsv", "json", "fasta", "paf", "sam"])
def test_pairs_are_written_as_they_come(format):
    stream = io.StringIO()

    def pairs():
        for number in range(3):
            assert ("read0" in stream.getvalue()) or number < 2
            yield ak.align(ak.Sequence("ACGT", f"read{number}"), "ACGT")

    write_pairs(pairs(), stream, format, targets=[("target", 4)])
    assert "read2" in stream.getvalue()


def test_fastq_is_written_with_its_qualities():
    text = written([ak.Sequence("ACGT", "r", "lane 1", quality="@+5I")], "fastq", write_sequences)
    assert SeqIO.read(io.StringIO(text), "fastq").letter_annotations["phred_quality"] == [31, 10, 20, 40]
    with pytest.raises(ak.FormatError, match="no valid quality values"):
        written(["ACGT"], "fastq", write_sequences)


def test_both_kinds_of_alignment_have_a_page_and_a_notebook_view():
    pair = ak.align(ak.Sequence("GACTA", "<b>bold"), "GATA")
    for result in (pair, pair.to_multiple()):
        page = written(result, "html")
        assert page.lower().startswith("<!doctype html") and "<b>bold" not in page
        assert "&lt;b&gt;bold" in result._repr_html_()
    with pytest.raises(ak.FormatError, match="exactly one pair"):
        written([pair, pair], "html", write_pairs)
