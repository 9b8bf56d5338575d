"""E-values that allow for what two sequences are made of.

Two sequences that are rich in the same letters score high by chance. Their scores are rescaled by the ratio
of their own ungapped λ to the background's (Schäffer and others, 2001). It depends on the pair alone, so no
E-value depends on what else the database holds.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from alignkit.scoring._scoring import Scoring
from alignkit.significance._background import Background
from alignkit.significance._karlin import KarlinAltschul, solve_lambda

# λ with gaps falls faster than λ without them, and the more so the cheaper gaps are. The ratio is raised to
# a power: the background's ungapped λ over its gapped one, to this. It is fitted to random biased sequences.
_STEEPNESS, _HIGHEST_POWER = 2.75, 4
# Letters of the background are added to each sequence: this many times the power squared. Relatives share
# their composition, and in short ones a steep correction would otherwise count that against them.
_PSEUDOCOUNTS = 18
# A strong bias, with a ratio below this, is measured with only a few.
_FEW_PSEUDOCOUNTS, _STRONG_BIAS = 30, 0.75
# Two runs of one letter have no λ at all. At the other end, no score is ever scaled up.
_LOWEST_RATIO = 0.25
# Past this many nats a hit is no chance by any account. Further score counts in full, so that strong hits
# keep the order of their scores.
_RESCALED_NATS = 40.0


class Composition:
    """Counts have a row per sequence, and a column per letter of the background."""

    def __init__(self, scoring: Scoring, background: Background, gapped: KarlinAltschul):
        table = background.table(scoring)
        self.ungapped_lambda = solve_lambda(table, background.pairs())[0]
        self._power = min(max(self.ungapped_lambda / gapped.lambda_, 1) ** _STEEPNESS, _HIGHEST_POWER)
        self._frequencies = np.array(background.frequencies)
        nats = self.ungapped_lambda * table
        self._odds = np.stack([np.exp(nats), nats * np.exp(nats)])

    def ratios(self, query_counts: np.ndarray, target_counts: np.ndarray, owners: np.ndarray) -> np.ndarray:
        """The factor for the score of each target with the query that `owners` gives it."""
        mild, strong = (
            self._lambda_ratios(self._shares(query_counts, added), self._shares(target_counts, added), owners)
            for added in (_PSEUDOCOUNTS * self._power**2, _FEW_PSEUDOCOUNTS)
        )
        return np.clip(np.minimum(mild**self._power, (strong / _STRONG_BIAS) ** 2), _LOWEST_RATIO, 1)

    def _shares(self, counts: np.ndarray, added: float) -> np.ndarray:
        return (counts + added * self._frequencies) / (counts.sum(-1, keepdims=True) + added)

    def _lambda_ratios(self, queries: np.ndarray, targets: np.ndarray, owners: np.ndarray) -> np.ndarray:
        # Letter by letter, so that a pair's sums run in one order whatever the shape of the batch.
        letters = range(len(self._frequencies))
        rows: Any = sum(self._odds[:, letter, :, None] * queries[:, letter] for letter in letters)
        sums: Any = sum(rows[:, letter, owners] * targets[:, letter] for letter in letters)
        total, slope = sums
        # With x for the ratio, ln(Σ p q odds^x)/x is nearly straight, so one Newton step finds its root.
        value = np.log(total)
        return np.maximum(1 - value / np.maximum(slope / total - value, 1e-9), 0)


def rescaled_nats(parameters: KarlinAltschul, scores: Any, ratios: Any) -> Any:
    nats = parameters.lambda_ * scores
    return nats - (1 - ratios) * np.minimum(nats, _RESCALED_NATS / ratios)
