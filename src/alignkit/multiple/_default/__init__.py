"""The default multiple aligner, guide trees and profile HMMs."""

from typing import TYPE_CHECKING

from alignkit.core._lazy import lazy_names
from alignkit.multiple._tree import Tree, upgma

if TYPE_CHECKING:
    from alignkit.multiple._default._align import align_multiple
    from alignkit.multiple._default._extend import add_sequences, merge_alignments
    from alignkit.multiple._default._hmm import HMMAlignment, ProfileHMM

__all__ = [
    "HMMAlignment",
    "ProfileHMM",
    "Tree",
    "add_sequences",
    "align_multiple",
    "merge_alignments",
    "upgma",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    names={
        "align_multiple": "_align",
        "add_sequences": "_extend",
        "merge_alignments": "_extend",
        "HMMAlignment": "_hmm",
        "ProfileHMM": "_hmm",
    },
)
