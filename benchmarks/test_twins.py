"""Calls that once were far slower than a cheap twin, each beside that twin."""

import random
from functools import partial

import pytest
from harness import best_seconds
from reference.generate import mutate, random_sequence

import alignkit as ak

WHOLE = {"match": 2, "mismatch": -3, "gap_open": 7, "gap_extend": 2}
VARIANTS = {
    "local": ({}, {"mode": "local"}),
    "mismatch -1.37": ({"mismatch": -1.37}, {}),
    "scores past a byte": ({"match": 200, "mismatch": -301, "gap_open": 700, "gap_extend": 200}, {}),
    "both strands": ({}, {"strand": "both"}),
}


def in_turns(call, twin, rounds=7):
    """The ratio of their best times, and the twin's."""
    times = [(best_seconds(call), best_seconds(twin)) for _ in range(rounds)]
    ours, theirs = map(min, zip(*times, strict=True))
    return ours / theirs, theirs


@pytest.mark.parametrize(
    ("length", "rate"),
    [
        (150, 0.01),
        (5000, 0.01),
        (60_000, 0.001),
        (60_000, 0.01),
        (60_000, 0.05),
        (60_000, 0.15),
        (10**6, 0.01),
    ],
)
def test_similar_dna(report, workloads, length, rate):
    rng, genome = random.Random(1), workloads.dna("chr1m", 10**6)
    starts = [rng.randint(0, len(genome) - length) for _ in range(max(1, 30_000 // length))]
    pairs = [(mutate(rng, window, rate), window) for window in (genome[k : k + length] for k in starts)]

    def align_all(scoring, **options):
        return [ak.align(query, target, scoring, **options) for query, target in pairs]

    twin, figures = partial(align_all, ak.Scoring(**WHOLE)), []
    for name, (changes, options) in VARIANTS.items():
        ratio, seconds = in_turns(partial(align_all, ak.Scoring(**{**WHOLE, **changes}), **options), twin)
        figures.append(f"{name} {ratio:.1f}×")
    report.note(f"{length:,} at {rate:.1%}, twin {1000 * seconds / len(pairs):.3g} ms: {', '.join(figures)}")


@pytest.mark.parametrize("rate", [0.01, 0.1])
def test_overlap_of_a_read(report, workloads, rate):
    genome = workloads.dna("chr1m", 10**6) + random_sequence(random.Random(2), 500_000)
    place = partial(ak.align, mutate(random.Random(3), genome[700_000:700_200], rate), genome)
    ratio, seconds = in_turns(partial(place, mode="overlap"), partial(place, mode="semiglobal"))
    report.note(f"a read of 200 at {rate:.0%} in 1.5 Mb, twin {1000 * seconds:.3g} ms: overlap {ratio:.1f}×")


def test_one_unknown_base(report, workloads):
    query, target = workloads.long_pair("megabase")
    align = partial(ak.align, target=target, scoring="emboss-dna")
    ratio, seconds = in_turns(partial(align, f"{query[:500_000]}N{query[500_001:]}"), partial(align, query))
    report.note(f"1 Mb under emboss-dna, twin {1000 * seconds:.3g} ms: with one N {ratio:.1f}×")


@pytest.mark.filterwarnings("ignore::alignkit.AlignkitWarning")
def test_runs_of_one_base(report):
    rng, align = random.Random(4), partial(ak.align_multiple, threads=1)
    runs, bases = ["A" * (1500 - 10 * k) for k in range(3)], [random_sequence(rng, 1500) for _ in range(3)]
    ratio, seconds = in_turns(partial(align, runs), partial(align, bases), 3)
    report.note(
        f"msa on three of 1,500 random bases, twin {1000 * seconds:.3g} ms: on runs of A {ratio:.1f}×"
    )
