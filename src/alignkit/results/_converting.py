"""What the converters to other libraries are told of a pairwise alignment."""

from __future__ import annotations

from typing import Any

from alignkit.core._sequence import Sequence, as_text, reverse_complement
from alignkit.core._types import Kind
from alignkit.interop._biopython import pair_to_biopython
from alignkit.interop._biotite import to_biotite


def as_biopython(alignment: Any) -> Any:
    rows = alignment._named_rows()
    query, target = (
        Sequence(as_text(whole), row.name, row.description, quality=getattr(whole, "quality", None))
        for whole, row in zip((alignment._query, alignment._target), rows, strict=True)
    )
    start, step = (alignment.query_start, 1) if alignment.strand == "+" else (alignment.query_end, -1)
    return pair_to_biopython(
        query, target, (start, alignment.target_start), step, alignment._operations, alignment.score
    )


def as_biotite(alignment: Any, kind: Kind | None) -> Any:
    query, start = as_text(alignment.query), alignment.query_start
    if alignment.strand == "-":
        query, start = reverse_complement(query), len(query) - alignment.query_end
    whole, starts = [Sequence(query), Sequence(as_text(alignment.target))], [start, alignment.target_start]
    return to_biotite(alignment._named_rows(), whole, kind, starts, alignment.score)
