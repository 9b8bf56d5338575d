"""`alignkit consensus`."""

from __future__ import annotations

import click

from alignkit.cli._options import output_option
from alignkit.core._sequence import Sequence
from alignkit.formats import read_alignment, write_alignment, write_sequences
from alignkit.formats._write import output_format


@click.command("consensus")
@click.argument("source", metavar="ALIGNMENT", type=click.Path(readable=False))
@click.option(
    "--threshold",
    type=click.FloatRange(0, 1),
    default=0.0,
    metavar="SHARE",
    help="The share of a column's residues that its letter must stand for.  [default: 0, the commonest]",
)
@click.option(
    "--min-depth",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="N",
    help="A column with fewer votes is N, or X in a protein.",
)
@click.option("--aligned", is_flag=True, help="Keep the gaps, so that there is a letter for each column.")
@click.option("--name", default="consensus", show_default=True, help="The name of the record.")
@output_option
def command(source: str, threshold: float, min_depth: int, aligned: bool, name: str, output: str) -> None:
    """Write the consensus of an alignment as FASTA.

    ALIGNMENT is a file in any alignment format, or - for standard input. End gaps and N do not vote. A column
    that is mostly gaps is left out, and a tie gives the IUPAC code.

    \b
    Examples:
      alignkit msa reads.fastq --strand both | alignkit consensus -
      alignkit consensus genomes.afa --threshold 0.9 --min-depth 5 -o consensus.fa
    """
    output_format(None, output, ("fasta",), "fasta")
    letters = read_alignment(source).consensus(threshold=threshold, min_depth=min_depth, aligned=aligned)
    (write_alignment if aligned else write_sequences)([Sequence(letters, name)], output, "fasta")
