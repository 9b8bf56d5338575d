"""Deriving substitution matrices."""

__all__: list[str] = []
