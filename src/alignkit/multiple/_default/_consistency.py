"""Progressive alignment with probabilistic consistency."""

from __future__ import annotations

from typing import Any

from alignkit import kernels
from alignkit.core._pool import Progress, map_ordered
from alignkit.multiple._default._progressive import Progression, columns_of

K: dict[str, Any] = {
    "pivots": 24,
    "direct": 0.2,
    "least": 0.02,
    "keep": 0.005,
    "refresh": 0.0,
    "inside": 1.0,
    "wpow": 1.0,
    "upper": 0,
}


def align_consistently(progression: Progression, units: list[int], threads: int, progress: Progress) -> Any:
    kernel, guide, model = kernels.active.profiles, progression.guide, progression.model
    known = progression.profiles(units, {}, threads, progress, "close relatives")
    tops = guide.cut(min(K["pivots"], len(units)))
    groups = progression.profiles(tops, known, threads, progress, "pivots")
    if K["upper"]:
        groups = dict(groups)
        for node in guide.walk(guide.root, set(tops).__contains__):
            if node not in groups:
                groups[node] = progression.merge(node, *(groups[c] for c in guide.children[node]))
        if K["upper"] == 2:
            groups = {n: groups[n] for n in [*tops, guide.root]}
    pivots = [columns_of(model, profile, target=True) for profile in groups.values()]
    lengths = [pivot.length for pivot in pivots]
    weights = [profile.weight ** K["wpow"] for profile in groups.values()]
    below: dict[int, frozenset[int]] = {}
    for node in guide.walk(guide.root):
        below[node] = frozenset([node] if node in groups else []).union(
            *(below[c] for c in guide.children[node])
        )
    for top in tops:
        for node in guide.walk(top):
            below[node] = below[top]

    def link(profile: Any) -> Any:
        return kernel.Links(columns_of(model, profile, query=True), pivots, K["least"])

    order = guide.walk(guide.root, known.__contains__)
    linked = map_ordered(link, (known[node] for node in order if node in known), threads)
    stack = []
    for done, node in enumerate(order, 1):
        if node in known:
            stack.append((known[node], next(linked)))
        else:
            (second, second_links), (first, first_links) = stack.pop(), stack.pop()
            shares = [
                w * (K["inside"] if top in below[node] else 1)
                for top, w in zip(groups, weights, strict=False)
            ]
            shares = [w * (1 - K["direct"]) / sum(shares) for w in shares]
            evidence = kernel.Evidence(second_links, first_links, shares, lengths, K["direct"])
            profile = progression.merge(node, first, second, evidence)
            share = first.weight / profile.weight
            path = progression.paths[node]
            links = first_links.joined(second_links, path, share, 1 - share, K["keep"])
            if K["refresh"] and node != guide.root:
                links = links.joined(
                    link(profile), bytes(len(path)), 1 - K["refresh"], K["refresh"], K["keep"]
                )
            stack.append((profile, links))
        progress("consistent alignment", done, len(order))
    return stack[0][0]
