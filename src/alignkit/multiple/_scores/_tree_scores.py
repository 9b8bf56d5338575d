"""The tree score and the star score."""

from __future__ import annotations

import numpy as np

from alignkit.core._errors import ScoringError
from alignkit.core._indexing import one_index
from alignkit.formats._gates import AlignmentLike, as_alignment
from alignkit.multiple._pair_scorer import load_scorer
from alignkit.multiple._rows import column_counts
from alignkit.multiple._trees._gate import TreeLike, as_tree
from alignkit.multiple._trees._tree import Tree
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring


def tree_score(alignment: AlignmentLike, tree: TreeLike, scoring: Scoring | str = "edit") -> int | float:
    """The total over a tree's branches, with the best ancestors at its inner nodes (Sankoff's algorithm).

    The default counts changes, as parsimony does. A gap is one more symbol, so its cost must be linear.
    Under a similarity, an ancestor is one of the symbols that its column has.

    Parameters
    ----------
    alignment : MultipleAlignment or list of gapped rows
    tree : Tree, Newick text or file
        Its leaves have the rows' names.
    scoring : Scoring or str

    Examples
    --------
    >>> tree_score(["A", "A", "A", "G", "G"], "((seq1,seq2),seq3,(seq4,seq5));")
    1
    """
    alignment = as_alignment(alignment)
    tree = as_tree(tree, alignment.names)
    scoring = resolve_scoring(scoring, alignment.sequences)
    if scoring.gap_function or scoring.long_gap_open is not None or scoring.gap_open != scoring.gap_extend:
        raise ScoringError("a score with ancestors or a consensus needs a linear gap cost: give gap alone")
    scorer = load_scorer(alignment, scoring, "natural", False)
    table, block = scorer.table, scorer.block
    table[-1, :-1] = table[:-1, -1] = -scorer.model.gap_open
    allowed = column_counts(block, len(table)).T > 0 if not scoring.is_distance else True
    below: dict[int, np.ndarray] = {}  # symbols × columns: the best total under an inner node

    def over_branch(child: int) -> np.ndarray:
        if child < len(tree):
            return table[:, block[child]]
        totals = below.pop(child)
        return np.array([(row[:, None] + totals).max(axis=0) for row in table])

    for node, children in enumerate(tree.merges, len(tree)):
        below[node] = np.where(allowed, sum(map(over_branch, children)), -(2**61))
    return scorer.model.from_raw(sum(below[tree.root].max(axis=0).tolist()) if tree.merges else 0)


def star_score(
    alignment: AlignmentLike, scoring: Scoring | str = "edit", *, center: int | str | None = None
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
    return scorer.model.from_raw(scorer.one_row(one_index(center, len(alignment), "row", alignment.names)))
