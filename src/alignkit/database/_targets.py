"""The sequences that are searched: held in memory, or streamed through it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple, overload

from alignkit.core._collection import named
from alignkit.core._errors import SequenceError
from alignkit.core._pickles import pickled_under
from alignkit.core._sequence import Sequence
from alignkit.database._packed import Packed, encode
from alignkit.formats._gates import as_sequences, collection
from alignkit.kernels import composition
from alignkit.scoring._encoding import MatrixEncoder

# A piece is one task's share of the database, so that even a single query keeps all threads busy.
PIECE_RESIDUES = 1 << 22
# What a record costs in memory beside its residues, in residues.
_RECORD_COST = 200


@pickled_under("alignkit.database")
class Size(NamedTuple):
    sequences: int
    residues: int


class Piece(NamedTuple):
    first: int  # the number of its first sequence
    packed: Packed


class Targets:
    """Sequences in memory, with their codes for each alphabet that they have been searched under."""

    def __init__(self, sequences: Any):
        self._sequences = as_sequences(sequences, "the database")
        self._size = Size(len(self._sequences), sum(map(len, self._sequences)))
        self._encodings: dict[bytes, list[Piece]] = {}

    @property
    def size(self) -> Size:
        """The number of sequences and of residues: what `database_size` takes."""
        return self._size

    def _pieces(self, encoder: MatrixEncoder) -> list[Piece]:
        if encoder.translation not in self._encodings:
            pieces, first = [], 0
            for group, _ in in_groups(self._sequences, PIECE_RESIDUES, 1):
                pieces.append(Piece(first, Packed([encode(item, encoder, "the target") for item in group])))
                first += len(group)
            self._encodings[encoder.translation] = pieces
        return self._encodings[encoder.translation]

    @cached_property
    def _class(self) -> int:
        """The class of most residues in an even sample. A stray record does not make a database mixed."""
        votes: Counter[int] = Counter()
        for sequence in self._sequences[:: 1 + len(self) // 1000]:
            votes[composition.classify(sequence.residues)] += len(sequence)
        plain = [kind for kind in (composition.PROTEIN, composition.NUCLEOTIDE) if votes[kind]]
        return max(plain or sorted(votes), key=votes.__getitem__)

    def __len__(self) -> int:
        return len(self._sequences)

    @overload
    def __getitem__(self, index: int) -> Sequence: ...
    @overload
    def __getitem__(self, index: slice) -> list[Sequence]: ...
    def __getitem__(self, index: Any) -> Any:
        return self._sequences[index]

    def __iter__(self) -> Iterator[Sequence]:
        return iter(self._sequences)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._sequences,)

    def __repr__(self) -> str:
        return f"<Database: {self._size.sequences:,} sequences, {self._size.residues:,} residues>"


def in_groups(
    sequences: Iterable[Sequence], size: int, overhead: int
) -> Iterator[tuple[list[Sequence], bool]]:
    """Consecutive groups of at most `size` residues, or of one sequence, each with whether it is the last."""
    group: list[Sequence] = []
    total = 0
    for sequence in sequences:
        cost = len(sequence) + overhead
        if group and total + cost > size:
            yield group, False
            group, total = [], 0
        group.append(sequence)
        total += cost
    if group:
        yield group, True


def chunks_of(database: Any, chunk_size: int) -> Iterator[tuple[Targets, bool]]:
    """The database in parts that fit in memory, each with whether it is the last."""
    if isinstance(database, Targets):
        yield database, True
        return
    for group, is_last in in_groups(named(collection(database, "the database")), chunk_size, _RECORD_COST):
        yield Targets(group), is_last


def first_with_residues(
    chunks: Iterator[tuple[Targets, bool]],
) -> tuple[Targets, Iterator[tuple[Targets, bool]]]:
    """The first chunk that shows the database's kind, and all the chunks again."""
    seen = []
    for chunk in chunks:
        seen.append(chunk)
        if chunk[0].size.residues:
            return chunk[0], chain((seen.pop(0) for _ in range(len(seen))), chunks)
    raise SequenceError("the database is empty; give at least one sequence with residues to search in")
