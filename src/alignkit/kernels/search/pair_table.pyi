from typing import Any

_Box = tuple[int, int, int, int]

class PairTable:
    query: int
    target: int
    def __init__(self, model: Any, solve: object, queries: Any, targets: Any) -> None: ...
    def best(self, box: _Box, wants_path: bool) -> tuple[int, _Box, bytes]: ...
    def stretches(self, box: _Box, path: bytes, within: _Box, drop: int) -> list[tuple[int, _Box, bytes]]: ...
