"""From file to file. Sequences stream; an alignment is read whole."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from alignkit.core._errors import FormatError, ParameterError
from alignkit.core._pool import Progress
from alignkit.core._sequence import Sequence
from alignkit.formats import _a2m
from alignkit.formats._detect import detect
from alignkit.formats._endings import format_from_ending
from alignkit.formats._input import Source, Text, open_text
from alignkit.formats._nexus import tell_of_mrbayes
from alignkit.formats._output import Destination
from alignkit.formats._read import EITHER_FORMATS, SEQUENCE_ONLY_FORMATS, alignment_in, sequences_in
from alignkit.formats._write import (
    ALIGNMENT_FORMATS,
    SEQUENCE_FORMATS,
    output_format,
    write_alignment,
    write_sequences,
)
from alignkit.results._multiple_alignment import MultipleAlignment

CONVERT_FORMATS = (*ALIGNMENT_FORMATS, "fastq")


def convert(
    source: Source,
    destination: Destination,
    format: str | None,
    input_format: str | None,
    ungap: bool,
    progress: Progress | None = None,
    cut: Callable[[MultipleAlignment], MultipleAlignment] | None = None,
) -> None:
    """With `cut`, the input is an alignment, and that part of it is written."""
    format = output_format(format, destination, CONVERT_FORMATS, "fasta")
    if ungap and format not in SEQUENCE_FORMATS:
        raise ParameterError(f"{format} holds alignments; sequences without gaps are written as FASTA")
    with open_text(source) as text:
        found = input_format or detect(text)
        if format == "fastq" and found != "fastq":
            raise FormatError(f"{text.name} has no quality values, which FASTQ needs; write FASTA")
        if cut:
            alignment = cut(alignment_in(text, input_format, source))
            if ungap:
                write_sequences(alignment.sequences, destination, format)
            else:
                write_alignment(alignment, destination, format)
                tell_of_mrbayes(alignment, format)
        elif ungap or (format in SEQUENCE_FORMATS and found in SEQUENCE_ONLY_FORMATS):
            if ungap:
                text.silence("gaps")
            write_sequences(_counted(sequences_in(text, found), progress), destination, format)
        elif format == "fasta" and found in EITHER_FORMATS and not _may_be_a3m(text, source, input_format):
            write_sequences(
                _counted(sequences_in(text, found, keep_gaps=True), progress), destination, format
            )
        else:
            alignment = alignment_in(text, input_format, source)
            write_alignment(alignment, destination, format)
            tell_of_mrbayes(alignment, format)


def _counted(sequences: Iterator[Sequence], progress: Progress | None) -> Iterator[Sequence]:
    for count, sequence in enumerate(sequences, 1):
        if progress and (count % 256 == 0 or len(sequence) > 100_000):
            progress("converting sequences", count, None)
        yield sequence


def _may_be_a3m(text: Text, source: Source, input_format: str | None) -> bool:
    """Whether the first records are ragged, with gaps, and with one number of match columns."""
    if input_format is not None:
        return False
    if format_from_ending(source) == "a3m":
        return True
    head = "\n".join(line for _, line in text.head())
    records = [part.partition("\n")[2].replace("\n", "") for part in f"\n{head}".split("\n>")[1:]]
    return _a2m.is_a3m(records if text.head_is_whole else records[:-1]) and "-" in "".join(records)
