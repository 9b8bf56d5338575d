from array import array

from alignkit.kernels.plain.model import Model

def extend(
    model: Model, query: bytes | array[int], target: bytes | array[int], drop: int
) -> tuple[int, int, int, bool, bool]: ...
