"""The weights that a tree gives to its leaves, and to pairs of them."""

from __future__ import annotations

import numpy as np

from alignkit.multiple._trees._fitch_margoliash import path_lengths
from alignkit.multiple._trees._gate import TreeLike, as_tree
from alignkit.multiple._trees._tree import Tree


def tree_weights(tree: TreeLike) -> np.ndarray:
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


def pair_weights(tree: TreeLike) -> np.ndarray:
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
