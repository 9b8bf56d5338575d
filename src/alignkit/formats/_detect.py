"""Telling a format from the first lines."""

from __future__ import annotations

from alignkit.formats._input import Text


def detect(text: Text) -> str:
    for _, line in text.head():
        if line[0] in ">@":
            return "fasta" if line[0] == ">" else "fastq"
    return "text"
