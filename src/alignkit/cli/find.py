"""`alignkit find`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import click

from alignkit.cli._inputs import sequences_from
from alignkit.cli._options import Name, output_option
from alignkit.cli._records import write_records
from alignkit.core._sequence import Sequence, reverse_complement
from alignkit.formats._output import open_output
from alignkit.formats._write import output_format
from alignkit.pairwise._find import failure_table, find_exact
from alignkit.pairwise._solve import STRANDS, resolve_strands
from alignkit.scoring import Scoring

_FORMATS = ("tsv", "json")


@click.command("find")
@click.argument("pattern", type=click.Path(readable=False))
@click.argument("target", type=click.Path(readable=False), required=False)
@click.option(
    "--method",
    type=Name(("kmp", "naive"), "method"),
    default="kmp",
    show_default=True,
    help="Knuth-Morris-Pratt, or a try at every position.",
)
@click.option("--strand", type=Name(STRANDS, "strand"), default="+", help="Of the pattern.  [default: +]")
@click.option("--count", is_flag=True, help="Print the number of occurrences in each record.")
@click.option("--failure-table", "wants_table", is_flag=True, help="Print the pattern's prefix function.")
@click.option("--case-sensitive", is_flag=True, help="Upper and lower case are different symbols.")
@click.option("--text", "as_text", is_flag=True, help="PATTERN and TARGET are literal text, never files.")
@click.option("--format", type=Name(_FORMATS, "format"), help="[default: by the output's ending, or tsv]")
@output_option
def command(
    pattern: str,
    target: str | None,
    method: str,
    strand: str,
    count: bool,
    wants_table: bool,
    case_sensitive: bool,
    as_text: bool,
    format: str | None,
    output: str,
) -> None:
    """Find every exact occurrence of a pattern.

    PATTERN and TARGET are files, - for standard input, or sequences typed out. Overlapping occurrences
    count. Coordinates are 0-based and half-open, along the target as given.

    \b
    Examples:
      alignkit find GAATTC genome.fa
      alignkit find primers.fa genome.fa --strand both --count
      alignkit find ABABACA --failure-table
    """
    if wants_table == (target is not None) or (wants_table and count):
        raise click.UsageError("give a TARGET to search, or else --failure-table")
    if pattern == target == "-" and not as_text:
        raise click.UsageError("only one of PATTERN and TARGET can be standard input")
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
        targets = sequences_from(target, "target", as_text=as_text)
        found = _search(patterns, targets, strand, method=method, ignore_case=not case_sensitive)
        columns = ("pattern_name", "target_name", *(("count",) if count else ("start", "end", "strand")))
        if count:
            rows = ((*names, len(places)) for names, places in found)
        else:
            rows = ((*names, *place) for names, places in found for place in places)
    with open_output(output) as stream:
        write_records(columns, rows, stream, format)


def _search(
    patterns: list[Sequence], targets: Iterable[Sequence], strand: str, **options: Any
) -> Iterator[tuple[tuple[str, str], list[tuple[int, int, str]]]]:
    signs = [resolve_strands(strand, pattern, Scoring.preset("edit")) for pattern in patterns]
    for target in targets:
        for pattern, strands in zip(patterns, signs, strict=True):
            places = [
                (start, start + len(pattern), sign)
                for sign in strands
                for start in find_exact(
                    pattern if sign == "+" else reverse_complement(pattern.residues), target, **options
                )
            ]
            yield (pattern.name or "pattern", target.name or "target"), sorted(places)
