from array import array

class Model:
    table: array[int]
    size: int
    uniform: bool
    match: int
    mismatch: int
    best: int
    worst: int
    gap_open: int
    gap_extend: int
    def __init__(
        self,
        table: array[int],
        size: int,
        codes: bytes,
        gap: tuple[int, int],
        long_gap: tuple[int, int] | None,
        adjacent_gaps: bool,
    ) -> None: ...
