"""Gusfield's center-star method (1993)."""

from __future__ import annotations

from alignkit.core._pool import Progress
from alignkit.core._sequence import Sequence
from alignkit.multiple._all_pairs import pair_gains
from alignkit.multiple._pair_scorer import PairScorer
from alignkit.multiple._rows import build
from alignkit.multiple._star._consistent import along_edges, is_metric, pairwise_bound
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import Scoring


def center_star(
    sequences: list[Sequence], scoring: Scoring | None, *, threads: int = 1, progress: Progress | None = None
) -> MultipleAlignment:
    """Align every sequence optimally to the one that is closest to all the others."""
    scoring = resolve_scoring(scoring, sequences)
    scorer = PairScorer(sequences, scoring)
    gains = pair_gains(sequences, scoring, threads, progress)
    center = int(gains.sum(axis=1).argmax())
    edges = ((center, other) for other in range(len(sequences)) if other != center)
    mask = along_edges(sequences, scoring, edges, threads, progress)
    return build(
        sequences,
        mask,
        "center-star",
        center=center,
        score=scorer.score(mask),
        bound=pairwise_bound(scorer, gains),
        guarantee=max(2 - 2 / len(sequences), 1.0) if is_metric(scorer, scoring) else None,
    )
