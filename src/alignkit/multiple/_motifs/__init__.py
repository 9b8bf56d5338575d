"""Ungapped blocks that sequences share: the motif method, and local multiple alignment."""
