"""An alignment as one self-contained web page.

The page draws the cells in view on a canvas, so its cost per frame does not depend on the alignment's size.
Users' text reaches it as JSON only. Arrays travel deflated, in base 64.
"""

from __future__ import annotations

import base64
import hashlib
import json
import zlib
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from alignkit.views._blocks import cell_width_of
from alignkit.views._colours import TRACK_COLOURS, schemes_for, shade
from alignkit.views._comparison import residue_sets
from alignkit.views._sheet import Sheet, span


def alignment_page(
    sheet: Sheet,
    *,
    scheme: str = "auto",
    rows: slice | None = None,
    reference: int | None = None,
    differences: bool = False,
) -> str:
    """The page, in ASCII. It opens with the colours of `scheme`. See `terminal_view` for the last two."""
    shown = slice(*span("rows", rows, sheet.height))
    if scheme == "auto":
        scheme = schemes_for(sheet)[0]
    elif scheme not in schemes_for(sheet):
        shade(sheet, scheme)  # raises, with the reason
    listed = list(range(sheet.height)[shown])
    if reference is not None:
        listed = [reference, *(row for row in listed if row != reference)]
    content = _data(sheet, listed, scheme) | {
        "hasReference": reference is not None,
        "differences": differences,
    }
    script = "".join(_asset(f"{name}.js") for name in ("data", "compare", "draw", "controls"))
    # With "<" spelled out, no name can close the element that holds the data.
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_asset("page.html")).substitute(
        title=escape(sheet.title).encode("ascii", "xmlcharrefreplace").decode(),
        style=_asset("page.css"),
        data=data,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("alignkit.views") / "_page" / name).read_text(encoding="ascii")


def _packed(array: np.ndarray) -> dict[str, Any]:
    little_endian = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
    deflated = zlib.compress(little_endian.tobytes(), 3)
    return {"itemSize": array.itemsize, "deflated": base64.b64encode(deflated).decode()}


def _data(sheet: Sheet, shown: list[int], scheme: str) -> dict[str, Any]:
    schemes = {}
    for name in schemes_for(sheet):
        palette, shades, legend = shade(sheet, name)
        schemes[name] = {
            "palette": palette,
            "legend": legend,
            "byCell": shades.ndim == 2,
            "shades": _packed(shades[shown] if shades.ndim == 2 else shades),
        }
    sets = residue_sets(sheet)
    letters: dict[str, int] = {}
    consensus = [letters.setdefault(letter, len(letters)) for letter in sheet.consensus]
    return {
        **{
            key: [getattr(sheet, key)[row] for row in shown]
            for key in ("names", "descriptions", "origins", "steps")
        },
        "extents": sheet.extents[shown].tolist(),
        "residues": sheet.residue_of.tolist(),
        "residueSets": None if sets is None else sets.tolist(),
        "columns": sheet.width,
        "columnsBefore": sheet.first_column,
        "symbols": sheet.symbols,
        "cellWidth": cell_width_of(sheet),
        "codes": _packed(sheet.codes[shown]),
        "consensusSymbols": list(letters),
        "consensus": _packed(np.array(consensus, np.min_scalar_type(len(letters)))),
        "tracks": [
            {
                "name": name,
                "colour": TRACK_COLOURS[name],
                "percent": _packed((values * 100).round().astype(np.uint8)),
            }
            for name, values in sheet.tracks.items()
        ],
        "schemes": schemes,
        "scheme": scheme,
    }
