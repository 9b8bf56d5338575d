"""Scoring the pairs of rows in an alignment.

In the alignment that two rows induce, a run of gaps in one row becomes a single gap, as long as the number
of residues that the other row has under it. So gap costs follow from running counts of residues, and no pair
of rows is ever built.
"""

from __future__ import annotations

from typing import Any, get_args

import numpy as np

from alignkit.core._errors import ParameterError, unknown_name
from alignkit.core._types import GapModel
from alignkit.multiple._rows import column_counts, residue_mask, spread
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._encoded_set import encode_set
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring, integer_model, require_affine


class PairScorer:
    """Raw scores of the pairs of rows in an alignment, given as its sequences' codes and a residue mask."""

    def __init__(
        self, sequences: list[Any], scoring: Scoring, free_end_gaps: bool = False, quasi_natural: bool = False
    ):
        self.free_end_gaps, self.quasi_natural = free_end_gaps, quasi_natural
        longest = max(map(len, sequences))
        self.model = model = integer_model(scoring).with_gap_table(longest)
        self.codes, table, _, _ = encode_set(sequences, scoring)
        rescaled = dict(zip(integer_model(scoring).table, model.table, strict=True))
        self.gap = len(table)
        self.table = np.zeros((self.gap + 1, self.gap + 1), np.int64)
        self.table[:-1, :-1] = [[rescaled[value] for value in row] for row in table.tolist()]
        self.costs = np.array(self.model.gaps or model.gap_open + np.arange(-1, longest) * model.gap_extend)
        self.costs[0] = 0

    def load(self, mask: np.ndarray) -> None:
        self.mask, self.block = mask, spread(self.codes, mask, self.gap)
        self._residues = _running_counts(mask)
        if self.quasi_natural:
            self._stretches = _running_counts(mask & ~np.pad(mask, ((0, 0), (1, 0)))[:, :-1])
        edges = np.diff(np.pad(mask, ((0, 0), (1, 1)), constant_values=True).view(np.int8))
        (rows, starts), ends = np.nonzero(edges < 0), np.nonzero(edges > 0)[1]
        charged = (starts > 0) & (ends < mask.shape[1]) if self.free_end_gaps else slice(None)
        self._runs = rows[charged], starts[charged], ends[charged]

    def score(self, mask: np.ndarray) -> int | float:
        """The sum of pairs in the user's units."""
        self.load(mask)
        return self.model.from_raw(self.total())

    def _run_costs(self, starts: np.ndarray, ends: np.ndarray, rows: Any = slice(None)) -> np.ndarray:
        """Runs × rows: what a run of gaps costs against each row."""
        lengths = self._residues[:, rows][ends] - self._residues[:, rows][starts]
        if not self.quasi_natural:
            return self.costs[lengths]
        opens = self._stretches[ends] - self._stretches[starts + 1] + self.mask.T[starts]
        model = self.model
        return opens.astype(np.int64) * (model.gap_open - model.gap_extend) + lengths * np.int64(
            model.gap_extend
        )

    def _pairs_with_later(self, row: int) -> np.ndarray:
        filled = np.flatnonzero(self.mask[row])
        places = self.block[row + 1 :].take(filled, axis=1) + self.block[row, filled].astype(np.intp) * len(
            self.table
        )
        return self.table.take(places).sum(axis=1)

    def each_pair(self) -> np.ndarray:
        """Rows × rows, filled above the diagonal."""
        count = len(self.mask)
        pairs, gaps = np.zeros((2, count, count), np.int64)
        rows, starts, ends = self._runs
        bounds = np.searchsorted(rows, np.arange(count + 1))
        for row in range(count):
            own = slice(bounds[row], bounds[row + 1])
            pairs[row, row + 1 :] = self._pairs_with_later(row)
            gaps[row] = self._run_costs(starts[own], ends[own]).sum(axis=0)
        return pairs - np.triu(gaps + gaps.T, 1)

    def one_row(self, row: int) -> int:
        """The total of the pairs that hold this row, under natural gap costs."""
        rows, starts, ends = self._runs
        own = rows == row
        pairs = _total(self._pairs_with_later(row)) + _total(self.table[self.block[:row], self.block[row]])
        return (
            pairs
            - _total(self._run_costs(starts[own], ends[own]))
            - _total(self._run_costs(starts, ends, row))
        )

    def total(self) -> int:
        if (self.table == self.table.T).all():
            counts = column_counts(self.block, self.gap + 1)
            twice = np.einsum("ca,cb->ab", counts, counts) - np.diag(counts.sum(axis=0))
            total = int((twice.astype(object) * self.table.astype(object)).sum()) // 2
        else:
            total = sum(_total(self._pairs_with_later(row)) for row in range(len(self.mask)))
        span = self.mask.shape[1] + 1
        runs, repeats = np.unique(self._runs[1] * span + self._runs[2], return_counts=True)
        step = max(1, 2**21 // len(self.mask))
        for first in range(0, len(runs), step):
            costs = self._run_costs(*np.divmod(runs[first : first + step], span)).sum(axis=1)
            total -= int((costs.astype(object) * repeats[first : first + step].astype(object)).sum())
        return total


def _running_counts(mask: np.ndarray) -> np.ndarray:
    """(Columns + 1) × rows: how many are set before each column."""
    counts = np.zeros((mask.shape[1] + 1, len(mask)), np.int32)
    np.cumsum(mask.T, axis=0, out=counts[1:])
    return counts


def _total(values: np.ndarray) -> int:
    """A sum that cannot wrap."""
    return sum((values.sum(axis=1) if values.ndim > 1 else values).tolist())


def load_scorer(alignment: MultipleAlignment, scoring: Any, gaps: str, free_end_gaps: bool) -> PairScorer:
    natural, sequences = is_natural(gaps), alignment.sequences
    scoring = resolve_scoring(scoring, sequences)
    if not natural:
        require_affine(scoring, "the quasi-natural gap model")
    scorer = PairScorer(sequences, scoring, free_end_gaps, not natural)
    mask = residue_mask(alignment)
    scorer.load(mask[:, mask.any(axis=0)])
    return scorer


def is_natural(gaps: Any) -> bool:
    """Which of the two gap models the argument names."""
    if not isinstance(gaps, str) or gaps not in get_args(GapModel):
        raise ParameterError(unknown_name("gap model", gaps, get_args(GapModel)))
    return gaps == "natural"
