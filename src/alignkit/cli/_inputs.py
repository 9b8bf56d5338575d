"""Arguments that are a file, standard input, or a sequence typed out."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from alignkit.cli._io import notice
from alignkit.core._errors import FormatError
from alignkit.core._sequence import Sequence, abbreviate
from alignkit.formats._read import stream_sequences


def is_file(argument: str) -> bool:
    return argument == "-" or os.path.lexists(argument)


def sequences_from(argument: str, name: str, *, as_text: bool = False, **reading: Any) -> Iterator[Sequence]:
    """The records of the file `argument`, streamed, or else `argument` itself as one sequence called `name`.

    With `as_text` it is taken literally, whatever it holds.
    """
    if as_text:
        return iter([Sequence(argument, name)])
    if is_file(argument):
        return stream_sequences(argument, **reading)
    for position, letter in enumerate(argument, 1):
        if not (letter.isalpha() or letter.isspace() or letter in "*-"):
            raise FormatError(
                f"{abbreviate(argument, 200)!r}: no such file, "
                f"and with {letter!r} at position {position} it is no sequence either"
            )
    residues = "".join(argument.split())
    if not residues:
        raise FormatError(f"the {name} is empty; give a file or a sequence")
    if "-" in residues:
        notice(f"gaps were removed from the {name}")
    return iter([Sequence(residues.replace("-", ""), name)])
