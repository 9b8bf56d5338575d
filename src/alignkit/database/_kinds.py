"""What is searched against what: protein, DNA on both strands, or one of them translated."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

from alignkit.core._alphabet import KINDS, kind_name
from alignkit.core._bases import first_non_base
from alignkit.core._errors import ScoringError, SequenceError, notify
from alignkit.core._sequence import Sequence, label
from alignkit.core._types import Kind
from alignkit.kernels.composition import (
    EMPTY,
    MAYBE_NUCLEOTIDE,
    MAYBE_PROTEIN,
    NUCLEOTIDE,
    PROTEIN,
    classify,
)
from alignkit.pairwise._solve import resolve_strands
from alignkit.scoring._presets import preset
from alignkit.scoring._scoring import Scoring

SearchKind: TypeAlias = Kind | Literal["translated", "translated-database"]
TRANSLATED_KINDS = "translated", "translated-database"

# A sequence is searched in one or more views. A view's frame is 0 for the sequence as it is, and else has its
# strand's sign.
SIX_FRAMES = 1, 2, 3, -1, -2, -3
# Those of a query.
FRAMES = {"protein": (0,), "nucleotide": (1, -1), "translated": SIX_FRAMES, "translated-database": (0,)}

TAKEN_AS_PROTEIN = "looks like DNA, but is taken as protein like most queries; if it is DNA, search it apart"


def _classes(queries: list[Sequence], sample: list[Sequence]) -> tuple[int, int]:
    return usual_classes([classify(query.residues) for query in queries], sample)


def usual_classes(query_classes: list[int], sample: list[Sequence]) -> tuple[int, int]:
    """Those of most queries and of most targets, as `classify` gives them. The other side settles a tie."""
    asked, searched = Counter(query_classes), Counter([classify(each.residues) for each in sample])
    target_class = majority(searched, majority(asked, PROTEIN))
    return majority(asked, target_class), target_class


def majority(votes: Counter[int], on_a_tie: int) -> int:
    """A plain class goes before a doubtful one."""
    lead = votes[PROTEIN] - votes[NUCLEOTIDE] - votes[MAYBE_NUCLEOTIDE]
    if votes[PROTEIN] and (lead > 0 or (lead == 0 and on_a_tie != NUCLEOTIDE)):
        return PROTEIN
    if votes[NUCLEOTIDE]:
        return NUCLEOTIDE
    return max((EMPTY, MAYBE_NUCLEOTIDE, MAYBE_PROTEIN), key=lambda each: votes[each] * (each != EMPTY))


def resolve_kind(kind: Any, queries: list[Sequence], sample: list[Sequence], scoring: Scoring | None) -> str:
    """`sample` holds the database's first records."""
    scored = scoring.matrix.kind if scoring and scoring.matrix else None
    query_class, target_class = _classes(queries, sample)
    if kind is None:
        kind = _detect(queries, query_class, target_class, scored)
    else:
        kind = kind_name(kind, *TRANSLATED_KINDS)
        kind = KINDS.get(kind, kind)
        if kind == "translated" and query_class == PROTEIN and target_class != PROTEIN:
            kind = "translated-database"
    if scored and (scored == "nucleotide") != (kind == "nucleotide"):
        what = "DNA or RNA" if kind == "nucleotide" else "protein"
        what = "to be translated" if kind == "translated-database" else what
        raise ScoringError(
            f"the database is {what}, but the scoring ({scoring}) is for {scored} sequences; leave the "
            f"scoring out, or state the kind {scored} if that is what they are"
        )
    if len(FRAMES[kind]) > 1:
        for query in queries:
            if first_non_base(query.residues) >= 0 and (
                query_class == PROTEIN or not proteins_among([query])
            ):
                resolve_strands("both", query, preset("blastn"))
    if target_class == PROTEIN and kind in ("nucleotide", "translated-database"):
        example = label(_example(sample, PROTEIN), "the target")
        raise SequenceError(f"{example} looks like protein, as most do, but the kind {kind} searches DNA")
    return kind


def _example(sequences: list[Sequence], wanted: int) -> Sequence | None:
    return next((sequence for sequence in sequences if classify(sequence.residues) == wanted), None)


def _detect(queries: list[Sequence], query_class: int, target_class: int, scored: str | None) -> str:
    def tell(wanted: int, what: str) -> None:
        notify(f"{label(_example(queries, wanted), 'the query')} {what}")

    way_out = "translated in six frames; state the kind to choose otherwise"
    if target_class == NUCLEOTIDE:
        if query_class != PROTEIN:
            return "nucleotide"
        tell(PROTEIN, f"looks like protein and the database like DNA, so the database is {way_out}")
        return "translated-database"
    if PROTEIN not in (query_class, target_class):
        is_protein = query_class != NUCLEOTIDE and MAYBE_PROTEIN in (query_class, target_class)
        return scored or ("protein" if is_protein else "nucleotide")
    if query_class == NUCLEOTIDE:
        tell(NUCLEOTIDE, f"looks like DNA and the database like protein, so the queries are {way_out}")
        return "translated"
    if _example(queries, NUCLEOTIDE):
        tell(NUCLEOTIDE, TAKEN_AS_PROTEIN)
    elif query_class == MAYBE_NUCLEOTIDE and len(_example(queries, query_class) or "") >= 12:
        tell(query_class, "is taken as protein, like the database; if it is DNA, state the kind translated")
    return "protein"


def proteins_among(sequences: Iterable[Sequence]) -> set[int]:
    """The numbers of the records that a search of DNA has to leave out."""
    return {number for number, sequence in enumerate(sequences) if classify(sequence.residues) == PROTEIN}


def scored_example(queries: list[Sequence], sample: list[Sequence], kind: str | None) -> list[Sequence]:
    """At most one sequence, of the kind that the search will score: protein if either side is."""
    if kind is not None:
        return [Sequence("ACGT" if KINDS.get(kind) == "nucleotide" else "PEPTIDE")]
    query_class, target_class = _classes(queries, sample)
    side, wanted = (queries, PROTEIN) if query_class == PROTEIN != target_class else (sample, target_class)
    return [example] if (example := _example(side, wanted)) else []
