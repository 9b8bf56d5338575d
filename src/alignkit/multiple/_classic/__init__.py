"""Classic multiple alignment methods, scores, profiles and trees."""

from alignkit.multiple._classic._accuracy import Accuracy, accuracy
from alignkit.multiple._classic._profile import Profile, henikoff_weights, minimum_entropy
from alignkit.multiple._classic._sum_of_pairs import induced_alignment, sum_of_pairs

__all__ = [
    "Accuracy",
    "Profile",
    "accuracy",
    "henikoff_weights",
    "induced_alignment",
    "minimum_entropy",
    "sum_of_pairs",
]

# Method name -> function(sequences, scoring, *, threads, progress, <its own keywords>).
METHODS: dict = {}
