"""Trees, the distances that they are built from, and the weights that they give."""
