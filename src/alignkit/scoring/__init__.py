"""Substitution matrices, gap costs and presets."""

from typing import TYPE_CHECKING

from alignkit.core._lazy import lazy_names

if TYPE_CHECKING:
    from alignkit.scoring._derive._conversion import to_distance, to_similarity
    from alignkit.scoring._derive._log_odds import blosum, log_odds, pam
    from alignkit.scoring._derive._properties import expected_score, relative_entropy
    from alignkit.scoring._matrix import SubstitutionMatrix, matrix_names
    from alignkit.scoring._scoring import Scoring
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "._derive._conversion": "to_distance to_similarity _ShiftedGaps",
            "._derive._log_odds": "blosum log_odds pam",
            "._derive._properties": "expected_score relative_entropy",
            "._matrix": "SubstitutionMatrix matrix_names",
            "._scoring": "Scoring",
            "._gaps": "TabulatedCosts",
        },
    )

__all__ = [
    "Scoring",
    "SubstitutionMatrix",
    "blosum",
    "expected_score",
    "log_odds",
    "matrix_names",
    "pam",
    "relative_entropy",
    "to_distance",
    "to_similarity",
]
