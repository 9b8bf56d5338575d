"""The minimum spanning tree, and the alignment that is consistent with a tree of sequences."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from alignkit.core._errors import ParameterError
from alignkit.core._indexing import one_index
from alignkit.core._pickles import pickled_under
from alignkit.core._pool import Progress
from alignkit.core._sequence import Sequence
from alignkit.multiple._all_pairs import pair_gains
from alignkit.multiple._pair_scorer import PairScorer
from alignkit.multiple._rows import build
from alignkit.multiple._star._consistent import along_edges
from alignkit.multiple._trees._gate import as_tree, is_tree
from alignkit.multiple._trees._tree import Tree, checked_distances
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring


@pickled_under("alignkit.multiple")
class SpanningTree(NamedTuple):
    """A tree whose nodes are all sequences. Each edge is (a node already reached, a new one, its length)."""

    names: tuple[str, ...]
    edges: tuple[tuple[int, int, float], ...]

    def to_tree(self) -> Tree:
        """The same paths as a `Tree`: a sequence at an inner node hangs from it by a branch of length 0."""
        count = len(self.names)
        top, lengths = list(range(count)), [0.0] * count
        merges: list[list[int]] = []
        below: dict[int, list[int]] = {}
        for parent, child, length in reversed(
            [(-1, self.edges[0][0] if self.edges else 0, 0.0), *self.edges]
        ):
            if child in below:
                top[child] = count + len(merges)
                merges.append([child, *reversed(below[child])])
                lengths.append(0.0)
            lengths[top[child]] = length
            below.setdefault(parent, []).append(top[child])
        return Tree(self.names, merges, lengths[:-1])

    def to_newick(self) -> str:
        """The Newick text of `to_tree`."""
        return self.to_tree().to_newick()


def minimum_spanning_tree(distances: Any, names: Iterable[str] | None = None) -> SpanningTree:
    """The shortest tree that connects all sequences, by Prim's algorithm. O(k²) time.

    Examples
    --------
    >>> minimum_spanning_tree([[0, 1, 5], [1, 0, 2], [5, 2, 0]]).edges
    ((0, 1, 1.0), (1, 2, 2.0))
    """
    table, labels = checked_distances(distances, names)
    reach, nearest = np.full(len(table), np.inf), np.zeros(len(table), int)
    outside, edges, newest = np.ones(len(table), bool), [], 0
    for _ in range(len(table) - 1):
        outside[newest], reach[newest] = False, np.inf
        closer = outside & (table[newest] < reach)
        reach[closer], nearest[closer] = table[newest, closer], newest
        newest = int(reach.argmin())
        edges.append((int(nearest[newest]), newest, float(reach[newest])))
    return SpanningTree(tuple(labels), tuple(edges))


def spanning_tree(
    sequences: list[Sequence],
    scoring: Scoring | None,
    *,
    threads: int = 1,
    progress: Progress | None = None,
    tree: Any = None,
) -> MultipleAlignment:
    """Align the two ends of each edge optimally. `tree` is pairs of names or numbers, or any kind of tree."""
    scoring = resolve_scoring(scoring, sequences)
    scorer, names = PairScorer(sequences, scoring), [sequence.name for sequence in sequences]
    if tree is None:
        shortest = minimum_spanning_tree(-pair_gains(sequences, scoring, threads, progress))
        edges = [edge[:2] for edge in shortest.edges]
    else:
        edges = _from_first(_edges_of(tree, names), names)
    mask = along_edges(sequences, scoring, edges, threads, progress)
    return build(sequences, mask, "spanning-tree", edges=tuple(edges), score=scorer.score(mask))


def _edges_of(tree: Any, names: list[str]) -> list[tuple[int, int]]:
    if is_tree(tree):
        return _lifted(as_tree(tree, names))
    try:
        pairs = [(first, second) for first, second, *_ in tree]
    except (TypeError, ValueError):
        raise ParameterError("tree must be a tree, or a list of pairs of names or numbers") from None
    return [
        (one_index(a, len(names), "row", names), one_index(b, len(names), "row", names)) for a, b in pairs
    ]


def _lifted(tree: Tree) -> list[tuple[int, int]]:
    """Each inner node stands for the nearest leaf below it."""
    nearest, edges = [(0.0, leaf) for leaf in range(len(tree))], []
    for children in tree.merges:
        options = [(nearest[child][0] + (tree.lengths[child] or 0), nearest[child][1]) for child in children]
        nearest.append(min(options, key=lambda option: option[0]))
        edges += [(nearest[-1][1], leaf) for _, leaf in options if leaf != nearest[-1][1]]
    return edges


def _from_first(edges: list[tuple[int, int]], names: list[str]) -> list[tuple[int, int]]:
    """The edges in an order in which each leads from the sequences reached so far to a new one."""
    neighbours: list[list[int]] = [[] for _ in names]
    for first, second in edges:
        neighbours[first].append(second)
        neighbours[second].append(first)
    ordered, reached = [(0, 0)], {0}
    for _, node in ordered:
        for other in neighbours[node]:
            if other not in reached:
                reached.add(other)
                ordered.append((node, other))
    if len(reached) < len(names):
        missing = next(name for number, name in enumerate(names) if number not in reached)
        raise ParameterError(f"the tree does not connect {missing!r} with {names[0]!r}")
    if len(edges) >= len(names):
        raise ParameterError(f"a tree of {len(names)} sequences has {len(names) - 1} edges, not {len(edges)}")
    return ordered[1:]
