"""Whether a search with profiles is of protein or of DNA, and which queries are of the other kind."""

from __future__ import annotations

from collections import Counter
from typing import Any

from alignkit.core._alphabet import KINDS, kind_name
from alignkit.core._errors import ParameterError, ScoringError, SequenceError, notify
from alignkit.core._sequence import Sequence
from alignkit.database._kinds import TAKEN_AS_PROTEIN, majority, usual_classes
from alignkit.database._profiles._queries import Seed
from alignkit.kernels.composition import MAYBE_PROTEIN, NUCLEOTIDE, PROTEIN, classify
from alignkit.multiple._profiles._hmm import ProfileHMM
from alignkit.scoring._scoring import Scoring

_KIND_OF = {PROTEIN: "protein", NUCLEOTIDE: "nucleotide"}
_WORDS = {"protein": "protein", "nucleotide": "DNA or RNA"}


def _class_of(seed: Seed) -> int:
    content = seed.content
    if isinstance(content, ProfileHMM):
        return PROTEIN if len(content.alphabet) > 4 else NUCLEOTIDE
    if isinstance(content, Sequence):
        return classify(content.residues)
    return majority(Counter(map(classify, content.rows[:100])), PROTEIN)


def _label(seed: Seed) -> str:
    return f"the query {seed.name!r}" if seed.name else "the query"


def can_be(kind: str, seed: Seed) -> bool:
    """The letters of DNA are amino acids too, but a model of DNA has too few."""
    if kind == "nucleotide":
        return _class_of(seed) != PROTEIN
    return not isinstance(seed.content, ProfileHMM) or _class_of(seed) == PROTEIN


def common_kind(stated: Any, seeds: list[Seed], sample: list[Sequence], scoring: Scoring | None) -> str:
    """What most of the queries and most of the database's first records are: protein or nucleotide."""
    if stated is not None and kind_name(stated, "translated") == "translated":
        raise ParameterError("a translated search takes no profiles or iterations; translate the DNA first")
    classes = list(map(_class_of, seeds))
    query_class, target_class = usual_classes(classes, sample)
    claims: list[tuple[str, str | None]] = []
    if stated is not None:
        claims.append(("the search", KINDS[kind_name(stated)]))
    if stated is None or target_class == PROTEIN:
        claims.append(("the database", _KIND_OF.get(target_class)))
    if query_class in _KIND_OF:
        usual = seeds[classes.index(query_class)]
        if stated is None or not can_be(KINDS[kind_name(stated)], usual):
            claims.append((_label(usual), _KIND_OF[query_class]))
    if scoring and scoring.matrix:
        claims.append(("the scoring", scoring.matrix.kind))
    kind = _agreed(claims) or ("protein" if MAYBE_PROTEIN in (query_class, target_class) else "nucleotide")
    if stated is None and kind == "protein":
        odd = (seed for seed, each in zip(seeds, classes, strict=True) if each == NUCLEOTIDE)
        if taken := next((seed for seed in odd if can_be(kind, seed)), None):
            notify(f"{_label(taken)} {TAKEN_AS_PROTEIN}")
    return kind


def _agreed(claims: list[tuple[str, str | None]]) -> str | None:
    """The kind of every party that is sure of one."""
    sure = [(who, kind) for who, kind in claims if kind]
    for who, kind in sure:
        if kind != sure[0][1]:
            raise (ScoringError if who == "the scoring" else SequenceError)(
                f"{who} is {_WORDS[kind]} and {sure[0][0]} {_WORDS[sure[0][1]]}, but profiles and iterations "
                "need one kind; translate the DNA first, or state the kind if it was mistaken"
            )
    return sure[0][1] if sure else None
