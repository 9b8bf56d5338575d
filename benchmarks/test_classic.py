"""The classic methods: `clustalw` beside Clustal W, general gap costs, and every method's accuracy."""

import math
import random
import shutil
import subprocess
from statistics import mean

import pytest
from harness import ALIGNKIT, cpu_seconds
from reference.generate import PROTEIN, mutate, random_sequence
from workloads import read_fasta

import alignkit as ak
from alignkit.multiple._methods import METHODS

CLUSTALW = shutil.which("clustalw") or shutil.which("clustalw2")


def simulated_family(rng):
    """A true alignment: each row descends from an earlier one, by substitutions and deletions."""
    rows = [random_sequence(rng, rng.randint(150, 600), PROTEIN)]
    for _ in range(rng.randint(4, 50)):
        row = [rng.choice(PROTEIN) if old != "-" and rng.random() < 0.2 else old for old in rng.choice(rows)]
        for start in rng.sample(range(len(row) - 6), 3):
            length = rng.randint(1, 6)
            row[start : start + length] = "-" * length
        rows.append("".join(row))
    return ak.MultipleAlignment(rows)


@pytest.fixture(scope="module")
def families(data, every):
    """Pairs of a mapping from names to residues, and the reference alignment."""
    if data is None:
        rng = random.Random(1)
        references = [simulated_family(rng) for _ in range(12)][::every]
        return [({row.name: row.residues for row in each.sequences}, each) for each in references]
    paths = sorted((data / "balibase3/in").iterdir())[::every]
    return [(read_fasta(path), ak.read_alignment(data / "balibase3/ref" / path.name)) for path in paths]


def figures(alignments, families):
    scores = [
        ak.multiple.accuracy(found, reference)
        for found, (_, reference) in zip(alignments, families, strict=True)
    ]
    return mean(score.sp for score in scores), mean(score.tc for score in scores)


@pytest.mark.skipif(not CLUSTALW, reason="needs Clustal W")
def test_clustalw(benchmark, report, data, families, tmp_path):
    """Whole commands, one for each family, in turns."""
    commands = {
        "ours": [*ALIGNKIT, "msa", "in.fa", "--method", "clustalw", "--threads", "1", "-o", "out.fa"],
        "peer": [CLUSTALW, "-infile=in.fa", "-outfile=out.fa", "-output=fasta", "-quiet"],
    }
    seconds, alignments = dict.fromkeys(commands, 0.0), {name: [] for name in commands}

    def run():
        for sequences, _ in families:
            (tmp_path / "in.fa").write_text("".join(f">{name}\n{text}\n" for name, text in sequences.items()))
            for name, command in commands.items():
                start = cpu_seconds()
                subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
                seconds[name] += cpu_seconds() - start
                alignments[name].append(ak.read_alignment(tmp_path / "out.fa"))
                (tmp_path / "out.fa").unlink()

    benchmark.pedantic(run, rounds=1)
    ours, peer = (figures(alignments[name], families) for name in commands)
    remark = "SP {:.3f} and TC {:.3f}, against {:.3f} and {:.3f}".format(*ours, *peer)
    report.add(
        f"clustalw, {len(families)} families", seconds["ours"], {"Clustal W": seconds["peer"]}, 3, remark
    )
    # The goal is for real families. Simulated ones have no chemistry for the gap costs to go by.
    assert ours[0] >= (peer[0] - 0.02 if data else 0.7)


def test_concave_gap_costs(benchmark, report, race):
    from Bio.Align import PairwiseAligner, substitution_matrices

    def cost(length):
        return 8 + 2 * math.log(length)

    def peer_cost(_position, length):
        return -cost(length) if length else 0

    rng, scoring = random.Random(2), ak.Scoring("PAM250", gap=cost)
    query = random_sequence(rng, 2000, PROTEIN)
    target = mutate(rng, query, 0.5, PROTEIN, 3)
    start = cpu_seconds()
    found = ak.align(query, target, scoring)
    report.note(
        f"Two proteins of 2,000 under 8 + 2 ln k, with the path: {cpu_seconds() - start:.2f} s (goal: 1 s)."
    )
    assert ak.multiple.sum_of_pairs(found, scoring) == pytest.approx(found.score)

    peer = PairwiseAligner(substitution_matrix=substitution_matrices.load("PAM250"), gap_score=peer_cost)
    pair = query[:100], target[:100]
    peers = {"Biopython": lambda: round(peer.score(*pair), 6)}
    race("logarithmic gaps, 100 residues", lambda: round(ak.score(*pair, scoring), 6), peers, rounds=3)


@pytest.mark.parametrize(
    "method", [name for name in METHODS if not METHODS[name].module.startswith(("_posterior", "_exact"))]
)
def test_accuracy(benchmark, report, families, method):
    """The figures of docs/how-it-works/textbook-methods.md, with --every 6."""
    start = cpu_seconds()
    alignments = benchmark.pedantic(
        lambda: [ak.align_multiple(sequences, method=method, threads=1) for sequences, _ in families],
        rounds=1,
    )
    seconds, (sp, tc) = cpu_seconds() - start, figures(alignments, families)
    for found, (sequences, _) in zip(alignments, families, strict=True):
        assert [row.replace("-", "") for row in found.rows] == list(sequences.values())
    report.note(f"{method}, {len(families)} families: SP {sp:.3f}, TC {tc:.3f}, {seconds:.1f} s.")
