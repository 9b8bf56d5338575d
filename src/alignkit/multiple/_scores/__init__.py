"""Scores of an alignment: the sum of pairs, tree and star scores, and accuracy."""
