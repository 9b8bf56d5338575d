"""Telling a format from the first lines. A title or comments may come before the line that tells."""

from __future__ import annotations

import re

from alignkit.formats._input import Text

_SIGNATURES = {
    "pir": r">(?:P1|F1|DL|DC|RL|RC|N3|N1|XX);",
    "fasta": r">",
    "sam": r"@(?:HD|SQ|RG|PG)\t[A-Z]{2}:",
    "fastq": r"@",
    "stockholm": r"(?i:#\s*STOCKHOLM\s+1|#=G[FSCR]\s)",
    "nexus": r"(?i:#NEXUS\b)",
    "emboss": r"# Aligned_sequences:",
    "msf": r"(?i:!![AN]A_MULTIPLE_ALIGNMENT|(?:[^#;].{0,300}?)?\bMSF:\s*\d+\s.{0,200}(?:Type:|\.\.))",
    "genbank": r"(?i:LOCUS\s{2,}\S|LOCUS\s\S+\s+\d+\s+(?:bp|aa)\b)",
    "embl": r"(?i:ID\s{3}\S|ID\s[^;]*;)",
    "markup": r"(?i:<!DOCTYPE|<html|<\?xml)",
    "json": r'[\[{]\s*(?:$|["{])',
}
_SIGNATURE = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _SIGNATURES.items()))
_NOT_READ = {
    "sam": "this is SAM, which alignkit only writes; get its reads with `samtools fastq`",
    "markup": "this is a web page or XML, not a sequence file; if it is a download, fetch it again as FASTA",
    "json": "this is JSON, which alignkit only writes; use FASTA or another format of the field",
}
PHYLIP_HEADER = re.compile(r"([0-9]{1,12})\s+([0-9]{1,12})(?:\s+[A-Za-z]{1,3}){0,4}")
CLUSTAL_HEADER = re.compile(r"(?i)CLUSTAL(?:\s?[WXO]?[0-9]?$|.{0,80}(?:alignment|\(|format))")
_CLUSTAL_ROW = re.compile(r"(\S+)\s+([A-Za-z.*~?-]+)(?:\s+[0-9]+)?")


def detect(text: Text) -> str:
    lines = text.head()
    for index, (number, line) in enumerate(lines):
        if found := _SIGNATURE.match(line):
            if found.lastgroup in _NOT_READ:
                raise text.error(number, _NOT_READ[found.lastgroup])
            return str(found.lastgroup)
        following = lines[index + 1][1] if index + 1 < len(lines) else ""
        if index < 10 and not following.startswith((">", "@")):
            if PHYLIP_HEADER.fullmatch(line):
                return "phylip"
            if CLUSTAL_HEADER.match(line):
                return "clustal"
    return "text" if other_clustal_header(lines) is None else "clustal"


def format_of_records(text: Text) -> str | None:
    """`detect`, or None for lines of any text, of which a later one may well start with `>` or `@`."""
    format = detect(text)
    if format in ("fasta", "fastq"):
        first = next(line for _, line in text.head() if line[0] not in "#;")
        return format if first[0] in ">@" else None
    return None if format == "text" else format


def other_clustal_header(lines: list[tuple[int, str]]) -> int | None:
    """The index of another tool's first line: the one that named rows of one width follow."""
    for index, (number, line) in enumerate(lines[:8]):
        following = lines[index + 1 : index + 3]
        rows = [row for _, each in following if (row := _CLUSTAL_ROW.fullmatch(each.strip()))]
        if not rows or len(rows) < len(following) or len(rows[0][2]) != len(rows[-1][2]):
            continue
        if (first := _CLUSTAL_ROW.fullmatch(line.strip())) and len(first[2]) == len(rows[0][2]):
            return None  # a row itself
        if re.search(r"(?i)alignment|clustal|probcons|msaprobs", line):
            return index
        is_numbered_sequence = rows[0][1].isdigit()
        return index if following[0][0] > number + 1 and len(rows) == 2 and not is_numbered_sequence else None
    return None
