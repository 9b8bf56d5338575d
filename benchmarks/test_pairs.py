"""One call per pair, beside parasail and Biopython."""

import random
import subprocess
import sys
from functools import partial

import pytest
from Bio.Align import PairwiseAligner
from harness import peak_megabytes
from reference.generate import PROTEIN, mutate, random_sequence
from workloads import DNA_SCORING, PROTEIN_SCORING

import alignkit as ak

parasail = pytest.importorskip("parasail")


def cells(pairs):
    return sum(len(query) * len(target) for query, target in pairs)


def our_scores(pairs, scoring, mode):
    return [ak.score(query, target, scoring, mode=mode) for query, target in pairs]


def our_paths(pairs, scoring, engine="auto"):
    alignments = (ak.align(query, target, scoring, engine=engine) for query, target in pairs)
    return [(alignment.score, bool(alignment.cigar)) for alignment in alignments]


def parasail_scores(name, pairs, *scoring):
    function = getattr(parasail, name)
    return [function(query, target, *scoring).score for query, target in pairs]


def parasail_paths(name, pairs, *scoring):
    function = getattr(parasail, name)
    results = (function(query, target, *scoring) for query, target in pairs)
    return [(result.score, bool(result.cigar.decode)) for result in results]


def parasail_peers(job, names, pairs, scoring=(12, 1, parasail.blosum62)):
    return {f"parasail `{name}`": partial(job, name, pairs, *scoring) for name in names}


def test_protein_score(race, workloads):
    pairs = workloads.protein_pairs
    peers = parasail_peers(parasail_scores, ["sw_striped_16", "sw_scan_16", "sw_striped_sat"], pairs)
    race(
        "protein-score",
        partial(our_scores, pairs, PROTEIN_SCORING, "local"),
        peers,
        floor=1.5,
        cells=cells(pairs),
    )


def test_protein_align(race, workloads):
    pairs = workloads.protein_pairs
    peers = parasail_peers(parasail_paths, ["nw_trace_scan_16", "nw_trace_striped_16"], pairs)
    race("protein-align", partial(our_paths, pairs, PROTEIN_SCORING), peers, floor=2, cells=cells(pairs))


@pytest.mark.parametrize("engine", ["auto", "hirschberg"])
def test_mitochondria(race, report, workloads, engine):
    pair = workloads.long_pair("mitochondria")
    scoring = (8, 2, parasail.matrix_create("ACGTN", 0, -4))
    peers = parasail_peers(parasail_paths, ["nw_trace_scan_32", "nw_trace_striped_32"], [pair], scoring)
    name = f"mitochondria, engine {engine}"
    race(name, partial(our_paths, [pair], DNA_SCORING, engine), peers, floor=3, rounds=2)
    setup = "import alignkit as ak; scoring = ak.Scoring(match=0, mismatch=-4, gap_open=8, gap_extend=2)"
    peak = peak_megabytes(f"{setup}; ak.align(*{pair}, scoring, engine={engine!r}).cigar")
    report.note(f"{name}: {peak:.0f} MB at the peak, interpreter included")


@pytest.fixture(scope="module")
def peptides():
    rng = random.Random(5)
    queries = [random_sequence(rng, 20, PROTEIN) for _ in range(10_000)]
    return [(query, (mutate(rng, query, 0.3, PROTEIN) + query)[:20]) for query in queries]


def test_peptide_score(race, peptides):
    aligner = PairwiseAligner("blastp")
    peers = parasail_peers(parasail_scores, ["nw_scan_16", "nw_striped_16"], peptides)
    peers["Biopython"] = lambda: [aligner.score(query, target) for query, target in peptides]
    race(
        "10,000 scores of 20 residues",
        partial(our_scores, peptides, PROTEIN_SCORING, "global"),
        peers,
        floor=1,
    )


@pytest.mark.parametrize("scoring", [PROTEIN_SCORING, None], ids=["given", "detected"])
def test_peptide_align(race, peptides, scoring):
    aligner = PairwiseAligner("blastp")
    peers = parasail_peers(parasail_paths, ["nw_trace_scan_16"], peptides)
    peers["Biopython"] = lambda: [(aligner.align(query, target)[0].score, True) for query, target in peptides]
    name = f"10,000 paths of 20 residues{'' if scoring else ', scoring detected'}"
    race(name, partial(our_paths, peptides, scoring), peers, floor=1)


def test_import_time(report):
    def seconds(module):
        code = f"from time import perf_counter as now; start = now(); import {module}; print(now() - start)"
        return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(9))

    report.add("import", seconds("alignkit"), {"numpy": seconds("numpy")}, floor=2)
