"""The dynamic programming table, as a textbook shows it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

from alignkit.core._ends import LOCAL
from alignkit.core._limits import check_limit
from alignkit.core._pickles import pickled_under
from alignkit.core._sequence import Symbols
from alignkit.core._text import printable
from alignkit.core._types import Mode, SequenceLike
from alignkit.pairwise._tables._pair import VALUES, Pair
from alignkit.results._alignment import Alignment
from alignkit.scoring._scoring import Scoring

if TYPE_CHECKING:
    import numpy as np


@pickled_under("alignkit.pairwise")
@dataclass(frozen=True, eq=False, repr=False)
class DPTable:
    """A filled table, as `dp_table` returns it. Row i and column j stand for prefixes of those lengths.

    Attributes
    ----------
    scores : array
        The best score in each cell, (len(query) + 1) × (len(target) + 1).
    arrows : array
        For each cell, the sum of DIAGONAL, UP and LEFT over the moves that give that score; 0 where a path
        begins.
    alignment : Alignment
        The optimum that `align` picks.
    """

    DIAGONAL: ClassVar[int] = 1
    UP: ClassVar[int] = 2
    LEFT: ClassVar[int] = 4

    scores: np.ndarray
    arrows: np.ndarray
    alignment: Alignment
    _matrices: dict[str, np.ndarray]

    def __post_init__(self) -> None:
        for values in (self.scores, self.arrows, *self._matrices.values()):
            values.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        return DPTable, (self.scores, self.arrows, self.alignment, self._matrices)

    @property
    def matrices(self) -> Mapping[str, np.ndarray]:
        """ "F" alone under linear gap costs. Otherwise "M", "Ix" and "Iy".

        Those are the best scores that end in a pair, in a query residue alone and in a target residue
        alone. A state that no path reaches is infinite.
        """
        return MappingProxyType(self._matrices)

    @property
    def query(self) -> Symbols:
        """The sequence that runs down the rows."""
        return self.alignment.query

    @property
    def target(self) -> Symbols:
        """The sequence that runs along the columns."""
        return self.alignment.target

    @property
    def scoring(self) -> Scoring:
        """The scoring that filled the table."""
        return self.alignment.scoring

    @property
    def mode(self) -> str:
        """The name of the alignment's mode."""
        return self.alignment.mode

    @property
    def path(self) -> tuple[tuple[int, int], ...]:
        """The cells (i, j) of `alignment`, from first to last."""
        found = self.alignment
        rows = accumulate((step != ord("D") for step in found._operations), initial=found.query_start)
        columns = accumulate((step != ord("I") for step in found._operations), initial=found.target_start)
        return tuple(zip(rows, columns, strict=True))

    def __str__(self) -> str:
        """The scores with their arrows and `*` along the path, then the three matrices if there are three."""
        path = self.path
        text = self._grid(self.scores, set(path), self.arrows)
        if len(self._matrices) == 1:
            return text
        states = ["M", *({73: "Ix", 68: "Iy"}.get(step, "M") for step in self.alignment._operations)]
        blocks = [f"best of the three\n{text}"]
        for name, values in self._matrices.items():
            cells = {cell for cell, state in zip(path, states, strict=True) if state == name}
            blocks.append(f"{name}\n{self._grid(values, cells, self.arrows * 0)}")
        return "\n\n".join(blocks)

    def _grid(self, values: np.ndarray, path: set[tuple[int, int]], arrows: np.ndarray) -> str:
        signs = (self.LEFT, "←"), (self.DIAGONAL, "↖"), (self.UP, "↑")
        pointers = ["".join(sign for bit, sign in signs if moves & bit) for moves in range(8)]
        labels = ["", *(printable(str(symbol)) for symbol in self.query)]
        lines = [["", "", *(f"{printable(str(symbol))} " for symbol in self.target)]]
        for i, (label, row, moves) in enumerate(zip(labels, values.tolist(), arrows.tolist(), strict=True)):
            cells = (
                f"{pointers[moves[j]]}{_number(value)}{'*' if (i, j) in path else ' '}"
                for j, value in enumerate(row)
            )
            lines.append([label, *cells])
        margin, width = max(map(len, labels)), max(len(cell) for line in lines for cell in line[1:]) + 1
        return "\n".join(
            (line[0].ljust(margin) + "".join(cell.rjust(width) for cell in line[1:])).rstrip()
            for line in lines
        )

    def __repr__(self) -> str:
        rows, columns = self.scores.shape
        return f"<DPTable of {rows} × {columns} cells, score={self.alignment.score}>"


def _number(value: float) -> str:
    return f"{round(value, 4) + 0:.15g}".replace("inf", "∞")


def dp_table(
    query: SequenceLike,
    target: SequenceLike,
    scoring: Scoring | str | None = None,
    *,
    mode: Mode = "global",
    free_ends: Iterable[str] | None = None,
) -> DPTable:
    """The filled table with its traceback arrows and path. The arguments are those of `align`.

    Examples
    --------
    >>> print(dp_table("AT", "ACT", Scoring(match=2, mismatch=-1, gap=2)))
                 A     C     T
         0*  ←-2   ←-4   ←-6
    A  ↑-2    ↖2*   ←0*  ←-2
    T  ↑-4    ↑0    ↖1    ↖2*
    """
    import numpy as np

    pair = Pair.resolve(query, target, scoring, mode, free_ends, None)
    shape = len(pair.query) + 1, len(pair.target) + 1
    check_limit("MEMORY", 100 * shape[0] * shape[1], "the table's size in bytes", "use shorter sequences")
    table = pair.fill(VALUES)
    paired, across, down = np.frombuffer(table.values(), np.int64).reshape(*shape, 3).transpose(2, 0, 1)
    best = np.maximum(paired, np.maximum(across, down))
    arrows = np.zeros(shape, np.uint8)
    for bit, state in ((DPTable.DIAGONAL, paired), (DPTable.UP, down), (DPTable.LEFT, across)):
        arrows[state == best] |= bit
    begins = best == 0 if pair.ends & LOCAL else np.zeros(shape, bool)
    begins[0] |= paired[0] == best[0]
    begins[:, 0] |= paired[:, 0] == best[:, 0]
    arrows[begins] = 0

    def in_user_units(raw: np.ndarray) -> np.ndarray:
        return pair.model.from_raw(np.where(raw > -(2**62), raw, -np.inf)) + 0.0

    model = pair.model
    is_linear = not pair.model.gaps and model.gap_open == model.gap_extend and pair.scoring.adjacent_gaps
    states = {"F": best} if is_linear else {"M": paired, "Ix": down, "Iy": across}
    scores = pair.model.from_raw(best) if pair.model.denominator == 1 else in_user_units(best)
    alignment = pair.alignment(table.score, table.first_path())
    return DPTable(scores, arrows, alignment, {name: in_user_units(raw) for name, raw in states.items()})
