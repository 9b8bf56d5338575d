"""Whether a score could be chance: E-values, Gumbel fits, permutation tests and posterior odds."""

from typing import TYPE_CHECKING

from alignkit.core._lazy import lazy_names

if TYPE_CHECKING:
    from alignkit.significance._bayes import Posterior, posterior
    from alignkit.significance._gumbel import Gumbel, fit_gumbel
    from alignkit.significance._karlin import KarlinAltschul
    from alignkit.significance._pair import evalue, pvalue
    from alignkit.significance._parameters import karlin_altschul
    from alignkit.significance._permutation import PermutationTest, permutation_test
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "._bayes": "Posterior posterior",
            "._gumbel": "Gumbel fit_gumbel",
            "._karlin": "KarlinAltschul",
            "._pair": "evalue pvalue",
            "._parameters": "karlin_altschul",
            "._permutation": "PermutationTest permutation_test",
        },
    )

__all__ = [
    "Gumbel",
    "KarlinAltschul",
    "PermutationTest",
    "Posterior",
    "evalue",
    "fit_gumbel",
    "karlin_altschul",
    "permutation_test",
    "posterior",
    "pvalue",
]
