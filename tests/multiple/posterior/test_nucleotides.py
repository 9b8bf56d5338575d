"""The default aligner on DNA with fragments, N, long gaps, repeats and noise."""

import random

import numpy as np
import pytest
from reference.dna_families import KINDS, dna_family, noisy_copy, other_strand
from reference.families import agreement, residue_precision
from reference.generate import mutate, random_sequence

import alignkit as ak
from alignkit.multiple import add_sequences, merge_alignments

pytestmark = pytest.mark.filterwarnings("error")
FLOORS = dict.fromkeys(KINDS, 0.995) | {"noisy_reads": 0.93, "distant": 0.96}


def placed(text, start, width):
    return text.rjust(start + len(text), "-").ljust(width, "-")


def changed_at(text, *positions):
    letters = list(text)
    for position in positions:
        letters[position] = "CGTA"["ACGT".index(letters[position])]
    return "".join(letters)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_family_is_aligned_with_honest_confidence(kind):
    scores, stated, true = [], [], []
    for seed in range(4):
        texts, truth = dna_family(kind, seed, 0.4)
        alignment = ak.align_multiple(texts)
        assert [row.replace("-", "") for row in alignment.rows] == texts
        scores.append(agreement(alignment.rows, truth)[0])
        known = [columns[np.array(list(text)) != "N"] for text, columns in zip(texts, truth, strict=True)]
        rows, columns, right = residue_precision([row.replace("N", "-") for row in alignment.rows], known)
        stated += alignment.confidence[rows, columns].tolist()
        true += right.tolist()
    stated, true = np.array(stated), np.array(true)
    assert np.mean(scores) > FLOORS[kind]
    assert abs(stated.mean() - true.mean()) < 0.025
    assert true[stated > 0.95].mean() > 0.97
    assert (stated < 0.6).sum() < 300 or true[stated < 0.6].mean() < 0.7


@pytest.mark.parametrize("kind", ["tiles", "long_indels", "noisy_reads"])
def test_order_threads_instruction_set_and_the_reported_tree_change_nothing(kind, on_every_isa):
    named = {f"s{k}": text for k, text in enumerate(dna_family(kind, 5, 0.4)[0])}
    expected = ak.align_multiple(named, threads=1)
    for found in on_every_isa(lambda: ak.align_multiple(dict(reversed(named.items())), threads=3)):
        assert found.rows[::-1] == expected.rows
        assert np.array_equal(found.confidence[::-1], expected.confidence, equal_nan=True)
    assert ak.align_multiple(named, confidence=False) == expected
    assert ak.align_multiple(named, tree=expected.details["tree"]).length == pytest.approx(
        expected.length, 0.02
    )


@pytest.mark.parametrize("scoring", [None, "blastn", "edit"])
def test_any_patchwork_keeps_its_letters(scoring, recwarn):
    rng = random.Random(1)
    for _ in range(40):
        blocks = [random_sequence(rng, rng.choice([5, 40, 300, 900])) for _ in range(4)]
        blocks += ["N" * rng.choice([1, 400]), "AT" * rng.choice([4, 150]), other_strand(blocks[0])]
        texts = [
            mutate(
                rng, "".join(x for x in blocks if rng.random() < 0.7), rng.choice([0, 0.01, 0.2]), "ACGT", 3
            )
            for _ in range(rng.randint(2, 5))
        ]
        alignment = ak.align_multiple(texts, scoring, method="fast", kind="dna")
        added = add_sequences(alignment[:-1], texts[-1:], scoring, kind="dna")
        for rows in alignment.rows, added.rows:
            assert [row.replace("-", "") for row in rows] == texts
        assert not (alignment.gap_fractions == 1).any()
        is_residue = alignment.to_array() != "-"
        assert ((alignment.confidence >= 0) & (alignment.confidence <= 1) == is_residue).all()


@pytest.mark.parametrize("method", ["auto", "accurate", "fast"])
@pytest.mark.parametrize("scoring", [None, "dna"])
def test_reads_that_only_overlap_are_laid_end_over_end(method, scoring):
    whole = random_sequence(random.Random(2), 260)
    starts = [120, 0, 200, 80, 160, 40]
    rows = ak.align_multiple([whole[k : k + 60] for k in starts], scoring, method=method).rows
    assert rows == tuple(placed(whole[k : k + 60], k, 260) for k in starts)


@pytest.mark.parametrize("scoring", [None, "blastn"])
def test_a_long_deletion_is_one_gap_as_far_left_as_it_goes(scoring):
    rng = random.Random(3)
    for flank in 40, 2000, 6000:
        left, lost, right = (
            random_sequence(rng, flank) + "A",
            random_sequence(rng, 3000) + "C",
            random_sequence(rng, 900),
        )
        rows = ak.align_multiple([left + "GT" + lost + "GT" + right, left + "GT" + right], scoring).rows
        assert rows[1] == left + "-" * 3003 + "GT" + right


def test_overlapping_deletions_leave_their_blocks_in_the_order_that_a_third_shows():
    rng = random.Random(4)
    for _ in range(8):
        whole = random_sequence(rng, 4000)
        early, late = whole[:1000] + whole[2200:], whole[:1600] + whole[2800 + rng.randrange(-50, 50) :]
        tree = "((early,late),whole);"
        alignment = ak.align_multiple({"early": early, "late": late, "whole": whole}, tree=tree)
        assert alignment.length <= 4010


def test_unrelated_insertions_in_one_place_are_not_paired_but_a_variable_region_is():
    rng = random.Random(5)
    left, right, region = (random_sequence(rng, size) for size in (2000, 2000, 400))
    assert ak.align_multiple([left + random_sequence(rng, 400) + right for _ in range(2)]).length > 4750
    variable = changed_at(region, *rng.sample(range(400), 130))
    assert ak.align_multiple([left + region + right, left + variable + right]).length < 4420
    assert ak.align_multiple([left + region, left + variable]).length < 2420


def test_substitutions_in_a_tandem_repeat_need_no_gap():
    rng = random.Random(6)
    genome = random_sequence(rng, 3000) + random_sequence(rng, 50) * 40 + random_sequence(rng, 3000)
    pair = changed_at(genome, 3257), changed_at(genome, 3507)
    assert ak.align_multiple(pair).rows == pair


def test_a_run_of_n_does_not_send_its_partner_to_another_copy_of_a_repeat():
    rng = random.Random(7)
    left, unit, right = (random_sequence(rng, size) for size in (2000, 200, 2000))
    pair = left + unit + "N" * 200 + right, left + "N" * 200 + unit + right
    assert ak.align_multiple(pair).rows == pair


def test_a_fragment_that_fits_two_places_is_not_sure():
    rng = random.Random(8)
    repeat, *parts = (random_sequence(rng, 300) for _ in range(4))
    alignment = ak.align_multiple([repeat.join(parts), repeat[50:250], parts[1][50:250]])
    assert np.nanmean(alignment.confidence[1]) < 0.7 and np.nanmean(alignment.confidence[2]) > 0.99


@pytest.mark.parametrize("length", [1500, 30_000])
@pytest.mark.parametrize("changes", [(), (6, 13)])
def test_added_primers_land_where_they_belong(length, changes):
    rng = random.Random(length)
    target, starts = random_sequence(rng, length), rng.sample(range(length - 20), 30)
    primers = [changed_at(target[start : start + 20], *changes) for start in starts]
    rows = add_sequences([target], primers, keep_length=True).rows
    assert rows[1:] == tuple(placed(primer, k, length) for primer, k in zip(primers, starts, strict=True))


def test_amplicons_are_added_to_a_profile_and_two_contigs_merge_at_their_overlap():
    texts, truth = dna_family("amplicons", 1, 0.4)
    order = sorted(range(len(texts)), key=lambda k: -len(texts[k]))
    texts, truth = [texts[k] for k in order], [truth[k] for k in order]
    assert agreement(add_sequences(ak.align_multiple(texts[:2]), texts[2:]).rows, truth)[0] > 0.995
    whole = random_sequence(random.Random(9), 9000)
    assert merge_alignments([whole[4900:]], [whole[:5000]]).rows[0] == placed(whole[4900:], 4900, 9000)


@pytest.mark.parametrize("length, errors", [(300, (0.03, 0.03, 0.03)), (1200, (0.054, 0.018, 0.018))])
def test_forty_noisy_reads_of_both_strands_give_the_true_sequence(length, errors):
    for seed in range(3):
        rng = random.Random(seed)
        truth = random_sequence(rng, length)
        reads = [noisy_copy(rng, truth, *errors)[0] for _ in range(40)]
        reads[1::3] = map(other_strand, reads[1::3])
        with pytest.warns(ak.AlignkitWarning, match="13 sequences were turned"):
            assert ak.align_multiple(reads, strand="both").consensus() == truth
