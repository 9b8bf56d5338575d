"""Print one hash per engine over a seeded workload. The output must be the same on every platform."""

import hashlib
import random
import sys
from pathlib import Path

import alignkit as ak

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from reference.dna_families import dna_family
from reference.generate import PROTEIN, mutate, random_sequence

rng = random.Random(1)
ancestor, genome = random_sequence(rng, 120, PROTEIN), random_sequence(rng, 6000)
family = [mutate(rng, ancestor, 0.4, PROTEIN, 3) for _ in range(40)]
genomes = [mutate(rng, genome, rate, longest_gap=4) for rate in (0.002, 0.02, 0.2)]
reads = [genome[start : start + 150] for start in range(0, 6000, 60)]
errors = [mutate(rng, read, 0.05) for read in reads]
two_piece = ak.Scoring(match=2, mismatch=-4, gap_open=6, gap_extend=2, long_gap_open=25, long_gap_extend=1)


def paths(alignments):
    return [(found.score, found.query_start, found.target_start, found.cigar) for found in alignments]


def hits(method):
    return [
        (hit.target_name, hit.score, f"{hit.evalue:.6g}")
        for hit in ak.search(family[:3], family, method=method)
    ]


JOBS = {
    "pairs": lambda: paths(ak.align(ancestor, protein, mode="local") for protein in family),
    "long pairs": lambda: paths(
        ak.align(genome, copy, s) for copy in genomes for s in ("blastn", "edit", two_piece)
    ),
    "batches": lambda: paths(ak.align_many(errors, reads) + ak.align_many(family, family[::-1])),
    "all against all": lambda: ak.score_all(family, mode="local").tolist(),
    **{
        method: lambda m=method: ak.align_multiple(family, method=m).rows
        for method in ("accurate", "fast", "clustalw")
    },
    **{
        kind: lambda k=kind: ak.align_multiple(dna_family(k, 0, 0.3)[0]).rows
        for kind in ("masked", "long_indels", "noisy_reads")
    },
    "exact": lambda: ak.multiple.align_exact(family[:4], ak.Scoring("PAM250", gap=8)).alignment.rows,
    **{
        f"search {method}": lambda m=method: hits(m)
        for method in ("exact", "auto", "fast", "seeded", "diagonal")
    },
}

for name, job in JOBS.items():
    print(hashlib.sha256(repr(job()).encode()).hexdigest()[:16], name)
