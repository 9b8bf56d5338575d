"""Alignments that are consistent with optimal small ones: center star, l-star and spanning tree."""
