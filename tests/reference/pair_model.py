"""Forward-backward for the default aligner's pair model, in float64 logarithms, as sums over a graph."""

import itertools
import math
from collections import defaultdict

import numpy as np


def model_scores(table, values, query, target):
    """The match scores, and each profile's gap scores, from the features that the kernel reports."""
    (f, x, *_), (g, y, *_) = query, target = [
        [np.array(rows, float) for rows in each] for each in (query, target)
    ]
    gain = np.array(values["gain"])
    match = (
        np.outer(np.maximum(gain @ x, 0), np.maximum(gain @ y, 0)) * (f.T @ table @ g)
        + x.T @ np.array(values["context"]) @ y
    )
    kinds = {
        "extend": ("extend", 1),
        "edge": ("edge", 2),
        "hole": ("hole", 2),
        "head": ("flank", 3),
        "tail": ("flank", 4),
    }
    gaps = [
        {name: np.minimum(np.array(values[key]) @ side[k], 0) for name, (key, k) in kinds.items()}
        for side in (query, target)
    ]
    return match, *gaps


def posteriors(match, a, b, long_open, long_extend):
    """The log total and the match posteriors. Each gap between two matches is one edge of the graph."""
    rows, columns = match.shape

    def gap(own, other, start, stop, boundary):
        short = own["edge"][start] + own["extend"][start:stop].sum() + own["edge"][stop]
        return other["hole"][boundary] + np.logaddexp(short, long_open + (stop - start) * long_extend)

    cells = list(itertools.product(range(rows), range(columns)))
    edges = defaultdict(list)
    for i, j in cells:
        if i + 1 < rows and j + 1 < columns:
            edges[i, j].append(((i + 1, j + 1), 0.0))
            edges[i, j] += [((k, j + 1), gap(a, b, i + 1, k, j + 1)) for k in range(i + 2, rows)]
            edges[i, j] += [((i + 1, k), gap(b, a, j + 1, k, i + 1)) for k in range(j + 2, columns)]
    forward, backward = np.add.outer(a["head"], b["head"]), np.add.outer(a["tail"], b["tail"])
    for cell in cells:
        forward[cell] += match[cell]
        for after, score in edges[cell]:
            forward[after] = log_sum([forward[after], forward[cell] + score])
    total = log_sum((forward + backward).ravel())
    for cell in reversed(cells):
        backward[cell] = log_sum([backward[cell], *(s + match[c] + backward[c] for c, s in edges[cell])])
    return total, np.exp(forward + backward - total)


def log_sum(values):
    top = max(values)
    return top + math.log(math.fsum(math.exp(value - top) for value in values))
