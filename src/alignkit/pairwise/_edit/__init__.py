"""Edit distance."""

from alignkit.pairwise._edit._distance import edit_distance

__all__ = ["edit_distance"]
