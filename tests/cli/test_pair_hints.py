import random

import pytest
from reference.dna_families import other_strand
from reference.generate import PROTEIN, mutate, random_sequence

RNG = random.Random(1)
GENOME, ENZYME = random_sequence(RNG, 3000), random_sequence(RNG, 400, PROTEIN)
COPY = mutate(RNG, GENOME, 0.1)


@pytest.mark.parametrize(
    "query, target, options, hints",
    [
        (other_strand(COPY), GENOME, "", ["--strand both"]),
        (other_strand(COPY[500:650]), GENOME, "--mode local", ["--strand both"]),
        (other_strand(COPY[500:650]), GENOME, "--mode semiglobal --scoring edit", ["--strand both"]),
        (other_strand(COPY[500:650]), GENOME, "", ["--strand both", "--mode semiglobal"]),
        (COPY[500:650], GENOME, "", ["--mode semiglobal"]),
        (GENOME, COPY[500:650], "", ["--mode overlap"]),
        (ENZYME[100:180], ENZYME, "", ["--mode semiglobal"]),
        (other_strand(COPY), GENOME, "--strand both", []),
        (COPY[500:650], GENOME, "--mode semiglobal", []),
        (COPY[:900] + "N" * 1800 + COPY[2700:], GENOME, "", []),
        (COPY[:700] + COPY[2300:], GENOME, "", []),
        (random_sequence(RNG, 150), GENOME, "", []),
        (random_sequence(RNG, 80, PROTEIN), ENZYME, "", []),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_hint_comes_only_where_it_would_plainly_help(cli, query, target, options, hints):
    done = cli("pair", query, target, *options.split())
    notices = done.err.splitlines()
    assert done.status == 0 and len(notices) == len(hints)
    assert all(f"give {hint}" in notice for hint, notice in zip(hints, notices, strict=True))
