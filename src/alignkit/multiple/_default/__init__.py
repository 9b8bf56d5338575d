"""The default multiple aligner, guide trees and profile HMMs."""

from alignkit.multiple._default._align import align_multiple
from alignkit.multiple._tree import Tree, upgma

__all__ = ["Tree", "align_multiple", "upgma"]
