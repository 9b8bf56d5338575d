"""The progressive method of Feng and Doolittle (1987)."""

from __future__ import annotations

import numpy as np

from alignkit.core._pool import Progress, map_ordered
from alignkit.core._sequence import Sequence
from alignkit.kernels.profiles import profile_fill
from alignkit.multiple._progressive._groups import (
    EXTEND,
    EXTEND_SCALE,
    GAP,
    OPEN,
    OPEN_SCALE,
    Group,
    along_tree,
    best_path,
    joined,
)
from alignkit.multiple._rows import build
from alignkit.multiple._trees._distances import feng_doolittle_distances
from alignkit.multiple._trees._fitch_margoliash import fitch_margoliash
from alignkit.multiple._trees._gate import TreeLike, as_tree
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._encoded_set import encode_set
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring, require_affine


def feng_doolittle(
    sequences: list[Sequence],
    scoring: Scoring | None,
    *,
    threads: int = 1,
    progress: Progress | None = None,
    tree: TreeLike | None = None,
) -> MultipleAlignment:
    """Join groups along a Fitch–Margoliash tree, each two by the best alignment of any pair between them.

    Once a gap, always a gap: it becomes a neutral symbol that scores 0 against anything, a gap included.
    """
    scoring = resolve_scoring(scoring, sequences)
    require_affine(scoring, "the Feng–Doolittle method")
    codes, table, gap_open, gap_extend = encode_set(sequences, scoring)
    names = [sequence.name for sequence in sequences]
    if tree is None:
        tree = fitch_margoliash(feng_doolittle_distances(sequences, scoring, threads, progress), names)
    tree = as_tree(tree, names)
    with_neutral, one_hot = np.pad(table.astype(float), (0, 1)), np.eye(len(table) + 1)

    def gap_terms(row: np.ndarray) -> np.ndarray:
        terms = np.zeros((5, len(row) + 1))
        terms[OPEN, 1:], terms[EXTEND, 1:] = (row != GAP) * (gap_open - gap_extend), (row != GAP) * gap_extend
        terms[OPEN_SCALE] = terms[EXTEND_SCALE] = 1
        return terms

    def as_first(row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return one_hot[row], gap_terms(row)

    def as_second(row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.ascontiguousarray(with_neutral[:, row]), gap_terms(row)

    def merge(first: Group, second: Group) -> Group:
        def against_first(row: np.ndarray) -> list[float]:
            target = as_second(row)
            return [profile_fill.align(*as_first(query), *target, False)[0] for query in first.block]

        j = i = 0
        if len(first.members) + len(second.members) > 2:
            scores = np.array(list(map_ordered(against_first, second.block, threads)))
            j, i = divmod(int(scores.argmax()), len(first.members))
        return joined(first, second, best_path(*as_first(first.block[i]), *as_second(second.block[j]))[1])

    group = along_tree(map(Group.of, range(len(codes)), codes), tree, merge, progress)
    return build(sequences, group.mask(), "feng-doolittle", tree=tree)
