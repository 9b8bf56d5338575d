"""What calls return: pairwise and multiple alignments, and the hits of a search."""
