"""Conversions, against the real packages."""

import io
import sys

import pytest
from Bio import Align, SeqIO

import alignkit as ak
from alignkit.formats import export_matrix

PROTEINS = ak.MultipleAlignment(["MKV-LAAGW", "--VWLS-GW"], ["a", "b"], descriptions=["first", ""])
RNAS = ak.MultipleAlignment(["ACG-UUAGC", "ACGGU-AGN"], ["a", "b"])
DNAS = ak.MultipleAlignment(["ACG-TTAGC", "ACGGT-AGN"], ["a", "b"])
QUERY, TARGET = ak.Sequence("HEAGAWGHEE", "q", "about q"), ak.Sequence("PAWHEAE", "t")
SCORING = ak.Scoring("BLOSUM50", gap=8)


def facts(pair):
    return pair.rows, pair.score, pair.query, pair.target, pair.query_start, pair.target_start, pair.strand


@pytest.fixture
def local():
    return ak.align(QUERY, TARGET, SCORING, mode="local")


@pytest.mark.parametrize("family", [PROTEINS, RNAS])
def test_both_of_biopythons_classes_round_trip(family):
    new, old = family.to_biopython(), family.to_biopython(legacy=True)
    assert isinstance(new, Align.Alignment) and isinstance(old, Align.MultipleSeqAlignment)
    assert tuple(new) == tuple(str(record.seq) for record in old) == family.rows
    for theirs in (new, old):
        back = ak.MultipleAlignment.from_library(theirs)
        assert back == family and back.descriptions == family.descriptions


@pytest.mark.parametrize("strand", "+-")
def test_a_pair_is_what_biopythons_aligner_gives(strand):
    query, target = ak.Sequence("TTGGATTACAGGCATTCAGGA"), "CCCAGGATTACAGGATTCAGGCC"
    query = str(query if strand == "+" else query.reverse_complement())
    scoring = ak.Scoring(match=2, mismatch=-3, gap=4)
    aligner = Align.PairwiseAligner(mode="local", match_score=2, mismatch_score=-3, gap_score=-4)
    (theirs,) = aligner.align(target, query, strand=strand)
    ours = ak.align(query, target, scoring, mode="local", strand=strand)
    converted = ours.to_biopython()
    assert (converted.coordinates.tolist(), converted.score) == (theirs.coordinates.tolist(), theirs.score)
    assert facts(ak.Alignment.from_library(theirs, scoring)) == facts(ours)


def test_a_pair_keeps_its_names_through_biopython(local):
    back = ak.Alignment.from_library(local.to_biopython(), SCORING)
    assert (facts(back), back.query_name, back.target_name) == (facts(local), "q", "t")


def test_a_biopython_alignment_of_partly_known_sequences_gives_its_rows(local):
    stream = io.StringIO()
    ak.write_alignment(local, stream, "emboss")
    theirs = Align.read(io.StringIO(stream.getvalue()), "emboss")
    assert ak.MultipleAlignment.from_library(theirs) == local.to_multiple()
    assert ak.Alignment.from_library(theirs, SCORING).score == 28


def test_scikit_bio(local):
    skbio = pytest.importorskip("skbio")
    for family, kind in [(PROTEINS, skbio.Protein), (RNAS, skbio.RNA), (DNAS, skbio.DNA)]:
        theirs = family.to_skbio()
        assert theirs.dtype is kind and str(theirs.loc["b"]) == family["b"]
        assert ak.MultipleAlignment.from_library(theirs) == family
    assert skbio.alignment.align_score(local.to_skbio(), export_matrix("BLOSUM50", "scikit-bio"), 8) == 28
    assert ak.Alignment.from_library(local.to_skbio(), SCORING).rows == local.rows
    with pytest.raises(ak.SequenceError, match="'a' has 'L', which scikit-bio's DNA lacks"):
        PROTEINS.to_skbio(kind="dna")


def test_biotite(local):
    align = pytest.importorskip("biotite.sequence.align")
    for family in (PROTEINS, RNAS, DNAS):
        assert tuple(family.to_biotite().get_gapped_sequences()) == family.rows
        assert ak.MultipleAlignment.from_library(family.to_biotite()).rows == family.rows
    converted = local.to_biotite()
    (theirs,) = align.align_optimal(
        *converted.sequences, export_matrix("BLOSUM50", "biotite"), -8, local=True
    )
    assert converted == theirs
    assert facts(ak.Alignment.from_library(theirs, SCORING)) == facts(local)


@pytest.mark.parametrize(
    ("library", "module"), [("biopython", "Bio"), ("scikit-bio", "skbio"), ("biotite", "biotite")]
)
def test_an_asymmetric_matrix_round_trips(library, module):
    pytest.importorskip(module)
    matrix = ak.SubstitutionMatrix("AB", [[1, -2], [0, 3]])
    assert ak.Scoring(export_matrix(matrix, library), gap=1).matrix == matrix


def test_biotite_gets_no_rounded_scores():
    pytest.importorskip("biotite")
    with pytest.raises(ak.ScoringError, match="whole numbers"):
        export_matrix(ak.SubstitutionMatrix("A", [[0.5]]), "biotite")


def test_a_missing_library_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "skbio", None)
    with pytest.raises(ak.MissingDependencyError, match="pip install scikit-bio"):
        PROTEINS.to_skbio()


def test_biotite_aligns_any_of_our_proteins_with_our_matrix():
    align = pytest.importorskip("biotite.sequence.align")
    ours = ak.align("MKXWBF", "MKWF", ak.Scoring("BLOSUM62", gap=4))
    theirs = align.align_optimal(*ours.to_biotite().sequences, export_matrix("BLOSUM62", "biotite"), -4)
    assert theirs[0].score == ours.score


def test_a_seqrecord_keeps_its_qualities_both_ways():
    fastq = "@read\nGATTACA\n+\n!+5?I~I\n"
    record = SeqIO.read(io.StringIO(fastq), "fastq")
    written = io.StringIO()
    ak.formats.write_sequences([record], written, "fastq")
    assert written.getvalue() == fastq
    assert ak.align(record, "GATACA").to_biopython().query.letter_annotations == record.letter_annotations


def test_solexa_scores_and_those_of_scikit_bio_become_phred():
    record = SeqIO.read(io.StringIO("@read\nGATT\n+\n;@Jh\n"), "fastq-solexa")
    written = io.StringIO()
    ak.formats.write_sequences([record], written, "fastq")
    assert written.getvalue() == record.format("fastq")
    read = pytest.importorskip("skbio").DNA("GA", {"id": "r"}, {"quality": [0, 40]})
    ak.formats.write_sequences([read], written, "fastq")
    assert written.getvalue().endswith("@r\nGA\n+\n!I\n")
