"""Every combination of mode, gap costs, scores, strand, shape and kind of DNA, beside its twin and a peer.

A twin is the plainest call on the same two sequences: whole scores, affine gaps, one strand, and the first
mode that suits the shape. Its own twin is the same call on ordinary sequences. Only what is slow gets a line.
"""

import math
import random
from collections import defaultdict
from functools import partial
from itertools import islice, product

import pytest
from harness import best_seconds
from reference.generate import mutate, random_sequence

import alignkit as ak

SLOW = 5
WHOLE = {"match": 2, "mismatch": -3}
SCORES = {
    "whole": WHOLE,
    "IUPAC matrix": {"matrix": ak.Scoring.preset("dna").matrix},
    "decimals": {"match": 2, "mismatch": -3.01},
    "logarithms": {"match": 2, "mismatch": -math.log(20)},
}
AFFINE = {"gap_open": 7, "gap_extend": 2}
GAPS = {
    "affine": AFFINE,
    "linear": {"gap": 5},
    "two-piece": {**AFFINE, "long_gap_open": 25, "long_gap_extend": 1},
    "not adjacent": {**AFFINE, "adjacent_gaps": False},
}
MODES = {
    "equal": ["global", "semiglobal", "overlap", "local"],
    "read in target": ["semiglobal", "overlap", "local"],
    "read as target": ["overlap", "local"],
    "dovetail": ["overlap", "local"],
}
KINDS = "ordinary", "repeats", "N", "long indels"


def sequences(genome, shape, kind, length, rate):
    """A query and a target that share about `length` bases, or a fiftieth of that for a read."""
    rng = random.Random(length)
    source = genome[:length]
    if kind == "repeats":
        source = source[: length // 3] + source[:37] * (length // 300) + source[: length // 2]
        source = (source + genome[length:])[:length]
    copy = mutate(rng, source, rate)
    middle = len(copy) // 2
    if shape.startswith("read"):
        copy, middle = copy[middle : middle + max(100, length // 50)], max(50, length // 100)
        source += genome[length : 5 * length]
    if kind == "N":
        copy = copy[:middle] + "N" * (len(copy) // 20) + copy[middle + len(copy) // 20 :]
    if kind == "long indels":
        size = len(copy) // 20
        copy = (
            copy[: middle // 2]
            + random_sequence(rng, size)
            + copy[middle // 2 : middle]
            + copy[middle + size :]
        )
    if shape == "dovetail":
        source, copy = source[: 3 * length // 4], copy[length // 5 :]
    return (source, copy) if shape == "read as target" else (copy, source)


def peers_of(query, target, mode, gaps):
    """Calls that return the score, after finding a path under the whole scores."""
    parasail, pywfa = pytest.importorskip("parasail"), pytest.importorskip("pywfa")
    peers = {}
    if mode == "global" and gaps in ("affine", "two-piece"):
        second = (
            {"distance": "affine2p", "gap_opening2": 24, "gap_extension2": 1} if gaps == "two-piece" else {}
        )
        options = {"match": -2, "mismatch": 3, "gap_opening": 5, "gap_extension": 2, **second}
        aligner = pywfa.WavefrontAligner(span="end-to-end", memory_mode="high", **options)
        peers["WFA2"] = lambda: (aligner.wavefront_align(query, target), aligner.cigarstring)[0]
    if gaps in ("affine", "linear") and len(query) * len(target) < 2e8:
        prefix = {"global": "nw", "semiglobal": "sg_dx", "overlap": "sg", "local": "sw"}[mode]
        function, matrix = (
            getattr(parasail, f"{prefix}_trace_scan_32"),
            parasail.matrix_create("ACGTN", 2, -3),
        )
        costs = (7, 2) if gaps == "affine" else (5, 5)
        peers["parasail"] = lambda: ((found := function(query, target, *costs, matrix)).score, found.cigar)[0]
    return peers


@pytest.mark.parametrize(("length", "rate"), [(1000, 0.01), (10_000, 0.01), (10_000, 0.1)])
def test_crossing(report, workloads, every, length, rate):
    genome = workloads.dna("phage")
    scorings = {names: ak.Scoring(**SCORES[names[0]], **GAPS[names[1]]) for names in product(SCORES, GAPS)}
    slow, count, plain = defaultdict(list), 0, {}
    for shape, kind in product(MODES, KINDS):
        query, target = sequences(genome, shape, kind, length, rate)
        turned = str(ak.Sequence(query).reverse_complement())
        twin = partial(ak.align, query, target, scorings["whole", "affine"], mode=MODES[shape][0])
        plain[kind] = best_seconds(twin)
        if plain[kind] > SLOW * plain["ordinary"]:
            slow[shape, kind].append(f"the twin itself {plain[kind] / plain['ordinary']:.0f}×")
        for mode, (scores, gaps), strand in islice(
            product(MODES[shape], scorings, ["+", "both"]), 0, None, every
        ):
            given = query if strand == "+" else turned
            ours = partial(ak.align, given, target, scorings[scores, gaps], mode=mode, strand=strand)
            name, seconds, count = f"{mode}, {scores}, {gaps}, strand {strand}", best_seconds(ours), count + 1
            # The machine's speed drifts, so what looks slow is timed again in turns with its twin.
            if seconds > SLOW * plain[kind] and (ratio := best_seconds(ours) / best_seconds(twin)) > SLOW:
                slow[shape, kind].append(f"{name} {ratio:.0f}×")
            peers = peers_of(query, target, mode, gaps) if (scores, strand) == ("whole", "+") else {}
            for peer, theirs in peers.items():
                assert theirs() == ours().score, (peer, shape, kind, name)
                if (ratio := best_seconds(theirs) / seconds) < 1:
                    slow[shape, kind].append(f"{name} behind {peer}, {ratio:.2f}×")
    found = sum(map(len, slow.values()))
    report.note(f"crossing, {length:,} at {rate:.0%}: {found} of {count:,} are over {SLOW}× or behind a peer")
    for (shape, kind), lines in slow.items():
        for line in lines:
            report.note(f"    {shape}, {kind}: {line}")
