"""An alignment as text against one of its rows: dots for agreement, and that row's numbering."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from alignkit.views._blocks import Pen, cell_width_of, name_margin, pad, paint, shorten
from alignkit.views._colours import Shading
from alignkit.views._comparison import differing_cells
from alignkit.views._sheet import GAP, Sheet


def blocks_against(
    sheet: Sheet,
    shading: Shading,
    pen: Pen,
    line_width: int,
    rows: slice,
    reference: int,
    columns: np.ndarray,
) -> Iterator[list[str]]:
    """The lines of each block of these columns. Positions read downwards, and `+` marks an insertion."""
    cell_width = cell_width_of(sheet)
    same, blank = len(sheet.symbols), len(sheet.symbols) + 1
    cells = np.array([pad(symbol, cell_width) for symbol in (*sheet.symbols, ".", " ")], object)
    listed = [reference, *(row for row in range(sheet.height)[rows] if row != reference)]
    margin = name_margin([sheet.names[row] for row in listed], line_width)
    names = [pen.plain(pad(shorten(sheet.names[row], margin), margin + 1)) for row in listed]
    is_residue = sheet.codes[reference] != GAP
    positions = sheet.origins[reference] + sheet.steps[reference] * np.cumsum(is_residue)
    count = max((line_width - margin - 1) // cell_width, 1)
    count -= count % 10 if count > 10 else 0

    for start in range(0, len(columns), count):
        part = columns[start : start + count]
        digits = len(str(positions[part].max()))
        labels = [f"{positions[k]:>{digits}}{' ' if is_residue[k] else '+'}" for k in part.tolist()]
        ruler = ("".join(label[line].ljust(cell_width) for label in labels) for line in range(digits + 1))
        lines = [" " * (margin + 1) + pen.faint(line.rstrip()) for line in ruler if line.strip()]

        codes = sheet.codes[:, part][listed]
        shades = (
            shading.shades[:, part][listed] if shading.shades.ndim == 2 else shading.shades[codes]
        ).astype(int)
        shades[~differing_cells(sheet, reference, slice(None), part)[listed] | (codes == GAP)] = -1
        shown = np.where(
            (sheet.residue_of[codes] == sheet.residue_of[codes[0]]) & (codes != GAP), same, codes.astype(int)
        )
        shown[(part < sheet.extents[listed, :1]) | (part >= sheet.extents[listed, 1:])] = blank
        shown[0], shades[0] = codes[0], 0
        for name, row, row_shades in zip(names, cells[shown], shades, strict=True):
            lines.append(name + paint(row.tolist(), row_shades, shading.palette, pen))
        yield lines
