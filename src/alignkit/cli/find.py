"""`alignkit find`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import click

from alignkit.cli._inputs import sequences_from
from alignkit.cli._io import notice
from alignkit.cli._options import Name, output_option
from alignkit.cli._records import write_records
from alignkit.core._sequence import Sequence
from alignkit.formats._output import open_output
from alignkit.formats._write import output_format
from alignkit.pairwise._find import failure_table
from alignkit.pairwise._sites import Finder, Site, other_strand_notice
from alignkit.pairwise._solve import STRANDS

_FORMATS = ("tsv", "csv", "json")


@click.command("find")
@click.argument("pattern", type=click.Path(readable=False))
@click.argument("target", type=click.Path(readable=False), required=False)
@click.option(
    "--max-edits",
    type=click.IntRange(min=0),
    metavar="K",
    help="Allow K substitutions, insertions and deletions, and add a column of edits.",
)
@click.option(
    "--method",
    type=Name(("kmp", "naive"), "method"),
    help="For an exact pattern without codes: Knuth-Morris-Pratt, or a try at every position.",
)
@click.option(
    "--strand",
    type=Name(STRANDS, "strand"),
    default="+",
    help="Which strand of the pattern to seek.  [default: +]",
)
@click.option("--count", is_flag=True, help="Print the number of sites in each record.")
@click.option("--failure-table", "wants_table", is_flag=True, help="Print the pattern's prefix function.")
@click.option("--case-sensitive", is_flag=True, help="Upper and lower case are different symbols.")
@click.option("--text", "as_text", is_flag=True, help="PATTERN and TARGET are literal text, never files.")
@click.option("--format", type=Name(_FORMATS, "format"), help="[default: by the output's ending, or tsv]")
@output_option
def command(
    pattern: str,
    target: str | None,
    max_edits: int | None,
    method: Literal["kmp", "naive"] | None,
    strand: str,
    count: bool,
    wants_table: bool,
    case_sensitive: bool,
    as_text: bool,
    format: str | None,
    output: str,
) -> None:
    """Find every site of a pattern, exactly or within a few edits.

    PATTERN and TARGET are files, - for standard input, or sequences typed out. Overlapping sites
    count. In nucleotides, a pattern's IUPAC codes stand for their bases, and U is T. Coordinates are
    0-based and half-open, along the target as given.

    \b
    Examples:
      alignkit find GAATTC genome.fa
      alignkit find primers.fa genome.fa --strand both --count
      alignkit find guides.fa genome.fa --strand both --max-edits 3
      alignkit find ABABACA --failure-table
    """
    if wants_table == (target is not None) or (wants_table and count):
        raise click.UsageError("give a TARGET to search, or else --failure-table")
    if pattern == target == "-" and not as_text:
        raise click.UsageError("only one of PATTERN and TARGET can be standard input")
    if method and max_edits:
        raise click.UsageError("--method is for exact matching; leave it out with --max-edits")
    format = output_format(format, output, _FORMATS, "tsv")
    patterns = list(sequences_from(pattern, "pattern", as_text=as_text))
    rows: Iterable[Any]
    if target is None:
        columns: tuple[str, ...] = ("pattern_name", "length", "symbol", "failure")
        rows = (
            (each.name or "pattern", length, each[length - 1], border)
            for each in patterns
            for length, border in enumerate(failure_table(each, ignore_case=not case_sensitive), 1)
        )
    else:
        options = max_edits or 0, strand, not case_sensitive, as_text, method
        finders = [Finder(each, "pattern", *options) for each in patterns]
        found = _search(finders, sequences_from(target, "target", as_text=as_text))
        fields = Site._fields[: 3 if max_edits is None else 4]
        columns = ("pattern_name", "target_name", *(("count",) if count else fields))
        if count:
            rows = ((*names, len(sites)) for *names, sites in found)
        else:
            rows = ((*names, *site[: len(fields)]) for *names, sites in found for site in sites)
    with open_output(output) as stream:
        write_records(columns, rows, stream, format)


def _search(finders: list[Finder], targets: Iterable[Sequence]) -> Iterator[tuple[str, str, list[Site]]]:
    for target in targets:
        for finder in finders:
            yield finder.name, target.name or "target", finder.sites(target.residues)
    if message := other_strand_notice(finders, "--strand both"):
        notice(message)
