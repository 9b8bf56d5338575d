import random
import re

import numpy as np
import pytest
from Bio.Data.CodonTable import standard_dna_table
from Bio.Seq import translate
from reference.dna_families import other_strand
from reference.generate import PROTEIN, mutate, random_sequence

import alignkit as ak

pytestmark = pytest.mark.filterwarnings("error")


def genes(seed, count=6, rate=0.1):
    rng = random.Random(seed)
    ancestor = random_sequence(rng, 120, PROTEIN)
    table = sorted(standard_dna_table.forward_table.items())
    return [
        "".join(rng.choice([codon for codon, meant in table if meant == x]) for x in protein)
        for protein in (mutate(rng, ancestor, rate, PROTEIN, 3) for _ in range(count))
    ]


def codons_of(row):
    return re.findall("...", row)


@pytest.mark.parametrize("method", ["auto", "fast", "clustalw", "center-star"])
def test_the_rows_spell_the_alignment_of_the_proteins(method):
    texts = genes(1)
    alignment = ak.align_multiple(texts, method=method, codons=True)
    proteins = ak.align_multiple([translate(text) for text in texts], method=method)
    assert tuple(translate(row, gap="-") for row in alignment.rows) == proteins.rows
    assert [each.residues for each in alignment.sequences] == texts
    if proteins.confidence is not None:
        assert np.array_equal(alignment.confidence[:, 1::3], proteins.confidence, equal_nan=True)


def test_final_stops_line_up_and_ambiguous_codons_are_read():
    texts = ["ATGGCTCACGATCTGTGGTGCTTCAAATAA", "augGCNCAYCUGUGGUGYUUCUAR", "ATGGCTCACGATNNNTGGTGCTTCAAA"]
    assert ak.align_multiple(texts, codons=True).rows == (
        "ATGGCTCACGATCTGTGGTGCTTCAAATAA",
        "augGCNCAY---CUGUGGUGYUUC---UAR",
        "ATGGCTCACGATNNNTGGTGCTTCAAA---",
    )


def test_the_genetic_code_decides_what_a_stop_is():
    texts = ["ATGTGACACGATTGGAGA", "ATGTGGCACTGGAGG"]
    assert ak.align_multiple(texts, codons=True, genetic_code=2).rows[1] == "ATGTGGCAC---TGGAGG"
    with pytest.warns(ak.AlignkitWarning, match="'seq1' has a stop codon at position 4"):
        assert ak.align_multiple(texts, codons=True).rows[1] == "ATGTGGCAC---TGGAGG"


@pytest.mark.parametrize(
    "damage, fault",
    [
        (lambda text: text[:150] + text[151:], "has a frameshift near position 1[45]"),
        (lambda text: text[:150] + "A" + text[150:], "has a frameshift near position 1[45]"),
        (lambda text: text[:90] + text[91:240] + "C" + text[240:], "has a frameshift near position [89]"),
        (lambda text: text[1:], "starts inside a codon"),
        (lambda text: text[:-1], "ends inside a codon"),
    ],
)
def test_a_broken_frame_is_named_and_the_rest_stays_in_frame(damage, fault):
    texts = genes(2)
    with pytest.warns(ak.AlignkitWarning, match=f"'seq7' {fault}") as notices:
        rows = ak.align_multiple([*texts, damage(texts[0])], codons=True).rows
    assert len(notices) == 1 and rows[-1].replace("-", "") == damage(texts[0])
    assert all(codon == "---" or "-" not in codon for row in rows[:-1] for codon in codons_of(row))
    assert sum(a != b for a, b in zip(codons_of(rows[0]), codons_of(rows[-1]), strict=True)) <= 5


def test_strands_are_settled_first():
    texts = genes(3, rate=0.03)
    with pytest.warns(ak.AlignkitWarning, match="turned"):
        alignment = ak.align_multiple([other_strand(texts[0]), *texts[1:]], codons=True, strand="both")
    assert alignment == ak.align_multiple(texts, codons=True)


def test_any_bases_come_back_whole(recwarn):
    rng = random.Random(4)
    for _ in range(150):
        gene = genes(rng.random(), 1)[0][: rng.choice([0, 3, 30, 90])]
        texts = [gene, *(mutate(rng, gene, 0.05, "ACGTN", 2) + "TAAC"[: rng.randrange(5)] for _ in range(2))]
        alignment = ak.align_multiple(texts, codons=True)
        assert [each.residues for each in alignment.sequences] == texts and alignment.length % 3 == 0


@pytest.mark.parametrize(
    "sequences, options, error, message",
    [
        (["MKWLFE", "MKWFE"], {"codons": True}, ak.SequenceError, "'L' at position 4"),
        (["ATG", "ATG"], {"codons": True, "scoring": "dna"}, ak.ScoringError, "as protein"),
        (["ATG", "ATG"], {"codons": True, "genetic_code": 7}, ak.ParameterError, "unknown genetic code"),
        (["ATG", "ATG"], {"genetic_code": 2}, ak.ParameterError, "goes with codons"),
    ],
)
def test_bad_input(sequences, options, error, message):
    with pytest.raises(error, match=message):
        ak.align_multiple(sequences, **options)


def test_gap_options_of_the_command_change_the_protein_scoring(cli):
    done = cli("msa", "ATGGCTCACGATCTGTGGTAA", "ATGGCTCATCTGTGGTAA", "--codons", "--gap-open", 9, "-q")
    assert done.out.split()[-1] == "ATGGCTCAT---CTGTGGTAA"
