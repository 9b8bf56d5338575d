"""Classic multiple alignment methods, scores, profiles and trees."""

from alignkit.multiple._classic._accuracy import Accuracy, accuracy
from alignkit.multiple._classic._barton_sternberg import align_profiles, barton_sternberg, refine_alignment
from alignkit.multiple._classic._center_star import center_star
from alignkit.multiple._classic._clustalw import clustalw
from alignkit.multiple._classic._distances import distance_matrix
from alignkit.multiple._classic._feng_doolittle import feng_doolittle
from alignkit.multiple._classic._fitch_margoliash import fitch_margoliash
from alignkit.multiple._classic._l_star import l_star
from alignkit.multiple._classic._local import LocalMultipleAlignment, align_local
from alignkit.multiple._classic._motif import motif
from alignkit.multiple._classic._neighbour_joining import neighbour_joining
from alignkit.multiple._classic._profile import Profile, henikoff_weights, minimum_entropy
from alignkit.multiple._classic._spanning_tree import SpanningTree, minimum_spanning_tree, spanning_tree
from alignkit.multiple._classic._sum_of_pairs import induced_alignment, sum_of_pairs
from alignkit.multiple._classic._tree_scores import pair_weights, star_score, tree_score, tree_weights

__all__ = [
    "Accuracy",
    "LocalMultipleAlignment",
    "Profile",
    "SpanningTree",
    "accuracy",
    "align_local",
    "align_profiles",
    "distance_matrix",
    "fitch_margoliash",
    "henikoff_weights",
    "induced_alignment",
    "minimum_entropy",
    "minimum_spanning_tree",
    "neighbour_joining",
    "pair_weights",
    "refine_alignment",
    "star_score",
    "sum_of_pairs",
    "tree_score",
    "tree_weights",
]

# Method name -> function(sequences, scoring, *, threads, progress, <its own keywords>).
METHODS: dict = {
    "center-star": center_star,
    "l-star": l_star,
    "spanning-tree": spanning_tree,
    "feng-doolittle": feng_doolittle,
    "clustalw": clustalw,
    "barton-sternberg": barton_sternberg,
    "motif": motif,
}
