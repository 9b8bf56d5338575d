"""A pairwise alignment as text for people to read."""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from alignkit.core._sequence import Symbols
from alignkit.core._text import printable

_COLOURS = {"|": "32", ":": "33", ".": "31", " ": "2", "?": "2"}
_GAPS = b"D", b"I"


class PairedRows(NamedTuple):
    """Two aligned rows. Each field but the path has the query's value and the target's."""

    names: tuple[str, str]
    rows: tuple[Symbols, Symbols]
    origins: tuple[int, int]  # the 1-based position of the residue before a row's first
    steps: tuple[int, int]  # 1, or -1 on the reverse strand
    operations: bytes  # these say where the gaps are: in text, "-" can be a symbol like any other


def pair_blocks(pair: PairedRows, marks: str, colour: bool = False, width: int = 60) -> list[str]:
    """The lines of blocks of `width` columns, with the match line `marks` and 1-based coordinates."""
    names = [printable(name)[:24] for name in pair.names]
    name_width, positions = max(map(len, names)), list(pair.origins)
    highest = (
        origin - 1 if step < 0 else origin + len(marks) - pair.operations.count(gap)
        for origin, step, gap in zip(pair.origins, pair.steps, _GAPS, strict=True)
    )
    digits, lines = len(str(max(highest))), []
    for start in range(0, len(marks), width):
        block = slice(start, start + width)
        cells, block_marks = _cells(pair.rows[0][block], pair.rows[1][block], marks[block])
        shown = []
        for side, (step, gap) in enumerate(zip(pair.steps, _GAPS, strict=True)):
            operations = pair.operations[block]
            residues = len(operations) - operations.count(gap)
            first = positions[side] + (step if residues else 0)
            positions[side] += step * residues
            text = _paint(cells[side], block_marks) if colour else cells[side]
            shown.append(f"{names[side]:<{name_width}} {first:>{digits}} {text} {positions[side]}")
        lines += ["", shown[0], (" " * (name_width + digits + 2) + block_marks).rstrip(), shown[1]]
    return lines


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
