import io
import itertools
import pickle

import numpy as np
import pytest
from Bio import Phylo

import alignkit as ak
from alignkit.multiple import Tree, upgma


def textbook_upgma(table):
    clusters = [(k,) for k in range(len(table))]
    while len(clusters) > 1:
        pairs = itertools.combinations(clusters, 2)
        level, first, second = min((table[np.ix_(a, b)].mean(), a, b) for a, b in pairs)
        clusters = [c for c in clusters if c not in (first, second)] + [first + second]
        yield sorted(first + second), level / 2


@pytest.mark.parametrize("count", [2, 3, 7, 25])
def test_upgma_makes_the_textbook_merges_in_order(count):
    table = np.random.default_rng(count).random((count, count))
    table += table.T
    tree = upgma(table)
    for node, (leaves, height) in enumerate(textbook_upgma(table), count):
        assert sorted(tree.leaves(node)) == leaves
        while tree.children(node):
            node = tree.children(node)[0]
            height -= tree.lengths[node]
        assert height == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("table", [[], [[0, 1]], [[0, 1], [2, 0]], [[0, np.nan], [np.nan, 0]], "ab"])
def test_upgma_refuses_what_is_no_distance_matrix(table):
    with pytest.raises(ak.ParameterError):
        upgma(table)


def test_awkward_names_survive_newick_and_biopython_reads_them():
    names = ["a b", "x:1", "(y),[z];", "é|007", "under_score"]
    tree = Tree(names, [(0, 1, 2), (5, 3, 4)], [1, 2, 3, 4, 5, 1e-7])
    assert Tree.from_newick(str(tree)) == tree == pickle.loads(pickle.dumps(tree))
    assert [leaf.name for leaf in Phylo.read(io.StringIO(str(tree)), "newick").get_terminals()] == names
    assert Tree.from_newick(str(Tree(["it's", ""], [(0, 1)]))).names == ("it's", "")


def test_newick_as_other_tools_write_it():
    tree = Tree.from_newick("\ufeff[&R] (\r\n(a :1e-1[&rate=2],\nb:-2)95:3,\nc)root:0.0\n")
    assert tree == Tree("abc", [(0, 1), (3, 2)], [0.1, -2, None, 3, 0])


@pytest.mark.parametrize(
    "text", ["", ";", "(a,b", "(a,b));", "a,b;", "(a b,c);", "(a:x,b);", "('a,b);", "(a,b);(a,b);", "(a[,b);"]
)
def test_bad_newick_is_a_format_error(text):
    with pytest.raises(ak.FormatError, match="Newick"):
        Tree.from_newick(text)


@pytest.mark.parametrize("merges", [[], [(0, 0)], [(0, 2)], [(0, 1), (0, 2)], [()], [(0, 1.5)]])
def test_merges_must_form_one_tree(merges):
    with pytest.raises(ak.ParameterError):
        Tree("ab", merges)


def test_a_deep_tree_needs_no_recursion():
    count = 20_000
    merges = [(0, 1), *((count + k, k + 2) for k in range(count - 2))]
    tree = Tree(map(str, range(count)), merges)
    assert Tree.from_newick(tree.to_newick()) == tree
    assert tree.leaves() == list(range(count))
