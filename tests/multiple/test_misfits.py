"""Rows on the other strand, circles and strangers: turned on request, and otherwise named."""

import json
import random

import pytest
from reference.dna_families import other_strand
from reference.families import evolve_family
from reference.generate import DNA, PROTEIN, mutate, random_sequence

import alignkit as ak
from alignkit.multiple import add_sequences

pytestmark = pytest.mark.filterwarnings("error")


def family(seed, length, rate=0.02, count=6, letters=DNA):
    rng = random.Random(seed)
    ancestor = random_sequence(rng, length, letters)
    return {f"s{k}": mutate(rng, ancestor, rate, letters) for k in range(count)}


def with_notice(call, *arguments, **options):
    with pytest.warns(ak.AlignkitWarning) as notices:
        result = call(*arguments, **options)
    assert len(notices) == 1
    return result, str(notices[0].message)


@pytest.mark.parametrize("length, rate", [(120, 0.02), (400, 0.15), (4000, 0.01), (4000, 0.18)])
def test_the_minority_is_named_or_turned(length, rate):
    plain = family(length, length, rate)
    mixed = plain | {name: other_strand(plain[name]) for name in ("s0", "s4")}
    notice = with_notice(ak.align_multiple, mixed)[1]
    assert notice.startswith("'s0' and 's4' seem to be on the other strand") and "--strand both" in notice
    turned, notice = with_notice(ak.align_multiple, mixed, strand="both")
    assert turned == ak.align_multiple(plain) == ak.align_multiple(plain, strand="both")
    assert turned.details["reversed"] == ("s0", "s4") and notice.endswith("'s0' and 's4'")


def test_the_first_direction_stays_on_a_tie_and_any_method_takes_a_strand():
    plain = family(1, 60, count=2)
    mixed = [plain["s0"].replace("T", "U"), other_strand(plain["s1"]).replace("T", "U").lower()]
    turned = with_notice(ak.align_multiple, mixed, method="center-star", strand="both")[0]
    assert turned.sequences[1].residues == plain["s1"].replace("T", "U").lower()


def test_strands_pass_along_a_chain_of_overlaps():
    whole = random_sequence(random.Random(2), 2100)
    reads = [whole[start : start + 300] for start in range(0, 1900, 200)]
    reads[1::3] = map(other_strand, reads[1::3])
    assert with_notice(ak.align_multiple, reads, strand="both")[0].consensus() == whole


def test_a_fragment_of_an_inverted_repeat_is_left_as_it_is():
    rng = random.Random(12)
    repeat = random_sequence(rng, 1500)
    genome = repeat + random_sequence(rng, 3000) + other_strand(repeat)
    sequences = [mutate(rng, genome, 0.005), *(genome[start : start + 300] for start in range(0, 1200, 100))]
    assert ak.align_multiple(sequences, strand="both").details["reversed"] == ()
    assert len(ak.align_multiple(sequences)) == 13


def test_in_adding_the_given_direction_stays():
    given, *others = family(3, 900).values()
    added = [*map(other_strand, others), other_strand(given[100:120]), given[300:320]]
    alignment = with_notice(add_sequences, [given], added, strand="both")[0]
    assert alignment.details["reversed"] == tuple(f"seq{k}" for k in range(2, 8))
    assert [each.residues for each in alignment.sequences] == [given, *others, given[100:120], given[300:320]]
    assert with_notice(add_sequences, [given], added[:3])[1].startswith("'seq2', 'seq3' and 'seq4' seem")


@pytest.mark.parametrize("rate", [0.01, 0.12])
@pytest.mark.parametrize("odd", ["s0", "s1", "s2", "s3"])
def test_a_circle_that_starts_elsewhere_is_told_where_to_start(rate, odd):
    circles = family(4, 3000, rate, 4)
    circles[odd] = circles[odd][-1000:] + circles[odd][:-1000]
    notice = with_notice(ak.align_multiple, circles)[1]
    assert notice.startswith(f"{odd!r} seems to be a circle")
    assert int(notice.rpartition(" ")[2].replace(",", "")) == pytest.approx(1000, abs=50)


@pytest.mark.parametrize("letters, length", [(DNA, 200), (DNA, 4000), (PROTEIN, 200)])
def test_a_stranger_is_named(letters, length):
    sequences = family(5, length, 0.04, letters=letters) | {
        "odd": random_sequence(random.Random(6), length, letters)
    }
    notice = with_notice(ak.align_multiple, sequences)[1]
    assert notice.startswith("'odd' shows no likeness") and "unrelated" in notice


def test_all_causes_share_one_notice():
    sequences = family(7, 2000, count=8)
    sequences["s1"] = other_strand(sequences["s1"])
    sequences["s2"] = sequences["s2"][700:] + sequences["s2"][:700]
    sequences["s3"] = random_sequence(random.Random(8), 1500)
    notice = with_notice(ak.align_multiple, sequences)[1]
    assert [part[:14] for part in notice.split("; ")] == [
        "'s1' seems to ",
        "'s2' seems to ",
        "'s3' shows no ",
    ]


@pytest.mark.parametrize("letters, rate", [(DNA, 0.1), (DNA, 0.2), (PROTEIN, 0.15), (PROTEIN, 0.4)])
def test_diverse_families_and_subfamilies_pass_in_silence(letters, rate):
    for seed in range(8):
        ancestor = random_sequence(random.Random(seed), 150, letters)
        texts, _ = evolve_family(seed, ancestor, 10, rate, rate / 20, letters)
        assert len(ak.align_multiple(texts, method="fast")) == 10
    two = [*family(9, 150, 0.1, 9, PROTEIN).values(), *family(10, 150, 0.1, 3, PROTEIN).values()]
    assert len(ak.align_multiple(two)) == 12


@pytest.mark.parametrize(
    "sequences, strand, message",
    [(["MKWVTFISLL", "MKWVFISLL"], "both", "are protein"), (["ACGT", "ACT"], "-", '"\\+" or "both"')],
)
def test_a_strand_that_makes_no_sense(sequences, strand, message):
    with pytest.raises(ak.ParameterError, match=message):
        ak.align_multiple(sequences, strand=strand)


def test_the_command_says_what_it_turned_and_removed_and_in_which_family(cli, tmp_path):
    gene = family(11, 300, 0)["s0"]
    ak.formats.write_sequences({"gene": gene}, tmp_path / "gene.fa")
    ak.formats.write_sequences({"gene": gene, "back": other_strand(gene)}, tmp_path / "both.fa")
    inserted = "A" if "A" not in gene[99:101] else "C" if "C" not in gene[99:101] else "G"
    read = other_strand(gene[:100] + inserted * 3 + gene[100:])
    done = cli(
        "msa", read, "--add-to", tmp_path / "gene.fa", "--keep-length", "--strand", "both", "--format", "json"
    )
    assert json.loads(done.out)["details"] == {"reversed": ["seq2"], "removed": [[1, 100, inserted * 3]]}
    done = cli("msa", tmp_path / "gene.fa", tmp_path / "both.fa", "-o", tmp_path / "out", "-q")
    assert done.err.count("notice") == 1 and "both.fa: 'back' seems to be on the other strand" in done.err
