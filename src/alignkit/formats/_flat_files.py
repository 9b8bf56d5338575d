"""The sequences of database entries: GenBank, EMBL (with UniProt's text format) and PIR."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain

from alignkit.core._limits import check_limit, limit
from alignkit.formats._input import Text
from alignkit.formats._residues import Row, clean, quoted

# From each keyword to its lines.
Fields = dict[str, list[str]]


def read_genbank(text: Text) -> Iterator[list[Row]]:
    return _entries(text, "LOCUS", "ORIGIN", _genbank_title)


def read_embl(text: Text) -> Iterator[list[Row]]:
    return _entries(text, "ID", "SQ", _embl_title)


def _first_word(fields: Fields, *keywords: str) -> str:
    words = " ".join(chain.from_iterable(fields.get(keyword, ()) for keyword in keywords)).split()
    return words[0].rstrip(";") if words else ""


def _genbank_title(fields: Fields) -> tuple[str, str]:
    name = _first_word(fields, "VERSION", "ACCESSION", "LOCUS")
    if name in (".", "unknown") or name.startswith("GI:"):  # what plasmid editors leave there
        name = _first_word(fields, "LOCUS")
    return name, " ".join(fields.get("DEFINITION", ())).removesuffix(".")


def _embl_title(fields: Fields) -> tuple[str, str]:
    name = _first_word(fields, "SV", "AC", "ID")
    if (version := re.search(r"(?i);\s*SV ([0-9]+);", fields["ID"][0])) and "SV" not in fields:
        name = f"{name}.{version[1]}"
    return name, " ".join(fields.get("DE", ()))


def _entries(
    text: Text, opening: str, before_residues: str, title: Callable[[Fields], tuple[str, str]]
) -> Iterator[list[Row]]:
    kept = {opening, "VERSION", "ACCESSION", "DEFINITION", "SV", "AC", "DE"}
    lines = text.lines()
    start = 0
    for start_or_title, line in lines:
        words = line.split(None, 1)
        if not words or words[0].upper() != opening:
            if words and start:
                raise text.error(
                    start_or_title, f"expected a line that starts with {opening}, not {quoted(line)}"
                )
            continue
        start, keyword = start_or_title, opening
        margin = len(line) - len(line.lstrip())
        fields: Fields = {opening: ["".join(words[1:])]}
        for _, line in lines:
            if line[margin : margin + 1].strip():
                keyword, *rest = line.split(None, 1)
                keyword, line = keyword.upper(), "".join(rest)
            if keyword in (before_residues, "//") or (keyword == opening and len(fields) > 1):
                break
            if keyword in kept and line.strip():
                fields.setdefault(keyword, []).append(line.strip())
        name, description = title(fields)
        if keyword == "//":
            raise text.error(
                start, f"{quoted(name)} has no sequence; fetch the entry with its sequence, or as FASTA"
            )
        if keyword != before_residues:
            raise text.error(start, f"the entry {quoted(name)} is cut off before its sequence")
        residues = _residues(lines, text, name, start)
        stated = re.search(r"(?i)\s([0-9]{1,12})\s+(?:bp|aa)\b", fields[opening][0])
        if stated and int(stated[1]) != len(residues):
            text.notice(
                "length", f"{quoted(name)} has {len(residues)} residues, not the {stated[1]} stated", start
            )
        yield [Row(name, description, residues.upper(), start)]
    if not start:
        raise text.error(1, f"no line starts with {opening}")


def _residues(lines: Iterator[tuple[int, str]], text: Text, name: str, start: int) -> str:
    longest = limit("SEQUENCE_LENGTH")
    pieces: list[str] = []
    pending: list[str] = []
    number, length = start, 0
    for number, line in lines:
        is_last = line.strip() == "//"
        if is_last or len(pending) == 1000:
            pieces.append(clean("\n".join(pending), text, number - len(pending)))
            pending, length = [], length + len(pieces[-1])
            if length > longest:
                check_limit(
                    "SEQUENCE_LENGTH", length, f"{text.name}, line {start}: the length of {quoted(name)}"
                )
        if is_last:
            return "".join(pieces)
        if line[:5].upper() in ("LOCUS", "ID   "):
            break
        pending.append(line)
    raise text.error(number, f"the entry {quoted(name)} is cut off: it has no closing '//'")


def read_pir(text: Text) -> Iterator[list[Row]]:
    """`>P1;name`, a line of description, and residues that end with `*`."""
    lines = text.lines()
    found = False
    for start, header in lines:
        if not (code := re.match(r"\s*>..;", header)):
            if found and header.strip() and not re.match("[A-Z];", header):
                raise text.error(start, f"expected a PIR header such as '>P1;name', not {quoted(header)}")
            continue
        found, name = True, header[code.end() :].strip()
        description = next(lines, (0, ""))[1].strip()
        pieces = []
        for number, line in lines:
            if not re.match("[A-Z];", line):  # a comment
                pieces.append(clean(line, text, number))
                if pieces[-1].endswith("*"):
                    break
        else:
            raise text.error(start, f"the entry {quoted(name)} is cut off: in PIR the residues end with '*'")
        yield [Row(name, description, "".join(pieces)[:-1], start)]
    if not found:
        raise text.error(1, "no line starts like '>P1;', so this is not PIR")
