"""Database search: exact, seeded (BLAST's method) and diagonal (FASTA's)."""

from alignkit.database._driver import iter_search
from alignkit.database._hits import Hit, Hits

__all__ = ["Hit", "Hits", "iter_search"]
