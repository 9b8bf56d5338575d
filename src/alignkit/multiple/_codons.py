"""Coding sequences, aligned by their translations."""

from __future__ import annotations

import re
from itertools import pairwise, product
from typing import Any

from alignkit.core._bases import base_codes, first_non_base, meaning
from alignkit.core._errors import SequenceError, listed, notify
from alignkit.core._genetic_code import CODONS, amino_acids
from alignkit.core._sequence import Sequence
from alignkit.pairwise._align import align
from alignkit.pairwise._likeness import CLEAR, likeness
from alignkit.results._multiple_alignment import MultipleAlignment

_MODELS = 12  # the intact sequences among which a broken one looks for its frame
_SHIFT_COST = 12  # in identical bases


class _Code(dict[str, str]):
    """From any piece of a sequence to its amino acid: X for part of a codon, or one with several meanings."""

    def __init__(self, genetic_code: Any):
        self._plain = dict(zip(CODONS, amino_acids(genetic_code), strict=True))

    def __missing__(self, piece: str) -> str:
        meant = {self._plain.get("".join(bases), "X") for bases in product(*map(meaning, piece))}
        return self.setdefault(piece, meant.pop() if len(meant) == 1 else "X")

    def inner_stops(self, pieces: list[str]) -> list[int]:
        return [number for number, piece in enumerate(pieces[:-1]) if self[piece] == "*"]


class CodingFamily:
    """Sequences cut into codons. `proteins` are their translations, without a final stop."""

    def __init__(self, sequences: list[Sequence], genetic_code: Any):
        code = _Code(genetic_code)
        for each in sequences:
            if (position := first_non_base(each.residues)) >= 0:
                raise SequenceError(
                    f"sequence {each.name!r} has {each[position]!r} at position {position + 1}, which is no "
                    "base; codons are for coding DNA or RNA"
                )
        self._pieces = [_cut(each.residues, [(0, 0)]) for each in sequences]
        is_intact = [
            len(each) % 3 == 0 and not code.inner_stops(pieces)
            for each, pieces in zip(sequences, self._pieces, strict=True)
        ]
        intact = {each.residues for each, whole in zip(sequences, is_intact, strict=True) if whole}
        models = sorted(intact, key=lambda residues: (-len(residues), residues))
        models = models[:: 1 + len(models) // _MODELS]
        faults = []
        for number, each in enumerate(sequences):
            if not is_intact[number]:
                self._pieces[number] = _cut(each.residues, _frames(each.residues, models, code))
                faults.append(f"{each.name!r} {_fault(self._pieces[number], code)}")
        if faults:
            advice = "" if 2 * len(faults) <= len(sequences) else "; check the strand and the genetic code"
            notify(f"not every sequence is a whole reading frame: {listed(faults, 10, str)}{advice}")

        self._stops = [pieces.pop() if pieces and code[pieces[-1]] == "*" else "" for pieces in self._pieces]
        self.proteins = [
            Sequence("".join(map(code.__getitem__, pieces)).replace("*", "X"), each.name, each.description)
            for each, pieces in zip(sequences, self._pieces, strict=True)
        ]

    def spelled_out(self, proteins: MultipleAlignment) -> MultipleAlignment:
        """Each residue as its codon. The final stops share the last three columns."""
        rows, ending = [], 3 * any(self._stops)
        for row, pieces, stop in zip(proteins.rows, self._pieces, self._stops, strict=True):
            codons = (piece.ljust(3, "-") if k else piece.rjust(3, "-") for k, piece in enumerate(pieces))
            rows.append("".join(["---" if x == "-" else next(codons) for x in row]) + stop.ljust(ending, "-"))
        confidence = None
        if proteins.confidence is not None:
            import numpy as np

            # A final stop is as sure as the fact that others have one.
            last = np.full((len(rows), ending), float(sum(map(bool, self._stops)) > 1), np.float32)
            confidence = np.hstack([proteins.confidence.repeat(3, axis=1), last])
            for values, row in zip(confidence, rows, strict=True):
                values[np.frombuffer(row.encode(), np.uint8) == ord("-")] = np.nan
        return MultipleAlignment(
            rows,
            proteins.names,
            descriptions=proteins.descriptions,
            method=proteins.method,
            confidence=confidence,
            details={**proteins.details, **({"kind": "nucleotide"} if "kind" in proteins.details else {})},
        )


def _cut(residues: str, frames: list[tuple[int, int]]) -> list[str]:
    """Codons in each (position, frame) from there on. The bases that a change of frame skips are a piece."""
    cuts = [0]
    for (_, frame), (stop, _) in pairwise([*frames, (len(residues), 0)]):
        first = cuts[-1] + (frame - cuts[-1]) % 3
        cuts += range(first if first > cuts[-1] else first + 3, stop + 1, 3)
    return [residues[start:stop] for start, stop in pairwise([*cuts, len(residues)]) if start < stop]


def _frames(residues: str, models: list[str], code: _Code) -> list[tuple[int, int]]:
    """Where the frame changes, by the nearest intact sequence. Without one, a frame that has no stop."""
    codes = base_codes(residues)
    nats, model = max(((likeness(codes, base_codes(each)), each) for each in models), default=(0, ""))
    if nats < CLEAR / 2:
        stops = [len(code.inner_stops(_cut(residues, [(0, frame)]))) for frame in range(3)]
        return [(0, stops.index(0) if stops[0] > 1 and 0 in stops else 0)]
    query, target = (text.upper().replace("X", "N") for text in (residues, model))
    found = align(query, target, "dna", mode="overlap")
    i, j = found.query_start, found.target_start
    # For each frame, the best way to be in it: two gaps that soon make up for each other change nothing.
    ways = [(0, [(0, frame)]) for frame in range(3)]
    for count, operation in re.findall(r"(\d+)(.)", found.cigar):
        if operation == "=":
            frame, (lead, changes) = (i - j) % 3, max(ways)
            total, way = max(ways[frame], (lead - _SHIFT_COST, [*changes, (i, frame)]))
            ways[frame] = total + int(count), way
        i, j = i + int(count) * (operation != "D"), j + int(count) * (operation != "I")
    return max(ways)[1]


def _fault(pieces: list[str], code: _Code) -> str:
    def position(number: int) -> str:
        return f"{sum(map(len, pieces[:number])) + 1:,}"

    parts = [number for number, piece in enumerate(pieces) if len(piece) < 3]
    inner, stops = [number for number in parts if 0 < number < len(pieces) - 1], code.inner_stops(pieces)
    faults = [f"has a frameshift near position {position(inner[0])}"] if inner else []
    faults += ["starts inside a codon"] if len(pieces) > 1 and 0 in parts else []
    faults += ["ends inside a codon"] if len(pieces) - 1 in parts else []
    if stops:
        count = f"{len(stops)} stop codons, the first" if len(stops) > 1 else "a stop codon"
        faults.append(f"has {count} at position {position(stops[0])}")
    return " and ".join(faults)
