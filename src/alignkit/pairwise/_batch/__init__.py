"""Many pairs in one call."""

__all__: list[str] = []
