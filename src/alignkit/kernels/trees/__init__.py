"""Trees, and the distances that guide trees are built from."""
