"""Alignments for Biopython."""

from __future__ import annotations

import re
from typing import Any

from alignkit.core._errors import SequenceError
from alignkit.core._sequence import Sequence
from alignkit.interop._libraries import require, residue_mask, ungapped


def _record(sequence: Sequence) -> Any:
    residues, name, description = sequence.residues, sequence.name, sequence.description
    if not residues.isascii():
        raise SequenceError(f"{name!r} has letters outside ASCII, which Biopython's sequences cannot hold")
    seq = require("Bio.Seq").Seq(residues)
    record = require("Bio.SeqRecord").SeqRecord(seq, id=name, name=name, description=description)
    if sequence.quality is not None:
        record.letter_annotations["phred_quality"] = [ord(mark) - 33 for mark in sequence.quality]
    return record


def to_biopython(rows: list[Sequence], legacy: bool) -> Any:
    import numpy as np

    align = require("Bio.Align")
    if legacy:
        return align.MultipleSeqAlignment(map(_record, rows))
    present = residue_mask(rows)
    present = present[:, present.any(axis=0)]  # a path has no way to hold a column of gaps
    counts = np.pad(present.cumsum(axis=1), ((0, 0), (1, 0)))
    turns = np.ones(counts.shape[1], bool)
    turns[1:-1] = (present[:, 1:] != present[:, :-1]).any(axis=0)
    return align.Alignment(list(map(_record, ungapped(rows))), counts[:, turns])


def pair_to_biopython(
    query: Sequence, target: Sequence, start: tuple[int, int], step: int, operations: bytes, score: float
) -> Any:
    """`start` is the path's first cell, the query's position first. `step` is its direction in the query."""
    import numpy as np

    corners = [start[::-1]]
    for run in re.findall(rb"I+|D+|[=X]+", operations):
        j, i = corners[-1]
        corners.append((j + len(run) * (run[:1] != b"I"), i + step * len(run) * (run[:1] != b"D")))
    records = [_record(query), _record(target)]
    converted = require("Bio.Align").Alignment(records[::-1], np.array(corners).T)
    converted.score = score
    return converted
