from typing import Any

import numpy as np

def align(
    shares: np.ndarray,
    first_terms: np.ndarray,
    scores: np.ndarray,
    second_terms: np.ndarray,
    wants_path: bool,
) -> tuple[float, Any]: ...
