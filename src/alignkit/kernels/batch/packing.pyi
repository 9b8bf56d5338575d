from collections.abc import Callable
from typing import Any

import numpy as np

def measure(
    items: list[Any], named: type, convert: Callable[[Any, int], Any], starts: np.ndarray
) -> list[Any]: ...
def pack(contents: list[Any], starts: np.ndarray, translation: bytes, codes: np.ndarray) -> list[int]: ...
def scatter(items: list[Any], places: np.ndarray, destination: list[Any]) -> None: ...
