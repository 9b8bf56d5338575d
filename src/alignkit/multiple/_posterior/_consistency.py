"""Progressive alignment with probabilistic consistency, and how much of it an input can afford.

The guide tree is cut twice. Each subtree below the lower cut is a unit: a sequence, or a group that was
aligned without consistency. Those below the upper cut are the pivots, the third parties of the consistency
transformation. kernels/profiles/consistency.pxi has the arithmetic.
"""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from alignkit import kernels
from alignkit.core._limits import check_limit, limit
from alignkit.core._pool import Progress, map_ordered
from alignkit.multiple._posterior._progressive import Progression, columns_of

if TYPE_CHECKING:
    from alignkit.multiple._posterior._relatives import Relatives

_PIVOTS = 16
_MOST_UNITS = 200
_DIRECT = 0.1  # the weight of two profiles' own posteriors, beside those through pivots
_INSIDE = 0.3  # the weight of a pivot among the sequences being merged, which says little that is new
_LEAST_LINK = 0.02
_LEAST_MERGED_LINK = 0.005

_AFFORDABLE_CELLS = 3e9
_AFFORDABLE_LENGTH = 6000
_AFFORDABLE_BASES = 3000


class Plan(NamedTuple):
    units: int
    pivots: int
    threads: int


def plan_consistency(
    method: str, lengths: list[int], threads: int, relatives: Relatives | None = None
) -> Plan | None:
    """What `method` does with distinct sequences of these rising lengths; None for no consistency."""
    if method == "fast" or (method == "auto" and lengths[-1] > _AFFORDABLE_LENGTH):
        return None
    if relatives:
        # Close relatives need no third party, and long nucleotides are aligned along chains, which take none.
        longest = _AFFORDABLE_BASES if method == "auto" else max(_AFFORDABLE_BASES, lengths[-1])
        if len(set(relatives.group_of)) == 1 < len(lengths) or relatives.widest > longest:
            return None
    units, pivots = len(lengths), min(_PIVOTS, len(lengths))
    pair = (sum(lengths) / len(lengths)) ** 2
    if method == "auto":
        units = min(units, _MOST_UNITS, int(_AFFORDABLE_CELLS / (pivots * pair + 1)))
        if units < pivots:
            return None
    # A thread holds two floats per cell, and four units' links ahead; a merge holds one more float.
    links = 100 * pivots * lengths[-1]
    each = 8 * lengths[-1] ** 2 + 4 * links
    shared = 4 * lengths[-1] ** 2 + units.bit_length() * links + 150 * sum(lengths)
    if method == "accurate":
        check_limit(
            "MEMORY", shared + each, "the memory in bytes that 'accurate' needs", "use the method 'auto'"
        )
    elif shared + each > limit("MEMORY"):
        return None
    return Plan(units, pivots, max(1, min(threads, (limit("MEMORY") - shared) // (each + 1) - 1)))


def align_consistently(progression: Progression, plan: Plan, progress: Progress) -> Any:
    """Make all merges, and return the profile of the root."""
    kernel, guide, model = kernels.active.profiles, progression.guide, progression.model
    units = progression.profiles(guide.cut(plan.units), {}, plan.threads, progress, "groups")
    groups = progression.profiles(guide.cut(plan.pivots), units, plan.threads, progress, "pivots")
    pivots = [columns_of(model, profile, target=True) for profile in groups.values()]
    lengths = [pivot.length for pivot in pivots]
    inside = {node: {top} for top in groups for node in guide.walk(top, units.__contains__)}

    def link(profile: Any) -> Any:
        return kernel.Links(columns_of(model, profile, query=True), pivots, _LEAST_LINK)

    order = guide.walk(guide.root, units.__contains__)
    stack = []
    waiting = (units[node] for node in order if node in units)
    with closing(cast(Any, map_ordered(link, waiting, plan.threads))) as linked:
        for done, node in enumerate(order, 1):
            if node in units:
                stack.append((units[node], next(linked)))
            else:
                (second, second_links), (first, first_links) = stack.pop(), stack.pop()
                inside[node] = set().union(*(inside[child] for child in guide.children[node]))
                weights = [
                    group.weight * (_INSIDE if top in inside[node] else 1) for top, group in groups.items()
                ]
                shares = [(1 - _DIRECT) * weight / sum(weights) for weight in weights]
                evidence = kernel.Evidence(second_links, first_links, shares, lengths, _DIRECT)
                profile = progression.merge(node, first, second, evidence)
                share = first.weight / profile.weight
                links = first_links.joined(
                    second_links, progression.paths[node], share, 1 - share, _LEAST_MERGED_LINK
                )
                stack.append((profile, links))
            progress("consistent alignment", done, len(order))
    return stack[0][0]
