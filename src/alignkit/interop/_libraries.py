"""What the converters share. A row is a Sequence that has `-` for its gaps."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from alignkit.core._alphabet import detect_kind, kind_name
from alignkit.core._errors import MissingDependencyError
from alignkit.core._sequence import Sequence
from alignkit.core._text import code_points

if TYPE_CHECKING:
    import numpy as np

_PACKAGES = {"Bio": "biopython", "skbio": "scikit-bio", "biotite": "biotite"}


def require(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = _PACKAGES[module.partition(".")[0]]
        raise MissingDependencyError(
            f"this needs {package} ({error}); install it with: pip install {package}"
        ) from error


def molecule(kind: Any, sequences: list[Sequence]) -> str:
    """ "protein", "dna" or "rna". What `kind` leaves open, the sequences tell."""
    kind = detect_kind(sequences, "state the kind") if kind is None else kind_name(kind)
    if kind != "nucleotide":
        return kind
    letters = "".join(map(str, sequences)).upper()
    return "rna" if "U" in letters and "T" not in letters else "dna"


def ungapped(rows: list[Sequence]) -> list[Sequence]:
    return [Sequence(row.residues.replace("-", ""), row.name, row.description) for row in rows]


def residue_mask(rows: list[Sequence]) -> np.ndarray:
    return code_points(map(str, rows)).reshape(len(rows), len(rows[0]) if rows else 0) != ord("-")
