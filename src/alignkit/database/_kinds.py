"""What is searched against what: protein, DNA on both strands, or translated DNA against protein."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

import numpy as np

from alignkit.core._alphabet import KINDS, detect_kind, kind_name
from alignkit.core._errors import ScoringError, SequenceError, notify
from alignkit.core._genetic_code import amino_acids
from alignkit.core._sequence import Sequence, label, reverse_complement
from alignkit.core._types import Kind
from alignkit.kernels import composition
from alignkit.pairwise._solve import resolve_strands
from alignkit.scoring._presets import preset
from alignkit.scoring._scoring import Scoring

SearchKind: TypeAlias = Kind | Literal["translated"]
# A query is searched in one or more views. A view's frame is 0 for protein, and else has its strand's sign.
FRAMES = {"protein": (0,), "nucleotide": (1, -1), "translated": (1, 2, 3, -1, -2, -3)}

_BASES = bytes({"T": 0, "U": 0, "C": 1, "A": 2, "G": 3}.get(chr(byte).upper(), 4) for byte in range(256))


def resolve_kind(kind: Any, queries: list[Sequence], target_class: int, scoring: Scoring | None) -> str:
    """`target_class` is the database's, as `composition.classify` gives it."""
    scored = scoring.matrix.kind if scoring and scoring.matrix else None
    if kind is None:
        kind = _detect(queries, target_class, scored)
    else:
        kind = KINDS.get(kind_name(kind, "translated"), "translated")
    if scored and (scored == "nucleotide") != (kind == "nucleotide"):
        what = "DNA or RNA" if kind == "nucleotide" else "protein"
        raise ScoringError(
            f"the database is {what}, but the scoring ({scoring}) is for {scored} sequences; leave the "
            f"scoring out, or state the kind {scored} if that is what they are"
        )
    if kind != "protein":
        for query in queries:
            resolve_strands("both", query, preset("blastn"))
    return kind


def _detect(queries: list[Sequence], target_class: int, scored: str | None) -> str:
    detect_kind(queries, "search them apart or state the kind")
    examples = {composition.classify(query.residues): query for query in reversed(queries)}
    protein, dna = examples.get(composition.PROTEIN), examples.get(composition.NUCLEOTIDE)
    if target_class == composition.NUCLEOTIDE:
        if protein:
            raise SequenceError(
                f"{label(protein, 'the query')} looks like protein and the database like DNA or RNA; "
                "swap them for a translated search, or state the kind"
            )
        return "nucleotide"
    if target_class != composition.PROTEIN and not protein:
        is_protein = not dna and composition.MAYBE_PROTEIN in (target_class, *examples)
        return scored or ("protein" if is_protein else "nucleotide")
    if dna:
        notify(
            f"{label(dna, 'the query')} looks like DNA and the database like protein, so the queries are "
            "translated in six frames; state the kind to choose otherwise"
        )
        return "translated"
    doubtful = examples.get(composition.MAYBE_NUCLEOTIDE)
    if doubtful and not protein and len(doubtful) >= 12:
        notify(
            f"{label(doubtful, 'the query')} is taken as protein, like the database; "
            "if it is DNA, state the kind translated"
        )
    return "protein"


def codon_table(genetic_code: Any) -> bytes:
    """NCBI's code of this number, indexed by three digits in base 5: TCAG, and any other letter."""
    letters = amino_acids(genetic_code)
    codons = np.full((5, 5, 5), ord("X"), np.uint8)
    codons[:4, :4, :4] = np.frombuffer(letters.encode(), np.uint8).reshape(4, 4, 4)
    fourfold = (codons[:, :, :4] == codons[:, :, :1]).all(2)
    codons[:, :, 4][fourfold] = codons[:, :, 0][fourfold]
    return codons.tobytes()


def view_of(query: Sequence, frame: int, codons: bytes | None) -> Sequence:
    """The query itself, its other strand or, with `codons`, the translation of a frame."""
    if frame >= 0 and not codons:
        return query
    residues = query.residues if frame > 0 else reverse_complement(query.residues)
    if codons:
        bases = np.frombuffer(residues[abs(frame) - 1 :].encode().translate(_BASES), np.uint8)
        triplets = bases[: len(bases) // 3 * 3].reshape(-1, 3)
        indices = 25 * triplets[:, 0] + 5 * triplets[:, 1] + triplets[:, 2]
        residues = np.frombuffer(codons, np.uint8)[indices].tobytes().decode()
    return Sequence(residues, query.name, query.description)
