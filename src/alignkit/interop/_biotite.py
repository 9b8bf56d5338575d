"""Alignments for biotite."""

from __future__ import annotations

from typing import Any

from alignkit.core._sequence import Sequence
from alignkit.interop._libraries import molecule, require, residue_mask


def _biotite_sequences(sequences: list[Sequence], kind: Any) -> list[Any]:
    """biotite's own types where the letters fit them, and otherwise one alphabet of the letters in use."""
    biotite = require("biotite.sequence")
    texts = [sequence.residues.upper() for sequence in sequences]
    letters = set("".join(texts))
    if molecule(kind, sequences) == "protein":
        if letters <= set(biotite.ProteinSequence.alphabet):
            return list(map(biotite.ProteinSequence, texts))
    elif letters <= set(biotite.NucleotideSequence.alphabet_amb):
        return [biotite.NucleotideSequence(text, ambiguous=not letters <= set("ACGT")) for text in texts]
    alphabet = biotite.Alphabet(sorted(letters))
    return [biotite.GeneralSequence(alphabet, text) for text in texts]


def to_biotite(
    rows: list[Sequence], sequences: list[Sequence], kind: Any, starts: Any = 0, score: float | None = None
) -> Any:
    """Each row begins at its entry of `starts`, in its whole sequence."""
    import numpy as np

    converted, present = _biotite_sequences(sequences, kind), residue_mask(rows).T
    trace = np.where(present, present.cumsum(axis=0) - 1 + starts, -1)[present.any(axis=1)]
    return require("biotite.sequence.align").Alignment(converted, trace, score)
