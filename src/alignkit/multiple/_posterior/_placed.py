"""What the default aligner finds, before it is spelled out as rows and confidences."""

from __future__ import annotations

from array import array
from typing import Any, NamedTuple

from alignkit.multiple._posterior._guide import Guide

Curve = tuple[tuple[float, ...], tuple[float, ...]]  # some mean posteriors, and the confidence for each


class Placed(NamedTuple):
    """An alignment of distinct sequences, each under its codes."""

    width: int
    places: dict[bytes, array]  # the column of each residue
    credits: dict[bytes, Any]  # for each residue, the weight of its column's others times their posteriors
    filled: array  # for each column, the weight of its residues; of bases, only the known ones
    weights: list[float]
    guide: Guide
    leaves: list[int]  # the guide's leaf for each input
    method: str
    strategy: str
    curve: Curve
