"""Search hits as a report, as BLAST's table and as JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any

from alignkit.core._errors import ParameterError
from alignkit.core._text import printable
from alignkit.formats._names import Renamer, one_word, tsv_cell
from alignkit.formats._output import Destination, open_output
from alignkit.formats._write import output_format
from alignkit.results._hits import HEADINGS, Hit, Hits, text_table

HIT_FORMATS = ("pretty", "blast6", "json")


def write_hits(
    hits: Iterable[Hit | Hits] | Hit,
    destination: Destination,
    format: str | None = None,
    *,
    colour: bool = False,
) -> None:
    """Write a search's hits, query by query as they come. A file appears whole or not at all.

    Parameters
    ----------
    hits : Hits, or an iterable of Hits or of single hits
        What `search` or `database.iter_search` returns, or a selection from it.
    destination : path or open file
        `-` is standard output.
    format : {"pretty", "blast6", "json"}, optional
        By default the one that the path's ending names, or else "pretty".
    colour : bool
        Colour "pretty" for a terminal.

    Examples
    --------
    >>> import alignkit as ak
    >>> hits = ak.search("MKWVTFISLLFLF", {"albumin": "GGMKWVTFLSLLFLF"}, "blastp")
    >>> write_hits(hits, "-", "blast6")  # doctest: +NORMALIZE_WHITESPACE, +ELLIPSIS
    query albumin 92.308 13 1 0 1 13 3 15 ... 30.0
    """
    format = output_format(format, destination, HIT_FORMATS, "pretty")
    with open_output(destination) as stream:
        if format == "pretty":
            _write_report(_by_query(hits), stream, colour)
        else:
            (_write_blast6 if format == "blast6" else _write_json)(_by_query(hits), stream)


def _by_query(results: Any) -> Iterator[Hits]:
    loose: list[Hit] = []
    for item in [results] if isinstance(results, Hits) or not isinstance(results, Iterable) else results:
        if not isinstance(item, Hit | Hits):
            raise ParameterError(f"expected the hits of a search, not {type(item).__name__}")
        if loose and not (isinstance(item, Hit) and item.query is loose[0].query):
            yield Hits([(loose[0].query, tuple(loose))])
            loose = []
        if isinstance(item, Hit):
            loose.append(item)
        else:
            yield from item.by_query()
    if loose:
        yield Hits([(loose[0].query, tuple(loose))])


def _write_report(groups: Iterable[Hits], stream: IO[str], colour: bool) -> None:
    for number, hits in enumerate(groups):
        query = hits.queries[0]
        title = printable(f"{query.name} {query.description}".rstrip())
        lines = [*[""] * (number > 0), f"Query: {title} (length {len(query)})", ""]
        lines += text_table([HEADINGS[1:], *(hit._cells()[1:] for hit in hits)]) if hits else ["No hits."]
        for hit in hits:
            lines += ["", *hit._heading(), hit.alignment._text(colour)]
        stream.write("\n".join(lines) + "\n")
        stream.flush()


def _write_blast6(groups: Iterable[Hits], stream: IO[str]) -> None:
    rename = Renamer("blast6", lambda name: tsv_cell(one_word(name)))
    for hits in groups:
        # Readers of this format expect a target's rows together. Targets come in the order of their best.
        by_target: dict[str, list[str]] = {}
        for hit in hits:
            by_target.setdefault(hit.target_name, []).append(_blast6_row(hit, rename))
        stream.write("".join(row for rows in by_target.values() for row in rows))
        stream.flush()


def _blast6_row(hit: Hit, rename: Callable[[str], str]) -> str:
    alignment = hit.alignment
    query, target = (hit.query_start + 1, hit.query_end), (hit.target_start + 1, hit.target_end)
    if hit.strand == "-":
        # blastx reverses the query's coordinates, and blastn the target's.
        query, target = (query[::-1], target) if hit.frame else (query, target[::-1])
    # BLAST goes by the letters: N is identical to N, and a mismatch to any base.
    same, different = map(alignment._operations.count, (b"=", b"X"))
    statistics = "nan\tnan" if hit.evalue is None else f"{hit.evalue:.3g}\t{hit.bit_score:.1f}"
    return (
        f"{rename(hit.query_name)}\t{rename(hit.target_name)}\t{100 * (same / (alignment.length or 1)):.3f}\t"
        f"{alignment.length}\t{different}\t{alignment.gap_opens}\t"
        f"{query[0]}\t{query[1]}\t{target[0]}\t{target[1]}\t{statistics}\n"
    )


def _write_json(groups: Iterable[Hits], stream: IO[str]) -> None:
    """An array, with one hit on each line."""
    import json

    opening = "[\n"
    for hits in groups:
        for hit in hits:
            record = {**hit._record(), "scoring": str(hit.alignment.scoring), "rows": hit.alignment.rows}
            stream.write(opening + json.dumps(record))
            opening = ",\n"
        stream.flush()
    stream.write("[]\n" if opening == "[\n" else "\n]\n")
