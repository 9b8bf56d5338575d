"""Progressive alignment: merging profiles up a guide tree, and placing their columns on the way back."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from alignkit import kernels
from alignkit.core._pool import Progress, map_ordered
from alignkit.kernels.plain import layout
from alignkit.multiple._default._guide import Guide

LEAST_POSTERIOR = 0.01
JUMP_COST = 0.05  # in expected correct pairs, for each break in a run of matched columns
_RARE = 0.02  # a column that a smaller share of a large profile fills is matched with nothing

# The steps of a path: a column of both profiles, of the first alone, of the second alone.
BOTH, FIRST, SECOND = range(3)
SWAP_SIDES = bytes.maketrans(b"\1\2", b"\2\1")

WHOLE_CELLS = 9_000_000  # a larger pair of profiles is split at anchors


class Merge(NamedTuple):
    """The alignment of two profiles."""

    path: bytes
    support: array  # the posterior probability of each step that is BOTH


def columns_of(model: Any, profile: Any, *, query: bool = False, target: bool = False) -> Any:
    rare = _RARE if profile.weight > 20 else 0
    return kernels.active.profiles.Columns(model, profile, query, target, rare)


def merge_profiles(model: Any, first: Any, second: Any, evidence: Any = None) -> Merge:
    """The alignment of maximum expected accuracy. It is quickest if `second` has the fewer sequences."""
    if evidence is None and first.length * second.length > WHOLE_CELLS:
        from alignkit.multiple._default._anchors import merge_long_profiles

        return Merge(*merge_long_profiles(model, first, second))
    query, target = columns_of(model, second, query=True), columns_of(model, first, target=True)
    path, support = kernels.active.profiles.align(query, target, LEAST_POSTERIOR, JUMP_COST, evidence)
    return Merge(path.translate(SWAP_SIDES), support)


class Progression:
    """The merges made so far at the inner nodes of a guide tree."""

    def __init__(self, model: Any, guide: Guide, leaf: Callable[[int], Any], confidence: bool):
        self.model, self.guide, self.leaf = model, guide, leaf
        self.anchored = False
        self.paths: dict[int, bytes] = {}
        self.credits: dict[int, tuple[array, array]] | None = {} if confidence else None

    def merge(self, node: int, first: Any, second: Any, evidence: Any = None) -> Any:
        """Align the profiles of a node's children, and return the node's own."""
        path, support = merge_profiles(self.model, first, second, evidence)
        self.paths[node] = path
        if evidence is None and first.length * second.length > WHOLE_CELLS:
            self.anchored = True
        if self.credits is not None:
            self.credits[node] = (
                layout.credit_for(path, FIRST, support, second.filled()),
                layout.credit_for(path, SECOND, support, first.filled()),
            )
        return first.joined(second, path)

    def profiles(
        self, tops: list[int], known: dict[int, Any], threads: int, progress: Progress, stage: str
    ) -> dict[int, Any]:
        """Align the subtrees `tops`, starting from the `known` profiles, with small subtrees on threads."""
        guide = self.guide
        piece = max(8, min(guide.leaves // 16, 200)) if threads > 1 else 1

        def is_piece(node: int) -> bool:
            return node in known or guide.sizes[node] <= piece

        def build(top: int) -> Any:
            stack = []
            for node in guide.walk(top, known.__contains__):
                if node in known or not guide.children[node]:
                    stack.append(known[node] if node in known else self.leaf(node))
                else:
                    second = stack.pop()
                    stack[-1] = self.merge(node, stack[-1], second)
            return stack[0]

        order = [node for top in tops for node in guide.walk(top, is_piece)]
        pieces = map_ordered(build, filter(is_piece, order), threads)
        stack, done, total = [], 0, sum(guide.sizes[top] for top in tops)
        for node in order:
            if is_piece(node):
                stack.append(next(pieces))
                done += guide.sizes[node]
                progress(stage, done, total)
            else:
                second = stack.pop()
                stack[-1] = self.merge(node, stack[-1], second)
        return dict(zip(tops, stack, strict=True))

    def placements(self, width: int, top: int | None = None) -> Iterator[tuple[int, array, array | None]]:
        """Each leaf, the final column of each of its own, and the credit that each has there."""
        credit = None if self.credits is None else array("f", bytes(4 * width))
        stack = [(self.guide.root if top is None else top, array("i", range(width)), credit)]
        while stack:
            node, places, credit = stack.pop()
            if not self.guide.children[node]:
                yield node, places, credit
                continue
            path = self.paths[node]
            for side, absent in enumerate((SECOND, FIRST)):
                earned = None
                if credit is not None and self.credits is not None:
                    earned = credit[:]
                    layout.add_to(earned, self.credits[node][side])
                    earned = layout.select(earned, path, absent)
                stack.append((self.guide.children[node][side], layout.select(places, path, absent), earned))
