"""How an alignment is scored."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from alignkit.core._ends import MODES
from alignkit.core._errors import ScoringError, SequenceError
from alignkit.core._sequence import Symbols
from alignkit.kernels.plain import model, paths
from alignkit.scoring._encoding import IdentityEncoder, MatrixEncoder
from alignkit.scoring._gaps import GapCosts, TabulatedCosts, gap_costs
from alignkit.scoring._matrix import SubstitutionMatrix, as_matrix
from alignkit.scoring._numbers import Number, as_number, common_unit

_DEFAULT_GAPS = {"protein": (12, 1), "nucleotide": (7, 2)}


class Scoring:
    """Immutable scores for pairs of residues and costs for gaps.

    A gap of length k costs ``gap_open + (k - 1) * gap_extend``, as in Biopython, parasail and EMBOSS.
    BLAST's 11/1 is 12/1 here. A run of gaps is always one gap. Decimal scores are exact.

    Parameters
    ----------
    matrix : str, path, SubstitutionMatrix or array, optional
        A published matrix's name, a file in NCBI's format, a matrix of Biopython, scikit-bio or biotite,
        or an array together with `alphabet`.
    match, mismatch : number, optional
        Instead of a matrix: the scores of equal and of different symbols, of any kind.
    gap : number or callable, optional
        The cost of each gap position (linear), or a function from a gap's length to its cost.
    gap_open, gap_extend : number, optional
        Affine costs, not negative. They default to 12/1 for a protein matrix and 7/2 for a nucleotide one.
    long_gap_open, long_gap_extend : number, optional
        A second affine piece: each gap costs the lesser of the two.
    adjacent_gaps : bool
        Whether an insertion may touch a deletion.
    ignore_case : bool
    alphabet : str or iterable of tokens, optional
        The symbols of an array's rows and columns.

    Examples
    --------
    >>> print(Scoring("BLOSUM62", gap_open=12, gap_extend=1))
    BLOSUM62, gap open 12, extend 1
    >>> Scoring(match=2, mismatch=-3, gap=5).gap_cost(3)
    15
    """

    __slots__ = (
        "_adjacent_gaps",
        "_denominator",
        "_encoder",
        "_gaps",
        "_ignore_case",
        "_is_distance",
        "_matrix",
        "_model",
        "_numerator",
        "_pair_scores",
        "_plain_modes",
    )

    def __init__(
        self,
        matrix: Any = None,
        *,
        match: Number | None = None,
        mismatch: Number | None = None,
        gap: Number | Callable[[int], Number] | None = None,
        gap_open: Number | None = None,
        gap_extend: Number | None = None,
        long_gap_open: Number | None = None,
        long_gap_extend: Number | None = None,
        adjacent_gaps: bool = True,
        ignore_case: bool = True,
        alphabet: str | Iterable[Hashable] | None = None,
    ):
        table, pair_scores = _substitution(matrix, alphabet, match, mismatch)
        default = _DEFAULT_GAPS.get(table.kind or "") if table else None
        gaps = gap_costs(gap, (gap_open, gap_extend), (long_gap_open, long_gap_extend), default)
        self.__setstate__((table, pair_scores, tuple(gaps), bool(adjacent_gaps), bool(ignore_case), False))

    @classmethod
    def distance(
        cls,
        matrix: Any = None,
        *,
        match: Number | None = None,
        mismatch: Number | None = None,
        gap: Number | Callable[[int], Number] | None = None,
        gap_open: Number | None = None,
        gap_extend: Number | None = None,
        long_gap_open: Number | None = None,
        long_gap_extend: Number | None = None,
        adjacent_gaps: bool = True,
        ignore_case: bool = True,
        alphabet: str | Iterable[Hashable] | None = None,
    ) -> Scoring:
        """Costs to be minimised. The defaults are those of edit distance: match 0, mismatch 1, gap 1.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.score("kitten", "sitting", Scoring.distance(mismatch=1, gap=1))
        3
        """
        if matrix is None:
            match, mismatch = 0 if match is None else match, 1 if mismatch is None else mismatch
        table, pair_scores = _substitution(matrix, alphabet, match, mismatch)
        if min(map(min, table._rows if table else [pair_scores])) < 0:
            raise ScoringError(
                "the costs of a distance cannot be negative; for similarities use Scoring(...)"
            )
        gaps = gap_costs(gap, (gap_open, gap_extend), (long_gap_open, long_gap_extend), (1, 1))
        scoring = cls.__new__(cls)
        scoring.__setstate__((table, pair_scores, tuple(gaps), bool(adjacent_gaps), bool(ignore_case), True))
        return scoring

    @staticmethod
    def preset(name: str) -> Scoring:
        """ "blastp", "blastn", "emboss-protein", "emboss-dna" or "edit".

        Examples
        --------
        >>> Scoring.preset("emboss-protein").gap_extend
        0.5
        """
        from alignkit.scoring._presets import preset

        return preset(name)

    def __getstate__(self) -> tuple[Any, ...]:
        flags = self._adjacent_gaps, self._ignore_case, self._is_distance
        return self._matrix, self._pair_scores, tuple(self._gaps), *flags

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._matrix: SubstitutionMatrix | None = state[0]
        self._pair_scores: tuple[Number, ...] = state[1]
        self._gaps = GapCosts(*state[2])
        self._adjacent_gaps, self._ignore_case, self._is_distance = map(bool, state[3:])
        # The modes that the kernel may run with no further check.
        self._plain_modes = {} if self._gaps.function else dict(MODES)
        if self._is_distance:
            self._plain_modes.pop("local", None)
        self._encoder: MatrixEncoder | IdentityEncoder
        if self._matrix is None:
            self._encoder = IdentityEncoder(self._ignore_case)
            scores, size = list(self._pair_scores), 0
        else:
            self._encoder = MatrixEncoder(self._matrix, self._ignore_case)
            rows, sources = self._matrix._rows, self._encoder.sources
            scores, size = [rows[row][column] for row in sources for column in sources], len(sources)
        affine, long = self._gaps.affine or (0, 0), self._gaps.long
        raw, numerator, self._denominator = common_unit([*scores, *affine, *(long or ())])
        sign = -1 if self._is_distance else 1
        self._numerator = sign * numerator
        self._model = model.Model(
            array("q", [sign * raw[score] for score in scores]),
            size,
            self._encoder.translation,
            (raw[affine[0]], raw[affine[1]]),
            long and (raw[long[0]], raw[long[1]]),
            self._adjacent_gaps,
        )

    def _picklable(self, longest_gap: int) -> Scoring:
        """This scoring, with a table in place of a gap function that pickle refuses, such as a lambda."""
        if self._gaps.function is None:
            return self
        import pickle

        try:
            pickle.dumps(self._gaps.function)
        except (pickle.PicklingError, AttributeError, TypeError):
            table = TabulatedCosts(tuple(map(self.gap_cost, range(1, longest_gap + 1))))
            state, copy = self.__getstate__(), Scoring.__new__(Scoring)
            copy.__setstate__((*state[:2], (None, None, table), *state[3:]))
            return copy
        return self

    def _from_raw(self, raw: Any) -> Any:
        """The user's score for a kernel's total, or an array of them."""
        if self._denominator == 1:
            return raw * self._numerator
        return raw * self._numerator / self._denominator

    def _match_line(self, operations: bytes, query: Symbols, target: Symbols) -> str:
        if isinstance(self._encoder, IdentityEncoder):
            return paths.match_line(operations, b"", b"", b"", 0)
        similar = bytes(map((0).__lt__, self._model.table))
        codes = self._encoder.encode(query), self._encoder.encode(target)
        return paths.match_line(operations, *codes, similar, self._model.size)

    def _require_affine(self, task: str) -> None:
        """Refuse a gap function or two pieces, for a task that has one opening and one extension cost."""
        if self._gaps.function or self._gaps.long:
            raise ScoringError(f"{task} needs linear or affine gap costs: give gap_open and gap_extend alone")

    @property
    def matrix(self) -> SubstitutionMatrix | None:
        """None for match/mismatch scoring."""
        return self._matrix

    @property
    def match(self) -> Number | None:
        """None with a matrix."""
        return self._pair_scores[0] if self._pair_scores else None

    @property
    def mismatch(self) -> Number | None:
        return self._pair_scores[1] if self._pair_scores else None

    @property
    def gap_open(self) -> Number | None:
        """The cost of a gap's first position. None with a gap function."""
        return self._gaps.affine[0] if self._gaps.affine else None

    @property
    def gap_extend(self) -> Number | None:
        return self._gaps.affine[1] if self._gaps.affine else None

    @property
    def long_gap_open(self) -> Number | None:
        return self._gaps.long[0] if self._gaps.long else None

    @property
    def long_gap_extend(self) -> Number | None:
        return self._gaps.long[1] if self._gaps.long else None

    @property
    def gap_function(self) -> Callable[[int], Number] | None:
        return self._gaps.function

    @property
    def adjacent_gaps(self) -> bool:
        return self._adjacent_gaps

    @property
    def ignore_case(self) -> bool:
        return self._ignore_case

    @property
    def is_distance(self) -> bool:
        """Whether totals are minimised."""
        return self._is_distance

    def gap_cost(self, length: int) -> Number:
        """The cost of one gap of this length; 0 for length 0."""
        return self._gaps.cost(length)

    def pair_score(self, query_symbol: Hashable, target_symbol: Hashable) -> Number:
        """The score of one aligned pair, or its cost under a distance."""
        try:
            query, target = self._encoder.encode_together(
                [(query_symbol,), (target_symbol,)], ("the pair",) * 2
            )
        except TypeError:
            raise SequenceError("a symbol must be hashable") from None
        if self._matrix is None or isinstance(self._encoder, IdentityEncoder):
            return self._pair_scores[query != target]
        return self._matrix._rows[self._encoder.sources[query[0]]][self._encoder.sources[target[0]]]

    def __eq__(self, other: object) -> bool:
        return self.__getstate__() == other.__getstate__() if isinstance(other, Scoring) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.__getstate__())

    def __str__(self) -> str:
        if self._matrix is None:
            parts = [f"match {self.match}, mismatch {self.mismatch}"]
        else:
            parts = [self._matrix.name or "custom matrix"]
        parts.append(str(self._gaps))
        parts += [] if self._adjacent_gaps else ["no adjacent gaps"]
        parts += [] if self._ignore_case else ["case-sensitive"]
        return ("distance: " if self._is_distance else "") + ", ".join(parts)

    def __repr__(self) -> str:
        return f"<Scoring {self}>"


def _substitution(
    matrix: Any, alphabet: Any, match: Number | None, mismatch: Number | None
) -> tuple[SubstitutionMatrix | None, tuple[Number, ...]]:
    if matrix is not None:
        if match is not None or mismatch is not None:
            raise ScoringError("give a matrix or match and mismatch scores, not both")
        return as_matrix(matrix, alphabet), ()
    if match is None or mismatch is None:
        raise ScoringError("give a matrix, or both a match and a mismatch score")
    if alphabet is not None:
        raise ScoringError("alphabet goes with an array of scores; match and mismatch take any symbol")
    return None, (as_number(match, "match"), as_number(mismatch, "mismatch"))
