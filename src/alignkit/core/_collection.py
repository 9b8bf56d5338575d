"""Collections of sequences in memory. formats/_gates.py, which also opens files, is their gate."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from alignkit.core._errors import InputError
from alignkit.core._sequence import Sequence, as_input, as_text, is_one_sequence


def members(values: Any, name: str) -> Iterable[Any]:
    """What the argument `name` holds. A mapping's values and an alignment's rows come with their names."""
    if type(values) is list or type(values) is tuple:
        return values
    if isinstance(values, Mapping):
        return [Sequence(as_text(value), str(key)) for key, value in values.items()]
    if hasattr(values, "_named_rows"):
        return values._named_rows()
    if is_one_sequence(values) or not isinstance(values, Iterable):
        raise not_a_collection(values, name)
    return values


def not_a_collection(value: Any, name: str) -> InputError:
    return InputError(
        f"{name} must be a list of sequences, not one {type(value).__name__}; "
        "put a single sequence in brackets, or give the path of a file"
    )


def named(items: Iterable[Any], first: int = 1) -> Iterator[Sequence]:
    """Each item as a Sequence. Those without a name become seq1, seq2 and so on, counted from `first`."""
    for number, value in enumerate(items, first):
        item = value if type(value) is Sequence else as_input(value)
        if not isinstance(item, Sequence):
            yield Sequence(as_text(item), f"seq{number}")
        elif item._name:
            yield item
        else:
            yield Sequence(item.residues, f"seq{number}", item.description, quality=item.quality)
