"""Fast, exact sequence alignment: pairs, families and database search."""

from __future__ import annotations

from alignkit.core._alignment import Alignment
from alignkit.core._errors import (
    AlignkitError,
    AlignkitWarning,
    FormatError,
    LimitError,
    MissingDependencyError,
    ParameterError,
    ScoringError,
    SequenceError,
)
from alignkit.core._lazy import lazy_names
from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.core._sequence import Sequence
from alignkit.pairwise import align, score
from alignkit.scoring import Scoring, SubstitutionMatrix

__version__ = "0.1.0"

__all__ = [
    "AlignkitError",
    "AlignkitWarning",
    "Alignment",
    "FormatError",
    "LimitError",
    "MissingDependencyError",
    "MultipleAlignment",
    "ParameterError",
    "Scoring",
    "ScoringError",
    "Sequence",
    "SequenceError",
    "SubstitutionMatrix",
    "align",
    "score",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    names={
        "align_many": "pairwise",
        "edit_distance": "pairwise",
        "score_all": "pairwise",
        "score_many": "pairwise",
        "align_multiple": "multiple",
        "read_alignment": "formats",
        "read_sequences": "formats",
        "write_alignment": "formats",
        "search": "_search",
        "Database": "_search",
    },
    submodules=("database", "formats", "multiple", "plot", "significance"),
)
