"""Several sequences over one small alphabet with an explicit table, whatever the scoring."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import NamedTuple

import numpy as np

from alignkit.core._errors import SequenceError
from alignkit.core._sequence import Sequence, Symbols
from alignkit.scoring._scoring import Scoring, integer_model


class EncodedSet(NamedTuple):
    """Raw scores are whole numbers to be maximised; the model's `from_raw` turns a total into the user's."""

    codes: list[bytes]
    table: np.ndarray  # int64, [query code, target code]
    gap_open: int
    gap_extend: int


def encode_set(sequences: Iterable[Sequence | Symbols], scoring: Scoring) -> EncodedSet:
    model = integer_model(scoring)
    encoded = model.encoder.encode_together(sequences, (f"sequence {number}" for number in count(1)))
    codes = [item for item in encoded if isinstance(item, bytes)]
    if len(codes) < len(encoded):
        raise SequenceError("this method takes at most 256 distinct symbols")
    if model.size:
        table = np.array(model.table, dtype=np.int64).reshape(model.size, model.size)
    else:
        used = np.flatnonzero(np.bincount(np.frombuffer(b"".join(codes), np.uint8), minlength=1))
        renumber = bytes.maketrans(bytes(used.tolist()), bytes(range(len(used))))
        codes = [item.translate(renumber) for item in codes]
        table = np.where(np.eye(max(len(used), 1), dtype=bool), model.match, model.mismatch).astype(np.int64)
    return EncodedSet(codes, table, model.gap_open, model.gap_extend)
