"""Deriving substitution matrices, and one scoring from another."""
