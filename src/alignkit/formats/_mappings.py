"""The hits of a DNA search as a read mapper gives them, in SAM and PAF.

A read's best hit is primary. A sure hit that lies mostly on another part of the read is supplementary, and
any other is secondary to the one that it overlaps.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO

from alignkit.core._errors import FormatError
from alignkit.formats import _sam
from alignkit.formats._bridging import bridged
from alignkit.formats._names import Renamer
from alignkit.results._alignment import Alignment
from alignkit.results._hits import Hit, Hits
from alignkit.scoring._scoring import Scoring

_SURE_EVALUE = 1e-5
_BEST_QUALITY = 60


@dataclass
class _Mapping:
    hit: Hit
    flag: int
    rival: float = 0  # the greatest weight of its secondary hits

    @property
    def quality(self) -> int:
        """Phred-scaled, from the lead over the rival and from the E-value. It is 0 for a tie."""
        hit = self.hit
        if self.flag == _sam.SECONDARY or hit.evalue is None or hit.bit_score is None:
            return 0
        lead = max(0, 1 - self.rival / _weight(hit))
        # A bit is worth 3 on this scale, but scores are a loose model of a read: it counts for 1.5. In a long
        # read, a lead has to be a share of the score too.
        by_lead = min(1.5 * lead * hit.bit_score, 600 * lead)
        return max(0, math.ceil(min(_BEST_QUALITY, by_lead, -10 * math.log10(hit.evalue or 1e-300))))


def _weight(hit: Hit) -> float:
    return hit.bit_score or hit.score


def _mappings(hits: Hits, format: str) -> list[_Mapping]:
    parts: list[_Mapping] = []
    secondary = []
    if not all(hit._is_dna for hit in hits):
        raise FormatError(f"{format} is for a search of DNA against DNA; write blast6, CSV or JSON")
    for hit in sorted(bridged(hits), key=_weight, reverse=True) if len(hits) > 1 else hits:
        parent = next((part for part in parts if _overlap(hit, part.hit)), None)
        if parent:
            parent.rival = max(parent.rival, _weight(hit))
        if parent or (parts and (hit.evalue or 0) > _SURE_EVALUE):
            secondary.append(_Mapping(hit, _sam.SECONDARY))
        else:
            parts.append(_Mapping(hit, _sam.SUPPLEMENTARY if parts else 0))
    return parts + secondary


def _overlap(first: Hit, second: Hit) -> bool:
    """By half of the shorter one, in the read."""
    (start, end), (other_start, other_end) = first._query_span(), second._query_span()
    return 2 * (min(end, other_end) - max(start, other_start)) >= min(end - start, other_end - other_start)


def write_sam(groups: Iterable[Hits], stream: IO[str], targets: _sam.Targets | None) -> None:
    """`targets` is read after the first query's hits, so a search may still be filling it until then."""
    lengths: dict[str, int] = {}
    records = _sam.Records(lengths)
    if targets is None:
        lines = (_sam_lines(hits, records) for hits in _noting_targets(groups, lengths))
        return _sam.write_before_header(lines, stream, lengths)
    groups = iter(groups)
    first = list(islice(groups, 1))
    lengths.update(_sam.lengths_of(targets))
    header = _sam.header(lengths)
    for hits in chain(first, groups):
        stream.write(header + _sam_lines(hits, records))
        header = ""
    stream.write(header)


def _noting_targets(groups: Iterable[Hits], lengths: dict[str, int]) -> Iterator[Hits]:
    seen: dict[str, str] = {}
    for hits in groups:
        for hit in hits:
            if seen.get(hit.target_name) != hit.target.residues:
                _sam.add_target(lengths, hit.alignment.target_name, hit.target_length)
                seen[hit.target_name] = hit.target.residues
        yield hits


def _sam_lines(hits: Hits, records: _sam.Records) -> str:
    mappings = _mappings(hits, "SAM")
    if not mappings:
        unmapped = Alignment(hits.queries[0], "", 0, 0, 0, b"", Scoring.preset("blastn"), "local", "")
        return records.line(unmapped, 0)
    parts = [each for each in mappings if each.flag != _sam.SECONDARY]
    places = [records.chimeric_entry(each.hit.alignment, each.quality) for each in parts if len(parts) > 1]
    lines = []
    for number, each in enumerate(mappings):
        others = "".join(places[:number] + places[number + 1 :]) if number < len(places) else ""
        tags = f"\tSA:Z:{others}" if others else ""
        lines.append(records.line(each.hit.alignment, each.flag, each.quality, tags, is_brief=number > 0))
    return "".join(lines)


def write_paf(groups: Iterable[Hits], stream: IO[str]) -> None:
    """As with minimap2, a supplementary hit has the type P too, and a read without a hit has no row."""
    rename = Renamer("PAF")
    for hits in groups:
        for each in _mappings(hits, "PAF"):
            tag = f"\ttp:A:{'S' if each.flag == _sam.SECONDARY else 'P'}"
            stream.write(_sam.paf_line(each.hit.alignment, rename, each.quality, tag))
