"""`alignkit tree`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click
import numpy as np

from alignkit.cli._distance_files import holds_distances, read_distances, write_distances
from alignkit.cli._io import notice, progress_bar
from alignkit.cli._options import Name, output_option, scoring_options, threads_option
from alignkit.cli._records import json_object
from alignkit.core._multiple_alignment import MultipleAlignment
from alignkit.core._pair_view import printable
from alignkit.core._sequence import Sequence
from alignkit.formats._detect import detect
from alignkit.formats._input import Text, open_text
from alignkit.formats._output import open_output
from alignkit.formats._read import SEQUENCE_ONLY_FORMATS, alignment_in, sequences_in
from alignkit.formats._write import output_format
from alignkit.multiple._classic import (
    distance_matrix,
    fitch_margoliash,
    minimum_spanning_tree,
    neighbour_joining,
)
from alignkit.multiple._classic._distances import DISTANCES, SATURATED
from alignkit.multiple._tree import upgma

_BUILDERS: dict[str, Callable[..., Any]] = {
    "neighbour-joining": neighbour_joining,
    "nj": neighbour_joining,
    "upgma": upgma,
    "fitch-margoliash": fitch_margoliash,
    "spanning-tree": minimum_spanning_tree,
}
_FORMATS = ("newick", "phylip", "json")


@click.command("tree")
@click.argument("source", metavar="INPUT", type=click.Path(readable=False))
@click.option("--method", type=Name(_BUILDERS, "method"), default="nj", help="[default: neighbour-joining]")
@click.option("--measure", type=Name(DISTANCES, "measure"), help="The distance to use.  [default: kimura]")
@click.option(
    "--aligned/--unaligned",
    default=None,
    help="Compare the rows as they stand, or align each pair.  [default: aligned if the file has gaps or "
    "an alignment's format]",
)
@scoring_options
@click.option(
    "--format",
    type=Name(_FORMATS, "format"),
    help="phylip writes the distances instead, and json both.  [default: by the output's ending, or newick]",
)
@output_option
@threads_option
def command(
    source: str,
    method: str,
    measure: str | None,
    aligned: bool | None,
    scoring_for: Callable[..., Any],
    format: str | None,
    output: str,
    threads: int | None,
) -> None:
    """Build a tree from distances between sequences.

    INPUT holds an alignment, unaligned sequences, or a distance matrix in PHYLIP's format.

    \b
    Examples:
      alignkit tree family.aln -o family.nwk
      alignkit tree proteins.fa --method fitch-margoliash --measure feng-doolittle
      alignkit tree family.aln --format phylip
    """
    format = output_format(format, output, _FORMATS, "newick")
    with open_text(source) as text:
        if not holds_distances(text):
            data, sequences = _read(text, source, aligned)
            names = [sequence.name or f"seq{number}" for number, sequence in enumerate(sequences, 1)]
            table = _measure(data, scoring_for(sequences), measure or "kimura", threads)
        elif measure or aligned is not None or scoring_for() is not None:
            raise click.UsageError("the input holds distances already, so it takes no measure or scoring")
        else:
            table, names = read_distances(text)
    if format != "phylip" and len(set(names)) < len(names):
        notice("some sequences share a name, and so do their leaves")
    with open_output(output) as stream:
        if format == "phylip":
            write_distances(table, names, stream)
            return
        newick = _BUILDERS[method](table, map(printable, names)).to_newick()
        record = {"names": names, "newick": newick, "distances": table.tolist()} if format == "json" else None
        stream.write(f"{json_object(record.items()) if record else newick}\n")


def _read(text: Text, source: str, aligned: bool | None) -> tuple[Any, list[Sequence]]:
    """An alignment or a list of sequences, and in either case the sequences."""
    kind = detect(text)
    if aligned is False or (aligned is None and kind in SEQUENCE_ONLY_FORMATS):
        sequences = list(sequences_in(text, kind))
        return sequences, sequences
    if aligned or kind not in ("fasta", "pir"):
        alignment = alignment_in(text, None, source)
        return alignment, list(alignment.sequences)
    rows = list(sequences_in(text, kind, keep_gaps=True))
    sequences = [Sequence(str(row).replace("-", "").removesuffix("*"), row.name) for row in rows]
    if any("-" in str(row) for row in rows):
        if len(set(map(len, rows))) == 1:
            return MultipleAlignment(str(row).replace("*", "-") for row in rows), sequences
        notice("the rows differ in length, so their gaps were removed and each pair was aligned")
    return sequences, sequences


def _measure(data: Any, scoring: Any, measure: str, threads: int | None) -> np.ndarray:
    with progress_bar() as progress:
        table = distance_matrix(data, scoring, method=measure, threads=threads, progress=progress)
    if measure in ("kimura", "feng-doolittle") and (far := int((table == SATURATED).sum()) // 2):
        notice(
            f"{far} of the pairs are too far apart for the {measure} distance and were set to {SATURATED:g}; "
            "--measure identity has no such limit"
        )
    return table
