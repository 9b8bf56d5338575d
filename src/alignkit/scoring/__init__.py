"""Substitution matrices, gap costs and presets."""

from typing import TYPE_CHECKING

from alignkit.core._lazy import lazy_names
from alignkit.scoring._matrix import SubstitutionMatrix as SubstitutionMatrix
from alignkit.scoring._matrix import matrix_names as matrix_names
from alignkit.scoring._scoring import Scoring as Scoring

if TYPE_CHECKING:
    from alignkit.scoring._derive import *  # noqa: F403

__getattr__, __dir__ = lazy_names(
    __name__,
    names={"Scoring": "_scoring", "SubstitutionMatrix": "_matrix", "matrix_names": "_matrix"},
    parts=("_derive",),
)
