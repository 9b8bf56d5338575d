"""Reading reads, finding patterns, and the whole `pair` command."""

import random
import subprocess

import pytest
from harness import ALIGNKIT, cpu_seconds, peak_megabytes
from reference.generate import mutate

import alignkit as ak


def write_reads(path, texts):
    with open(path, "w") as file:
        if path.suffix == ".fq":
            file.writelines(f"@s{k} 1:N:0\n{text}\n+\n{'I' * len(text)}\n" for k, text in enumerate(texts))
        else:
            file.writelines(f">s{k}\n{text}\n" for k, text in enumerate(texts))
    return path


def test_fastq(race, workloads, tmp_path):
    dnaio = pytest.importorskip("dnaio")
    path = write_reads(tmp_path / "reads.fq", [read for read, _ in workloads.reads(20_000, 150, 0.05)] * 10)

    def with_dnaio():
        with dnaio.open(path) as file:
            records = list(file)
        return len(records), records[-1].sequence, records[-1].qualities

    def ours():
        records = ak.read_sequences(path)
        return len(records), records[-1].residues, records[-1].quality

    race("200,000 reads from FASTQ", ours, {"dnaio": with_dnaio}, floor=0.7)


@pytest.mark.filterwarnings("ignore::alignkit.AlignkitWarning")
def test_patterns(race, workloads):
    """Each breaks ties between a site's ends in its own way, so they are held to the fewest edits."""
    searcher = pytest.importorskip("sassy").Searcher("dna", rc=False)
    rng, genome = random.Random(5), workloads.dna("chr1m", 10**6)
    patterns = [mutate(rng, genome[k : k + 23], 0.06) for k in rng.sample(range(len(genome) - 23), 100)]
    encoded = genome.encode()

    def ours():
        return [
            min((site.edits for site in ak.find(each, genome, max_edits=3)), default=4) for each in patterns
        ]

    def with_sassy():
        return [
            min((site.cost for site in searcher.search(each.encode(), encoded, 3)), default=4)
            for each in patterns
        ]

    race("100 patterns of 23 within 3 edits in 1 Mb", ours, {"Sassy": with_sassy}, floor=1)


def test_the_pair_command(report, workloads, tmp_path):
    sides = zip(*workloads.reads(20_000, 150, 0.05), strict=True)
    paths = [
        write_reads(tmp_path / name, side * 50) for name, side in zip(("q.fa", "t.fa"), sides, strict=True)
    ]
    queries, targets = ([record.residues for record in ak.formats.iter_sequences(path)] for path in paths)
    arguments = ["pair", *map(str, paths), "--scoring", "blastn", "--threads", "1", "-o"]
    jobs = {
        "align_many": lambda: ak.align_many(queries, targets, "blastn", threads=1),
        "TSV": lambda: subprocess.run([*ALIGNKIT, *arguments, tmp_path / "out.tsv"], check=True),
        "SAM": lambda: subprocess.run([*ALIGNKIT, *arguments, tmp_path / "out.sam"], check=True),
    }
    best = {}
    for name, job in [*jobs.items()] * 3:
        start = cpu_seconds()
        job()
        best[name] = min(best.get(name, float("inf")), cpu_seconds() - start)
    for name, lines in ("out.tsv", len(queries) + 1), ("out.sam", 2 * len(queries) + 2):
        with open(tmp_path / name) as file:
            assert sum(1 for _ in file) == lines
    peak = peak_megabytes(
        "import contextlib, alignkit.cli\n"
        f"with contextlib.suppress(SystemExit): alignkit.cli.main({[*arguments, str(tmp_path / 'out.tsv')]})"
    )
    figures = (
        f"{name} {seconds:.1f} s ({seconds / best['align_many']:.1f}×)" for name, seconds in best.items()
    )
    report.note(f"a million short reads: {', '.join(figures)}; {peak:.0f} MB for TSV")
