"""Similar DNA and edit distance, one call per pair, beside WFA2, edlib and RapidFuzz."""

import random
from functools import partial

import pytest
from harness import peak_megabytes
from reference.generate import PROTEIN, mutate, random_sequence
from workloads import DNA_SCORING

import alignkit as ak

pywfa = pytest.importorskip("pywfa")
edlib = pytest.importorskip("edlib")
Levenshtein = pytest.importorskip("rapidfuzz.distance").Levenshtein


def our_paths(pairs, scoring, **options):
    alignments = (ak.align(query, target, scoring, **options) for query, target in pairs)
    return [(abs(alignment.score), bool(alignment.cigar)) for alignment in alignments]


def wfa_paths(pairs, **options):
    aligner, found = pywfa.WavefrontAligner(span="end-to-end", **options), []
    for query, target in pairs:
        aligner.wavefront_align(target, query)
        found.append((abs(aligner.score), bool(aligner.cigarstring)))
    return found


def race_wfa(race, name, pairs, memory_modes, **options):
    names = {"high": "WFA2", "biwfa": "BiWFA"}
    peers = {names[mode]: partial(wfa_paths, pairs, memory_mode=mode) for mode in memory_modes}
    race(name, partial(our_paths, pairs, DNA_SCORING), peers, **options)


def test_short_reads(race, workloads):
    race_wfa(race, "short-reads", workloads.reads(20_000, 150, 0.05), ["high"], floor=1)


def test_long_reads(race, workloads):
    race_wfa(race, "long-reads", workloads.reads(20, 10_000, 0.1), ["biwfa"], floor=2, rounds=3)


@pytest.mark.parametrize(
    ("name", "floor"), [("mitochondria", 2), ("phage-similar", 1.2), ("phage-distant", 2)]
)
def test_genomes(race, workloads, name, floor):
    race_wfa(race, name, [workloads.long_pair(name)], ["biwfa"], floor=floor, rounds=3)


@pytest.mark.parametrize(("name", "floor"), [("mitochondria", 3), ("phage-similar", 2)])
def test_two_piece_gaps(race, workloads, name, floor):
    pairs = [workloads.long_pair(name)]
    scoring = ak.Scoring(match=0, mismatch=-4, gap_open=8, gap_extend=2, long_gap_open=25, long_gap_extend=1)
    peers = {"BiWFA": partial(wfa_paths, pairs, distance="affine2p", memory_mode="biwfa")}
    race(f"two-piece, {name}", partial(our_paths, pairs, scoring), peers, floor=floor, rounds=3)


@pytest.mark.parametrize("rate", [0.001, 0.01, 0.03, 0.25])
@pytest.mark.parametrize(("count", "length"), [(5000, 150), (5, 10_000)])
def test_other_divergences(race, workloads, count, length, rate):
    pairs = workloads.reads(count, length, rate)
    modes = ["high", "biwfa"] if length * rate < 1000 else ["biwfa"]
    race_wfa(
        race, f"{count:,} reads of {length:,} at {rate:.1%}", pairs, modes, rounds=15 if length < 1000 else 3
    )


def test_megabase(race, report, workloads):
    pair = workloads.long_pair("megabase")
    race_wfa(race, "megabase, affine", [pair], ["biwfa"], rounds=1)
    setup = "import alignkit as ak; scoring = ak.Scoring(match=0, mismatch=-4, gap_open=8, gap_extend=2)"
    peak = peak_megabytes(f"{setup}; ak.align(*{pair}, scoring).cigar")
    report.note(f"megabase, affine: {peak:.0f} MB at the peak, interpreter included; the goal is under 300")


def test_edit_megabase(race, workloads):
    pair = workloads.long_pair("megabase")
    peers = {
        "BiWFA": partial(wfa_paths, [pair], distance="levenshtein", memory_mode="biwfa"),
        "RapidFuzz": lambda: [(len(Levenshtein.editops(*pair)), True)],
    }
    race("edit-megabase", partial(our_paths, [pair], "edit"), peers, floor=1.5, rounds=2)


@pytest.mark.parametrize(
    ("count", "length", "rate"), [(20_000, 12, 0.2), (20_000, 150, 0.05), (20, 10_000, 0.1)]
)
def test_edit_distance(race, workloads, count, length, rate):
    pairs = workloads.reads(count, length, rate)
    peers = {
        "RapidFuzz": lambda: [Levenshtein.distance(a, b) for a, b in pairs],
        "edlib": lambda: [edlib.align(a, b)["editDistance"] for a, b in pairs],
    }
    name = f"edit distance, {count:,} calls on {length:,} at {rate:.0%}"
    race(name, lambda: [ak.edit_distance(a, b) for a, b in pairs], peers, rounds=9)


def test_edit_search(race, workloads):
    genome = workloads.dna("chr1m", 1_000_000)
    read = mutate(random.Random(6), genome[700_000:700_150], 0.05)
    peers = {"edlib": lambda: edlib.align(read, genome, mode="HW")["editDistance"]}
    race(
        "edit distance, a read in a megabase",
        partial(ak.edit_distance, read, genome, mode="semiglobal"),
        peers,
    )


@pytest.mark.parametrize(("count", "length"), [(10_000, 30), (3000, 150), (100, 1000), (3, 4000)])
@pytest.mark.parametrize("scoring", [DNA_SCORING, "blastn", "blastp"], ids=["wfa", "blastn", "blastp"])
def test_unrelated_sequences_cost_little_more_than_the_full_table(race, request, scoring, count, length):
    rng, letters = random.Random(7), PROTEIN if scoring == "blastp" else "ACGT"
    pairs = [[random_sequence(rng, length, letters) for _ in range(2)] for _ in range(count)]
    # Straight to the kernel: in `align`, a forced engine pays for checks that the automatic choice skips.
    kernel = ak.kernels.active.pairwise
    model = (ak.Scoring.preset(scoring) if isinstance(scoring, str) else scoring)._model

    def paths(engine):
        number = kernel.ENGINES.index(engine)
        return [kernel.run(model, query, target, 0, True, -1, number, -1)[:4] for query, target in pairs]

    peers = {'`engine="full"`': partial(paths, "full")}
    name = f"unrelated, {request.node.callspec.id}"
    race(name, partial(paths, "auto"), peers, floor=round(1 / 1.3, 2), rounds=25)
