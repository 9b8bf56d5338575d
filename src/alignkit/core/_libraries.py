"""Alignments to and from Biopython, scikit-bio and biotite. Each is imported when it is first needed."""

from __future__ import annotations

import re
from importlib import import_module
from typing import TYPE_CHECKING, Any

from alignkit.core import _rescoring
from alignkit.core._alphabet import detect_kind
from alignkit.core._errors import MissingDependencyError, ParameterError, SequenceError, unknown_name
from alignkit.core._sequence import Sequence, as_input, as_text, reverse_complement

if TYPE_CHECKING:
    from alignkit.core._alignment import Alignment
    from alignkit.core._multiple_alignment import MultipleAlignment

_PACKAGES = {"Bio": "biopython", "skbio": "scikit-bio", "biotite": "biotite"}
_KINDS = {"protein": "Protein", "dna": "DNA", "rna": "RNA"}


def require(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = _PACKAGES[module.partition(".")[0]]
        raise MissingDependencyError(
            f"this needs {package} ({error}); install it with: pip install {package}"
        ) from error


def _kind(kind: Any, sequences: list[Sequence]) -> str:
    if kind is None:
        if detect_kind(sequences, "state the kind") == "protein":
            return "protein"
        letters = "".join(map(str, sequences)).upper()
        return "rna" if "U" in letters and "T" not in letters else "dna"
    if not isinstance(kind, str) or kind not in _KINDS:
        raise ParameterError(unknown_name("kind", kind, _KINDS))
    return kind


def _record(residues: str, name: str, description: str) -> Any:
    if not residues.isascii():
        raise SequenceError(f"{name!r} has letters outside ASCII, which Biopython's sequences cannot hold")
    seq = require("Bio.Seq").Seq(residues)
    return require("Bio.SeqRecord").SeqRecord(seq, id=name, name=name, description=description)


def _residue_mask(alignment: MultipleAlignment) -> Any:
    return alignment.to_array() != "-"


def to_biopython(alignment: MultipleAlignment, legacy: bool) -> Any:
    import numpy as np

    align = require("Bio.Align")
    if legacy:
        return align.MultipleSeqAlignment(
            map(_record, alignment.rows, alignment.names, alignment.descriptions)
        )
    records = [_record(each.residues, each.name, each.description) for each in alignment.sequences]
    present = _residue_mask(alignment)
    present = present[:, present.any(axis=0)]  # a path has no way to hold a column of gaps
    counts = np.pad(present.cumsum(axis=1), ((0, 0), (1, 0)))
    turns = np.ones(counts.shape[1], bool)
    turns[1:-1] = (present[:, 1:] != present[:, :-1]).any(axis=0)
    return align.Alignment(records, counts[:, turns])


def pair_to_biopython(alignment: Alignment) -> Any:
    import numpy as np

    pair = alignment.to_multiple()
    step = 1 if alignment.strand == "+" else -1
    corners = [(alignment.target_start, alignment.query_start if step > 0 else alignment.query_end)]
    for run in re.findall(rb"I+|D+|[=X]+", alignment._operations):
        target, query = corners[-1]
        corners.append((target + len(run) * (run[:1] != b"I"), query + step * len(run) * (run[:1] != b"D")))
    records = list(
        map(_record, map(as_text, (alignment.query, alignment.target)), pair.names, pair.descriptions)
    )
    converted = require("Bio.Align").Alignment(records[::-1], np.array(corners).T)
    converted.score = alignment.score
    return converted


def to_skbio(alignment: MultipleAlignment, kind: Any) -> Any:
    skbio = require("skbio")
    kind = _kind(kind, alignment.sequences)
    rows = []
    for row, name, description in zip(alignment.rows, alignment.names, alignment.descriptions, strict=True):
        try:
            rows.append(getattr(skbio, _KINDS[kind])(row.upper(), {"id": name, "description": description}))
        except ValueError:
            allowed = getattr(skbio, _KINDS[kind]).alphabet
            letter = next(letter for letter in row if letter.upper() not in allowed)
            raise SequenceError(f"{name!r} has {letter!r}, which scikit-bio's {_KINDS[kind]} lacks") from None
    return skbio.TabularMSA(rows, index=list(alignment.names))


def _biotite_sequences(sequences: list[Sequence], kind: Any) -> list[Any]:
    """biotite's own types where the letters fit them, and otherwise one alphabet of the letters in use."""
    biotite = require("biotite.sequence")
    texts = [sequence.residues.upper() for sequence in sequences]
    letters = set("".join(texts))
    if _kind(kind, sequences) == "protein":
        if letters <= set(biotite.ProteinSequence.alphabet):
            return list(map(biotite.ProteinSequence, texts))
    elif letters <= set(biotite.NucleotideSequence.alphabet_amb):
        return [biotite.NucleotideSequence(text, ambiguous=not letters <= set("ACGT")) for text in texts]
    alphabet = biotite.Alphabet(sorted(letters))
    return [biotite.GeneralSequence(alphabet, text) for text in texts]


def _trace(alignment: MultipleAlignment, starts: Any = 0) -> Any:
    import numpy as np

    present = _residue_mask(alignment).T
    return np.where(present, present.cumsum(axis=0) - 1 + starts, -1)[present.any(axis=1)]


def to_biotite(alignment: MultipleAlignment, kind: Any) -> Any:
    sequences = _biotite_sequences(alignment.sequences, kind)
    return require("biotite.sequence.align").Alignment(sequences, _trace(alignment))


def pair_to_biotite(alignment: Alignment, kind: Any) -> Any:
    query, start = as_text(alignment.query), alignment.query_start
    if alignment.strand == "-":
        query, start = reverse_complement(query), len(query) - alignment.query_end
    sequences = _biotite_sequences([Sequence(query), Sequence(as_text(alignment.target))], kind)
    trace = _trace(alignment.to_multiple(), [start, alignment.target_start])
    return require("biotite.sequence.align").Alignment(sequences, trace, alignment.score)


def _library_class(value: Any) -> str:
    known = {"Bio.Alignment", "Bio.MultipleSeqAlignment", "skbio.TabularMSA", "biotite.Alignment"}
    for kind in type(value).__mro__:
        if (name := f"{kind.__module__.partition('.')[0]}.{kind.__name__}") in known:
            return name
    raise ParameterError(
        "expected Biopython's Alignment or MultipleSeqAlignment, scikit-bio's TabularMSA or biotite's "
        f"Alignment, not {type(value).__name__}"
    )


def gapped_rows(value: Any) -> list[Sequence]:
    """The rows of another library's alignment, with their names where it has any."""
    kind = _library_class(value)
    if kind == "biotite.Alignment":
        symbols = require("biotite.sequence.align").get_symbols(value)
        return [Sequence(as_text(["-" if symbol is None else symbol for symbol in row])) for row in symbols]
    if kind == "Bio.Alignment":
        rows = []
        for index, source in enumerate(value.sequences):
            try:
                row = value[index]
            except ValueError as error:  # a sequence of which only the length is known
                raise SequenceError(
                    f"Biopython cannot give row {index + 1} of its alignment: {error}"
                ) from None
            row = as_text(row if isinstance(row, str) else ["-" if item is None else item for item in row])
            rows.append(_like(source, row))
        return rows
    rows = [_like(source, as_text(source).replace(".", "-")) for source in value]
    if kind == "skbio.TabularMSA":
        labels = [label if isinstance(label, str) else "" for label in value.index]
        rows = [
            Sequence(row.residues, row.name or label, row.description)
            for row, label in zip(rows, labels, strict=True)
        ]
    return rows


def _like(source: Any, residues: str) -> Sequence:
    """`residues` under the name of `source`."""
    if hasattr(source, "seq"):  # a SeqRecord, whose own residues may be known only in part
        source = type(source)(type(source.seq)(""), id=source.id, description=source.description)
    elif not hasattr(source, "metadata"):
        return Sequence(residues)
    named = as_input(source)
    assert isinstance(named, Sequence)
    return Sequence(residues, named.name, named.description)


def pair_from_library(value: Any, scoring: Any) -> _rescoring.Fields:
    kind = _library_class(value)
    rows = gapped_rows(value)
    if len(rows) != 2:
        raise SequenceError(f"a pair has 2 rows, not {len(rows)}; use MultipleAlignment.from_library")
    if kind == "Bio.Alignment":  # Biopython puts the target first
        rows, sources, places = rows[::-1], value.sequences[::-1], value.coordinates[::-1].tolist()
    elif kind == "biotite.Alignment":
        sources, places = value.sequences, [[int(at) for at in side if at >= 0] for side in value.trace.T]
    else:
        sources = None
    fields = _rescoring.from_rows(rows[0], rows[1], scoring)
    if sources is None or not all(getattr(getattr(each, "seq", each), "defined", True) for each in sources):
        return fields
    is_reversed = [bool(side) and side[0] > side[-1] for side in places]
    path = fields[5][::-1] if is_reversed[1] else fields[5]
    query, target = (as_input(source) for source in sources)
    query_start, target_start = (min(side, default=0) for side in places)
    strand = "+" if is_reversed[0] == is_reversed[1] else "-"
    return _rescoring.rescored(query, target, query_start, target_start, path, scoring, strand)
