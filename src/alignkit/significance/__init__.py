"""Whether a score could be chance: E-values, Gumbel fits, permutation tests and posterior odds."""

from alignkit.significance._bayes import Posterior, posterior
from alignkit.significance._gumbel import Gumbel, fit_gumbel
from alignkit.significance._karlin import KarlinAltschul
from alignkit.significance._pair import evalue, pvalue
from alignkit.significance._parameters import karlin_altschul
from alignkit.significance._permutation import PermutationTest, permutation_test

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
