import numpy as np

def run(
    emissions: np.ndarray, transitions: np.ndarray, codes: bytes, mode: int, summed: bool
) -> tuple[float, str, int, int]: ...
