"""The gate for queries that are sequences."""

from __future__ import annotations

from typing import Any

from alignkit.core._collection import named
from alignkit.core._sequence import Sequence, as_input, as_text
from alignkit.formats._gates import collection


def as_queries(queries: Any) -> list[Sequence]:
    """A single sequence without a name of its own is called "query"."""
    items = list(collection(queries, "queries", or_one=True))
    if len(items) == 1 and items[0] is queries and not getattr(as_input(queries), "name", ""):
        return [Sequence(as_text(queries), "query")]
    return list(named(items))
