"""Sequences, alphabets, errors, limits, the worker pool and executors. `alignkit` exports the public ones."""

__all__: list[str] = []
