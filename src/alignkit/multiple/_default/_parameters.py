"""The fitted parameters of the pair models."""

from typing import Any

PROTEIN: dict[str, Any] = {
    "matrices": [0.2, 0.0, 0.0, 0.0],
    "gain": [1, -0.8, -0.5, 0.2, 0.3, 0, 0, 0, 0, 0, 0, 0],
    "context": [[0.0] * 12] * 12,
    "extend": [-0.5, 0.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    "edge": [-1.0, 0.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.5, 0.5],
    "hole": [-1.5, 1.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0.5],
    "flank": [-1.0, -0.5, -1.5],
    "long": [-4.0, -0.03],
}
NUCLEOTIDE: dict[str, Any] = {**PROTEIN, "matrices": [0.8, -0.3, -0.7]}
