"""Optimal multiple alignment: the lattice, its bounds, and the searches that they guide."""
