"""The extreme value distribution, which the best of many chance scores follows."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from alignkit.core._errors import ParameterError
from alignkit.core._pickles import pickled_under
from alignkit.significance._karlin import _plain


@pickled_under("alignkit.significance")
@dataclass(frozen=True)
class Gumbel:
    """``P(S ≤ x) = exp(-exp(-(x - location) / scale))``. The methods take a number or an array.

    `location` is the mode, and `scale` is 1/λ.

    Examples
    --------
    >>> round(Gumbel(location=30, scale=4).pvalue(50), 4)
    0.0067
    """

    location: float
    scale: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.location) and 0 < self.scale < math.inf):
            raise ParameterError("a Gumbel distribution needs a finite location and a scale above 0")

    def _expected(self, score: Any) -> Any:
        return np.exp(np.minimum((self.location - np.asarray(score, float)) / self.scale, 700))

    def pdf(self, score: Any) -> Any:
        """The density."""
        expected = self._expected(score)
        return _plain(expected * np.exp(-expected) / self.scale)

    def cdf(self, score: Any) -> Any:
        """The chance of at most `score`."""
        return _plain(np.exp(-self._expected(score)))

    def pvalue(self, score: Any) -> Any:
        """The chance of more than `score`, precise even where it is tiny."""
        return _plain(-np.expm1(-self._expected(score)))


def fit_gumbel(scores: Any) -> Gumbel:
    """The Gumbel distribution under which `scores` are most likely.

    Examples
    --------
    >>> fit = fit_gumbel([27, 29, 30, 30, 31, 32, 34, 35, 38, 44])
    >>> round(fit.location, 1), round(fit.scale, 1)
    (30.9, 3.4)
    """
    try:
        values = np.array(scores if hasattr(scores, "__len__") else list(scores), float).ravel()
    except (TypeError, ValueError):
        raise ParameterError("a Gumbel fit needs a list of numbers") from None
    if not np.isfinite(values).all():
        raise ParameterError("a Gumbel fit needs finite scores")
    if len(values) < 2 or values.min() == values.max():
        raise ParameterError("a Gumbel fit needs at least two different scores")
    above = values - values.min()
    # The best scale b solves b = mean(x) - mean(x weighted by exp(-x/b)), whose two sides cross once.
    low, high = 0.0, float(above.mean())
    for _ in range(50):
        scale = (low + high) / 2
        weights = np.exp(-above / scale)
        if scale > above.mean() - (above * weights).sum() / weights.sum():
            high = scale
        else:
            low = scale
    return Gumbel(float(values.min() - scale * math.log(weights.mean())), scale)
