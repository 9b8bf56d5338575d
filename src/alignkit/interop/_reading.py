"""The rows of another library's alignment."""

from __future__ import annotations

from typing import Any, NamedTuple

from alignkit.core._errors import ParameterError, SequenceError
from alignkit.core._sequence import Sequence, Symbols, as_input, as_text
from alignkit.interop._libraries import require

_ALIGNMENT_CLASSES = {"Bio.Alignment", "Bio.MultipleSeqAlignment", "skbio.TabularMSA", "biotite.Alignment"}


class Origin(NamedTuple):
    """Where a row lies in its whole sequence."""

    sequence: Sequence | Symbols
    start: int
    is_reversed: bool


def alignment_class(value: Any) -> str | None:
    """Which library's alignment this is, if any."""
    names = (f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(value).__mro__)
    return next((name for name in names if name in _ALIGNMENT_CLASSES), None)


def gapped_rows(value: Any) -> list[Sequence]:
    """The rows of another library's alignment, with their names where it has any."""
    kind = alignment_class(value)
    if kind is None:
        raise ParameterError(
            "expected Biopython's Alignment or MultipleSeqAlignment, scikit-bio's TabularMSA or biotite's "
            f"Alignment, not {type(value).__name__}"
        )
    if kind == "biotite.Alignment":
        symbols = require("biotite.sequence.align").get_symbols(value)
        return [Sequence(as_text(["-" if symbol is None else symbol for symbol in row])) for row in symbols]
    if kind == "Bio.Alignment":
        rows = []
        for index, source in enumerate(value.sequences):
            try:
                row = value[index]
            except ValueError as error:  # a sequence of which only the length is known
                raise SequenceError(
                    f"Biopython cannot give row {index + 1} of its alignment: {error}"
                ) from None
            row = as_text(row if isinstance(row, str) else ["-" if item is None else item for item in row])
            rows.append(_like(source, row))
        return rows
    rows = [_like(source, as_text(source).replace(".", "-")) for source in value]
    if kind == "skbio.TabularMSA":
        labels = [label if isinstance(label, str) else "" for label in value.index]
        rows = [
            Sequence(row.residues, row.name or label, row.description)
            for row, label in zip(rows, labels, strict=True)
        ]
    return rows


def _like(source: Any, residues: str) -> Sequence:
    """`residues` under the name of `source`."""
    if hasattr(source, "seq"):  # a SeqRecord, whose own residues may be known only in part
        source = type(source)(type(source.seq)(""), id=source.id, description=source.description)
    elif not hasattr(source, "metadata"):
        return Sequence(residues)
    named = as_input(source)
    assert isinstance(named, Sequence)
    return Sequence(residues, named.name, named.description)


def pair_rows(value: Any) -> tuple[list[Sequence], list[Origin] | None]:
    """The query's row and the target's, and their origins if the library has the whole sequences."""
    kind, rows = alignment_class(value), gapped_rows(value)
    if len(rows) != 2:
        raise SequenceError(f"a pair has 2 rows, not {len(rows)}; use MultipleAlignment.from_library")
    if kind == "Bio.Alignment":  # Biopython puts the target first
        rows, sources, places = rows[::-1], value.sequences[::-1], value.coordinates[::-1].tolist()
    elif kind == "biotite.Alignment":
        sources, places = value.sequences, [[int(at) for at in side if at >= 0] for side in value.trace.T]
    else:
        return rows, None
    if not all(getattr(getattr(each, "seq", each), "defined", True) for each in sources):
        return rows, None
    return rows, [
        Origin(as_input(source), min(side, default=0), bool(side) and side[0] > side[-1])
        for source, side in zip(sources, places, strict=True)
    ]
