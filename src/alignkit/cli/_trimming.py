"""Writing only some of an alignment's columns, or its rows in another order."""

from __future__ import annotations

from typing import Any

import click

from alignkit.cli._io import notice
from alignkit.cli._options import range_option
from alignkit.results._multiple_alignment import MultipleAlignment


def trimming_options(command: Any) -> Any:
    text = "Leave out the columns in which more than this share of the rows have a gap, such as 0.5."
    gaps = click.option("--max-gaps", type=click.FloatRange(0, 1), metavar="SHARE", help=text)
    return range_option("columns")(gaps(command))


def trimmed(
    alignment: MultipleAlignment,
    columns: slice | None,
    max_gaps: float | None,
    min_confidence: float | None = None,
) -> MultipleAlignment:
    """`columns` count along the whole alignment, before any other is left out."""
    if (columns, max_gaps, min_confidence) == (None, None, None):
        return alignment
    import numpy as np

    kept = np.arange(alignment.length)[columns or slice(None)]
    if columns and not len(kept):
        raise click.UsageError(f"--columns starts past the alignment's {alignment.length:,} columns")
    tests = {}
    if max_gaps is not None:
        tests["their gaps"] = (alignment.gap_fractions <= max_gaps) & (alignment.gap_fractions < 1)
    if min_confidence is not None and alignment.column_confidence is not None:
        tests["low confidence"] = alignment.column_confidence >= min_confidence
    for reason, passes in tests.items():
        notice(f"{np.count_nonzero(~passes[kept]):,} of {len(kept):,} columns are left out for {reason}")
        kept = kept[passes[kept]]
    return _with_details(alignment[:, kept], alignment)


def in_tree_order(alignment: MultipleAlignment) -> MultipleAlignment:
    tree = alignment.details.get("tree")
    return alignment if tree is None else _with_details(alignment[tree.leaves(), :], alignment)


def _with_details(part: MultipleAlignment, whole: MultipleAlignment) -> MultipleAlignment:
    return MultipleAlignment(
        part.rows,
        part.names,
        descriptions=part.descriptions,
        method=part.method,
        confidence=part.confidence,
        details=whole.details,
    )
