"""Classic pairwise methods."""

from alignkit.pairwise._classic._co_optimal import count_optimal, optimal_alignments
from alignkit.pairwise._classic._counting import count_alignments
from alignkit.pairwise._classic._matching import failure_table, find_exact, hamming_distance
from alignkit.pairwise._classic._suboptimal import repeated_matches, suboptimal_alignments
from alignkit.pairwise._classic._table import DPTable, dp_table

__all__ = [
    "DPTable",
    "count_alignments",
    "count_optimal",
    "dp_table",
    "failure_table",
    "find_exact",
    "hamming_distance",
    "optimal_alignments",
    "repeated_matches",
    "suboptimal_alignments",
]
