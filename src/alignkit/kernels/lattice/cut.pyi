import numpy as np

def least_cut(
    costs: list[np.ndarray], lengths: list[int], fixed: int, position: int, allowance: int
) -> list[int]: ...
