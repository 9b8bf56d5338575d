"""A Griffe extension that shows each docstring's parameters as they are written.

Griffe would repeat `query, target` as two entries, give all names of one entry the default of the first, and
take the first of a set of choices for the default. The signature above the list has the true defaults.
"""

from __future__ import annotations

import re
import textwrap
from typing import Any

import griffe

_SECTION = re.compile(r"^Parameters\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", re.M | re.S)
_ENTRY = re.compile(r"^(\S.*?)(?: : (.*))?\n((?:(?: .*)?\n)*)", re.M)


class ParametersAsWritten(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        written = obj.docstring and _SECTION.search(f"{obj.docstring.value}\n")
        if not written:
            return
        section = next(each for each in obj.docstring.parsed if each.kind == "parameters")
        section.value = [
            griffe.DocstringParameter(
                names, annotation=kind or None, description=textwrap.dedent(text).strip()
            )
            for names, kind, text in _ENTRY.findall(written[1])
        ]
