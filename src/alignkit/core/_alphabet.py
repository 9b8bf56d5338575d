"""Telling protein from nucleotide sequences."""

from __future__ import annotations

from collections.abc import Iterable

from alignkit.core._errors import SequenceError
from alignkit.core._sequence import Sequence, label
from alignkit.kernels.plain import composition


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
