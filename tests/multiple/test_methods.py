import pickle
import random
from itertools import combinations

import numpy as np
import pytest
from reference import classic
from reference.generate import DNA, PROTEIN, mutate, random_sequence
from reference.methods import CLASSIC_METHODS
from reference.pairwise import every_alignment

import alignkit as ak
from alignkit.multiple import (
    accuracy,
    align_local,
    align_profiles,
    induced_alignment,
    refine_alignment,
    sum_of_pairs,
)

METRIC = ak.Scoring.distance(mismatch=3, gap=2)


def family(rng, count, length, rate, letters=PROTEIN):
    ancestor = random_sequence(rng, length, letters)
    return [mutate(rng, ancestor, rate, letters, 3) for _ in range(count)]


def check(alignment, sequences):
    assert [row.replace("-", "") for row in alignment.rows] == list(sequences)
    assert all(set(column) != {"-"} for column in zip(*alignment.rows, strict=True))


@pytest.mark.parametrize("method", CLASSIC_METHODS)
@pytest.mark.parametrize("scoring", [None, "edit", "emboss-protein"])
@pytest.mark.parametrize(
    "sequences",
    [
        ["MKWVEF"],
        ["MKWVEF" * 6] * 3,
        ["W", "F"],
        ["", "", ""],
        ["MKWVEFLH" * 4, "KW", "", "mkwvflh" * 4],
        ["ACGU", "agt"],
    ],
)
def test_every_method_takes_odd_input(method, scoring, sequences):
    found = ak.align_multiple(sequences, scoring, method=method)
    check(found, sequences)
    assert pickle.loads(pickle.dumps(found)).method == method
    if len(set(sequences)) == 1:
        assert found.rows == tuple(sequences)


@pytest.mark.parametrize("method", CLASSIC_METHODS)
@pytest.mark.parametrize("letters", [DNA, PROTEIN])
def test_every_method_recovers_a_simulated_alignment_on_any_number_of_threads(method, letters):
    rng = random.Random(1)
    ancestor, truth = random_sequence(rng, 90, letters), []
    for gap in range(10, 80, 14):
        row = "".join(rng.choice(letters) if rng.random() < 0.08 else letter for letter in ancestor)
        truth.append(f"{row[:gap]}---{row[gap + 3 :]}")
    sequences = [row.replace("-", "") for row in truth]
    found = ak.align_multiple(sequences, method=method, threads=1)
    check(found, sequences)
    assert accuracy(found, truth).sp > 0.9
    assert ak.align_multiple(sequences, method=method, threads=3) == found


@pytest.mark.parametrize("method", [name for name in CLASSIC_METHODS if name not in ("clustalw", "motif")])
def test_two_sequences_are_aligned_optimally(method):
    rng = random.Random(2)
    lopsided = ak.Scoring(np.arange(16).reshape(4, 4) % 7 - 3, alphabet=DNA, gap_open=1, gap_extend=2)
    for scoring in ("blastn", METRIC, lopsided) * 5:
        pair = family(rng, 2, 20, 0.4, DNA)
        assert sum_of_pairs(ak.align_multiple(pair, scoring, method=method), scoring) == ak.score(
            *pair, scoring
        )


def test_center_star_is_within_its_bound_of_the_optimum():
    rng = random.Random(3)
    for count in [3, 4, 5] * 12:
        sequences = [random_sequence(rng, rng.randint(0, 7), "ACG") for _ in range(count)]
        found = ak.align_multiple(sequences, METRIC, method="center-star")
        details, optimum = found.details, ak.multiple.align_exact(sequences, METRIC).score
        assert details["guarantee"] == 2 - 2 / count
        assert details["bound"] == sum(ak.score(*pair, METRIC) for pair in combinations(sequences, 2))
        assert details["bound"] <= optimum <= details["score"] <= details["guarantee"] * optimum
        assert details["score"] == classic.sum_of_pairs(found.rows, METRIC)
        errors = [sum(ak.score(a, b, METRIC) for b in sequences) for a in sequences]
        assert ak.multiple.star_score(found, METRIC, center=details["center"]) == min(errors)


@pytest.mark.parametrize(("count", "size"), [(3, 3), (4, 3), (5, 3), (5, 4), (5, 2), (6, 3), (7, 4), (3, 9)])
def test_l_star_is_within_its_bound_of_the_optimum(count, size):
    rng = random.Random(count * size)
    for _ in range(5):
        sequences = [random_sequence(rng, rng.randint(1, 5), "ACG") for _ in range(count)]
        found = ak.align_multiple(sequences, METRIC, method="l-star", clique_size=size)
        check(found, sequences)
        optimum = ak.multiple.align_exact(sequences, METRIC).score
        assert found.details["guarantee"] == max(2 - size / count, 1)
        assert optimum <= sum_of_pairs(found, METRIC) <= found.details["guarantee"] * optimum


@pytest.mark.parametrize("sizes", [[2, 2], [2, 3], [2, 2, 2]])
def test_the_chosen_star_has_the_weighted_total_that_the_proof_needs(sizes):
    from alignkit.multiple._star._l_star import _Stars

    rng, count = random.Random(4), sum(sizes) + 1
    sequences = [ak.Sequence(random_sequence(rng, rng.randint(2, 5), "ACG")) for _ in range(count)]
    stars = _Stars(sequences, METRIC, 1, None)
    star = stars.no_worse_than_average(sizes)
    assert sorted([star[0][0], *(member for clique in star for member in clique[1:])]) == list(range(count))
    total = -sum(stars._solve(clique)[0] for clique in star)
    assert total <= (2 - 3 / count) * ak.multiple.align_exact(sequences, METRIC).score


@pytest.mark.parametrize("scoring", ["blastn", ak.Scoring.distance(mismatch=5, gap=1)], ids=str)
def test_no_guarantee_is_claimed_without_a_metric(scoring):
    assert ak.align_multiple(["AC", "AG", "C"], scoring, method="center-star").details["guarantee"] is None


def test_l_star_without_time_still_aligns_and_says_so():
    rng = random.Random(13)
    sequences = [random_sequence(rng, 300, PROTEIN) for _ in range(4)]
    with pytest.warns(ak.AlignkitWarning, match="limit"):
        found = ak.align_multiple(sequences, "edit", method="l-star", clique_size=4, time_limit=0)
    check(found, sequences)
    assert found.details["guarantee"] is None


def test_lecture_4_alignment_consistent_with_a_tree():
    """Lecture 4, "Example of Alignment Consistent with Tree", with the three edges that its steps name.

    The figure is missing, so the first string is joined to the third.
    """
    sequences, edges = ["AXZA", "AXZB", "AXXZA", "AYZA", "AYXXZA"], [(1, 2), (2, 3), (3, 4), (0, 2)]
    found = ak.align_multiple(sequences, "edit", method="spanning-tree", tree=edges)
    check(found, sequences)
    assert [sum_of_pairs(induced_alignment(found, *edge), "edit") for edge in edges] == [2, 2, 2, 1]


def test_each_edge_of_the_spanning_tree_is_aligned_optimally():
    rng = random.Random(5)
    for scoring in (METRIC, "blastn") * 5:
        sequences = family(rng, 7, 25, 0.4, DNA)
        found = ak.align_multiple(sequences, scoring, method="spanning-tree")
        check(found, sequences)
        for i, j in found.details["edges"]:
            assert sum_of_pairs(induced_alignment(found, i, j), scoring) == ak.score(
                sequences[i], sequences[j], scoring
            )


def test_a_spanning_tree_can_be_given_back_as_newick():
    sequences = family(random.Random(6), 6, 30, 0.4, DNA)
    tree = ak.multiple.minimum_spanning_tree(ak.multiple.distance_matrix(sequences, method="score"))
    found = ak.align_multiple(sequences, "edit", method="spanning-tree", tree=tree.to_newick())
    assert set(map(frozenset, found.details["edges"])) == {frozenset(edge[:2]) for edge in tree.edges}


@pytest.mark.parametrize("method", ["feng-doolittle", "clustalw"])
def test_once_a_gap_always_a_gap(method):
    sequences = family(random.Random(7), 4, 50, 0.25)
    found = ak.align_multiple(sequences, "blastp", method=method, tree="((seq4,seq2),(seq1,seq3));")
    for pair in ((3, 1), (0, 2)):
        alone = ak.align_multiple([sequences[row] for row in pair], "blastp", method=method)
        assert induced_alignment(found, *pair).rows == alone.rows


def test_feng_doolittles_neutral_symbol_draws_gaps_together():
    scoring = ak.Scoring(match=1, mismatch=-1, gap=2)
    sequences = ["GGCATCCT", "GGCTCCT", "GGCTCCT"]
    found = ak.align_multiple(sequences, scoring, method="feng-doolittle", tree="((seq1,seq2),seq3);")
    assert found.rows == ("GGCATCCT", "GGC-TCCT", "GGC-TCCT")


@pytest.mark.filterwarnings("ignore:.*shows no likeness")
def test_clustalw_weights_down_twins_and_delays_a_divergent_sequence():
    rng = random.Random(8)
    ancestor = random_sequence(rng, 120, PROTEIN)
    sequences = [ancestor[:at] + "W" * 15 + ancestor[at + 15 :] for at in (10, 50, 90)]
    details = ak.align_multiple(
        [random_sequence(rng, 120, PROTEIN), *sequences, sequences[2]], method="clustalw"
    ).details
    assert details["delayed"] == (0,)
    assert details["weights"][3] == pytest.approx(details["weights"][4])
    assert details["weights"][3] == min(details["weights"])
    assert details["weights"][0] == max(details["weights"])


def test_clustalw_gap_costs_follow_the_position():
    from alignkit.multiple._progressive._clustalw_costs import ClustalCosts
    from alignkit.multiple._progressive._groups import EXTEND, GAP, OPEN, Group

    costs = ClustalCosts([ak.Sequence("FFDEKSFFFFFFFFFF")], None)
    single = Group.of(0, costs.codes[0])
    block = np.repeat(single.block, 4, axis=0)
    block[0, 13] = GAP
    _, plain, _, terms = costs.between(single, Group([0, 1, 2, 3], block), np.ones(4), 0.5)
    expected = [1, 1, 0.5, 0.5, 0.5, 0.5, 1, 1, 1, 2, 2.5, 3, 3.5, 0.75, 3.5, 3]
    assert terms[OPEN, 1:] / plain[OPEN, 1] == pytest.approx(expected)
    assert terms[EXTEND, 14] == terms[EXTEND, 1] / 2


def test_the_motif_method_ends_its_blocks_at_the_gaps():
    whole = "DKESLIEALKLALSTEYNVKRNFTQSVEIILTFKGIDMKKGDLKLREIVPLPKQPSKAKR"
    rows = tuple(whole[:at] + "---" + whole[at + 3 :] for at in (8, 22, 36, 50))
    assert ak.align_multiple([row.replace("-", "") for row in rows], method="motif").rows == rows


def test_the_motif_method_extends_a_block_past_its_window():
    rng = random.Random(3)
    block = random_sequence(rng, 100, PROTEIN)
    found = ak.align_multiple(["W" * n + block + "G" * (9 - n) for n in (0, 4, 9)], method="motif")
    assert found.details["anchors"] == 1 and len({row.index(block) for row in found.rows}) == 1


def test_the_motif_method_anchors_a_block_that_end_to_end_alignment_would_miss():
    rng = random.Random(9)
    block = random_sequence(rng, 24, PROTEIN)
    starts = [0, 150, 300, 70]
    sequences = [
        random_sequence(rng, n, PROTEIN) + block + random_sequence(rng, 300 - n, PROTEIN) for n in starts
    ]
    sequences.append(random_sequence(rng, 100, PROTEIN))
    found = ak.align_multiple(sequences, method="motif")
    check(found, sequences)
    columns = [[at for at, letter in enumerate(row) if letter != "-"] for row in found.rows]
    assert (
        len({tuple(places[start : start + 24]) for places, start in zip(columns, starts, strict=False)}) == 1
    )


@pytest.mark.parametrize("free_end_gaps", [False, True])
def test_profile_alignment_is_optimal_under_linear_gap_costs(free_end_gaps):
    """Lecture 1, equations 1.8 and 1.9, and lecture 5, "Aligning 2 MAs using SP scoring"."""
    rng = random.Random(10)
    scoring = ak.Scoring(np.arange(16).reshape(4, 4) % 7 - 3, alphabet=DNA, gap=1.5)
    for _ in range(25):
        parts = [classic.random_rows(rng, rng.randint(1, 3), 4) for _ in range(2)]
        parts = [induced_alignment(rows, *range(len(rows))).rows for rows in parts]
        weights = [[int(i < len(parts[0]) <= j) for j in range(6)] for i in range(6)]
        totals = []
        for _, _, places in every_alignment(*("0123"[: len(rows[0])] for rows in parts)):
            rows = [
                "".join("-" if place == "-" else row[int(place)] for place in order)
                for part, order in zip(parts, places, strict=True)
                for row in part
            ]
            if rows[0]:
                totals.append(classic.sum_of_pairs(rows, scoring, weights, free_end_gaps=free_end_gaps))
        found = align_profiles(*parts, scoring, free_end_gaps=free_end_gaps)
        assert found.details["score"] == max(totals, default=0)
        assert induced_alignment(found, *range(len(parts[0]))).rows == parts[0]


def test_lecture_5_refinement_thaws_a_frozen_gap():
    """Lecture 5, section 4.3. Its correction puts the C in place; moving the gap once more gains again."""
    frozen = ["GAAGTT", "GAC-TT", "GAACTG", "GTACTG"]
    corrected = ["GAAGTT", "GA-CTT", "GAACTG", "GTACTG"]
    found = refine_alignment(frozen, "edit")
    assert found.rows[1].endswith("CTT")
    assert found.details["score"] <= sum_of_pairs(corrected, "edit") < sum_of_pairs(frozen, "edit")


@pytest.mark.parametrize("scoring", ["blastn", "edit", "emboss-dna"])
@pytest.mark.parametrize("free_end_gaps", [False, True])
def test_refinement_never_lowers_the_score(scoring, free_end_gaps):
    rng, sign = random.Random(11), -1 if scoring == "edit" else 1
    for _ in range(6):
        rows = classic.random_rows(rng, 5, 20)
        found = refine_alignment(rows, scoring, free_end_gaps=free_end_gaps)
        check(found, [row.replace("-", "") for row in rows])
        scores = found.details["scores"]
        assert [scores[0], scores[-1]] == [
            sum_of_pairs(each, scoring, free_end_gaps=free_end_gaps) for each in (rows, found)
        ]
        assert list(scores) == sorted(scores, key=lambda score: sign * score)
        assert scores[0] != scores[-1]
        assert refine_alignment(found, scoring, free_end_gaps=free_end_gaps) == found
        assert (
            refine_alignment(rows, scoring, rounds=1, free_end_gaps=free_end_gaps).details["scores"]
            == scores[:2]
        )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("width", [None, 15])
def test_a_planted_motif_is_found(seed, width):
    rng = random.Random(seed)
    motif, sequences, starts = random_sequence(rng, 15, PROTEIN), [], []
    for _ in range(20):
        copy = list(motif)
        for place in rng.sample(range(15), 2):
            copy[place] = rng.choice(PROTEIN.replace(copy[place], ""))
        starts.append(rng.randint(0, 285))
        background = random_sequence(rng, 285, PROTEIN)
        sequences.append(background[: starts[-1]] + "".join(copy) + background[starts[-1] :])
    found = align_local(sequences, width=width)
    assert (found.starts, found.ends) == (tuple(starts), tuple(start + 15 for start in starts))
    assert found.with_coordinates().names[0] == f"seq1/{starts[0] + 1}-{starts[0] + 15}"


def test_a_local_alignment_runs_through_gaps_to_the_ends_of_a_domain():
    rng = random.Random(12)
    domains = family(rng, 6, 250, 0.15)
    sequences = [
        random_sequence(rng, 60, PROTEIN) + each + random_sequence(rng, 90, PROTEIN) for each in domains
    ]
    found = align_local(sequences)
    check(
        found.alignment, [each[a:b] for each, a, b in zip(sequences, found.starts, found.ends, strict=True)]
    )
    assert found.score == sum_of_pairs(found.alignment)
    assert all(abs(start - 60) <= 8 for start in found.starts)
    assert all(abs(end - 60 - len(each)) <= 8 for end, each in zip(found.ends, domains, strict=True))


@pytest.mark.parametrize(
    ("sequences", "rows"),
    [
        (["MKW"], ["MKW"]),
        (["MKWF"] * 3, ["MKWF"] * 3),
        (["W", "PWP"], ["W", "W"]),
        (["", "MKW"], ["", ""]),
        (["W", "P"], ["", ""]),
    ],
)
def test_local_alignment_takes_odd_input(sequences, rows):
    assert list(align_local(sequences).alignment.rows) == rows


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: align_local(["MKW", "MK"], width=3), "'seq2'"),
        (lambda: align_local(["MKW", "MK"], "edit"), "distance"),
        (lambda: refine_alignment(["A", "C"], rounds=-1), "rounds"),
        (lambda: ak.align_multiple(["A", "C"], method="l-star", clique_size=1), "at least 2"),
        (lambda: ak.align_multiple(["A", "C", "G"], method="spanning-tree", tree=[(0, 1)]), "'seq3'"),
        (lambda: ak.align_multiple(["A", "C"], method="spanning-tree", tree=[(0, 1), (1, 0)]), "1 edges"),
        (lambda: ak.align_multiple(["A", "C"], ak.Scoring("PAM250", gap=abs), method="motif"), "affine"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ak.AlignkitError, match=message):
        call()
