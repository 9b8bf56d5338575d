"""The differences of a query from a reference, normalised as variant callers have them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from alignkit import kernels
from alignkit.core._bases import base_codes, base_letters, first_non_base
from alignkit.core._ends import MODES, TARGET_END, TARGET_START
from alignkit.core._errors import FormatError
from alignkit.core._sequence import as_text, reverse_complement
from alignkit.formats._residues import quoted
from alignkit.results._alignment import Alignment
from alignkit.scoring._presets import preset
from alignkit.scoring._scoring import integer_model

_SOLID = b"=" * 16  # a match that chance does not give


class Edit(NamedTuple):
    """The reference's bases from `start` to `end` are `bases` in the query."""

    start: int
    end: int
    bases: str


class Differences(NamedTuple):
    edits: list[Edit]
    known: list[tuple[int, int]]  # the ranges of the reference for which the query has a known base
    deleted: list[tuple[int, int]]  # and those that it is known to lack


class _Stretch(NamedTuple):
    """The part of a path between two runs of N."""

    i: int
    j: int
    path: bytes


def plain_bases(name: str, residues: str) -> str:
    """In upper case, with T for U and N for every ambiguity code."""
    if (position := first_non_base(residues)) >= 0:
        raise FormatError(
            f"VCF is for DNA and RNA, and {quoted(name)} has {residues[position]!r} at position "
            f"{position + 1}; write PAF or TSV"
        )
    return base_letters(base_codes(residues))


def differences(alignment: Alignment, reference: str) -> Differences:
    """`reference` is the target's `plain_bases`."""
    residues, start = as_text(alignment.query), alignment.query_start
    query = plain_bases(alignment.query_name, residues)
    if alignment.strand == "-":
        residues, query = residues[::-1], reverse_complement(query)
        start = len(query) - alignment.query_end
    stretches = list(_stretches(residues, start, alignment.target_start, alignment._operations))
    found = Differences([], [], [])
    floor = 0
    for stretch, following in pairwise([*stretches, _Stretch(0, len(reference), b"")]):
        i, j, path = _with_free_ends(stretch, query, reference, floor, following.j)
        for run in re.finditer(rb"[ID]+|[=X]+", path):
            down, across = _consumed(run[0])
            bases = query[i : i + down]
            if run[0][0] in b"=X":
                found.known.extend((j + m.start(), j + m.end()) for m in re.finditer("[^N]+", bases))
                for change in re.finditer(b"X", run[0]):
                    at = change.start()
                    if "N" != bases[at] != reference[j + at] != "N":
                        _add(found.edits, Edit(j + at, j + at + 1, bases[at]), reference)
            elif _is_mostly_known(bases) and "N" not in _around(reference, j, j + across):
                _add(found.edits, Edit(j, j + across, bases), reference)
                found.deleted.append((j, j + across))
            i, j = i + down, j + across
        floor = j
    return found


def _around(reference: str, start: int, end: int) -> str:
    return reference[max(0, start - 1) : start + 1] + reference[end : end + 1]


def _is_mostly_known(bases: str) -> bool:
    return 4 * bases.count("N") <= len(bases)


def _consumed(path: bytes) -> tuple[int, int]:
    return len(path) - path.count(b"D"), len(path) - path.count(b"I")


def _stretches(query: str, i: int, j: int, path: bytes) -> Iterator[_Stretch]:
    """A deletion beside a run of N or at an end only says that the query is unknown there."""
    stop = i + _consumed(path)[0]
    column = 0

    def advance(position: int) -> None:
        nonlocal i, j, column
        while i < position:
            down, across = _consumed(path[column : column + position - i])
            i, j, column = i + down, j + across, column + position - i

    letters = bytearray(query.upper().replace("X", "N"), "ascii")
    for inserted in re.finditer(b"I+", path.replace(b"D", b"")):  # an N here and there does not undo one
        place = slice(i + inserted.start(), i + inserted.end())
        if _is_mostly_known(letters[place].decode()):
            letters[place] = b"A" * len(inserted[0])
    for known in re.compile(b"[^N]+").finditer(letters, i, stop):
        advance(known.start())
        start = i, j, column
        advance(known.end())
        part = path[start[2] : column].lstrip(b"D")
        if b"=" in part or b"X" in part:
            yield _Stretch(start[0], j - _consumed(part)[1], part)


def _with_free_ends(stretch: _Stretch, query: str, reference: str, floor: int, ceiling: int) -> _Stretch:
    """With the bases outside its solid matches aligned again, within these bounds of the reference.

    A gap that must be paid for anyway lets such bases scatter over the unknown part, to wherever they match.
    """
    i, j, path = stretch
    if b"D" not in path and b"I" not in path:
        return stretch
    if (first := path.find(_SOLID)) < 0:
        start, path = _aligned(
            query[i : i + _consumed(path)[0]], reference[floor:ceiling], MODES["semiglobal"]
        )
        return _Stretch(i, floor + start, path) if path.strip(b"I") else stretch
    last = path.rfind(_SOLID) + len(_SOLID)
    head, core, tail = path[:first], path[first:last], path[last:]
    core_i, core_j = (start + length for start, length in zip((i, j), _consumed(head), strict=True))
    tail_i, tail_j = (start + length for start, length in zip((core_i, core_j), _consumed(core), strict=True))

    if b"D" in head or b"I" in head:
        window = reference[max(floor, core_j - 2 * (core_i - i) - 50) : core_j]
        head = _aligned(query[i:core_i], window, TARGET_START)[1]
    if b"D" in tail or b"I" in tail:
        length = _consumed(tail)[0]
        window = reference[tail_j : min(ceiling, tail_j + 2 * length + 50)]
        tail = _aligned(query[tail_i : tail_i + length], window, TARGET_END)[1]
    return _Stretch(i, core_j - _consumed(head)[1], head + core + tail)


def _aligned(bases: str, window: str, free_ends: int) -> tuple[int, bytes]:
    """The start in the window, and the path."""
    return kernels.active.pairwise.run(
        integer_model(preset("dna")), bases, window, free_ends, True, -1, 0, -1
    )[2:4]


def _add(edits: list[Edit], edit: Edit, reference: str) -> None:
    """Append it, trimmed and moved left. If its record would overlap the last one's, they become one."""
    start, end, bases = edit
    while start < end and bases and reference[end - 1] == bases[-1]:
        end, bases = end - 1, bases[:-1]
    while start < end and bases and reference[start] == bases[0]:
        start, bases = start + 1, bases[1:]
    if start == end and not bases:
        return
    floor = record_of(edits[-1], reference).end if edits else 0
    is_indel = start == end or not bases
    while is_indel and start > floor and reference[start - 1] == (bases[-1] if bases else reference[end - 1]):
        start, end, bases = start - 1, end - 1, bases and bases[-1] + bases[:-1]
    if edits and start - is_indel < floor:
        before = edits.pop()
        return _add(
            edits, Edit(before.start, end, before.bases + reference[before.end : start] + bases), reference
        )
    edits.append(Edit(start, end, bases))


def record_of(edit: Edit, reference: str) -> Edit:
    """As VCF has it: an insertion or a deletion takes in the base before it, or else the next."""
    start, end, bases = edit
    if start < end and bases:
        return edit
    if start:
        return Edit(start - 1, end, reference[start - 1] + bases)
    return Edit(0, end + 1, bases + reference[end : end + 1])
