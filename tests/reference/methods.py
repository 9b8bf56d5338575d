"""The multiple alignment methods, by their subject."""

from alignkit.multiple._methods import METHODS


def _in(*folders):
    return [name for name, method in METHODS.items() if method.module.partition(".")[0] in folders]


EXACT_METHODS = _in("_exact")
CLASSIC_METHODS = _in("_star", "_progressive", "_motifs")
