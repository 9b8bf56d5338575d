"""`alignkit search`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain, islice
from typing import Any

import click

from alignkit import formats
from alignkit.cli._cluster import cluster, scheduler_option
from alignkit.cli._inputs import sequences_from
from alignkit.cli._io import progress_bar, wants_colour
from alignkit.cli._options import SIZE, Name, output_option, scoring_options, threads_option
from alignkit.cli._search_profiles import profile_options, profile_queries, saving_alignments
from alignkit.core._alphabet import KINDS
from alignkit.core._sequence import Sequence
from alignkit.formats._hits import HIT_FORMATS, write_hits
from alignkit.formats._write import output_format
from alignkit.scoring import Scoring

_COUNT = click.IntRange(min=1)


@click.command("search")
@click.argument("query", type=click.Path(readable=False))
@click.argument("database", type=click.Path(readable=False))
@click.option(
    "--method",
    type=Name(("auto", "exact", "seeded", "diagonal"), "method"),
    default="auto",
    show_default=True,
    help="exact is Smith-Waterman, seeded is BLAST's method and diagonal is FASTA's.",
)
@click.option(
    "--evalue",
    type=click.FloatRange(min=0, min_open=True),
    default=10,
    metavar="E",
    show_default=True,
    help="The largest E-value to report; inf for no limit.",
)
@click.option("--max-hits", type=_COUNT, metavar="N", help="Keep each query's N best hits.  [default: all]")
@click.option(
    "--kind",
    "--type",
    type=Name((*KINDS, "translated"), "kind"),
    help="translated is DNA queries against protein.  [default: by the sequences]",
)
@click.option(
    "--genetic-code", type=_COUNT, default=1, metavar="N", help="NCBI's number of the code.  [default: 1]"
)
@click.option(
    "--mask/--no-mask", default=True, help="Take no seeds from stretches of low complexity.  [default: mask]"
)
@click.option(
    "--composition/--no-composition",
    default=True,
    help="Correct E-values for composition.  [default: correct]",
)
@click.option("--word-size", type=_COUNT, metavar="N", help="[default: seeded 3, DNA 11; diagonal 2, DNA 6]")
@click.option(
    "--threshold", type=float, metavar="X", help="The least score of a neighbourhood word, for seeded."
)
@click.option(
    "--window", type=click.IntRange(min=0), metavar="N", help="Of two hits, for seeded; 0 takes single hits."
)
@click.option(
    "--database-size",
    type=(_COUNT, _COUNT),
    metavar="SEQUENCES RESIDUES",
    help="Of the whole database, when DATABASE is a part of it.",
)
@click.option("--chunk-size", type=SIZE, metavar="SIZE", help="Residues to hold in memory.  [default: 100M]")
@profile_options
@scoring_options
@click.option(
    "--format", type=Name(HIT_FORMATS, "format"), help="[default: by the output's ending, or pretty]"
)
@output_option
@threads_option
@scheduler_option
def command(
    query: str,
    database: str,
    scoring_for: Callable[[Iterable[Sequence]], Scoring | None],
    format: str | None,
    output: str,
    scheduler: str | None,
    save_alignment: str | None,
    **options: Any,
) -> None:
    """Find the relatives of sequences in a file.

    QUERY is a file, - for standard input, or a sequence typed out. DATABASE is any sequence file, and needs
    no preparing. DNA is searched on both strands, or against protein in six frames.

    Protein is scored by PFASUM43 with gaps of 13/2. Any scoring option starts from blastp instead.

    \b
    Examples:
      alignkit search haemoglobin.fa globins.fa
      alignkit search proteins.fa uniprot.fa.gz --evalue 1e-5 --max-hits 5 -o hits.tsv
      alignkit search reads.fastq genome.fa --format blast6
      alignkit search haemoglobin.fa globins.fa --method seeded --scoring blastp
    """
    from alignkit.database import iter_search

    if query == database == "-":
        raise click.UsageError("only one of QUERY and DATABASE can be standard input")
    format = output_format(format, output, HIT_FORMATS, "pretty")
    queries = profile_queries(query) if options["profile"] else _named_queries(query)
    targets = formats.iter_sequences(database)
    first = list(islice(targets, 100))
    scoring = scoring_for(sorted(first, key=len)[-1:])
    given = {name: value for name, value in options.items() if value is not None}
    with cluster(scheduler) as executor, progress_bar(streams_to=output) as progress:
        results = iter_search(
            queries, chain(first, targets), scoring, executor=executor, progress=progress, **given
        )
        if save_alignment:
            results = saving_alignments(results, save_alignment, options["inclusion"])
        write_hits(results, output, format, colour=wants_colour(output))


def _named_queries(query: str) -> list[Sequence]:
    queries = list(sequences_from(query, "query"))
    if len(queries) == 1 and not queries[0].name:
        return [Sequence(queries[0].residues, "query")]
    return queries
