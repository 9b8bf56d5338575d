"""The distribution of chance scores, with its Gumbel fit."""

from __future__ import annotations

import math
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from alignkit import significance
from alignkit.core._errors import ParameterError
from alignkit.plot import _figure as figure
from alignkit.plot._figure import ACCENT, FONT_SIZE, INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def score_distribution(
    scores: Any, *, ax: Axes | None = None, observed: float | None = None, log: bool = False
) -> Axes:
    """Draw a histogram of chance scores, the Gumbel distribution that fits them, and the observed score.

    Parameters
    ----------
    scores : PermutationTest or array
        A test brings its observed score and its fit, which it has only where the theory applies.
    ax : matplotlib Axes, optional
    observed : number, optional
        A score to mark. One far off the scale is shown by an arrow at the edge.
    log : bool
        A logarithmic density axis, which shows how well the tail fits.

    Examples
    --------
    >>> import alignkit as ak
    >>> test = ak.significance.permutation_test("HEAGAWGHEE", "PAWHEAE", shuffles=200)
    >>> ak.plot.score_distribution(test).get_xlabel()
    'score'
    """
    if observed is not None and not (isinstance(observed, Real) and math.isfinite(observed)):
        raise ParameterError(f"observed must be a number, not {observed!r}")
    if isinstance(scores, significance.PermutationTest):
        values, fit = _checked(scores.scores), scores.gumbel
        observed = scores.score if observed is None else observed
        label = f"{len(values):,} shuffles"
    else:
        values = _checked(scores)
        fit = significance.fit_gumbel(values) if np.ptp(values) else None
        label = f"{len(values):,} scores"
    edges = _bin_edges(values)
    density, _ = np.histogram(values, edges, density=True)
    spread = edges[-1] - edges[0]
    left, right = edges[0] - 0.1 * spread, edges[-1] + 0.1 * spread
    with figure.drawing(ax, 5.5, 3.2) as ax:
        ax.stairs(density, edges, fill=True, color="#a3c1f5", label=label)
        if observed is not None:
            # As in permutation_test: to reach a score is to pass the point half a step below it.
            chance = "" if fit is None else _chance(float(fit.pvalue(observed - _step(values) / 2)))
            text = f"observed {observed:.10g}{chance}"
            if left - spread <= observed <= right + spread:
                left, right = min(left, observed - 0.1 * spread), max(right, observed + 0.1 * spread)
                ax.plot(
                    [observed] * 2, [0, 0.6], transform=ax.get_xaxis_transform(), color=ACCENT, label=text
                )
            else:
                tip, tail, side = (1, 0.88, "right") if observed > right else (0, 0.12, "left")
                arrow = {"arrowstyle": "-|>", "color": ACCENT}
                ax.annotate("", (tip, 0.3), (tail, 0.3), "axes fraction", arrowprops=arrow)
                ax.text(tip, 0.34, text, transform=ax.transAxes, ha=side, color=ACCENT, fontsize=FONT_SIZE)
        if fit is not None:
            x = np.linspace(left, right, 400)
            ax.plot(
                x,
                fit.pdf(x),
                color=INK,
                label=f"Gumbel fit: location {fit.location:.4g}, scale {fit.scale:.3g}",
            )
        ax.set_xlim(left, right)
        if log:
            ax.set(yscale="log", ylim=(density[density > 0].min() / 10, density.max() * 30))
        else:
            ax.set_ylim(0, ax.get_ylim()[1] * 1.25)  # room for the legend
        ax.set_xlabel("score", fontsize=FONT_SIZE + 1)
        ax.set_ylabel("density", fontsize=FONT_SIZE + 1)
        ax.legend(loc="upper right", frameon=False, fontsize=FONT_SIZE)
        figure.hide_spines(ax, "left", "bottom")
    return ax


def _checked(scores: Any) -> np.ndarray:
    try:
        values = np.asarray(scores, float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim != 1 or not values.size or not np.isfinite(values).all():
        raise ParameterError("scores must be a PermutationTest, or a list of one or more finite numbers")
    return values


def _step(values: np.ndarray) -> float:
    spread = np.ptp(values)
    return max(np.diff(np.unique(values)).min(), spread * 1e-9) if spread else 1.0


def _bin_edges(values: np.ndarray) -> np.ndarray:
    """Scores come in steps. A bin takes a whole number of them, or the bars would form a comb."""
    spread, step = np.ptp(values), _step(values)
    width = step * max(round(spread / step / min(max(math.sqrt(len(values)), 8), 60)), 1)
    return values.min() - step / 2 + width * np.arange(int((spread + step / 2) / width) + 2)


def _chance(pvalue: float) -> str:
    return f", P = {pvalue:.2g}" if pvalue > 1e-300 else ", P < 1e-300"
