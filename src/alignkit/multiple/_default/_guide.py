"""Guide trees: building them, cutting them, and the sequence weights that they imply."""

from __future__ import annotations

import heapq
from array import array
from collections.abc import Callable
from typing import Any

from alignkit import kernels
from alignkit.core._pool import Progress, map_ordered
from alignkit.kernels.plain import linkage

K: dict[str, Any] = {"form": 0, "nearest": 0.9, "whole": 1500, "seeds": 500, "wpow": 1.0, "floor": 0.0}

LONG = 2500  # from this mean length on, distances come from shared words

# Fills rows start to stop of a table of the distances between queries and targets.
Measure = Callable[[list[bytes], list[bytes], array, int, int], None]


class Guide:
    """A binary tree that grows by joins. Leaves come first, and children before their parent."""

    def __init__(self, leaves: int):
        self.leaves = leaves
        self.children: list[tuple[int, ...]] = [()] * leaves
        self.heights = [0.0] * leaves
        self.sizes = [1] * leaves

    @property
    def root(self) -> int:
        return len(self.children) - 1

    def join(self, first: int, second: int, height: float) -> int:
        # With the larger child first, a walk holds few finished subtrees at a time.
        self.children.append((first, second) if self.sizes[first] >= self.sizes[second] else (second, first))
        self.heights.append(max(height, self.heights[first], self.heights[second]))
        self.sizes.append(self.sizes[first] + self.sizes[second])
        return self.root

    def join_all(self, nodes: list[int], merges: list[tuple[int, int]], levels: list[float]) -> int:
        """Join `nodes` as `linkage.cluster` says."""
        nodes = list(nodes)
        for (first, second), level in zip(merges, levels, strict=True):
            nodes.append(self.join(nodes[first], nodes[second], level / 2))
        return nodes[-1]

    def walk(self, top: int, stop: Callable[[int], bool] = lambda _: False) -> list[int]:
        """The nodes from `top` down, children first, without those below a node where `stop` holds."""
        order, stack = [], [top]
        while stack:
            order.append(node := stack.pop())
            if not stop(node):
                stack += self.children[node]
        return order[::-1]

    def cut(self, count: int, top: int | None = None) -> list[int]:
        """At most `count` subtrees that hold all leaves, found by splitting the highest ones."""
        heap = [(0.0, -(self.root if top is None else top))]
        while len(heap) < count and self.children[-heap[0][1]]:
            for child in self.children[-heapq.heappop(heap)[1]]:
                heapq.heappush(heap, (-self.heights[child] * self.sizes[child] ** K.get("cutpow", 0), -child))
        return sorted(-node for _, node in heap)

    def weights(self) -> list[float]:
        """Each leaf's share of the branches above it, as in CLUSTAL W, with a mean of 1."""
        shares = [0.0] * len(self.children)
        for node in range(self.root, self.leaves - 1, -1):
            for child in self.children[node]:
                branch = self.heights[node] - self.heights[child]
                shares[child] = shares[node] + branch / self.sizes[child]
        least = 1e-9 + 0.02 * max(shares[: self.leaves])
        shares = [(share + least) ** K["wpow"] for share in shares[: self.leaves]]
        mean = sum(shares) / self.leaves
        return [share / mean for share in shares]


def build_guide(codes: list[bytes], letters: int, kind: str, threads: int, progress: Progress) -> Guide:
    """Cluster all distances of up to 1,500 sequences. More are first split into groups around seeds."""
    items, measure = _measure_for(codes, letters, kind)
    guide = Guide(len(codes))
    done = 0

    def cluster(members: list[int], threads: int) -> tuple[list[tuple[int, int]], list[float]]:
        chosen = [items[member] for member in members]
        return linkage.cluster(_table(measure, chosen, chosen, threads), len(members), K["nearest"])

    def subtree(members: list[int]) -> int:
        nonlocal done
        if len(members) <= K["whole"]:
            done += len(members)
            top = guide.join_all(members, *cluster(members, threads))
            progress("guide tree", done, len(codes))
            return top
        seeds = [members[(2 * k + 1) * len(members) // (2 * K["seeds"])] for k in range(K["seeds"])]
        outline = Guide(len(seeds))
        outline.join_all(list(range(len(seeds))), *cluster(seeds, threads))
        groups: list[list[int]] = [[] for _ in outline.children]
        nearest = _nearest(measure, [items[k] for k in members], [items[k] for k in seeds], threads)
        own = {seed: number for number, seed in enumerate(seeds)}
        for member, seed in zip(members, nearest, strict=True):
            groups[own.get(member, seed)].append(member)
        if max(map(len, groups)) > 0.8 * len(members):  # equidistant sequences
            half = len(members) // 2
            return guide.join(subtree(members[:half]), subtree(members[half:]), 0)
        for node in range(len(seeds), len(groups)):
            groups[node] = [member for child in outline.children[node] for member in groups[child]]
        tops: dict[int, int] = {}
        for node in outline.walk(outline.root, lambda node: len(groups[node]) <= K["whole"]):
            if outline.children[node] and len(groups[node]) > K["whole"]:
                first, second = outline.children[node]
                tops[node] = guide.join(tops[first], tops[second], outline.heights[node])
            else:
                tops[node] = subtree(sorted(groups[node]))
        return tops[outline.root]

    subtree(list(range(len(codes))))
    return guide


def _measure_for(codes: list[bytes], letters: int, kind: str) -> tuple[list[bytes], Measure]:
    kernel = kernels.active.resemblance
    if sum(map(len, codes)) < LONG * len(codes):
        return codes, lambda queries, targets, *rows: kernel.subsequence_distances(
            queries, targets, letters, *rows, K["form"]
        )
    longest = max(map(len, codes))
    word = 5 if kind == "protein" else 4 + longest.bit_length() // 2
    sketches = [kernel.sketch(each, letters, word, 1 + longest // 40_000) for each in codes]
    return sketches, lambda queries, targets, *rows: kernel.sketch_distances(queries, targets, word, *rows)


def _table(measure: Measure, queries: list[bytes], targets: list[bytes], threads: int) -> array:
    table = array("d", [0.0]) * (len(queries) * len(targets))

    def fill(start: int) -> None:
        measure(queries, targets, table, start, min(start + 32, len(queries)))

    for _ in map_ordered(fill, range(0, len(queries), 32)[::-1], threads):
        pass
    return table


def _nearest(measure: Measure, queries: list[bytes], seeds: list[bytes], threads: int) -> list[int]:
    def search(start: int) -> list[int]:
        return linkage.row_minima(_table(measure, queries[start : start + 128], seeds, 1), len(seeds))

    return [seed for found in map_ordered(search, range(0, len(queries), 128), threads) for seed in found]
