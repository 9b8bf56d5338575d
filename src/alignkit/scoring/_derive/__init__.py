"""Deriving substitution matrices, and one scoring from another."""

from typing import TYPE_CHECKING

from alignkit.core._lazy import lazy_names

if TYPE_CHECKING:
    from alignkit.scoring._derive._conversion import to_distance, to_similarity
    from alignkit.scoring._derive._log_odds import blosum, log_odds, pam
    from alignkit.scoring._derive._properties import expected_score, relative_entropy

__all__ = ["blosum", "expected_score", "log_odds", "pam", "relative_entropy", "to_distance", "to_similarity"]

# Alignment under a gap function uses this package too, and should not wait for NumPy.
__getattr__, __dir__ = lazy_names(
    __name__,
    names={
        **dict.fromkeys(("to_distance", "to_similarity"), "_conversion"),
        **dict.fromkeys(("blosum", "log_odds", "pam"), "_log_odds"),
        **dict.fromkeys(("expected_score", "relative_entropy"), "_properties"),
    },
)
