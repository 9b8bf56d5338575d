"""An alignment laid out in a fixed-width font: wrapped blocks with a ruler, the consensus and the tracks."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import Protocol

import numpy as np

from alignkit.views._colours import Shading
from alignkit.views._sheet import GAP, Sheet

_NAME_WIDTH = 32


class Pen(Protocol):
    """How a medium marks up the pieces of a line."""

    def plain(self, text: str) -> str: ...
    def faint(self, text: str) -> str: ...
    def filled(self, text: str, colour: str) -> str: ...
    def bars(self, values: np.ndarray, track: str, cell_width: int) -> str: ...


def text_width(text: str) -> int:
    """The cells that `text` takes in a terminal."""
    if text.isascii():
        return len(text)
    letters = [letter for letter in text if not unicodedata.combining(letter)]
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)


def shorten(text: str, width: int) -> str:
    """`text` cut in the middle, since names that share a start often differ at the end."""
    keep = width - 2
    short = text
    while text_width(short) > width:
        short = f"{text[: (keep + 1) // 2]}..{text[len(text) - keep // 2 :]}"
        keep -= 1
    return short


def pad(text: str, width: int) -> str:
    return text + " " * (width - text_width(text))


def name_margin(names: list[str], line_width: int) -> int:
    return min(max(map(text_width, names)), _NAME_WIDTH, max(line_width // 3, len("conservation")))


def cell_width_of(sheet: Sheet) -> int:
    """One, unless there are wide letters or tokens; tokens get a space between them."""
    widest = max(map(text_width, sheet.symbols))
    return widest + (max(map(len, sheet.symbols)) > 1)


def _ruler(first: int, count: int, cell_width: int) -> tuple[str, str]:
    """Column numbers, each ending over its tick, and the ticks."""
    numbers, ticks = "", ""
    for offset, column in enumerate(range(first + 1, first + count + 1)):
        ticks += ("|" if column % 10 == 0 else ":" if column % 5 == 0 else ".").ljust(cell_width)
        label = str(column)
        room = offset * cell_width + 1 - len(numbers)
        if offset == 0:
            numbers = label
        elif column % 10 == 0 and room > len(label):
            numbers += label.rjust(room)
    return numbers, ticks.rstrip()


def blocks(
    sheet: Sheet, shading: Shading, pen: Pen, line_width: int, rows: slice
) -> Iterator[tuple[int, list[str]]]:
    """Per block: the columns so far, and its lines. A row ends with its last residue's position."""
    codes = sheet.codes[rows]
    cell_width = cell_width_of(sheet)
    cells = np.array([pad(symbol, cell_width) for symbol in sheet.symbols], object)
    labels = ["consensus", *sheet.tracks]
    margin = name_margin([*sheet.names[rows], *labels], line_width)
    names = [pen.plain(pad(shorten(name, margin), margin + 1)) for name in sheet.names[rows]]
    positions, steps = np.array(sheet.origins[rows], np.int64), np.array(sheet.steps[rows], np.int64)
    last = positions + steps * np.count_nonzero(codes, axis=1)
    digits = len(str(np.maximum(positions, last).max(initial=0)))
    count = max((line_width - margin - digits - 2) // cell_width, 1)
    count -= count % 10 if count > 10 else 0

    for start in range(0, sheet.width, count):
        columns = slice(start, min(start + count, sheet.width))
        ruler = _ruler(sheet.first_column + start, columns.stop - start, cell_width)
        lines = [" " * (margin + 1) + pen.faint(line) for line in ruler]
        block = codes[:, columns]
        positions += steps * np.count_nonzero(block, axis=1)
        shades = np.where(block == GAP, -1, shading.cells(sheet, rows, columns).astype(int))
        for name, row, row_shades, position in zip(names, cells[block], shades, positions, strict=True):
            painted = paint(row.tolist(), row_shades, shading.palette, pen)
            lines.append(f"{name}{painted} {pen.faint(f'{position:>{digits}}')}")
        consensus = "".join(pad(letter, cell_width) for letter in sheet.consensus[columns])
        below = [pen.plain(consensus.rstrip())]
        below += [pen.bars(values[columns], track, cell_width) for track, values in sheet.tracks.items()]
        lines += [
            pen.faint(label.ljust(margin + 1)) + line for label, line in zip(labels, below, strict=True)
        ]
        yield columns.stop, lines


def paint(cells: list[str], shades: np.ndarray, palette: list[str], pen: Pen) -> str:
    """A row in runs of one shade; -1 is a gap."""
    edges = [0, *(np.flatnonzero(shades[1:] != shades[:-1]) + 1).tolist(), len(cells)]
    pieces, numbers = [], shades.tolist()
    for start, stop in pairwise(edges):
        text, number = "".join(cells[start:stop]), numbers[start]
        if number > 0:
            pieces.append(pen.filled(text, palette[number]))
        else:
            pieces.append(pen.faint(text) if number else pen.plain(text))
    return "".join(pieces)
