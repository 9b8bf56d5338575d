"""Aligning two sequences, one pair or many at a time."""

from typing import TYPE_CHECKING

from alignkit.core._lazy import lazy_names
from alignkit.pairwise._align import align as align
from alignkit.pairwise._align import score as score

if TYPE_CHECKING:
    from alignkit.pairwise._batch import *  # noqa: F403
    from alignkit.pairwise._classic import *  # noqa: F403
    from alignkit.pairwise._edit import *  # noqa: F403

__getattr__, __dir__ = lazy_names(
    __name__, names={"align": "_align", "score": "_align"}, parts=("_edit", "_batch", "_classic")
)
