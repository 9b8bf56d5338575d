from typing import Any, TypeAlias

import numpy as np

from alignkit.kernels.model import Model

_Packed: TypeAlias = tuple[np.ndarray, ...]

SCORE: object

def scan(
    model: Model,
    solve: object,
    ends: int,
    band: int,
    queries: _Packed,
    query_indices: np.ndarray,
    targets: _Packed,
    target_indices: np.ndarray,
    scores: np.ndarray,
    target_ends: np.ndarray | None = None,
) -> None: ...
def score_pairs(
    model: Model,
    solve: object,
    ends: int,
    band: int,
    queries: _Packed,
    query_indices: np.ndarray,
    targets: _Packed,
    target_indices: np.ndarray,
    scores: np.ndarray,
) -> None: ...
def align_pairs(
    model: Model,
    solve: object,
    ends: int,
    band: int,
    queries: _Packed,
    query_indices: np.ndarray,
    targets: _Packed,
    target_indices: np.ndarray,
    labels: tuple[Any, ...],
) -> list[Any]: ...
