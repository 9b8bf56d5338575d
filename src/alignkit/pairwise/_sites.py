"""`find`: every site of a text within a few edits of a pattern. kernels/pair/sites.pyx defines a site."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache
from os import PathLike
from typing import Any, Literal, NamedTuple

from alignkit import kernels
from alignkit.core._bases import BASE_SETS, first_non_base, is_unambiguous
from alignkit.core._errors import LimitError, ParameterError, SequenceError, listed, notify, whole_number
from alignkit.core._pickles import pickled_under
from alignkit.core._sequence import (
    Sequence,
    Symbols,
    as_text,
    is_one_sequence,
    label,
    reverse_complement,
    symbols_of,
)
from alignkit.core._types import SequenceLike, SequencesLike, Strand
from alignkit.formats._gates import as_sequence, collection
from alignkit.kernels import composition
from alignkit.pairwise._find import find_exact
from alignkit.pairwise._solve import resolve_strands
from alignkit.scoring._encoding import IdentityEncoder
from alignkit.scoring._presets import preset

_SAMPLED_LETTERS = 5000  # tell whether a text is nucleotides
_LONGEST_IN_BITS = 256  # without edits, Knuth-Morris-Pratt then bounds the time in repeats
_U_AS_T = str.maketrans("Uu", "Tt")
_NAMED = 10


@pickled_under("alignkit.pairwise")
class Site(NamedTuple):
    """A stretch of a text that a pattern matches, as `find` returns it.

    Attributes
    ----------
    start, end : int
        0-based and half-open, along the text as given.
    strand : str
        "+", or "-" if the pattern's reverse complement is what matches.
    edits : int
        Substitutions, insertions and deletions.
    pattern_name : str
        The pattern's own name, or else "pattern". Those of a list are "pattern1", "pattern2" and so on.
    """

    start: int
    end: int
    strand: str
    edits: int
    pattern_name: str


def find(
    pattern: SequenceLike | SequencesLike,
    text: SequenceLike,
    *,
    max_edits: int = 0,
    strand: Strand = "+",
    ignore_case: bool = True,
    literal: bool = False,
) -> list[Site]:
    """Every site of `text` within `max_edits` of a pattern, once each, in order of place.

    Sites may overlap. Where the ends of one are in doubt, it has the fewest edits and then the length
    closest to the pattern's. It takes O(nm / 64) time at most, and far less where sites are rare.

    Parameters
    ----------
    pattern : sequence, or several as a list, a mapping from names or a file's `Path`
        In a text of nucleotides, its IUPAC codes stand for their bases, and U is T.
    text : str, bytes, Sequence or list of tokens
        An ambiguity code here matches only a code that covers it, so a plain primer has no site among N.
    max_edits : int
        Substitutions, insertions and deletions together. It must be less than the pattern's length.
    strand : {"+", "-", "both"}
        Of the pattern. If only the strand that was not asked for has sites, a warning says so.
    ignore_case : bool
    literal : bool
        Every letter stands for itself, even among nucleotides.

    Examples
    --------
    >>> [(site.start, site.end) for site in find("RAATTY", "GGGAATTCGG")]
    [(2, 8)]
    >>> find("GATTACA", "CCTGTATCCC", max_edits=1, strand="both")
    [Site(start=2, end=8, strand='-', edits=1, pattern_name='pattern')]
    """
    whole = symbols_of(as_sequence(text))
    finders = [
        Finder(each, name, max_edits, strand, ignore_case, literal)
        for each, name in _patterns(pattern, whole)
    ]
    sites = sorted(site for finder in finders for site in finder.sites(whole))
    if message := other_strand_notice(finders, 'strand="both"'):
        notify(message)
    return sites


def _patterns(given: Any, text: Symbols) -> Iterator[tuple[Sequence | Symbols, str]]:
    """A list is one pattern of tokens if the text is tokens, or if it holds single letters."""
    if not (is_one_sequence(given) or isinstance(given, Mapping | PathLike | memoryview)):
        given = list(collection(given, "pattern"))
        is_letters = all(isinstance(item, str) and len(item) == 1 for item in given)
        if is_letters or not (isinstance(text, str) and all(map(is_one_sequence, given))):
            yield as_sequence(given), "pattern"
            return
    elif not isinstance(given, Mapping | PathLike):
        yield as_sequence(given), "pattern"
        return
    for number, item in enumerate(collection(given, "pattern"), 1):
        yield as_sequence(item), f"pattern{number}"


class Finder:
    """One pattern, prepared for any number of texts. It remembers on which strands it has found sites."""

    def __init__(
        self,
        pattern: Sequence | Symbols,
        default_name: str,
        max_edits: int,
        strand: str,
        ignore_case: bool,
        literal: bool,
        exact_method: Literal["kmp", "naive"] | None = None,
    ):
        self.name = (isinstance(pattern, Sequence) and pattern.name) or default_name
        self._most = whole_number("max_edits", max_edits)
        if not len(pattern):
            raise SequenceError(
                f"{label(pattern, 'the pattern')} is empty; give at least one symbol to look for"
            )
        if self._most >= len(pattern):
            raise ParameterError(
                f"{label(pattern, 'the pattern')} has {len(pattern)} symbols, so with {self._most} edits "
                "it would match everywhere; allow fewer"
            )
        self._signs = resolve_strands(strand, pattern, preset("edit"), "the pattern")
        self._pattern = symbols_of(pattern) if strand == "+" else as_text(pattern)
        self._ignore_case, self._literal = ignore_case, literal
        self._method = exact_method or ("kmp" if len(pattern) > _LONGEST_IN_BITS else None)
        self._kernels: dict[tuple[str, bool], Any] = {}
        self.has_sites = self.has_other_sites = False

    def sites(self, text: Symbols) -> list[Site]:
        has_bases = not self._literal and isinstance(self._pattern, str) and _is_nucleotides(text)
        found = sorted(
            Site(start, end, sign, edits, self.name)
            for sign in self._signs
            for start, end, edits in self._places(sign, text, has_bases)
        )
        self.has_sites |= bool(found)
        is_open = has_bases and len(self._signs) == 1 and not (self.has_sites or self.has_other_sites)
        if is_open and first_non_base(as_text(self._pattern)) < 0:
            self.has_other_sites = bool(self._places("-" if self._signs == "+" else "+", text, True))
        return found

    def _places(self, sign: str, text: Symbols, has_bases: bool) -> list[tuple[int, int, int]]:
        pattern = self._pattern if sign == "+" else reverse_complement(as_text(self._pattern))
        if self._method and not self._most and (not has_bases or is_unambiguous(as_text(pattern))):
            if has_bases:
                pattern, text = (as_text(side).translate(_U_AS_T) for side in (pattern, text))
            starts = find_exact(pattern, text, method=self._method, ignore_case=self._ignore_case)
            return [(start, start + len(pattern), 0) for start in starts]
        if not (isinstance(pattern, str) and isinstance(text, str) and pattern.isascii()):
            return self._places_among_any_symbols(pattern, text)
        if (sign, has_bases) not in self._kernels:
            accepted = [_accepted(letter, has_bases, self._ignore_case) for letter in pattern]
            self._kernels[sign, has_bases] = kernels.active.sites.Pattern(accepted)
        letters = text if text.isascii() else bytes(min(ord(letter), 255) for letter in text)
        return self._kernels[sign, has_bases].sites(letters, self._most)

    def _places_among_any_symbols(self, pattern: Symbols, text: Symbols) -> list[tuple[int, int, int]]:
        """The pattern's symbols are numbered first, so one byte can stand for all the others."""
        pattern_codes, text_codes = IdentityEncoder(self._ignore_case).encode_together((pattern, text))
        if not isinstance(text_codes, bytes):
            if max(pattern_codes) >= 255:
                raise LimitError("a pattern may have up to 255 distinct symbols; find_exact takes any number")
            text_codes = bytes(min(code, 255) for code in text_codes)
        kernel = kernels.active.sites.Pattern([bytes([code]) for code in pattern_codes])
        return kernel.sites(text_codes, self._most)


def _is_nucleotides(text: Symbols) -> bool:
    kinds = composition.MAYBE_NUCLEOTIDE, composition.NUCLEOTIDE
    return isinstance(text, str) and composition.classify(text[:_SAMPLED_LETTERS]) in kinds


@cache
def _accepted(letter: str, has_bases: bool, ignore_case: bool) -> bytes:
    """The letters of a text that this one of a pattern matches."""
    bases = BASE_SETS[ord(letter)] if has_bases else 0
    covered = [chr(code) for code in range(128) if BASE_SETS[code] and not BASE_SETS[code] & ~bases]
    letters = {letter.upper(), letter.lower(), *covered}
    return "".join(each for each in letters if ignore_case or each.islower() == letter.islower()).encode()


def other_strand_notice(finders: list[Finder], option: str) -> str | None:
    names = [finder.name for finder in finders if finder.has_other_sites and not finder.has_sites]
    if not names:
        return None
    verb = "has" if len(names) == 1 else "have"
    return f"{listed(names, _NAMED)} {verb} sites on the other strand alone; give {option}"
