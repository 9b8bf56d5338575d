from array import array
from typing import Any

from alignkit.kernels.model import Model

ENGINES: tuple[str, ...]
SOLVE: object

class Encoded:
    def __init__(self, codes: bytes | array[int]) -> None: ...

def run(
    model: Model,
    query: Any,
    target: Any,
    ends: int,
    wants_path: bool,
    band: int,
    engine: int,
    memory: int,
    minus: Any = None,
) -> Any: ...
def distance(query: str | Encoded, target: str | Encoded, ends: int, limit: int) -> int | None: ...
def shortcut(
    scoring: Any,
    query: object,
    target: object,
    mode: object,
    kind: type | None,
    complements: bytes | None = None,
    /,
) -> Any: ...
