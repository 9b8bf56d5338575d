"""The methods `auto`, `accurate` and `fast`, which differ in how much consistency they use."""

from __future__ import annotations

from functools import partial
from typing import Any

from alignkit import kernels
from alignkit.core._limits import check_limit
from alignkit.core._pool import Progress
from alignkit.core._sequence import Sequence
from alignkit.kernels.profiles import layout
from alignkit.multiple._posterior._confidence import calibration, confidence_table
from alignkit.multiple._posterior._consistency import align_consistently
from alignkit.multiple._posterior._distances import choose_measure
from alignkit.multiple._posterior._guide import Guide, cluster_into, guide_from_tree, tree_from_guide
from alignkit.multiple._posterior._model import Encoded, encode, sharpened_protein_model
from alignkit.multiple._posterior._placed import Placed
from alignkit.multiple._posterior._plan import Plan, count_ordinary, plan_consistency
from alignkit.multiple._posterior._progressive import Progression
from alignkit.multiple._trees._gate import TreeLike, as_tree
from alignkit.multiple._trees._tree import Tree
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._scoring import Scoring

_CONFIDENCE_CELLS = 100_000_000  # a larger alignment has confidences only on request


def _silent(stage: str, done: int, total: int | None) -> None:
    """The progress callback of a caller who gave none."""


def _align(
    method: str,
    records: list[Sequence],
    scoring: Scoring | None,
    *,
    threads: int = 1,
    progress: Progress | None = None,
    kind: str | None = None,
    tree: TreeLike | None = None,
    confidence: bool | None = None,
) -> MultipleAlignment:
    encoded = encode(records, scoring, kind)
    names = [record.name for record in records]
    given = None if tree is None else as_tree(tree, names)
    placed = place_columns(
        encoded, method, threads, progress or _silent, given, confidence is None or bool(confidence)
    )
    if confidence is None:
        confidence = len(records) * placed.width <= _CONFIDENCE_CELLS
    size = len(records) * placed.width * (5 if confidence else 1)
    check_limit("MEMORY", size, "the size in bytes of the alignment", "leave out unrelated sequences")
    rows = [
        layout.spread(record.residues, placed.places[codes], placed.width)
        for record, codes in zip(records, encoded.codes, strict=True)
    ]
    return MultipleAlignment(
        rows,
        names,
        descriptions=[record.description for record in records],
        method=placed.method,
        confidence=confidence_table(placed, encoded) if confidence else None,
        details={
            "strategy": placed.strategy,
            "kind": encoded.kind if scoring is None else None,
            "tree": tree_from_guide(placed.guide, placed.leaves, names),
        },
    )


auto, accurate, fast = (partial(_align, method) for method in ("auto", "accurate", "fast"))


def place_columns(
    encoded: Encoded,
    method: str,
    threads: int,
    progress: Progress = _silent,
    given: Tree | None = None,
    confidence: bool = False,
) -> Placed:
    # Sorted, so that the order of the input decides no tie.
    distinct = sorted(set(encoded.codes), key=lambda codes: (len(codes), codes))
    numbers = {codes: leaf for leaf, codes in enumerate(distinct)}
    leaves = [numbers[codes] for codes in encoded.codes]
    relatives = similar = None
    if encoded.has_bases:
        from alignkit.multiple._posterior._relatives import Relatives
        from alignkit.multiple._posterior._similar import SimilarMerger

        relatives, similar = Relatives(distinct), SimilarMerger(encoded.rates, distinct, confidence)
    lengths = list(map(len, distinct))
    guide = Guide(len(distinct)) if given is None else guide_from_tree(given, leaves)
    ordinary = len(distinct) if relatives else count_ordinary(method, lengths)
    core = list(range(ordinary))  # the sequences that consistency is for, which lie below the node `top`
    if given is not None:
        top = guide.largest_among(ordinary)
        core = sorted(guide.leaves_below(top))
    is_protein = encoded.kind == "protein"
    plan = plan_consistency(
        method, [lengths[leaf] for leaf in core], threads, relatives, is_protein, given is not None
    )

    def cluster(guide: Guide, members: list[int], nodes: list[int]) -> int:
        codes = [distinct[member] for member in members]
        if len(codes) == 1:
            return nodes[0]
        measure = choose_measure(codes, encoded, plan is not None)
        return cluster_into(guide, nodes, measure, list(map(len, codes)), threads, progress)

    overview = None
    if plan and plan.clades:
        from alignkit.multiple._posterior._overview import Overview

        thorough = method != "fast"
        overview = Overview(guide, distinct[:ordinary], encoded, plan.clades, thorough, threads, progress)
        top = overview.top
    elif given is None and relatives:
        guide = relatives.guide(cluster)
        top = guide.root
    elif given is None:
        top = cluster(guide, core, core)
    if given is None and (giants := list(range(ordinary, len(distinct)))):
        guide.join(top, cluster(guide, giants, giants), 0)
    if relatives:
        guide.uncut = relatives.subtrees(guide)
    weights = overview.weights + [1.0] * (len(distinct) - ordinary) if overview else guide.weights()

    def leaf(node: int) -> Any:
        return kernels.active.profiles.Profile(encoded.model.letters, [distinct[node]], [weights[node]])

    is_sharpened = plan and plan.units == len(core) and not overview and encoded.alphabet and is_protein
    progression = Progression(
        sharpened_protein_model() if is_sharpened else encoded.model, guide, leaf, confidence, similar
    )
    known = {top: align_consistently(progression, plan, top, overview, progress)} if plan else {}
    profile = progression.profiles([guide.root], known, threads, progress, "alignment")[guide.root]
    method, strategy = _describe(method, plan, len(core), len(distinct), progression.anchored)
    places, credits = {}, {}
    for node, columns, credit in progression.placements(profile.length):
        places[distinct[node]], credits[distinct[node]] = columns, credit
    filled, curve = profile.filled(encoded.has_bases), calibration(method, bool(plan and plan.relayed))
    return Placed(profile.length, places, credits, filled, weights, guide, leaves, method, strategy, curve)


def _describe(method: str, plan: Plan | None, core: int, count: int, anchored: bool) -> tuple[str, str]:
    """The method that was used in the end, and its strategy in words."""
    if method == "accurate":  # without a plan too, as close relatives need no consistency
        return method, method
    if plan is None or method == "fast":
        return "fast", "fast, with anchors" if anchored else "fast"
    if plan.units < core:
        return "auto", f"accurate on {plan.units:,} groups, and fast within them"
    if core < count:
        return "auto", f"accurate on {core:,} of {count:,} distinct sequences, as some are very long"
    return "accurate", "accurate"
