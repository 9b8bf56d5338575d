"""Alignments for biotite."""

from __future__ import annotations

from typing import Any

from alignkit.core._sequence import Sequence
from alignkit.interop._libraries import molecule, require, residue_mask


def alphabets(kind: str | None) -> list[Any]:
    """biotite's own for a kind of sequence, the widest first."""
    biotite = require("biotite.sequence")
    own = {"protein": biotite.ProteinSequence, "nucleotide": biotite.NucleotideSequence}.get(kind or "")
    if own is None:
        return []
    if not hasattr(own, "ambiguous_alphabet"):  # before biotite 2, proteins have one
        return [own.alphabet]
    return [own.ambiguous_alphabet(), own.unambiguous_alphabet()]


def _biotite_sequences(sequences: list[Sequence], kind: Any) -> list[Any]:
    """biotite's own types where the letters fit them, and otherwise one alphabet of the letters in use."""
    biotite = require("biotite.sequence")
    texts = [sequence.residues.upper() for sequence in sequences]
    letters = set("".join(texts))
    is_protein = molecule(kind, sequences) == "protein"
    own = alphabets("protein" if is_protein else "nucleotide")
    if letters <= set(own[0]):
        # Left to itself, each sequence would choose an alphabet, and an alignment needs one for all.
        options = {"ambiguous": not letters <= set(own[1])} if own[1:] else {}
        build = biotite.ProteinSequence if is_protein else biotite.NucleotideSequence
        return [build(text, **options) for text in texts]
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
