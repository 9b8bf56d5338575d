"""Search with profiles: of an alignment, of a HMMER3 file, or of an earlier round's hits."""

from alignkit.database._profiles._arguments import iter_profile_search

__all__ = ["iter_profile_search"]
