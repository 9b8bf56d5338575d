"""Sequences as the search kernels read them."""

from __future__ import annotations

from collections.abc import Sequence as List
from functools import cached_property

import numpy as np

from alignkit.core._errors import LimitError, SequenceError
from alignkit.core._sequence import Sequence, label
from alignkit.kernels.search import seeds
from alignkit.scoring._encoding import UNKNOWN, MatrixEncoder

LETTERS = 32
SEPARATOR = 31


class Packed:
    """Codes end to end, with a separator before and after each sequence and 64 spare bytes at the end."""

    def __init__(self, codes: List[bytes]):
        separator = bytes([SEPARATOR])
        self.lengths = np.fromiter(map(len, codes), np.int64, len(codes))
        self.starts = np.cumsum(self.lengths + 1) - self.lengths
        self.codes = separator.join([b"", *codes, separator * 64])
        if len(self.codes) >= 2**31 - 2**16:
            raise LimitError(
                "search takes sequences of up to 2.1 billion residues; cut the longest into parts"
            )

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def for_batch(self) -> tuple[bytes, np.ndarray]:
        """The batch kernels' form, in which the separators count as sequences: ours has the index 2k."""
        return self.codes, np.stack([self.starts, self.starts + self.lengths], 1).ravel()

    @cached_property
    def longest_first(self) -> np.ndarray:
        return np.argsort(-self.lengths, kind="stable")

    @cached_property
    def counts(self) -> np.ndarray:
        """[sequence, code]"""
        counts = np.zeros((len(self), LETTERS), np.int32)
        seeds.count_letters(self, counts)
        return counts


def encode(sequence: Sequence, encoder: MatrixEncoder, role: str) -> bytes:
    codes = sequence.residues.encode("ascii", "replace").translate(encoder.translation)
    if UNKNOWN not in codes:
        return codes
    if encoder._matrix.name:
        return encoder.encode(sequence, role)
    position = codes.find(UNKNOWN)
    raise SequenceError(
        f"{label(sequence, role)} has {sequence[position]!r} at position {position + 1}, which is no residue "
        "of this scoring; remove or correct it"
    )
