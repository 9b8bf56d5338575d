import itertools

import numpy as np
import pytest

from alignkit.plot import _dots
from alignkit.plot._dots import Grid, rare_total, window_dots, word_dots


def by_definition(query, target, length, matches, grid, reverse):
    dots = grid.empty()
    read = query[::-1] if reverse else query
    for i, j in itertools.product(range(len(query) - length + 1), range(len(target) - length + 1)):
        if matches(read[i : i + length], target[j : j + length]):
            middle = len(query) - 1 - (i + length // 2) if reverse else i + length // 2
            dots[middle // grid.query_bin, (j + length // 2) // grid.target_bin] = True
    return dots


def case(seed):
    rng = np.random.default_rng(seed)
    period = rng.integers(0, 3, rng.integers(1, 6))
    query, target = (np.resize(period, rng.integers(1, 70)) for _ in range(2))
    for sequence in (query, target):
        sequence[rng.integers(0, len(sequence), 2)] = rng.integers(-1, 4, 2)
    grid = Grid(len(query), len(target), *rng.integers(1, 4, 2).tolist())
    return rng, query, target, int(rng.choice([1, 2, 3, 4, 7, 17, 33])), grid, bool(seed % 2)


@pytest.mark.parametrize("seed", range(80))
def test_words_equal_the_definition(seed, monkeypatch):
    monkeypatch.setattr(_dots, "_PAIRS_AT_ONCE", 7)
    _, query, target, word, grid, reverse = case(seed)
    expected = by_definition(
        query.tolist(), target.tolist(), word, lambda a, b: a == b and -1 not in a, grid, reverse
    )
    assert np.array_equal(word_dots(query, target, word, grid, reverse), expected)


@pytest.mark.parametrize("seed", range(60))
def test_windows_equal_the_definition(seed):
    rng, query, target, window, grid, reverse = case(seed)
    scores = rng.integers(-4, 6, (4, 4)) * int(rng.choice([1, 12, 10**9]))
    threshold = int(window * np.median(scores))
    expected = by_definition(
        query, target, window, lambda a, b: scores[a, b].sum() >= threshold, grid, reverse
    )
    assert np.array_equal(window_dots(query, target, scores, window, threshold, grid, reverse), expected)


@pytest.mark.parametrize("chance", [0.05, 1e-3, 1e-6])
def test_the_default_threshold_is_rare_but_not_far_too_rare(chance):
    total = rare_total(np.eye(4), np.full((4, 4), 1 / 16), 30, chance)
    binomial = np.polynomial.polynomial.polypow([0.75, 0.25], 30)
    assert chance / 100 < binomial[int(np.ceil(total)) :].sum() <= chance
