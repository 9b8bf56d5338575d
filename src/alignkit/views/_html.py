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
from alignkit.views._sheet import Sheet, span


def alignment_page(sheet: Sheet, *, scheme: str = "auto", rows: slice | None = None) -> str:
    """The page, in ASCII. It opens with the colours of `scheme`."""
    shown = slice(*span("rows", rows, sheet.height))
    if scheme == "auto":
        scheme = schemes_for(sheet)[0]
    elif scheme not in schemes_for(sheet):
        shade(sheet, scheme)  # raises, with the reason
    script = _asset("data.js") + _asset("draw.js") + _asset("controls.js")
    # With "<" spelled out, no name can close the element that holds the data.
    data = json.dumps(_data(sheet, shown, scheme), separators=(",", ":")).replace("<", "\\u003c")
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


def _data(sheet: Sheet, shown: slice, scheme: str) -> dict[str, Any]:
    schemes = {}
    for name in schemes_for(sheet):
        palette, shades, legend = shade(sheet, name)
        schemes[name] = {
            "palette": palette,
            "legend": legend,
            "byCell": shades.ndim == 2,
            "shades": _packed(shades[shown] if shades.ndim == 2 else shades),
        }
    letters: dict[str, int] = {}
    consensus = [letters.setdefault(letter, len(letters)) for letter in sheet.consensus]
    return {
        "names": sheet.names[shown],
        "descriptions": sheet.descriptions[shown],
        "origins": sheet.origins[shown],
        "steps": sheet.steps[shown],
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
