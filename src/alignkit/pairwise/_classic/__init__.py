"""Classic pairwise methods."""

__all__: list[str] = []
