"""The Bayesian view: the probability that two sequences are related."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

from alignkit.core._errors import ParameterError, ScoringError, whole_number
from alignkit.core._pickles import pickled_under
from alignkit.results._alignment import Alignment
from alignkit.significance._karlin import solve_lambda
from alignkit.significance._pair import background_of
from alignkit.significance._parameters import karlin_altschul


@pickled_under("alignkit.significance")
@dataclass(frozen=True)
class Posterior:
    """What `posterior` returns. Logarithms are natural.

    Attributes
    ----------
    log_odds : float
        The evidence S: the log of how much likelier the pair is if related than if not.
    prior_log_odds : float
        ``ln(P(related) / P(unrelated))`` before seeing the pair; about ``-ln N`` for one of N.
    probability : float
        The logistic function of their sum.
    """

    log_odds: float
    prior_log_odds: float
    probability: float


def posterior(
    evidence: Alignment | float,
    *,
    candidates: int | None = None,
    prior: float | None = None,
    background: Any = None,
) -> Posterior:
    """The probability that a pair is related, by comparing the match model with the random model.

    Parameters
    ----------
    evidence : Alignment or float
        A log-odds score in nats, or an alignment. An alignment's score is turned into nats by the ungapped λ,
        the scale at which its matrix holds log-odds. A local one was the best of m × n places, so it has
        ``λS - ln(mn)``, with the gapped λ.
    candidates : int, optional
        The target is one of N sequences, of which one is taken to be related: the prior is 1/N.
    prior : float, optional
        Instead: the probability of a relation before seeing the pair. The default is 0.5.
    background : {"protein", "nucleotide"} or mapping, optional
        As in `karlin_altschul`.

    Examples
    --------
    >>> round(posterior(7.0).probability, 3), round(posterior(7.0, candidates=10_000).probability, 3)
    (0.999, 0.099)
    """
    if candidates is not None and prior is not None:
        raise ParameterError("give candidates or prior, not both")
    if candidates is not None:
        # A single candidate that is certain to be related would leave nothing to ask; it gets even odds.
        prior_log_odds = 0 - math.log(max(whole_number("candidates", candidates, 1) - 1, 1))
    elif prior is None:
        prior_log_odds = 0.0
    elif isinstance(prior, Real) and 0 < prior < 1:
        prior_log_odds = math.log(prior) - math.log1p(-prior)
    else:
        raise ParameterError(f"prior must be a probability between 0 and 1, not {prior!r}")
    if isinstance(evidence, Alignment):
        log_odds = _log_odds(evidence, background)
    elif isinstance(evidence, Real) and math.isfinite(evidence):
        log_odds = float(evidence)
    else:
        raise ParameterError(f"the evidence is an Alignment or a finite log-odds score, not {evidence!r}")
    total = log_odds + prior_log_odds
    odds = math.exp(-abs(total))
    return Posterior(log_odds, prior_log_odds, (1 if total > 0 else odds) / (1 + odds))


def _log_odds(alignment: Alignment, background: Any) -> float:
    scoring = alignment.scoring
    try:
        if scoring.is_distance:
            raise ScoringError("a distance is no log-odds score, so it gives no posterior; use similarities")
        if alignment.mode not in ("local", "global"):
            raise ParameterError(
                f"the score of a {alignment.mode} alignment leaves out what overhangs, so it gives no "
                "posterior; use the mode local or global"
            )
        model = background_of(alignment, background)
        if alignment.mode == "local":
            places = max(len(alignment.query) * len(alignment.target), 1)
            return karlin_altschul(scoring, background=model).lambda_ * alignment.score - math.log(places)
        return solve_lambda(model.table(scoring), model.pairs())[0] * alignment.score
    except ScoringError as error:
        raise ScoringError(str(error).replace("no E-value exists", "no posterior exists")) from None
