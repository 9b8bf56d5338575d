import csv
import io
import random
import time

import pytest

import alignkit as ak

GENES = [("GAPDH", "ACGTACGGTT"), ("ACTB", "ACGTAAGGTT")]
PEPTIDES = [("MYOGLOBIN", "SIINFEKL"), ("GATA", "GILGFVFTL")]


@pytest.mark.parametrize("delimiter", "\t,;")
@pytest.mark.parametrize("records", [GENES, PEPTIDES, GENES[:1], [("1", "ACGTAC"), ("2", "acgtaa")]])
@pytest.mark.parametrize(
    "heading", [None, ("name", "sequence"), ("ID", "SEQ"), ("GENE", "AA"), ("Protein", "Peptide")]
)
def test_names_beside_sequences_are_records(reading, delimiter, records, heading):
    for quoting in csv.QUOTE_MINIMAL, csv.QUOTE_ALL:
        stream = io.StringIO()
        csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(
            [heading or (), *records, ("", "")]
        )
        assert reading(stream.getvalue().encode("utf-8-sig")) == (records, "")


@pytest.mark.parametrize(
    "text",
    [
        "ACGTACGGTT\tGAPDH\nACGTAAGGTT\tACTB\n",
        "My primers,,\n\nLength,Sequence,Name\n10,ACGTACGGTT,GAPDH\n10,ACGTAAGGTT,ACTB\n",
        ",gene,seq\n0,GAPDH,ACGTACGGTT\n1,ACTB,ACGTAAGGTT\n",
        '"gene"\t"seq"\n"1"\t"GAPDH"\t"ACGTACGGTT"\n"2"\t"ACTB"\t"ACGTAAGGTT"\n',
        "sep=;\nGen;Basenfolge\nGAPDH;5'-ACG TAC GGT T-3'\n# a remark\nACTB ; ACGTAAGGTT\n",
        'name,seq\nGAPDH,"ACGTA\nCGGTT"\nname,seq\nACTB,ACGTAAGGTT\n',
        "```\nGAPDH,ACGTACGGTT\nACTB,ACGTAAGGTT\n```\n",
        'GAPDH,ACGTACGGTT,"5 inches\nACTB,ACGTAAGGTT,\n',
    ],
)
def test_tables_as_people_and_programs_save_them(reading, text):
    assert reading(text) == (GENES, "")


def test_the_other_cells_are_the_description():
    text = "Entry\tOrganism\tSequence\tLength\nP69905\tHomo sapiens\tMVLSPADK\t8\n"
    assert ak.read_sequences(io.StringIO(text)) == [ak.Sequence("MVLSPADK", "P69905", "Homo sapiens 8")]


def test_no_record_is_taken_for_a_heading_or_a_comment(reading):
    records = [("p1", "PEPTIDE"), ("#2", "MKWEF"), ("@3", "PEPTIDE"), ("p4", "MKVLA")]
    assert reading("".join(f"{name}\t{residues}\n" for name, residues in records)) == (records, "")
    assert reading("p,MKWEF\nd,ACGTAC\ne,ACGTAA\n")[0] == [("p", "MKWEF"), ("d", "ACGTAC"), ("e", "ACGTAA")]
    assert "line 1 has no sequence like the others" in reading("s1,failed\ns2,ACGT\ns3,ACGA\n")[1]


def test_a_choice_among_columns_and_an_empty_cell_are_mentioned(reading):
    found, notices = reading("Gene,Forward,Reverse\na,ACGTAC,TTGGCC\nb,ACGTAA,TTGGCA\n")
    assert found == [("a", "ACGTAC"), ("b", "ACGTAA")] and "from column 'Forward'" in notices
    found, notices = reading("SIINFEKL\tACTB\nGILGFVFTL\tTP53\n")
    assert found == [("ACTB", "SIINFEKL"), ("TP53", "GILGFVFTL")] and "from column 1" in notices
    found, notices = reading("a\t\nb\tACGT\nc\tACGA\n")
    assert found == [("a", ""), ("b", "ACGT"), ("c", "ACGA")] and "'a' has no residues" in notices


@pytest.mark.parametrize("line", [1, 2, 3])
def test_a_mistyped_sequence_is_an_error_on_any_line(reading, line):
    with pytest.raises(ak.FormatError, match=f"line {line}: '1' is not a residue"):
        reading("".join(f"s{k}\tACG{'1' if k == line else 'T'}ACGT\n" for k in (1, 2, 3)))


def test_a_large_table_is_read_to_its_end(reading):
    rng = random.Random(0)
    records = [(f"s{k}", "".join(rng.choices("ACGT", k=100))) for k in range(3000)]
    records[0] = "long", "ACGT" * 50_000
    assert reading("".join(f'{name},"{residues}"\n' for name, residues in records)) == (records, "")


def test_the_time_for_a_wide_table_does_not_grow_with_the_square_of_its_width(reading):
    start = time.process_time()
    found, _ = reading("a" + "\tACGTACGGTT" * 5000)
    assert found == [("a", "ACGTACGGTT")] and time.process_time() - start < 2


def test_gapped_rows_are_an_alignment(cli, tmp_path):
    (tmp_path / "rows.csv").write_text("a,AC-GT\nb,ACCGT\n")
    assert ak.read_alignment(tmp_path / "rows.csv") == ak.MultipleAlignment({"a": "AC-GT", "b": "ACCGT"})
    assert cli("convert", tmp_path / "rows.csv").out == ">a\nAC-GT\n>b\nACCGT\n"


def test_a_list_is_records_under_a_heading_or_if_that_is_stated(reading):
    records = [("", "SIINFEKL"), ("", "GILGFVFTL")]
    assert (
        reading("Peptide\nSIINFEKL\nGILGFVFTL\n")
        == reading("SIINFEKL\nGILGFVFTL\n", "table")
        == (records, "")
    )


@pytest.mark.parametrize(
    "text", ["1\tACGTACGTAC\n11\tACGTAA\n", "ACGTACGTAC\t10\nACGTAA\t16\n", "ACGTACGTAC\tACGTAA\n"]
)
def test_one_sequence_with_tabs_is_no_table(reading, text):
    assert reading(text) == ([("", "ACGTACGTACACGTAA")], "")
