from typing import Any

import numpy as np

_Outcome = tuple[str | None, tuple[int, list[int]] | None, int, int, int, int]

class PairBound:
    table: np.ndarray
    def __init__(self, objective: Any, a: int, b: int, unit: int, table: np.ndarray) -> None: ...
    def fill(self, deadline: float) -> bool: ...
    def losses(self, slack: int, spans: np.ndarray, losses: np.ndarray, deadline: float) -> int: ...
    def forbid(self, slack: int, spans: np.ndarray, losses: np.ndarray) -> None: ...

class Band:
    losses: np.ndarray
    def __init__(
        self,
        objective: Any,
        a: int,
        b: int,
        runs: np.ndarray,
        scores: np.ndarray,
        losses: np.ndarray,
        users: np.ndarray,
    ) -> None: ...
    def start(self, share: int, unit: int, spans: np.ndarray, losses: np.ndarray) -> None: ...
    def shift(self, step: float, cap: float) -> int: ...
    def exchange_losses(self, ceiling: float) -> None: ...

class TripleBound:
    def __init__(
        self,
        ab: Band,
        ac: Band,
        bc: Band,
        runs: np.ndarray,
        spans: np.ndarray,
        paths: np.ndarray,
        charged: np.ndarray,
    ) -> None: ...
    @property
    def blocks(self) -> int: ...
    @property
    def best(self) -> float: ...
    def fill(self, table: np.ndarray, deadline: float) -> bool: ...
    def forget(self) -> None: ...
    def measure(self, losses: np.ndarray, deadline: float) -> bool: ...
    def narrow(self, losses: np.ndarray | None, slack: float, deadline: float) -> bool: ...

def sweep(
    objective: Any,
    bounds: list[PairBound] | list[TripleBound],
    share: int,
    unit: int,
    floor: int,
    width: int,
    counts_cells: bool,
    memory: int,
    deadline: float,
) -> _Outcome: ...
def astar(objective: Any, bounds: list[PairBound], unit: int, memory: int, deadline: float) -> _Outcome: ...
def realign(objective: Any, path: list[int], one: int, deadline: float) -> list[int] | None: ...
