"""Database search beside BLAST and FASTA: whole commands on one thread, with their accuracy.

BLAST's time includes `makeblastdb`. The environment variable FIRST_QUERY (0 to 9) picks other SCOP queries.
"""

import os
import random
import shutil
import subprocess
from collections import Counter, defaultdict
from functools import cache
from statistics import mean

import pytest
from harness import ALIGNKIT, cpu_seconds
from reference.generate import mutate, random_sequence
from workloads import read_fasta

import alignkit as ak
from alignkit.significance._background import resolve_background
from alignkit.significance._search_default import protein_scoring

# Method: the peer, the least ratio of speeds, and the least sensitivity.
GOALS = {
    "exact": ("blastp", 1, 0.264),
    "auto": ("blastp", 2.5, 0.258),
    "seeded": ("blastp", 1, 0.238),
    "diagonal": ("fasta36", 1, 0.245),
}


class Job:
    """Queries and a database as files, and the programs that can be run on them."""

    def __init__(self, folder, queries, targets):
        self.folder, self.queries, self.targets = folder, queries, targets
        for name, records in (("queries.fa", queries), ("targets.fa", targets)):
            (folder / name).write_text("".join(f">{key}\n{value}\n" for key, value in records.items()))
        self.peer = cache(self._peer)

    def _run(self, *commands):
        """The CPU seconds, and the rows of BLAST's table that the last command prints."""
        start = cpu_seconds()
        for command in commands:
            done = subprocess.run(command, cwd=self.folder, check=True, capture_output=True, text=True)
        return cpu_seconds() - start, [line.split("\t") for line in done.stdout.splitlines()]

    def ours(self, *options):
        files = "queries.fa", "targets.fa"
        return self._run([*ALIGNKIT, "search", *files, "--format", "blast6", "--threads", "1", *options])

    def _peer(self, program):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
        if program == "fasta36":
            return self._run([program, "-q", "-T", "1", "-m", "8", "-E", "10", "queries.fa", "targets.fa"])
        kind = "prot" if program == "blastp" else "nucl"
        return self._run(
            ["makeblastdb", "-in", "targets.fa", "-dbtype", kind, "-out", "db"],
            [program, "-task", program, "-query", "queries.fa", "-db", "db", "-outfmt", "6"],
        )


def synthetic_families(count, members, lengths, seed):
    """Names end in a lineage like SCOP's, with each family a fold of its own."""
    rng = random.Random(seed)
    background = resolve_background("protein", protein_scoring())
    letters = "".join(letter * round(200 * share) for letter, share in zip(*background, strict=True))
    ancestors = [random_sequence(rng, rng.randint(*lengths), letters) for _ in range(count)]

    def descendant(ancestor):
        rate = rng.uniform(0.3, 0.8)
        changed = "".join(rng.choice(letters) if rng.random() < rate else letter for letter in ancestor)
        return mutate(rng, changed, 0.05, letters, 4)

    return {
        f"d{family}_{member}/a.{family}.1.1": descendant(ancestor)
        for family, ancestor in enumerate(ancestors)
        for member in range(members)
    }


@pytest.fixture(scope="module")
def scop(data, every, tmp_path_factory):
    domains = read_fasta(data / "proteins/scop40.fa") if data else synthetic_families(500, 7, (60, 300), 1)
    names = list(domains)[int(os.environ.get("FIRST_QUERY", 0)) :: 10 * every]
    return Job(tmp_path_factory.mktemp("scop"), {name: domains[name] for name in names}, domains)


def accuracy(job, rows):
    """The mean share of a query's superfamily that ranks above its first hit in another fold, and such false
    hits per query at E ≤ 1."""

    def lineage(name, depth):
        return tuple(name.split("/")[1].split(".")[:depth])

    hits = defaultdict(dict)
    for query, target, *rest in rows:
        if query != target:
            hits[query][target] = min(float(rest[8]), hits[query].get(target, float("inf")))
    sizes = Counter(lineage(name, 3) for name in job.targets)
    shares, false = [], 0
    for query in job.queries:
        wrong = [value for target, value in hits[query].items() if lineage(target, 2) != lineage(query, 2)]
        right = [value for target, value in hits[query].items() if lineage(target, 3) == lineage(query, 3)]
        false += sum(value <= 1 for value in wrong)
        if relatives := sizes[lineage(query, 3)] - 1:
            shares.append(sum(value < min(wrong, default=float("inf")) for value in right) / relatives)
    return mean(shares), false / len(job.queries)


@pytest.mark.parametrize("method", GOALS)
def test_scop40(method, scop, benchmark, report, data, every):
    peer, floor, least = GOALS[method]
    peer_seconds, peer_rows = scop.peer(peer)
    seconds, rows = benchmark.pedantic(scop.ours, ("--method", method))
    (sensitivity, false), (peer_sensitivity, peer_false) = accuracy(scop, rows), accuracy(scop, peer_rows)
    remark = (
        f"sensitivity {sensitivity:.3f} (peer {peer_sensitivity:.3f}), "
        f"false hits a query at E ≤ 1: {false:.2f} (peer {peer_false:.2f})"
    )
    report.add(f"search-scop40 {method}", seconds, {peer: peer_seconds}, floor, remark)
    if data and every == 1:
        assert sensitivity >= least and 0.5 <= false <= 2
    else:
        assert sensitivity >= 0.8 * peer_sensitivity


def test_uniprot(data, every, tmp_path, benchmark, report):
    if data:
        queries, targets = (
            read_fasta(data / "proteins" / name) for name in ("queries.fa", "uniprot20k.fa.gz")
        )
    else:
        targets = synthetic_families(400, 10, (100, 900), 2)
        queries = dict(list(targets.items())[::80])
    job = Job(tmp_path, dict(list(queries.items())[::every]), targets)
    peer_seconds, _ = job.peer("blastp")
    seconds, rows = benchmark.pedantic(job.ours)
    expected = {tuple(row[:2]) for row in job.ours("--method", "exact", "--evalue", "0.001")[1]}
    share = len(expected & {tuple(row[:2]) for row in rows}) / len(expected)
    remark = f"finds {share:.2%} of exact's {len(expected):,} hits at E ≤ 0.001"
    report.add("search-uniprot20k auto", seconds, {"blastp": peer_seconds}, 1, remark)
    assert share >= 0.99


def test_reads(workloads, every, tmp_path, benchmark, report):
    genome, rng = workloads.dna("chr1m", 1_000_000), random.Random(3)
    origins = {
        f"read{n}": (rng.randrange(len(genome) - 150), rng.random() < 0.5) for n in range(0, 1000, every)
    }
    reads = {}
    for name, (start, is_reversed) in origins.items():
        read = ak.Sequence(mutate(rng, genome[start : start + 150], 0.05))
        reads[name] = str(read.reverse_complement() if is_reversed else read)

    def placed(rows):
        """The share of reads whose origin has their top score. Copies of a repeat can tie with it."""
        best, found = {}, set()
        for row in rows:
            (start, is_reversed), first, last = origins[row[0]], int(row[8]), int(row[9])
            at_origin = (first > last) == is_reversed and abs((first + last) / 2 - start - 75) < 75
            if best.setdefault(row[0], row[11]) == row[11] and at_origin:
                found.add(row[0])
        return len(found) / len(reads)

    job = Job(tmp_path, reads, {"chr1m": genome})
    peer_seconds, peer_rows = min(job._peer("blastn") for _ in range(3))
    seconds, rows = benchmark.pedantic(lambda: min(job.ours() for _ in range(3)))
    remark = f"{placed(rows):.1%} placed at their origin (peer {placed(peer_rows):.1%})"
    report.add("search-reads auto", seconds, {"blastn": peer_seconds}, 1, remark)
    assert placed(rows) >= 0.99


def test_calibration(report):
    """How often random pairs reach a high score, over how often its P-value says that they do."""
    shapes, rng = [(40, 400), (100, 100), (300, 300), (800, 800)], random.Random(4)
    report.note(f"| Scoring | {' | '.join(f'{m} × {n}' for m, n in shapes)} | Biased |\n{'|---' * 6}|")
    for scoring in (
        ak.Scoring.preset("blastp"),
        protein_scoring(),
        ak.Scoring("VTML80"),
        ak.Scoring.preset("blastn"),
    ):
        letters, weights = resolve_background(None, scoring)
        parameters, ratios = ak.significance.karlin_altschul(scoring), []
        for shape in shapes:
            sides = [
                ["".join(rng.choices(letters, weights, k=length)) for _ in range(400)] for length in shape
            ]
            scores = ak.score_all(*sides, scoring, mode="local", threads=1).ravel()
            high = sorted(scores.tolist())[-len(scores) // 1000]
            ratios.append((scores >= high).mean() / parameters.pvalue(high, *shape))
        assert 1 / 3 < min(ratios) <= max(ratios) < 3
        biased = "AATTCG" if len(letters) == 4 else letters
        sides = [[random_sequence(rng, 300, biased) for _ in range(400)] for _ in range(2)]
        ratios.append(len(ak.search(*sides, scoring, method="exact", evalue=0.4, threads=1)) / 160)
        report.note(f"| {scoring} ({parameters.source}) | {' | '.join(f'{ratio:.1f}' for ratio in ratios)} |")
