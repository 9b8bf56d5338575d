"""Pairs as SAM and PAF: the query is the read, and the target the reference."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import IO, Any

from alignkit.core._errors import FormatError, ParameterError, notify, whole_number
from alignkit.core._sequence import Sequence, reverse_complement
from alignkit.core._version import VERSION
from alignkit.formats._fastq import is_quality
from alignkit.formats._names import Renamer, one_word, percent_escape
from alignkit.formats._residues import is_plain, quoted
from alignkit.kernels.pair import paths
from alignkit.results._alignment import Alignment

Targets = Iterable[Sequence] | Iterable[tuple[str, int]] | Mapping[str, int]

_UNMAPPED, _REVERSE, _SECONDARY = 4, 16, 256
_NO_MAPPING_QUALITY = 255
_BASES = b"ACGTacgt"
_CODES = "ACGTMRWSYKVHDB"  # what BAM stores besides N
_NUCLEOTIDES = f"{_CODES}NUX{_CODES.lower()}nux".encode()


def _read_name(name: str) -> str:
    return re.sub(r"[^!-?A-~]|^\*$", percent_escape, one_word(name))[:254]


def _reference_name(name: str) -> str:
    return re.sub(r"[^!-~]|^[*=]", percent_escape, one_word(name))


def _has_pairs(alignment: Alignment) -> bool:
    return alignment.length > alignment.gaps


def _score_tag(alignment: Alignment) -> str:
    """AS is defined as a 32-bit integer, so any other score gets a tag of our own."""
    score = alignment.score
    return f"AS:i:{int(score)}" if score == int(score) and abs(score) < 2**31 else f"ZS:f:{score}"


def _only(letters: bytes, text: str) -> bool:
    return not text.encode("ascii", "replace").translate(None, letters)


def _compared(alignment: Alignment) -> bytes:
    """The path as samtools sees it: case never matters, U is T, and N matches nothing, not even N."""
    query, target = alignment._segments()
    both = query + target if isinstance(query, str) and isinstance(target, str) else "?"
    if (alignment.scoring.ignore_case and _only(_BASES, both)) or not _only(_NUCLEOTIDES, both):
        return alignment._operations
    upper, lower = (str(row).upper().replace("U", "T") for row in alignment.rows)
    return bytes(
        step if step in b"ID" else b"X="[first == second and first in _CODES]
        for step, first, second in zip(alignment._operations, upper, lower, strict=True)
    )


def _md_tag(alignment: Alignment, path: bytes) -> str:
    """The reference's bases where the read differs. The tag has no room for other symbols than letters."""
    target = alignment.target[alignment.target_start : alignment.target_end]
    if not (isinstance(target, str) and _only(_NUCLEOTIDES, target)):
        return ""
    return f"\tMD:Z:{paths.md_tag(path, target.encode().upper())}"


def _lengths(targets: Targets) -> dict[str, int]:
    lengths: dict[str, int] = {}
    entry: Any
    for entry in targets.items() if isinstance(targets, Mapping) else targets:
        if isinstance(entry, Sequence):
            entry = entry.name or "target", len(entry)
        if not (isinstance(entry, tuple | list) and len(entry) == 2):
            raise ParameterError(
                "targets must be Sequences, pairs of name and length, or a mapping to lengths"
            )
        _add_target(lengths, *entry)
    return lengths


def _add_target(lengths: dict[str, int], name: Any, length: Any) -> None:
    name = _reference_name(str(name))
    if name in lengths:
        raise FormatError(f"SAM needs unique target names, and two are called {quoted(name)}; rename one")
    lengths[name] = whole_number(f"the length of {quoted(name)}", length)


def write_sam(alignments: Iterable[Alignment], stream: IO[str], targets: Targets | None = None) -> None:
    """Of one query's alignments in a row, the best is primary and the others are secondary."""
    if targets is not None:
        lengths = _lengths(targets)
        return _write_records(alignments, stream, lengths, _header(lengths))

    from shutil import copyfileobj
    from tempfile import SpooledTemporaryFile

    lengths, seen = {}, set()

    def noted(alignment: Alignment) -> Alignment:
        identity = hash((alignment.target_name, alignment.target))
        if identity not in seen:
            seen.add(identity)
            _add_target(lengths, alignment.target_name, len(alignment.target))
        return alignment

    # The header comes first and lists every target, so the records wait on disk.
    with SpooledTemporaryFile(1_000_000, "w+", encoding="utf-8", newline="") as waiting:
        _write_records(map(noted, alignments), waiting, lengths, "")
        waiting.seek(0)
        stream.write(_header(lengths))
        copyfileobj(waiting, stream)


def _header(lengths: dict[str, int]) -> str:
    references = "".join(f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in lengths.items() if length)
    return f"@HD\tVN:1.6\tSO:unsorted\n{references}@PG\tID:alignkit\tPN:alignkit\tVN:{VERSION}\n"


def _write_records(
    alignments: Iterable[Alignment], stream: IO[str], lengths: dict[str, int], header: str
) -> None:
    records = _Records(lengths)
    for _, group in groupby(alignments, lambda alignment: (alignment.query_name, alignment.query)):
        found = list(group)
        mapped = [alignment for alignment in found if _has_pairs(alignment)] or found[:1]
        scores = [-each.score if each.scoring.is_distance else each.score for each in mapped]
        best = scores.index(max(scores))
        lines = [records.line(alignment, index == best) for index, alignment in enumerate(mapped)]
        stream.write(header + "".join(lines))
        header = ""
    stream.write(header)


class _Records:
    def __init__(self, lengths: dict[str, int]):
        self._lengths = lengths
        self._read_name = Renamer("SAM", _read_name)
        self._reference_name = Renamer("SAM", _reference_name)
        self._told_of_protein = False

    def line(self, alignment: Alignment, is_primary: bool) -> str:
        name = self._read_name(alignment.query_name)
        bases, quality = self._read(alignment)
        if not _has_pairs(alignment):
            return f"{name}\t{_UNMAPPED}\t*\t0\t0\t*\t*\t0\t0\t{bases or '*'}\t{quality}\n"
        reference = self._reference_name(alignment.target_name)
        if self._lengths.get(reference) != len(alignment.target):
            raise FormatError(
                f"the target {quoted(reference)} is not among `targets`, or has another length there"
            )
        flag = 0 if is_primary else _SECONDARY
        clips = [alignment.query_start, len(bases) - alignment.query_end]
        if alignment.strand == "-":
            flag, bases, quality, clips = (
                flag | _REVERSE,
                reverse_complement(bases),
                quality[::-1],
                clips[::-1],
            )
        path = _compared(alignment)
        left, right = (f"{clip}S" if clip else "" for clip in clips)
        return (
            f"{name}\t{flag}\t{reference}\t{alignment.target_start + 1}\t{_NO_MAPPING_QUALITY}\t"
            f"{left}{alignment.cigar}{right}\t*\t0\t0\t{bases}\t{quality}\t"
            f"NM:i:{len(path) - path.count(b'=')}\t{_score_tag(alignment)}{_md_tag(alignment, path)}\n"
        )

    def _read(self, alignment: Alignment) -> tuple[str, str]:
        bases = alignment.query
        if not (isinstance(bases, str) and bases.isascii() and is_plain(bases)):
            raise FormatError(
                f"SAM holds only letters, and {quoted(alignment.query_name)} has more; write PAF or TSV"
            )
        if _only(_NUCLEOTIDES, bases):
            bases = bases.replace("U", "T").replace("u", "t")
        elif not self._told_of_protein:
            self._told_of_protein = True
            notify(
                "SAM is made for nucleotides: samtools will read other letters as N; "
                "PAF and TSV suit proteins"
            )
        quality = alignment._query.quality if isinstance(alignment._query, Sequence) else None
        if quality and not is_quality(quality):
            raise FormatError(f"the quality values of {quoted(alignment.query_name)} must be from '!' to '~'")
        return bases, quality or "*"


def write_paf(alignments: Iterable[Alignment], stream: IO[str]) -> None:
    """A query with no aligned residue has `*` as its strand and target, as with minimap2's --paf-no-hit."""
    rename = Renamer("PAF")
    for alignment in alignments:
        query = f"{rename(alignment.query_name)}\t{len(alignment.query)}"
        if not _has_pairs(alignment):
            stream.write(f"{query}\t0\t0\t*\t*\t0\t0\t0\t0\t0\t0\n")
            continue
        differences = alignment.length - _compared(alignment).count(b"=")
        stream.write(
            f"{query}\t{alignment.query_start}\t{alignment.query_end}\t{alignment.strand}\t"
            f"{rename(alignment.target_name)}\t{len(alignment.target)}\t"
            f"{alignment.target_start}\t{alignment.target_end}\t"
            f"{alignment.identities}\t{alignment.length}\t{_NO_MAPPING_QUALITY}\t"
            f"NM:i:{differences}\t{_score_tag(alignment)}\tcg:Z:{alignment.cigar}\n"
        )
