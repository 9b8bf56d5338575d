"""The alignment of any number of sequences."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from alignkit.core._errors import SequenceError
from alignkit.core._pair_view import printable
from alignkit.core._sequence import Sequence

if TYPE_CHECKING:
    import numpy as np


class MultipleAlignment:
    """An immutable alignment of several sequences, with `-` for a gap.

    Parameters
    ----------
    rows : iterable of str
        The gapped sequences, all of one length.
    names, descriptions : iterable of str, optional
        One per row. The names default to seq1, seq2 and so on.
    method : str, optional
        The method that made it.
    confidence : array, optional
        Rows × columns: for each residue the probability that it is placed correctly, NaN for a gap.
    details : mapping, optional
        What else the method reports, such as a score, a bound or a guide tree.

    Examples
    --------
    >>> MultipleAlignment(["AC-GT", "ACCGT"]).length
    5
    """

    __slots__ = ("_confidence", "_descriptions", "_details", "_method", "_names", "_rows")

    def __init__(
        self,
        rows: Iterable[str],
        names: Iterable[str] | None = None,
        *,
        descriptions: Iterable[str] | None = None,
        method: str | None = None,
        confidence: np.ndarray | None = None,
        details: Mapping[str, Any] | None = None,
    ):
        if isinstance(rows, str):
            raise SequenceError("expected a list of rows, not one str; read a file with read_alignment")
        self._rows = tuple(rows)
        count = len(self._rows)
        self._names = tuple(f"seq{k + 1}" for k in range(count)) if names is None else tuple(names)
        self._descriptions = ("",) * count if descriptions is None else tuple(descriptions)
        if not count == len(self._names) == len(self._descriptions):
            raise SequenceError(f"{count} rows need {count} names and, if given, {count} descriptions")
        for name, row in zip(self._names, self._rows, strict=True):
            if not isinstance(row, str):
                raise SequenceError(f"row {name!r} must be text, not {type(row).__name__}")
            if len(row) != self.length:
                raise SequenceError(
                    f"row {name!r} has {len(row)} columns and row {self._names[0]!r} has {self.length}; "
                    "the rows of an alignment have one length"
                )
        if confidence is not None:
            if confidence.shape != (count, self.length):
                raise SequenceError(f"confidence must have the shape {(count, self.length)}")
            confidence = confidence.view()
            confidence.flags.writeable = False
        self._method = method
        self._confidence = confidence
        self._details = dict(details or {})

    @property
    def rows(self) -> tuple[str, ...]:
        return self._rows

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    @property
    def descriptions(self) -> tuple[str, ...]:
        return self._descriptions

    @property
    def length(self) -> int:
        """The number of columns."""
        return len(self._rows[0]) if self._rows else 0

    @property
    def method(self) -> str | None:
        return self._method

    @property
    def confidence(self) -> np.ndarray | None:
        return self._confidence

    @property
    def column_confidence(self) -> np.ndarray | None:
        """Per column, the mean confidence of its residues: NaN if it has none. None without `confidence`."""
        if self._confidence is None:
            return None
        import numpy as np

        counts = np.count_nonzero(~np.isnan(self._confidence), axis=0)
        return np.nansum(self._confidence, axis=0, dtype=np.float64) / np.where(counts, counts, np.nan)

    @property
    def sequences(self) -> list[Sequence]:
        """The rows without their gaps."""
        records = zip(self._rows, self._names, self._descriptions, strict=True)
        return [Sequence(row.replace("-", ""), name, description) for row, name, description in records]

    @property
    def details(self) -> Mapping[str, Any]:
        return MappingProxyType(self._details)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._rows, self._names, self._descriptions, self._method, self._confidence, self._details

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._rows, self._names, self._descriptions, self._method, self._confidence, self._details = state
        if self._confidence is not None:
            self._confidence.flags.writeable = False

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MultipleAlignment):
            return NotImplemented
        return (self._names, self._rows) == (other._names, other._rows)

    def __hash__(self) -> int:
        return hash((self._names, self._rows))

    def __str__(self) -> str:
        names = [printable(name) for name in self._names]
        width = max(map(len, names), default=0)
        return "\n".join(
            f"{name:<{width}}  {printable(row)}" for name, row in zip(names, self._rows, strict=True)
        )

    def __repr__(self) -> str:
        return f"<MultipleAlignment of {len(self)} rows and {self.length} columns>"
