"""Optimal multiple alignment: the lattice, Carrillo–Lipman, the solver, and divide and conquer."""
