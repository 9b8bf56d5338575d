from collections.abc import Iterable
from typing import Any

from alignkit.scoring import Scoring

__all__ = ["Aligner"]

class Aligner:
    def __init__(
        self,
        scoring: Scoring | str,
        *,
        mode: str = "global",
        free_ends: Iterable[str] | None = None,
        band: int | None = None,
    ) -> None: ...
    @property
    def is_distance(self) -> bool: ...
    def encode(self, sequence: Any) -> bytes: ...
