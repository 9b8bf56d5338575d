"""Aligning many pairs at once, one in each vector lane."""
