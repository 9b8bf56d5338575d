"""The default multiple aligner."""

__all__: list[str] = []
