"""The default multiple aligner, guide trees and profile HMMs."""

from alignkit.multiple._tree import Tree, upgma

__all__ = ["Tree", "upgma"]
