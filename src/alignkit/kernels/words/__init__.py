"""Shared words of nucleotide sequences: which sequences overlap, and where."""
