"""A pairwise alignment as text for people to read."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from alignkit.core._alignment import Alignment

_COLOURS = {"|": "32", ":": "33", ".": "31", " ": "2"}


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def pair_view(alignment: Alignment, width: int = 60, colour: bool = False) -> str:
    """A summary, then blocks of `width` columns with a match line and 1-based coordinates."""
    marks = alignment.match_line
    lines = _summary(alignment, marks)
    names = [printable(alignment.query_name)[:24], printable(alignment.target_name)[:24]]
    name_width = max(map(len, names))
    digits = len(str(max(alignment.query_end, alignment.target_end)))
    rows = alignment.rows
    steps = [1 if alignment.strand == "+" else -1, 1]
    # The coordinate of the residue before the next one.
    positions = [alignment.query_start if steps[0] > 0 else alignment.query_end + 1, alignment.target_start]
    for start in range(0, alignment.length, width):
        block = slice(start, start + width)
        cells, block_marks = _cells(rows[0][block], rows[1][block], marks[block])
        shown = []
        for side, gap in enumerate((b"D", b"I")):
            operations = alignment._operations[block]
            residues = len(operations) - operations.count(gap)
            first = positions[side] + (steps[side] if residues else 0)
            positions[side] += steps[side] * residues
            text = _paint(cells[side], block_marks) if colour else cells[side]
            shown.append(f"{names[side]:<{name_width}} {first:>{digits}} {text} {positions[side]}")
        lines += ["", shown[0], (" " * (name_width + digits + 2) + block_marks).rstrip(), shown[1]]
    return "\n".join(lines)


def _summary(alignment: Alignment, marks: str) -> list[str]:
    def span(name: str, start: int, end: int, length: int) -> str:
        return f"{printable(name)}, {f'{start + 1}-{end}' if end > start else 'none'} of {length}"

    def share(count: int) -> str:
        return f"{count}/{alignment.length} ({count / (alignment.length or 1):.1%})"

    query = span(alignment.query_name, alignment.query_start, alignment.query_end, len(alignment.query))
    target = span(alignment.target_name, alignment.target_start, alignment.target_end, len(alignment.target))
    similar = alignment.identities + marks.count(":")
    return [
        f"Query:    {query}{', reverse strand' if alignment.strand == '-' else ''}",
        f"Target:   {target}",
        f"Scoring:  {printable(str(alignment.scoring))}; {alignment.mode}",
        f"{'Distance:' if alignment.scoring.is_distance else 'Score:':<9} {alignment.score}",
        f"Identity: {share(alignment.identities)}   Similarity: {share(similar)}   "
        f"Gaps: {share(alignment.gaps)}",
    ]


def _cells(
    query: str | tuple[object, ...], target: str | tuple[object, ...], marks: str
) -> tuple[list[str], str]:
    """Both rows of a block and their marks, with tokens padded to a common width."""
    if isinstance(query, str) and isinstance(target, str) and (query + target).isprintable():
        return [query, target], marks
    rows = [["-" if token is None else printable(str(token)) for token in row] for row in (query, target)]
    widths = [max(len(upper), len(lower)) for upper, lower in zip(*rows, strict=True)]
    joint = "" if isinstance(query, str) and isinstance(target, str) else " "
    padded = [joint.join(map(str.ljust, row, widths)) for row in (*rows, marks)]
    return padded[:2], padded[2]


def _paint(row: str, marks: str) -> str:
    pieces, start = [], 0
    for mark, run in groupby(marks):
        end = start + len(list(run))
        pieces.append(f"\x1b[{_COLOURS[mark]}m{row[start:end]}\x1b[0m")
        start = end
    return "".join(pieces)
