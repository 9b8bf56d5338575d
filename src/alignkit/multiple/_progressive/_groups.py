"""Groups of aligned sequences, and how two become one. A group's own columns are never changed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from alignkit.core._limits import check_limit
from alignkit.core._pool import Progress
from alignkit.core._sequence import Sequence
from alignkit.kernels.profiles import profile_fill
from alignkit.multiple._rows import column_counts
from alignkit.multiple._trees._tree import Tree
from alignkit.scoring._encoded_set import encode_set
from alignkit.scoring._scoring import Scoring, require_affine

GAP = -1  # so that the gap's scores are a table's last row and column
# The gap terms of kernels/profiles/profile_fill.pyx.
OPEN, EXTEND, OPEN_SCALE, OPEN_SITE, EXTEND_SCALE = range(5)


class Group(NamedTuple):
    members: list[int]
    block: np.ndarray  # members × columns of codes and GAP

    @classmethod
    def of(cls, member: int, codes: bytes) -> Group:
        return cls([member], np.frombuffer(codes, np.uint8).astype(np.int16)[None])

    def mask(self) -> np.ndarray:
        """Where the residues are, with the members in rising order."""
        return self.block[np.argsort(self.members)] != GAP

    def counts(self, size: int, weights: np.ndarray | None = None) -> np.ndarray:
        """Columns × `size` residues."""
        return column_counts(self.block + 1, size + 1, weights)[:, 1:].astype(float)

    def without(self, member: int) -> Group:
        block = np.delete(self.block, self.members.index(member), axis=0)
        return Group(
            [other for other in self.members if other != member], block[:, (block != GAP).any(axis=0)]
        )


def joined(first: Group, second: Group, path: bytes) -> Group:
    """Both groups along a path, in which I is a column of the first alone and D of the second."""
    steps = np.frombuffer(path, np.uint8)
    block = np.full((len(first.members) + len(second.members), len(steps)), GAP, np.int16)
    block[: len(first.members), steps != ord("D")] = first.block
    block[len(first.members) :, steps != ord("I")] = second.block
    return Group(first.members + second.members, block)


def best_path(
    shares: np.ndarray, first_terms: np.ndarray, scores: np.ndarray, second_terms: np.ndarray
) -> tuple[float, bytes]:
    size = (len(shares) + 1) * (scores.shape[1] + 1)
    check_limit("MEMORY", size, "a profile alignment's size in bytes", 'use method="auto"')
    return profile_fill.align(shares, first_terms, scores, second_terms, True)


def along_tree(
    leaves: Iterable[Group | None],
    tree: Tree,
    merge: Callable[[Group, Group], Group],
    progress: Progress | None = None,
) -> Group:
    """Progressive alignment. Leaves that are None are left out, and at least one is not."""
    groups = dict(enumerate(leaves))
    for done, children in enumerate(tree.merges):
        merged = None
        for group in map(groups.pop, children):
            merged = merge(merged, group) if merged and group else merged or group
        groups[len(tree) + done] = merged
        if progress:
            progress("merging", done + 1, len(tree.merges))
    root = groups[tree.root]
    assert root is not None
    return root


def inside(residues: np.ndarray, free_start: bool = True, free_end: bool = True) -> np.ndarray:
    """Rows × boundaries between columns: where a gap is not an end gap that is free."""
    seen = np.zeros((len(residues), residues.shape[1] + 1), np.int32)
    np.cumsum(residues, axis=1, out=seen[:, 1:])
    return ((seen > 0) | (not free_start)) & ((seen < seen[:, -1:]) | (not free_end))


class Side(NamedTuple):
    counts: np.ndarray
    gap_costs: np.ndarray  # what each column's gaps cost against one residue
    terms: np.ndarray


class SumOfPairsMerger:
    """Aligns two groups so as to maximise the sum of the pairs between them.

    That is exact for linear gap costs and for two single sequences. Otherwise openings are estimated from
    neighbouring columns.
    """

    def __init__(self, sequences: list[Sequence], scoring: Scoring, task: str, free_end_gaps: bool = False):
        require_affine(scoring, task)
        self.codes, self.table, gap_open, self.extension = encode_set(sequences, scoring)
        self.opening = gap_open - self.extension
        self.free_start = self.free_end = bool(free_end_gaps)

    def leaves(self) -> list[Group]:
        return [Group.of(member, codes) for member, codes in enumerate(self.codes)]

    def side(self, group: Group) -> Side:
        residues = group.block != GAP
        charged = inside(residues, self.free_start, self.free_end)
        padded = np.ones((len(residues), residues.shape[1] + 2), bool)
        padded[:, 1:-1] = residues
        gaps = ~residues & charged[:, 1:]
        openings = gaps & padded[:, :-2]
        filled = residues.sum(axis=0)
        terms = np.zeros((5, residues.shape[1] + 1))
        terms[OPEN, 1:], terms[EXTEND, 1:] = filled * float(self.opening), filled * float(self.extension)
        terms[OPEN_SCALE] = (charged & padded[:, :-1] & padded[:, 1:]).sum(axis=0)
        terms[EXTEND_SCALE] = charged.sum(axis=0)
        gap_costs = gaps.sum(axis=0) * float(self.extension) + openings.sum(axis=0) * float(self.opening)
        return Side(group.counts(len(self.table)), gap_costs, terms)

    def as_first(self, group: Group) -> tuple[np.ndarray, np.ndarray]:
        side = self.side(group)
        return np.column_stack([side.counts, side.gap_costs]), side.terms

    def as_second(self, group: Group, transposed: bool = False) -> tuple[np.ndarray, np.ndarray]:
        side = self.side(group)
        table = (self.table.T if transposed else self.table).astype(float)
        scores = np.einsum("ab,cb->ac", table, side.counts) - side.gap_costs
        return np.ascontiguousarray(np.vstack([scores, -side.counts.sum(axis=1)])), side.terms

    def merge(self, first: Group, second: Group) -> Group:
        swapped = len(first.members) > len(second.members)
        small, large = (second, first) if swapped else (first, second)
        return joined(small, large, best_path(*self.as_first(small), *self.as_second(large, swapped))[1])
