"""The default aligner: progressive alignment by posterior probabilities, with consistency."""
