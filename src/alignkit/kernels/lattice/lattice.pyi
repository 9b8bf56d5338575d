from collections.abc import Callable
from typing import Any

import numpy as np

def fill(
    objective: Any,
    trace: np.ndarray,
    is_64_bit: bool,
    progress: Callable[[str, int, int | None], None] | None,
) -> tuple[int, list[int]]: ...
