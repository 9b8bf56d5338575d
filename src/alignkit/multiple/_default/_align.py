"""`align_multiple`: the choice of a method, and the steps that `fast`, `accurate` and `auto` share."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from alignkit import kernels
from alignkit.core._errors import AlignkitError, ParameterError, SequenceError, notify, unknown_name
from alignkit.core._limits import check_limit
from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.core._pool import Progress, thread_count
from alignkit.core._sequence import Sequence, as_sequences
from alignkit.kernels.plain import layout
from alignkit.multiple._default._consistency import align_consistently, plan_consistency
from alignkit.multiple._default._distances import choose_measure
from alignkit.multiple._default._guide import Guide, build_guide, guide_from_tree, tree_from_guide
from alignkit.multiple._default._model import Encoded, bold_protein_model, encode
from alignkit.multiple._default._progressive import Progression
from alignkit.multiple._tree import Tree
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring

if TYPE_CHECKING:
    import numpy as np

OWN_METHODS = ("auto", "accurate", "fast")

_CONFIDENCE_CELLS = 100_000_000  # a larger alignment has confidences only on request
# From a residue's mean posterior to the share of its pairs that were right in reference alignments. Two
# profiles alone are too sure of themselves, and a product of posteriors through a pivot is too modest.
_FAST_CALIBRATION = (0, 0.45, 0.65, 0.75, 0.85, 0.95, 1), (0, 0.3, 0.46, 0.59, 0.76, 0.89, 1)
_CONSISTENT_CALIBRATION = (
    (0, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 1),
    (0, 0.35, 0.53, 0.72, 0.84, 0.91, 0.96, 1),
)


def _other_method(method: str) -> Callable[..., MultipleAlignment]:
    parts = (import_module(f"alignkit.multiple.{part}") for part in ("_exact", "_classic"))
    others = {name: function for part in parts for name, function in part.METHODS.items()}
    if not isinstance(method, str) or method not in others:
        raise ParameterError(unknown_name("method", method, [*OWN_METHODS, *others]))
    return others[method]


def method_options(method: str) -> list[str]:
    """The keywords that `align_multiple` passes on to a method."""
    if method in OWN_METHODS:
        return ["kind", "tree", "confidence"]
    import inspect

    parameters = inspect.signature(_other_method(method)).parameters.values()
    keywords = [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]
    return [name for name in keywords if name not in ("threads", "progress")]


def align_multiple(
    sequences: Any,
    scoring: Scoring | str | None = None,
    *,
    method: str = "auto",
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> MultipleAlignment:
    """Align any number of protein, DNA or RNA sequences.

    The result does not depend on the order of the input, and equal sequences get equal rows.

    Parameters
    ----------
    sequences : list of sequences, or a mapping from names
    scoring : Scoring or str, optional
        By default a model that was fitted to reference alignments, which is the most accurate choice.
    method : str
        "accurate" (posterior probabilities and consistency), "fast" (progressive), or "auto": the first as
        far as it is affordable. docs/multiple.md leads to the exact and the classic methods.
    threads : int, optional
        By default all usable cores.
    progress : callable, optional
        Called with the name of a stage, the work done and the total.
    **options
        The method's own. "auto", "accurate" and "fast" take these:

        kind : {"protein", "dna", "rna", "nucleotide"}
            By default it is detected.
        tree : Tree or str
            A guide tree, or its Newick text, with a leaf for each sequence's name.
        confidence : bool
            Whether to fill in `confidence`. By default, up to 100 million rows × columns.

    Returns
    -------
    MultipleAlignment
        Its `method` is the one chosen. ``details["strategy"]`` describes it, and ``details["tree"]`` is the
        guide tree.

    Examples
    --------
    >>> align_multiple(["GATTACAGATCCA", "GATTACGATCCA", "GATTACAGATCCA"]).rows
    ('GATTACAGATCCA', 'GATTAC-GATCCA', 'GATTACAGATCCA')
    """
    known = method_options(method)
    for name in options:
        if name not in known:
            raise ParameterError(
                f"the method {method!r} has no option {name!r}; its own options: {', '.join(known) or 'none'}"
            )
    records = as_sequences(sequences)
    if not records:
        raise SequenceError("there are no sequences to align")
    scoring = None if scoring is None else resolve_scoring(scoring)
    threads = thread_count(threads)
    mention_repeated_names(record.name for record in records)
    if method in OWN_METHODS:
        return _align(records, scoring, method, threads, progress or _silent, **options)
    return _other_method(method)(records, scoring, threads=threads, progress=progress, **options)


def align_family(
    options: dict[str, Any], family: tuple[str, list[Sequence], Scoring | None]
) -> tuple[str, MultipleAlignment | AlignkitError]:
    """One task of many, for any executor: the family's label, and its alignment or what is wrong with it."""
    label, sequences, scoring = family
    try:
        return label, align_multiple(sequences, scoring, **options)
    except AlignkitError as error:
        return label, error


def mention_repeated_names(names: Iterable[str]) -> None:
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        notify(f"more than one sequence is named {repeated[0]!r}; all are kept")


def _silent(stage: str, done: int, total: int | None) -> None:
    """The progress callback of a caller who gave none."""


def _align(
    records: list[Sequence],
    scoring: Scoring | None,
    method: str,
    threads: int,
    progress: Progress,
    *,
    kind: str | None = None,
    tree: Tree | str | None = None,
    confidence: bool | None = None,
) -> MultipleAlignment:
    encoded = encode(records, scoring, kind)
    names = [record.name for record in records]
    given = None if tree is None else (tree if isinstance(tree, Tree) else Tree.from_newick(tree), names)
    placed = place_columns(encoded, method, threads, progress, given, confidence is None or bool(confidence))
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
        confidence=_confidence(placed, encoded.codes) if confidence else None,
        details={
            "strategy": placed.strategy,
            "kind": encoded.kind if scoring is None else None,
            "tree": tree_from_guide(placed.guide, placed.leaves, names),
        },
    )


class Placed(NamedTuple):
    """An alignment of distinct sequences, each under its codes."""

    width: int
    places: dict[bytes, array]  # the column of each residue
    credits: dict[bytes, Any]  # for each residue, the weight of its column's others times their posteriors
    filled: array  # for each column, the weight of its residues
    weights: list[float]
    guide: Guide
    leaves: list[int]  # the guide's leaf for each input
    method: str
    strategy: str


def place_columns(
    encoded: Encoded,
    method: str,
    threads: int,
    progress: Progress = _silent,
    given: tuple[Tree, list[str]] | None = None,
    confidence: bool = False,
) -> Placed:
    # Sorted, so that the order of the input decides no tie.
    distinct = sorted(set(encoded.codes), key=lambda codes: (len(codes), codes))
    numbers = {codes: leaf for leaf, codes in enumerate(distinct)}
    leaves = [numbers[codes] for codes in encoded.codes]
    lengths = [len(codes) for codes in distinct]
    plan = plan_consistency(method, lengths, threads)
    if given:
        guide = guide_from_tree(*given, leaves)
    else:
        guide = build_guide(choose_measure(distinct, encoded, plan is not None), lengths, threads, progress)
    weights = guide.weights()

    def leaf(node: int) -> Any:
        return kernels.active.profiles.Profile(encoded.model.letters, [distinct[node]], [weights[node]])

    is_bold = plan and plan.units == len(distinct) and encoded.alphabet and encoded.kind == "protein"
    progression = Progression(bold_protein_model() if is_bold else encoded.model, guide, leaf, confidence)
    if plan is None:
        profile = progression.profiles([guide.root], {}, threads, progress, "alignment")[guide.root]
        method, strategy = "fast", "fast, with anchors" if progression.anchored else "fast"
    else:
        profile = align_consistently(progression, plan, progress)
        method = strategy = "accurate"
        if plan.units < len(distinct):
            method, strategy = "auto", f"accurate on {plan.units:,} groups, and fast within them"
    places, credits = {}, {}
    for node, columns, credit in progression.placements(profile.length):
        places[distinct[node]], credits[distinct[node]] = columns, credit
    return Placed(profile.length, places, credits, profile.filled(), weights, guide, leaves, method, strategy)


def _confidence(placed: Placed, codes: list[bytes]) -> np.ndarray:
    """For each residue, the expected share of the others in its column that truly belong with it."""
    import numpy as np

    table = np.full((len(codes), placed.width), np.nan, np.float32)
    filled, copies = np.array(placed.filled, np.float32), Counter(codes)
    curve = _FAST_CALIBRATION if placed.method == "fast" else _CONSISTENT_CALIBRATION
    for row, residues, leaf in zip(table, codes, placed.leaves, strict=True):
        columns, weight = np.array(placed.places[residues], np.intp), np.float32(placed.weights[leaf])
        twins = weight * np.float32(1 - 1 / copies[residues])
        others = np.maximum(filled[columns] - weight + twins, np.float32(1e-6))
        row[columns] = np.interp((np.array(placed.credits[residues], np.float32) + twins) / others, *curve)
    return table
