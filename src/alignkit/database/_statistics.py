"""The E-values of a search.

A hit's E-value is a number that depends on its pair alone, times the size of the database. So hits can be
ranked before that size is known, and the parts of a database can be searched apart. For protein the size is
the number of sequences, each as likely to be related as the next; for DNA it is the number of residues.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from alignkit.database._kinds import FRAMES
from alignkit.database._packed import Packed
from alignkit.database._targets import Size
from alignkit.scoring._scoring import Scoring, integer_model
from alignkit.significance._background import Background
from alignkit.significance._composition import Composition, rescaled_nats
from alignkit.significance._parameters import karlin_altschul


class Statistics:
    """`letters` are the background's codes. Log E-values here are per unit of database size."""

    def __init__(
        self, scoring: Scoring, background: Background, letters: list[int], kind: str, rescales: bool
    ):
        self.parameters = karlin_altschul(scoring, background=background)
        self.composition = Composition(scoring, background, self.parameters)
        self.log_k = math.log(self.parameters.k)
        self._unit = integer_model(scoring).from_raw(1)
        self._letters, self._rescales = letters, rescales
        self._by_residue = kind == "nucleotide"
        self._log_views = math.log(len(FRAMES[kind]))

    def log_size(self, size: Size) -> float:
        return math.log(max(size.residues if self._by_residue else size.sequences, 1))

    def raw_score(self, nats: Any) -> Any:
        return nats / (self.parameters.lambda_ * self._unit)

    def _log_weights(self, target_lengths: np.ndarray) -> Any:
        return self._log_views - (np.log(np.maximum(target_lengths, 1)) if self._by_residue else 0)

    def floors(self, query_lengths: np.ndarray, target_lengths: np.ndarray, cutoff: float) -> tuple[Any, Any]:
        """Raw scores below which no pair reaches `cutoff`, by query and class; and each target's class."""
        bounds = np.unique(np.ceil(1.2 ** np.arange(math.log(target_lengths.max() + 1, 1.2) + 2)))
        classes = bounds.searchsorted(np.maximum(target_lengths, 1), "right") - 1
        rows, columns = query_lengths[:, None], bounds[:-1]
        # E grows with the target's length and the weight falls with it, so each takes one end of the class.
        goal = min(cutoff, 1000) - self._log_weights(bounds[1:])
        low, width = self.log_k - goal + np.zeros_like(rows), np.log(rows * columns)
        for _ in range(7):
            width = width / 2
            low = low + width * (self.parameters._log_evalue(low + width, rows, columns) > goal)
        return np.maximum(self.raw_score(low - 0.1), 1).astype(np.int64), classes

    def log_evalues(self, regions: np.ndarray, queries: Packed, targets: Packed) -> np.ndarray:
        query, target = regions["query"], regions["target"]
        ratios: Any = 1.0
        if self._rescales:
            query_counts, target_counts = (
                queries.counts[:, self._letters],
                targets.counts[target][:, self._letters],
            )
            ratios = self.composition.ratios(query_counts, target_counts, query)
        nats = rescaled_nats(self.parameters, regions["score"] * self._unit, ratios)
        lengths = targets.lengths[target]
        return self.parameters._log_evalue(nats, queries.lengths[query], lengths) + self._log_weights(lengths)

    def bit_score(self, score: float) -> float | None:
        return (self.parameters.lambda_ * score - self.log_k) / math.log(2)


class NoStatistics(Statistics):
    """For a scoring that has no E-values: every score passes, and the higher ranks first."""

    def __init__(self) -> None:
        pass

    def log_size(self, size: Size) -> float:
        return math.nan

    def floors(self, query_lengths: np.ndarray, target_lengths: np.ndarray, cutoff: float) -> tuple[Any, Any]:
        return np.ones((len(query_lengths), 1), np.int64), np.zeros(len(target_lengths), np.int64)

    def log_evalues(self, regions: np.ndarray, queries: Packed, targets: Packed) -> np.ndarray:
        return -regions["score"].astype(float)

    def bit_score(self, score: float) -> float | None:
        return None
