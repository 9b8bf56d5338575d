"""Rows as codes of the standard letters, and their weights: what probabilistic profiles are counted from."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from alignkit.core._errors import SequenceError
from alignkit.core._sequence import Sequence
from alignkit.results._multiple_alignment import MultipleAlignment

if TYPE_CHECKING:
    import numpy as np

LETTERS = {"protein": "ARNDCQEGHILKMFPSTWYV", "nucleotide": "ACGT"}
GAP = 255

_AMBIGUOUS = {"protein": "BJOUXZ*?", "nucleotide": "NRYSWKMBDHVXI?"}


def letter_codes(sequences: list[Sequence], kind: str) -> list[bytes]:
    letters = LETTERS[kind]
    known = dict.fromkeys(_AMBIGUOUS[kind], len(letters)) | {x: code for code, x in enumerate(letters)}
    if kind == "nucleotide":
        known["U"] = known["T"]
    table = bytes(known.get(chr(byte).upper(), GAP) if byte < 128 else GAP for byte in range(256))
    encoded = []
    for sequence in sequences:
        text = sequence.residues
        codes = (text if text.isascii() else "".join(min(x, "\x7f") for x in text)).encode().translate(table)
        if (position := codes.find(GAP)) >= 0:
            way_out = "remove the gaps first" if text[position] in "-." else "correct it, or give a scoring"
            raise SequenceError(
                f"sequence {sequence.name!r} has {text[position]!r} at position {position + 1}, "
                f"which is no {kind} letter; {way_out}"
            )
        encoded.append(codes)
    return encoded


def code_table(alignment: MultipleAlignment, codes: list[bytes]) -> np.ndarray:
    """Rows × columns, from the codes of the rows without their gaps."""
    import numpy as np

    table = np.full((len(alignment), alignment.length), GAP, np.uint8)
    for line, row, residues in zip(table, alignment.rows, codes, strict=True):
        line[np.frombuffer(row.encode("ascii", "replace"), np.uint8) != ord("-")] = array("B", residues)
    return table


def row_weights(table: np.ndarray) -> np.ndarray:
    """Position-based weights (Henikoff and Henikoff 1994) per residue, with a mean of 1."""
    import numpy as np

    totals, counted = np.zeros(len(table)), np.zeros(len(table))
    for column in table.T:
        counts = np.bincount(column, minlength=GAP + 1)
        counts[GAP] = 0
        filled = counts.sum()
        shares = np.divide(filled, counts * np.count_nonzero(counts), out=np.zeros(GAP + 1), where=counts > 0)
        totals += shares[column] * filled
        counted += (column != GAP) * filled
    weights = np.divide(totals, counted, out=np.ones(len(table)), where=counted > 0)
    return weights / weights.mean()
