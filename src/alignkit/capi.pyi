from collections.abc import Iterable
from typing import Any

from alignkit.scoring import Scoring

__all__ = ["Aligner"]

class Aligner:
    def __init__(
        self, scoring: Scoring | str, *, mode: str = "global", free_ends: Iterable[str] | None = None
    ) -> None: ...
    def encode(self, sequence: Any) -> bytes: ...
