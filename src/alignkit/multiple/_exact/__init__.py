"""Optimal multiple alignment."""

from collections.abc import Callable

from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.multiple._exact._align import ExactResult, align_exact, carrillo_lipman, exact
from alignkit.multiple._exact._divide import divide_and_conquer
from alignkit.multiple._exact._gap import optimality_gap
from alignkit.multiple._exact._lattice import lattice

__all__ = ["ExactResult", "align_exact", "optimality_gap"]

# Method name -> function(sequences, scoring, *, threads, progress, <its own keywords>).
METHODS: dict[str, Callable[..., MultipleAlignment]] = {
    "lattice": lattice,
    "carrillo-lipman": carrillo_lipman,
    "exact": exact,
    "divide-and-conquer": divide_and_conquer,
}
