"""Aligning one pair: the engines, their choice, X-drop extension, whole tables and exact matching."""
