"""Fast, exact sequence alignment: pairs, families and database search."""

from typing import TYPE_CHECKING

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

if TYPE_CHECKING:
    from alignkit import database as database
    from alignkit import formats as formats
    from alignkit import multiple as multiple
    from alignkit import plot as plot
    from alignkit import significance as significance
    from alignkit._search import Database, search
    from alignkit.formats import read_alignment, read_sequences, write_alignment
    from alignkit.multiple import align_multiple
    from alignkit.pairwise import align_many, edit_distance, score_all, score_many

__version__ = "0.1.0"

__all__ = [
    "AlignkitError",
    "AlignkitWarning",
    "Alignment",
    "Database",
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
    "align_many",
    "align_multiple",
    "edit_distance",
    "read_alignment",
    "read_sequences",
    "score",
    "score_all",
    "score_many",
    "search",
    "write_alignment",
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
    submodules=("database", "formats", "multiple", "pairwise", "plot", "scoring", "significance"),
)
