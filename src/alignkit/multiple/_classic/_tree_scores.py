"""What a tree says about an alignment: weights, and the tree and star scores."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from alignkit.core._errors import ParameterError, ScoringError
from alignkit.multiple._classic._fitch_margoliash import path_lengths
from alignkit.multiple._classic._rows import as_alignment, column_counts, row_index, sequences_of
from alignkit.multiple._classic._sum_of_pairs import load_scorer
from alignkit.multiple._tree import Tree
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring


def as_tree(tree: Any, names: list[str] | tuple[str, ...] | None = None) -> Tree:
    """A Tree or Newick text. With `names`, its leaves are renumbered to be in their order."""
    if isinstance(tree, str):
        tree = Tree.from_newick(tree)
    if not isinstance(tree, Tree):
        raise ParameterError(f"a tree is a Tree or Newick text, not {type(tree).__name__}")
    if names is None or tree.names == tuple(names):
        return tree
    places = defaultdict(list)
    for place, name in enumerate(names):
        places[name].append(place)
    number = []
    for name in tree.names:
        if not places[name]:
            raise ParameterError(f"the tree has a leaf {name!r} that is no sequence's name, or has it twice")
        number.append(places[name].pop(0))
    if missing := [name for name, left in places.items() if left]:
        raise ParameterError(f"the tree has no leaf for the sequence {missing[0]!r}")
    number += range(len(tree), tree.root + 1)
    lengths = [tree.lengths[node] for node in np.argsort(number)]
    return Tree(names, ([number[child] for child in children] for children in tree.merges), lengths)


def tree_weights(tree: Tree | str) -> np.ndarray:
    """One weight per leaf, with a mean of 1: each branch's length is shared among the leaves below it.

    These are the weights of Clustal W (Thompson, Higgins and Gibson, 1994). A branch without a length
    counts as 1.

    Examples
    --------
    >>> tree_weights("((a:1,b:1):4,c:6);").tolist()
    [0.75, 0.75, 1.5]
    """
    tree = as_tree(tree)
    sizes = [1] * len(tree)
    for children in tree.merges:
        sizes.append(sum(sizes[child] for child in children))
    shares = np.zeros(tree.root + 1)
    for node in range(tree.root, len(tree) - 1, -1):
        for child in tree.children(node):
            length = tree.lengths[child]
            shares[child] = shares[node] + (1 if length is None else max(length, 0)) / sizes[child]
    weights = shares[: len(tree)]
    return weights / weights.mean() if weights.any() else np.ones(len(tree))


def pair_weights(tree: Tree | str) -> np.ndarray:
    """Leaves × leaves: weights for `sum_of_pairs` under which every branch counts once in all.

    A pair's weight is divided by the number of ways onward at each node between them (Altschul, Carroll and
    Lipman, 1989).

    Examples
    --------
    >>> pair_weights("((a,b),(c,d));")[0].tolist()
    [0.0, 0.5, 0.25, 0.25]
    """
    tree = as_tree(tree)
    top = tree.root
    while len(tree.children(top)) == 1:
        top = tree.children(top)[0]
    # A node's logarithm is split between the two branches by which a path enters and leaves it.
    halves = [np.log2(max(len(tree.children(node)) - (node == top), 1)) / 2 for node in range(tree.root + 1)]
    lengths = list(halves)
    for node, children in enumerate(tree.merges, len(tree)):
        for child in children:
            lengths[child] += halves[node]
    return np.exp2(-path_lengths(Tree(tree.names, tree.merges, lengths))) - np.eye(len(tree))


def tree_score(alignment: Any, tree: Tree | str, scoring: Scoring | str = "edit") -> int | float:
    """The total over a tree's branches, with the best ancestors at its inner nodes (Sankoff's algorithm).

    The default counts changes, as parsimony does. A gap is one more symbol, so its cost must be linear.
    Under a similarity, an ancestor is one of the symbols that its column has.

    Parameters
    ----------
    alignment : MultipleAlignment or list of gapped rows
    tree : Tree or str
        Its leaves have the rows' names.
    scoring : Scoring or str

    Examples
    --------
    >>> tree_score(["A", "A", "A", "G", "G"], "((seq1,seq2),seq3,(seq4,seq5));")
    1
    """
    alignment = as_alignment(alignment)
    tree = as_tree(tree, alignment.names)
    scoring = resolve_scoring(scoring, sequences_of(alignment))
    if scoring.gap_function or scoring.long_gap_open is not None or scoring.gap_open != scoring.gap_extend:
        raise ScoringError("a score with ancestors or a consensus needs a linear gap cost: give gap alone")
    scorer = load_scorer(alignment, scoring, "natural", False)
    table, block = scorer.table, scorer.block
    table[-1, :-1] = table[:-1, -1] = -scorer.units.model.gap_open
    allowed = column_counts(block, len(table)).T > 0 if not scoring.is_distance else True
    below: dict[int, np.ndarray] = {}  # symbols × columns: the best total under an inner node

    def over_branch(child: int) -> np.ndarray:
        if child < len(tree):
            return table[:, block[child]]
        totals = below.pop(child)
        return np.array([(row[:, None] + totals).max(axis=0) for row in table])

    for node, children in enumerate(tree.merges, len(tree)):
        below[node] = np.where(allowed, sum(map(over_branch, children)), -(2**61))
    return scorer.units.from_raw(sum(below[tree.root].max(axis=0).tolist()) if tree.merges else 0)


def star_score(
    alignment: Any, scoring: Scoring | str = "edit", *, center: int | str | None = None
) -> int | float:
    """The total of every row against one center; under a distance, the consensus error.

    The center is the row of that number or name. By default it is the best symbol of each column, which
    needs a linear gap cost.

    Examples
    --------
    >>> star_score(["AC", "AG", "TC"]), star_score(["AC", "AG", "TC"], center=1)
    (2, 3)
    """
    alignment = as_alignment(alignment)
    if center is None:
        return tree_score(alignment, Tree(alignment.names, [range(len(alignment))]), scoring)
    scorer = load_scorer(alignment, scoring, "natural", False)
    return scorer.units.from_raw(scorer.one_row(row_index(alignment.names, center)))
