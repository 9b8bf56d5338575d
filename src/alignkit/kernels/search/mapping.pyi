from typing import Any

def index_minimizers(targets: Any, digits: bytes) -> tuple[bytes, bytes, int]: ...
def map_queries(
    model: Any,
    solve: object,
    rule: Any,
    queries: Any,
    masked: Any,
    most_copies: Any,
    targets: Any,
    index: tuple[bytes, bytes, int],
) -> tuple[bytes, list[bytes]]: ...
