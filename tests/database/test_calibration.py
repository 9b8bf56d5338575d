"""Unrelated sequences give about E hits a query with an E-value of at most E."""

import random

import pytest

import alignkit as ak
from alignkit.significance._background import _STANDARD

AMINO_ACIDS = _STANDARD["protein"]


def richer(letters, factor):
    return {letter: weight * (factor if letter in letters else 1) for letter, weight in AMINO_ACIDS.items()}


def bases(gc):
    return {"A": 1 - gc, "C": gc, "G": gc, "T": 1 - gc}


def draw(rng, weights, count, length):
    return ["".join(rng.choices([*weights], [*weights.values()], k=length)) for _ in range(count)]


def chance_hits(queries, targets, scoring, **options):
    return len(ak.search(queries, targets, scoring, method="exact", evalue=2, **options)) / (2 * len(queries))


@pytest.mark.parametrize("scoring", [None, "blastp"])
@pytest.mark.parametrize(
    "weights", [dict.fromkeys(AMINO_ACIDS, 1), richer("GARP", 2), richer("LIVFM", 2), richer("KE", 3)]
)
def test_under_a_shared_bias(scoring, weights):
    rng = random.Random(1)
    assert 0.5 < chance_hits(draw(rng, weights, 100, 200), draw(rng, weights, 150, 200), scoring) < 2


@pytest.mark.parametrize("gc", [0.35, 0.5, 0.6])
@pytest.mark.parametrize("kind", ["translated", "translated-database"])
def test_for_translated_random_dna(gc, kind):
    rng = random.Random(2)
    if kind == "translated":
        sides = draw(rng, bases(gc), 80, 600), draw(rng, AMINO_ACIDS, 60, 200)
    else:
        sides = draw(rng, AMINO_ACIDS, 80, 200), draw(rng, bases(gc), 3, 4000)
    assert 0.5 < chance_hits(*sides, None, kind=kind) < 2
