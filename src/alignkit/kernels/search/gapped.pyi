from typing import Any

def grow_anchors(
    model: Any,
    solve: Any,
    queries: Any,
    targets: Any,
    anchors: Any,
    regions: Any,
    margin: int,
    first_drop: int,
    final_drop: int,
    floors: Any,
    locates: bool,
) -> int: ...
def solve_regions(
    model: Any, solve: Any, queries: Any, targets: Any, regions: Any, wants_paths: bool
) -> list[bytes]: ...
