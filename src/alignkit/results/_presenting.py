"""What the views are told of a pairwise alignment: its summary and its rows."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from alignkit.core._text import printable
from alignkit.views._pair import PairedRows, pair_blocks

if TYPE_CHECKING:
    from alignkit.views._sheet import Sheet


def _paired_rows(alignment: Any) -> PairedRows:
    origin, step = (alignment.query_start, 1) if alignment.strand == "+" else (alignment.query_end + 1, -1)
    names = alignment.query_name, alignment.target_name
    return PairedRows(
        names, alignment.rows, (origin, alignment.target_start), (step, 1), alignment._operations
    )


def pair_text(alignment: Any, colour: bool) -> str:
    """A summary, then the rows in blocks."""

    def span(name: str, start: int, end: int, length: int) -> str:
        return f"{printable(name)}, {f'{start + 1}-{end}' if end > start else 'none'} of {length}"

    def share(label: str, count: int) -> str:
        return f"{label}: {count}/{alignment.length} ({count / (alignment.length or 1):.1%})"

    marks, scoring = alignment._marks(), alignment.scoring
    query = span(alignment.query_name, alignment.query_start, alignment.query_end, len(alignment.query))
    target = span(alignment.target_name, alignment.target_start, alignment.target_end, len(alignment.target))
    identities, ambiguities = marks.count("|"), alignment.ambiguities
    shares = [share("Identity", identities), share("Similarity", identities + marks.count(":"))]
    shares += [share("Gaps", alignment.gaps), *[share("Ambiguous", ambiguities)] * bool(ambiguities)]
    summary = [
        f"Query:    {query}{', reverse strand' if alignment.strand == '-' else ''}",
        f"Target:   {target}",
        f"Scoring:  {printable(str(scoring))}; {alignment.mode}",
        f"{'Distance:' if scoring.is_distance else 'Score:':<9} {alignment.score}",
        "   ".join(shares),
    ]
    return "\n".join([*summary, *pair_blocks(_paired_rows(alignment), marks, colour)])


def pair_sheet(alignment: Any, columns: slice | None) -> Sheet:
    from alignkit.views._sheet import sheet_of_pair

    scoring, ambiguities = alignment.scoring, alignment.ambiguities
    title = (
        f"{'Distance' if scoring.is_distance else 'Score'} {alignment.score}, "
        f"identity {alignment.identities:,}/{alignment.length:,} ({alignment.identity:.1%})"
        f"{f', {ambiguities:,} ambiguous' if ambiguities else ''}; "
        f"{scoring}; {alignment.mode}{', reverse strand' if alignment.strand == '-' else ''}"
    )
    kind = scoring.matrix.kind if scoring.matrix else None
    sample = "".join(side[:50_000] for side in (alignment.query, alignment.target) if isinstance(side, str))
    return sheet_of_pair(_paired_rows(alignment), title, kind, sample, scoring.ignore_case, columns)
