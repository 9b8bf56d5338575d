"""`alignkit convert`: from one file format to another."""

from __future__ import annotations

from functools import partial

import click

from alignkit.cli._io import progress_bar
from alignkit.cli._options import Name, output_option
from alignkit.cli._trimming import trimmed, trimming_options
from alignkit.formats._convert import CONVERT_FORMATS, convert
from alignkit.formats._read import READ_FORMATS


@click.command("convert")
@click.argument("source", metavar="INPUT", type=click.Path(allow_dash=True, readable=False))
@click.argument(
    "destination", metavar="[OUTPUT]", required=False, type=click.Path(allow_dash=True, readable=False)
)
@output_option
@click.option(
    "--format",
    "--to",
    type=Name(CONVERT_FORMATS, "format"),
    metavar="FORMAT",
    help=f"{', '.join(CONVERT_FORMATS)}.  [default: by the output's ending, or fasta]",
)
@click.option(
    "--input-format",
    "--from",
    type=Name(READ_FORMATS, "format"),
    metavar="FORMAT",
    help=f"{', '.join(READ_FORMATS)}.  [default: by the content]",
)
@click.option("--ungap", is_flag=True, help="Write an alignment's sequences without their gaps.")
@trimming_options
def command(
    source: str,
    destination: str | None,
    output: str,
    format: str | None,
    input_format: str | None,
    ungap: bool,
    columns: slice | None,
    max_gaps: float | None,
) -> None:
    """Convert sequences or an alignment to another format.

    INPUT may be compressed, and - is standard input. An alignment keeps its gaps unless you give --ungap.

    \b
    Examples:
      alignkit convert family.aln -o family.sto
      alignkit convert family.sto --format phylip-strict
      alignkit convert reads.fastq.gz -o reads.fa.gz
      alignkit convert family.msf --ungap
      alignkit convert family.sto --columns 20-180 --max-gaps 0.5 -o core.phy
    """
    if destination is not None and output != "-":
        raise click.UsageError("give the output once: as the second argument or with -o")
    output = destination or output
    is_cut = columns is not None or max_gaps is not None
    cut = partial(trimmed, columns=columns, max_gaps=max_gaps) if is_cut else None
    with progress_bar(streams_to=output) as progress:
        convert(source, output, format, input_format, ungap, progress, cut)
