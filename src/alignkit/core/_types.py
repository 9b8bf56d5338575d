"""The types of the arguments that public functions share, so that a type checker catches a slip."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias, Union

from alignkit.core._sequence import Sequence

if TYPE_CHECKING:
    from datetime import timedelta

# Text, bytes, tokens and the sequences of other libraries are all iterables of symbols.
SequenceLike: TypeAlias = Sequence | Iterable[Hashable] | os.PathLike[str]
SequencesLike: TypeAlias = Iterable[SequenceLike] | Mapping[Any, SequenceLike] | os.PathLike[str] | IO[Any]
Size: TypeAlias = int | float | str
Duration: TypeAlias = Union[float, str, "timedelta"]

Mode: TypeAlias = Literal["global", "local", "semiglobal", "overlap"]
Strand: TypeAlias = Literal["+", "-", "both"]
Engine: TypeAlias = Literal["auto", "full", "hirschberg", "scalar", "wavefront", "band", "myers"]
Kind: TypeAlias = Literal["protein", "nucleotide", "dna", "rna"]
GapModel: TypeAlias = Literal["natural", "quasi-natural"]
