"""The default aligner on nucleotide families with the traits of real data, and adding to a reference."""

import random
import shutil
import subprocess

import numpy as np
import pytest
from harness import ALIGNKIT, cpu_seconds
from reference.dna_families import KINDS, dna_family
from reference.families import evolve_family
from reference.generate import DNA, random_sequence
from test_msa import ours, peer, run, written

import alignkit as ak


def genome_of(data, name, length):
    return (
        ak.read_sequences(data / "dna" / name)[0].residues
        if data
        else random_sequence(random.Random(0), length)
    )


def test_kinds_of_families(data, every, report, tmp_path):
    genome, commands = genome_of(data, "phage.fa", 90_000).upper(), (ours("auto"), peer("MAFFT --auto"))
    totals = np.zeros(2)
    for kind in KINDS:
        results = []
        for seed in range(0, 4, every):
            case = written(tmp_path / "family.fa", *dna_family(kind, seed, genome=genome))
            results.append([run(command, *case, tmp_path) for command in commands])
        (own, _, seconds), (other, _, peer_seconds) = np.mean(results, axis=0) * [1, 1, len(results)]
        report.add(kind, seconds, {"MAFFT --auto": peer_seconds}, 1, f"SP {own:.4f}; the peer's {other:.4f}")
        totals += seconds, peer_seconds
    report.add("all kinds", totals[0], {"MAFFT --auto": totals[1]}, 10)


def test_adding_genomes_to_a_reference(data, report, tmp_path):
    if not shutil.which("minimap2"):
        pytest.skip("minimap2 is not installed")
    reference = genome_of(data, "sars-cov-2.fa", 30_000)
    genomes, _ = evolve_family(0, reference, 1000, 0.0001, 0.00001, DNA)
    ak.formats.write_sequences({"reference": reference}, tmp_path / "reference.fa")
    ak.formats.write_sequences(genomes, tmp_path / "genomes.fa")

    def seconds(command, arguments):
        start = cpu_seconds()
        subprocess.run([*command, *arguments.split()], cwd=tmp_path, check=True, stderr=subprocess.DEVNULL)
        return cpu_seconds() - start

    own = seconds(ALIGNKIT, "msa genomes.fa --add-to reference.fa --keep-length --threads 1 -o out.fa")
    rivals = {
        f"minimap2 -x {preset}": seconds(
            ["minimap2"], f"-a -t 1 -x {preset} -o out.sam reference.fa genomes.fa"
        )
        for preset in ("asm5", "asm20")
    }
    first, *rows = ak.read_alignment(tmp_path / "out.fa").to_array()
    differences = np.mean([((row != first) & (row != "-")).sum() for row in rows])
    lines = (tmp_path / "out.sam").read_text().splitlines()
    edits = np.mean([int(line.partition("NM:i:")[2].split()[0]) for line in lines if "NM:i:" in line])
    assert differences <= edits
    report.add("1,000 genomes of 30 kb added to a reference", own, rivals, 1)
