"""Large searches beside the fastest peer of each: whole commands on one thread, with what they find.

The bacterial genomes are those of Debian's package ragout-examples.
"""

import random
import re
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from harness import cpu_seconds, peak_megabytes
from reference.generate import mutate, random_sequence
from reference.genes import reverse_complement
from test_search import Job, synthetic_families
from workloads import read_fasta

GENOMES = Path("/usr/share/doc/ragout/examples")
STRAINS = {
    "S. aureus": ("S.Aureus/usa300_contigs.fasta.gz", "S.Aureus/references/N315.fasta.gz"),
    "H. pylori": ("H.Pylori/SJM180_contigs.fasta.gz", "H.Pylori/references/G27.fasta.gz"),
}
DIAMOND = "diamond", "--very-sensitive", "-e", "0.001"


def best_of(rounds, *commands):
    """The fastest run of each, taken in turns."""
    return [min(runs) for runs in zip(*([run() for run in commands] for _ in range(rounds)), strict=True)]


@pytest.fixture(scope="module")
def proteins(data):
    """Queries, and a database."""
    if data:
        return [read_fasta(data / "proteins" / name) for name in ("queries.fa", "uniprot20k.fa.gz")]
    targets = synthetic_families(400, 10, (100, 900), 2)
    return dict(list(targets.items())[::80]), targets


def test_queries(proteins, every, tmp_path, benchmark, report):
    job = Job(tmp_path, dict(list(proteins[0].items())[::every]), proteins[1])
    exact = job.ours("--method", "exact", "--evalue", "0.001")[1]

    def shares(rows):
        found = {tuple(row[:2]) for row in rows}
        return [
            np.mean([tuple(row[:2]) in found for row in exact if float(row[10]) <= e]) for e in (1e-3, 1e-10)
        ]

    peers = {"diamond": job.peer(*DIAMOND), "blastp": job.peer("blastp")}
    ours = {"auto": benchmark.pedantic(job.ours), "fast": job.ours("--method", "fast", "--evalue", "0.001")}
    for method, (seconds, _) in ours.items():
        report.add(f"search-queries {method}", seconds, {name: run[0] for name, run in peers.items()})
    for name, (seconds, rows) in {**ours, **peers}.items():
        weak, strong = shares(rows)
        report.note(
            f"{name}, {seconds:.3g} s: {weak:.2%} and {strong:.2%} of exact's hits at 0.001 and 1e-10"
        )
    assert min(shares(ours["auto"][1])) >= 0.99
    assert np.all(np.greater_equal(shares(ours["fast"][1]), shares(peers["diamond"][1])))


def test_proteome(proteins, every, tmp_path, benchmark, report):
    targets = proteins[1]
    job = Job(tmp_path, dict(islice(targets.items(), 0, len(targets) // 4, every)), targets)
    peer_seconds, peer_rows = job.peer(*DIAMOND)
    seconds, rows = benchmark.pedantic(job.ours, ("--method", "fast", "--evalue", "0.001"))
    report.add(
        "search-proteome fast",
        seconds,
        {"diamond": peer_seconds},
        1,
        f"{len(rows):,} hits (peer {len(peer_rows):,})",
    )
    assert len(rows) >= 0.98 * len(peer_rows)


@pytest.mark.parametrize("species", STRAINS)
def test_contigs(species, data, tmp_path, benchmark, report):
    if data and GENOMES.is_dir():
        contigs, genome = (read_fasta(GENOMES / name) for name in STRAINS[species])
    else:
        rng = random.Random(species)
        genome = {"genome": random_sequence(rng, 2_000_000)}
        parts = (genome["genome"][start : start + 20_000] for start in range(0, 2_000_000, 20_000))
        contigs = {f"contig{number}": mutate(rng, part, 0.02) for number, part in enumerate(parts)}
    job = Job(tmp_path, contigs, genome)

    def covered(rows):
        bases = {name: np.zeros(len(contig), bool) for name, contig in contigs.items()}
        for row in rows:
            bases[row[0]][int(row[6]) - 1 : int(row[7])] = True
        return np.concatenate(list(bases.values()))

    commands = (
        lambda: job.ours("--method", "fast", "--evalue", "1e-10"),
        lambda: job._peer("blastn", "-evalue", "1e-10"),
    )
    (seconds, rows), (peer_seconds, peer_rows) = benchmark.pedantic(best_of, (3, *commands))
    share = covered(rows)[covered(peer_rows)].mean()
    report.add(
        f"search-contigs fast, {species}",
        seconds,
        {"megablast": peer_seconds},
        1,
        f"{share:.2%} of its bases",
    )
    assert share >= 0.99


def test_nanopore(data, workloads, tmp_path, benchmark, report):
    genome, rng = workloads.dna("lambda", 48_000), random.Random(4)
    if data:
        reads = read_fasta(data / "dna/lambda-nanopore.fa")
    else:
        reads = {
            f"r{start}": mutate(rng, genome[start : start + 7000], 0.15) for start in range(0, 41_000, 350)
        }
    job = Job(
        tmp_path,
        {f"{name}_{k}": read[k:] for k in range(10) for name, read in reads.items()},
        {"lambda": genome},
    )

    def places(rows):
        """The strand and span of each mapped read's primary record."""
        primary = (row for row in rows if row[0][0] != "@" and not int(row[1]) & 0x904)
        return {row[0]: (row[1], int(row[3]), int(row[3]) + reference_length(row[5])) for row in primary}

    commands = (
        lambda: job.ours("--method", "fast", format="sam"),
        lambda: job._peer("minimap2", "-a", "-x", "map-ont"),
    )
    (seconds, rows), (peer_seconds, peer_rows) = benchmark.pedantic(best_of, (3, *commands))
    ours, theirs = places(rows), places(peer_rows)
    both = [(ours[name], place) for name, place in theirs.items() if ours.get(name, [None])[0] == place[0]]
    share = sum(a[1] < b[2] and b[1] < a[2] for a, b in both) / len(theirs)
    close = sum(abs(a[1] - b[1]) <= 100 for a, b in both) / len(theirs)
    remark = (
        f"{share:.1%} overlap its place, {close:.1%} start within 100; maps {len(ours)} (peer {len(theirs)})"
    )
    report.add("search-nanopore fast", seconds, {"minimap2": peer_seconds}, 1, remark)
    assert share >= 0.95


def reference_length(cigar):
    return sum(map(int, re.findall(r"(\d+)[M=XD]", cigar)))


def short_reads(genome, count):
    """Each is named after its start and strand."""
    rng, reads = random.Random(3), {}
    for number in range(count):
        start, strand = rng.randrange(len(genome) - 150), rng.choice("+-")
        read = mutate(rng, genome[start : start + 150], 0.05)
        reads[f"r{number},{start},{strand}"] = read if strand == "+" else reverse_complement(read)
    return reads


@pytest.mark.parametrize("method", ["auto", "fast"])
def test_short_reads(method, workloads, tmp_path, benchmark, report):
    genome = workloads.dna("chr1m", 1_000_000)
    job = Job(tmp_path, short_reads(genome, 1000), {"chr1m": genome})

    def placed(rows):
        """The share of reads whose origin has their top score. Copies of a repeat can tie with it."""
        best, found = {}, set()
        for row in rows:
            (_, start, strand), first, last = row[0].split(","), int(row[8]), int(row[9])
            at_origin = (first > last) == (strand == "-") and abs((first + last) / 2 - int(start) - 75) < 75
            if best.setdefault(row[0], row[11]) == row[11] and at_origin:
                found.add(row[0])
        return len(found) / len(job.queries)

    commands = [lambda: job.ours("--method", method), lambda: job._peer("blastn", "-word_size", "16")]
    commands += [lambda: job._peer("blastn", "-task", "blastn")] * (method == "auto")
    (seconds, rows), *peers = benchmark.pedantic(best_of, (3 if method == "auto" else 9, *commands))
    for name, (peer_seconds, peer_rows) in zip(("megablast", "blastn"), peers, strict=False):
        remark = f"{placed(rows):.1%} placed at their origin (peer {placed(peer_rows):.1%})"
        report.add(
            f"search-reads {method}", seconds, {name: peer_seconds}, 1 if method == "fast" else None, remark
        )
    assert placed(rows) >= 0.99


@pytest.mark.parametrize("kind", ["protein", "DNA"])
def test_growth(kind, proteins, tmp_path, report):
    """Ten times the queries, and ten times the database."""
    if kind == "protein":
        large = dict(list(proteins[1].items())[::8]), proteins[1]
    else:
        rng = np.random.default_rng(5)
        targets = {f"t{number}": random_dna(rng, 5_000_000) for number in range(20)}
        large = short_reads(targets["t0"], 50_000), targets
    small = [dict(list(side.items())[::10]) for side in large]
    sizes = small, (large[0], small[1]), (small[0], large[1])
    base, *grown = (Job(tmp_path, *sides).ours("--method", "fast", "--evalue", "0.001")[0] for sides in sizes)
    report.note(
        f"{kind}: 10× the queries take {grown[0] / base:.1f}×, 10× the database {grown[1] / base:.1f}×"
    )
    assert max(grown) <= 12 * base


def random_dna(rng, length):
    return rng.bytes(length).translate(b"ACGT" * 64).decode()


def test_a_billion_bases(every, tmp_path, report):
    rng = np.random.default_rng(6)
    with open(tmp_path / "genome.fa", "w") as file:
        for number, length in enumerate([250, 200, 150, 100, 100, *[10] * 20]):
            chromosome = random_dna(rng, length * 10**6 // every)
            file.write(f">chr{number}\n{chromosome}\n")
            reads = short_reads(chromosome, 40)
            with open(tmp_path / "reads.fa", "a") as queries:
                queries.writelines(f">{number},{name}\n{read}\n" for name, read in reads.items())
    call = f"ak.search({str(tmp_path / 'reads.fa')!r}, {file.name!r}, method='fast', evalue=1e-6, threads=1)"
    start = cpu_seconds()
    megabytes = peak_megabytes(f"import alignkit as ak\nassert len({call}) >= 990")
    (tmp_path / "genome.fa").unlink()
    report.note(f"1,000 reads against {1000 // every} Mb: {cpu_seconds() - start:.0f} s, {megabytes:,.0f} MB")
    assert megabytes < 4000
