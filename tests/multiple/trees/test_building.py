import io
import math
import random
from itertools import combinations, product

import numpy as np
import pytest
from reference.classic import random_rows
from reference.generate import PROTEIN, mutate, random_sequence

import alignkit as ak
from alignkit.multiple import (
    Tree,
    distance_matrix,
    fitch_margoliash,
    minimum_spanning_tree,
    neighbour_joining,
    pair_weights,
    star_score,
    tree_score,
    tree_weights,
    upgma,
)


def random_tree(rng, count):
    nodes, merges = list(range(count)), []
    while len(nodes) > 1:
        merges.append([nodes.pop(rng.randrange(len(nodes))) for _ in range(2)])
        nodes.append(count + len(merges) - 1)
    lengths = [rng.uniform(0.1, 3) for _ in range(2 * count - 2)]
    return Tree([f"seq{k + 1}" for k in range(count)], merges, lengths)


def paths(tree):
    """The distances between leaves, as Biopython finds them in its own tree or in our Newick."""
    from Bio import Phylo

    if not hasattr(tree, "get_terminals"):
        tree = Phylo.read(io.StringIO(tree.to_newick()), "newick")
    names = [f"seq{k + 1}" for k in range(tree.count_terminals())]
    return np.array([[tree.distance(a, b) for b in names] for a in names])


def noisy_distances(rng, count):
    noise = np.triu([[rng.uniform(0.7, 1.3) for _ in range(count)] for _ in range(count)], 1)
    return paths(random_tree(rng, count)) * (noise + noise.T)


@pytest.mark.parametrize("build", [neighbour_joining, fitch_margoliash])
@pytest.mark.parametrize("count", [2, 3, 4, 7, 15])
def test_additive_distances_give_their_tree_rooted_at_the_midpoint(build, count):
    distances = paths(random_tree(random.Random(count), count))
    tree = build(distances)
    assert paths(tree) == pytest.approx(distances)

    def height(node):
        return max((tree.lengths[child] + height(child) for child in tree.children(node)), default=0)

    assert height(tree.root) == pytest.approx(distances.max() / 2)


@pytest.mark.parametrize("count", [3, 5, 12])
def test_neighbour_joining_agrees_with_biopython(count):
    from Bio.Phylo.TreeConstruction import DistanceMatrix, DistanceTreeConstructor

    distances = noisy_distances(random.Random(count), count)
    lower = [row[: i + 1] for i, row in enumerate(distances.tolist())]
    peer = DistanceTreeConstructor().nj(DistanceMatrix([f"seq{k + 1}" for k in range(count)], lower))
    assert paths(neighbour_joining(distances)) == pytest.approx(paths(peer))


def test_fitch_margoliash_fits_better_than_the_trees_that_it_starts_from():
    from alignkit.multiple._trees._fitch_margoliash import _beside_first_leaf, _Fit

    rng, gains = random.Random(1), []
    for _ in range(12):
        distances = noisy_distances(rng, 12)
        error = (((paths(fitch_margoliash(distances)) - distances) / (distances + np.eye(12))) ** 2).sum()
        starts = [
            _Fit(distances, _beside_first_leaf(build(distances))) for build in (upgma, neighbour_joining)
        ]
        gains.append(min(fit.error for fit in starts) - error)
    assert min(gains) > -1e-9
    assert max(gains) > 1e-3


def test_the_spanning_tree_agrees_with_scipy_and_keeps_its_paths_in_newick():
    graphs = pytest.importorskip("scipy.sparse.csgraph")
    distances = noisy_distances(random.Random(2), 10)
    found, peer = minimum_spanning_tree(distances), graphs.minimum_spanning_tree(distances)
    assert {frozenset(edge[:2]) for edge in found.edges} == set(
        map(frozenset, zip(*peer.nonzero(), strict=True))
    )
    assert paths(found) == pytest.approx(graphs.shortest_path(peer, directed=False))


@pytest.mark.parametrize("build", [neighbour_joining, fitch_margoliash, minimum_spanning_tree])
def test_one_sequence_and_identical_ones(build):
    assert build([[0]], ["a b"]).to_newick() == "'a b';"
    assert not paths(build(np.zeros((5, 5)))).any()


def test_pair_weights_count_each_branch_once():
    for tree in (random_tree(random.Random(3), 9), Tree.from_newick("(a,b,(c,d,e),(f,g));")):
        weights = pair_weights(tree)
        for node in range(tree.root):
            below = np.isin(range(len(tree)), tree.leaves(node))
            assert weights[below][:, ~below].sum() == pytest.approx(1)


def test_tree_weights_share_each_branch_among_its_leaves():
    shares = np.array([1 + 2 / 2 + 3 / 3, 2 + 2 / 2 + 3 / 3, 4 + 3 / 3, 9])
    assert tree_weights("(((a:1,b:2):2,c:4):3,d:9);") == pytest.approx(shares / shares.mean())


def test_lecture_1_one_mutation_explains_a_column():
    """Lecture 1, figure 1.1a."""
    assert tree_score(dict(zip("vwxyz", "AAAGG", strict=True)), "((z,y),(x,(w,v)));") == 1


def test_tree_and_star_scores_equal_trying_all_ancestors():
    rng, scoring = random.Random(4), ak.Scoring.distance(mismatch=3, gap=2)

    def cost(a, b):
        return 0 if a == b else 2 if "-" in (a, b) else 3

    for _ in range(10):
        rows, tree = random_rows(rng, 4, 5, "ACG-"), random_tree(rng, 4)
        branches = [(node, child) for node in range(4, 7) for child in tree.children(node)]
        labellings = [
            [column + inner for inner in product("ACG-", repeat=3)] for column in zip(*rows, strict=True)
        ]
        totals = [
            min(sum(cost(each[a], each[b]) for a, b in branches) for each in options)
            for options in labellings
        ]
        assert tree_score(rows, tree, scoring) == sum(totals)
        columns = list(zip(*rows, strict=True))
        assert star_score(rows, scoring) == sum(
            min(sum(cost(a, b) for b in c) for a in "ACG-") for c in columns
        )
        assert star_score(rows, scoring, center="seq2") == sum(cost(c[1], b) for c in columns for b in c)


def test_kimuras_distances():
    protein = ak.MultipleAlignment(["MKWVEFLHQP-X", "MKWVEFLAAAAA"])
    assert distance_matrix(protein, method="identity")[0, 1] == 0.3
    assert distance_matrix(protein)[0, 1] == pytest.approx(-math.log(1 - 0.3 - 0.2 * 0.09))
    # Two transitions and one transversion in ten.
    bases = ak.MultipleAlignment(["ACGTACGTAC", "gugaacguac"])
    assert distance_matrix(bases)[1, 0] == pytest.approx(-math.log(1 - 0.4 - 0.1) / 2 - math.log(1 - 0.2) / 4)
    assert distance_matrix(ak.MultipleAlignment(["AAAA", "CCCC"]))[0, 1] == 10


def test_lecture_5_feng_doolittle_distance():
    """Lecture 5, section 4.2.1, for ACGTAC over AC-TAG: 4 matches, 1 mismatch and 1 gap."""
    scoring = ak.Scoring(match=2, mismatch=-1, gap=2)
    observed, best = 8 - 1 - 2, (12 + 10) / 2
    by_chance = sum(2 if a == b else -1 for a in "ACGTAC" for b in "ACTAG") / 6 - 2
    found = distance_matrix(["ACGTAC", "ACTAG"], scoring, method="feng-doolittle")[0, 1]
    assert found == pytest.approx(-math.log((observed - by_chance) / (best - by_chance)))


@pytest.mark.parametrize("method", ["kimura", "identity", "feng-doolittle", "score"])
def test_sequences_have_the_distances_of_their_optimal_alignments(method):
    rng, scoring = random.Random(5), "edit" if method == "score" else "emboss-protein"
    ancestor = random_sequence(rng, 40, PROTEIN)
    sequences = [mutate(rng, ancestor, 0.3, PROTEIN) for _ in range(3)]
    table = distance_matrix(sequences, scoring, method=method, threads=2)
    for i, j in combinations(range(3), 2):
        rows = ak.MultipleAlignment(ak.align(sequences[i], sequences[j], scoring).rows)
        assert table[j, i] == pytest.approx(distance_matrix(rows, scoring, method=method)[0, 1])
        assert table[j, i] > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tree_score(["A", "C"], "(seq1,x);"), "'x'"),
        (lambda: tree_score(["A", "C", "G"], "(seq1,seq2);"), "'seq3'"),
        (lambda: star_score(["A", "C"], "blastn"), "linear"),
        (lambda: distance_matrix(["A", "C"], "blastn", method="score"), "needs a distance"),
        (lambda: distance_matrix([]), "no sequences"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ak.AlignkitError, match=message):
        call()
