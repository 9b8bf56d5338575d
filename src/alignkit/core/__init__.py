"""Sequences, results, errors and the worker pool. The public ones are exported by `alignkit` itself."""

__all__: list[str] = []
