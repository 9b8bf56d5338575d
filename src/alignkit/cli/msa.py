"""`alignkit msa`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from alignkit import formats
from alignkit.cli._inputs import sequences_from
from alignkit.cli._io import progress_bar
from alignkit.cli._options import Name, output_option, scoring_options, threads_option
from alignkit.formats._write import ALIGNMENT_FORMATS, output_format
from alignkit.multiple._default._align import align_multiple


@click.command("msa")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option("--method", default="auto", show_default=True, metavar="NAME", help="auto, accurate or fast.")
@click.option("--format", type=Name(ALIGNMENT_FORMATS, "format"), help="[default: by the ending, or fasta]")
@output_option
@threads_option
@scoring_options
def command(
    inputs: tuple[str, ...],
    method: str,
    format: str | None,
    output: str,
    threads: int | None,
    scoring_for: Callable[..., Any],
) -> None:
    """Align the sequences of a file, or sequences typed as arguments.

    \b
    Examples:
      alignkit msa proteins.fa -o proteins.afa
      alignkit msa GATTACA GATACA GATTTACA
    """
    format = output_format(format, output, ALIGNMENT_FORMATS, "fasta")
    sequences = [each for k, name in enumerate(inputs, 1) for each in sequences_from(name, f"seq{k}")]
    with progress_bar() as progress:
        alignment = align_multiple(
            sequences, scoring_for(sequences), method=method, threads=threads, progress=progress
        )
    formats.write_alignment(alignment, output, format)
