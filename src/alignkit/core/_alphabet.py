"""Telling protein from nucleotide sequences, and the names that users give them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from alignkit.core._errors import ParameterError, SequenceError, unknown_name
from alignkit.core._sequence import Sequence, label
from alignkit.kernels import composition

KINDS = {"protein": "protein", "nucleotide": "nucleotide", "dna": "nucleotide", "rna": "nucleotide"}


def kind_name(value: Any, *others: str) -> str:
    """A stated kind in lower case: a key of `KINDS`, or one of `others`."""
    if not isinstance(value, str) or value.lower() not in (*KINDS, *others):
        raise ParameterError(unknown_name("kind of sequence", value, (*KINDS, *others)))
    return value.lower()


def sequence_kind(sequences: Iterable[Sequence | str], stated: Any) -> str:
    """ "protein" or "nucleotide": as stated, or else as detected."""
    return detect_kind(sequences, "state their kind") if stated is None else KINDS[kind_name(stated)]


def detect_kind(sequences: Iterable[Sequence | str], way_out: str = "state the scoring") -> str:
    """ "protein" or "nucleotide". A set that plainly has both is an error that names one of each.

    Short runs of A, C, G and T are valid peptides too, so beside a protein they count as protein.
    """
    examples: dict[int, tuple[int, Sequence | str]] = {}
    for number, sequence in enumerate(sequences, 1):
        examples.setdefault(composition.classify(str(sequence)), (number, sequence))
    if composition.PROTEIN in examples and composition.NUCLEOTIDE in examples:
        protein, nucleotide = (
            label(examples[kind][1], f"sequence {examples[kind][0]}")
            for kind in (composition.PROTEIN, composition.NUCLEOTIDE)
        )
        raise SequenceError(
            f"{protein} looks like protein and {nucleotide} like DNA or RNA; to align them anyway, {way_out}"
        )
    if composition.NUCLEOTIDE in examples:
        return "nucleotide"
    is_protein = composition.PROTEIN in examples or composition.MAYBE_PROTEIN in examples
    return "protein" if is_protein else "nucleotide"
