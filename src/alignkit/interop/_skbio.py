"""Alignments for scikit-bio."""

from __future__ import annotations

from typing import Any

from alignkit.core._errors import SequenceError
from alignkit.core._sequence import Sequence
from alignkit.interop._libraries import molecule, require, ungapped

_CLASSES = {"protein": "Protein", "dna": "DNA", "rna": "RNA"}


def to_skbio(rows: list[Sequence], kind: Any) -> Any:
    skbio = require("skbio")
    class_name = _CLASSES[molecule(kind, ungapped(rows))]
    build, converted = getattr(skbio, class_name), []
    for row in rows:
        try:
            converted.append(build(row.residues.upper(), {"id": row.name, "description": row.description}))
        except ValueError:
            letter = next(letter for letter in row.residues if letter.upper() not in build.alphabet)
            raise SequenceError(
                f"{row.name!r} has {letter!r}, which scikit-bio's {class_name} lacks"
            ) from None
    return skbio.TabularMSA(converted, index=[row.name for row in rows])
