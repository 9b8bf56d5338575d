"""Many pairs in one call."""

from alignkit.pairwise._batch._all import score_all
from alignkit.pairwise._batch._collection import EncodedSequences
from alignkit.pairwise._batch._many import align_many, score_many
from alignkit.pairwise._xdrop import extend_xdrop

__all__ = ["EncodedSequences", "align_many", "extend_xdrop", "score_all", "score_many"]
