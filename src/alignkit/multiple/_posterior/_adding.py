"""Adding sequences to an alignment, and merging two alignments."""

from __future__ import annotations

from array import array
from itertools import accumulate
from typing import Any

from alignkit import kernels
from alignkit.core._errors import notify
from alignkit.core._pool import Progress, map_ordered, thread_count
from alignkit.core._sequence import Sequence
from alignkit.core._types import Kind, SequencesLike
from alignkit.formats._gates import AlignmentLike, as_alignment, as_sequences
from alignkit.kernels.profiles import layout
from alignkit.multiple._family import mention_repeated_names, without_gaps
from alignkit.multiple._posterior._align import place_columns
from alignkit.multiple._posterior._model import Encoded, encode
from alignkit.multiple._posterior._paths import BOTH, FIRST, SECOND
from alignkit.multiple._posterior._progressive import merge_profiles
from alignkit.multiple._profiles._coded_rows import code_table, row_weights
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring


def merge_alignments(
    first: AlignmentLike | Sequence,
    second: AlignmentLike | Sequence,
    scoring: Scoring | str | None = None,
    *,
    kind: Kind | None = None,
) -> MultipleAlignment:
    """Align two alignments with each other. Each keeps its columns.

    Parameters
    ----------
    first, second : alignment, or one sequence
    scoring, kind
        As for `align_multiple`.

    Examples
    --------
    >>> merge_alignments(["MKWVTFISLLFHH", "MKWV-FISLLYHH"], ["MKWVTFISLL"]).rows
    ('MKWVTFISLLFHH', 'MKWV-FISLLYHH', 'MKWVTFISLL---')
    """
    given = as_alignment(first, or_one=True)
    parts = given, as_alignment(second, or_one=True, first=len(given) + 1)
    scoring = None if scoring is None else resolve_scoring(scoring)
    codes, model, *_ = encode(parts[0].sequences + parts[1].sequences, scoring, kind)
    split = len(parts[0])
    profiles = _profile(model, parts[0], codes[:split]), _profile(model, parts[1], codes[split:])
    path = merge_profiles(model, *profiles).path
    rows = []
    for part, absent in zip(parts, (SECOND, FIRST), strict=True):
        places = layout.select(array("i", range(len(path))), path, absent)
        rows += [layout.spread(row, places, len(path)) for row in part.rows]
    names = parts[0].names + parts[1].names
    mention_repeated_names(names)
    descriptions = parts[0].descriptions + parts[1].descriptions
    return MultipleAlignment(rows, names, descriptions=descriptions, method="merge")


def add_sequences(
    alignment: AlignmentLike | Sequence,
    sequences: SequencesLike | Sequence,
    scoring: Scoring | str | None = None,
    *,
    keep_length: bool = False,
    kind: Kind | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> MultipleAlignment:
    """Add sequences to an alignment, whose rows stay aligned as they were.

    Each is aligned to the profile of the given rows. What several insert in one place is then aligned too.

    Parameters
    ----------
    alignment : alignment, or one sequence
    sequences : collection of sequences, or one
    keep_length : bool
        Add no column. Residues that would need one are left out, with a notice, and listed in
        ``details["removed"]`` as (row, position in the sequence, residues).
    scoring, kind, threads, progress
        As for `align_multiple`.

    Examples
    --------
    >>> add_sequences(["MKWVTFISLLFHH", "MKWV-FISLLYHH"], ["WVTFISLL"]).rows
    ('MKWVTFISLLFHH', 'MKWV-FISLLYHH', '--WVTFISLL---')
    """
    alignment = as_alignment(alignment, or_one=True)
    added = without_gaps(as_sequences(sequences, or_one=True, first=len(alignment) + 1))
    threads = thread_count(threads)
    scoring = None if scoring is None else resolve_scoring(scoring)
    encoded = encode(alignment.sequences + added, scoring, kind)
    model, codes = encoded.model, encoded.codes[len(alignment) :]
    profile = _profile(model, alignment, encoded.codes[: len(alignment)])

    def locate(residues: bytes) -> tuple[array, dict[int, range]]:
        new = kernels.active.profiles.Profile(model.letters, [residues], [1.0])
        return _matches_and_insertions(merge_profiles(model, profile, new).path)

    distinct = list(dict.fromkeys(codes))
    located = {}
    for residues, found in zip(distinct, map_ordered(locate, distinct, threads), strict=True):
        located[residues] = found
        if progress:
            progress("adding sequences", len(located), len(distinct))

    details = {}
    if keep_length:
        rows, removed = list(alignment.rows), []
        for number, (record, residues) in enumerate(zip(added, codes, strict=True), len(alignment)):
            columns, insertions = located[residues]
            text = "".join(
                letter for letter, column in zip(record.residues, columns, strict=True) if column >= 0
            )
            rows.append(layout.spread(text, array("i", (c for c in columns if c >= 0)), alignment.length))
            removed += [(number, run.start, record[run.start : run.stop]) for run in insertions.values()]
        details["removed"] = tuple(removed)
        if removed:
            count = sum(len(text) for _, _, text in removed)
            notify(
                f"{count:,} inserted residue{'s were' if count > 1 else ' was'} left out to keep the length"
            )
    else:
        width, given, places = _widen(alignment.length, located, encoded, threads)
        rows = [layout.spread(row, given, width) for row in alignment.rows]
        rows += [layout.spread(r.residues, places[c], width) for r, c in zip(added, codes, strict=True)]
    names = alignment.names + tuple(record.name for record in added)
    mention_repeated_names(names)
    descriptions = alignment.descriptions + tuple(record.description for record in added)
    return MultipleAlignment(rows, names, descriptions=descriptions, method="add", details=details)


def _profile(model: Any, alignment: MultipleAlignment, codes: list[bytes]) -> Any:
    table = code_table(alignment, codes)
    return kernels.active.profiles.Profile(
        model.letters, [row.tobytes() for row in table], row_weights(table)
    )


def _matches_and_insertions(path: bytes) -> tuple[array, dict[int, range]]:
    """Each residue's column, or -1, and the residues that are inserted before each column."""
    columns, column = array("i"), 0
    insertions: dict[int, range] = {}
    for step in path:
        if step != FIRST:
            columns.append(column if step == BOTH else -1)
        if step == SECOND:
            start = insertions[column].start if column in insertions else len(columns) - 1
            insertions[column] = range(start, len(columns))
        else:
            column += 1
    return columns, insertions


def _widen(
    length: int, located: dict[bytes, tuple[array, dict[int, range]]], encoded: Encoded, threads: int
) -> tuple[int, array, dict[bytes, array]]:
    """Make room for the insertions: the new width, and the places of the old columns and the new residues."""
    pieces: dict[int, list[bytes]] = {}
    for residues, (_, insertions) in located.items():
        for column, run in insertions.items():
            pieces.setdefault(column, []).append(residues[run.start : run.stop])
    blocks = {
        column: place_columns(encoded._replace(codes=codes), "fast", threads)
        for column, codes in pieces.items()
    }
    widths = [blocks[column].width if column in blocks else 0 for column in range(length + 1)]
    shifted = array("i", (column + extra for column, extra in enumerate(accumulate(widths))))
    places = {}
    for residues, (columns, insertions) in located.items():
        places[residues] = array("i", (shifted[column] for column in columns))
        for column, run in insertions.items():
            start, inside = (
                shifted[column] - widths[column],
                blocks[column].places[residues[run.start : run.stop]],
            )
            places[residues][run.start : run.stop] = array("i", (start + place for place in inside))
    return shifted[length], shifted[:length], places
