"""Bases that could be the same and are not known to be."""

import json
import random
import shutil
import subprocess

import pytest
from Bio.Data.IUPACData import ambiguous_dna_values
from reference.checks import SETTINGS
from reference.generate import mutate, random_sequence

import alignkit as ak

CODES = "ACGTNRYSWKMBDHV"
SCORINGS = ["dna", "blastn", "emboss-dna", ak.Scoring.preset("dna", match=5, mismatch=-7, gap=6)]


def masked(rng, text, count, longest):
    for _ in range(count if text else 0):
        start = rng.randrange(len(text))
        run = rng.choice(["N", "N", rng.choice(CODES)]) * rng.randint(1, longest)
        text = text[:start] + run + text[start + len(run) :]
    return text


def test_the_default_scores_them_0_and_counts_them_apart():
    for a in CODES:
        for b in CODES:
            first, second = set(ambiguous_dna_values[a]), set(ambiguous_dna_values[b])
            expected = (
                (-3, 0, 1, 0)
                if not first & second
                else (2, 1, 0, 0)
                if len(first | second) == 1
                else (0, 0, 0, 1)
            )
            found = ak.align(f"ACGTTGCA{a}TGCAACGT", f"acguugca{b.lower()}ugcaacgu")
            assert (found.score - 32, found.identities - 16, found.mismatches, found.ambiguities) == expected


def test_what_the_outputs_say_of_them(cli):
    pair = "GATTNNRCAGAT", "GATTNAACAGCT"
    assert ak.align(*pair).match_line == "||||...|||.|"
    assert ak.align(*pair, "edit").identities == 9 and ak.align(*pair, "edit").ambiguities == 0
    shown = cli("pair", *pair).out
    assert "Identity: 8/12" in shown and "Ambiguous: 3/12 (25.0%)" in shown and "||||???|||.|" in shown
    record = json.loads(cli("pair", *pair, "--format", "json").out)[0]
    assert [record[key] for key in ("identities", "mismatches", "ambiguities")] == [8, 1, 3]


@pytest.mark.parametrize("changes", [{}, {"mismatch": -5}, {"match": 1}])
def test_the_blastn_preset_scores_as_blastn_does(tmp_path, changes):
    if not shutil.which("blastn"):
        pytest.skip("blastn is not installed (Debian's package ncbi-blast+)")
    rng, scoring = random.Random(1), ak.Scoring.preset("blastn", **changes)
    left, right = random_sequence(rng, 40), random_sequence(rng, 40)
    sequences = {f"with{code}": left + code + right for code in CODES}
    ak.formats.write_sequences(sequences, tmp_path / "all.fa")
    scores = (
        f"-reward {changes.get('match', 2)} -penalty {changes.get('mismatch', -3)} -gapopen 10 -gapextend 6"
    )
    command = (
        f"blastn -task blastn -dust no -query all.fa -subject all.fa -evalue 1e-9 {scores} -outfmt".split()
    )
    table = subprocess.check_output([*command, "6 qseqid sseqid score"], cwd=tmp_path, text=True).splitlines()
    assert len(table) == len(CODES) ** 2
    for query, target, score in map(str.split, table):
        assert ak.score(sequences[query], sequences[target], scoring, mode="local") == int(score)


@pytest.mark.parametrize("longest, count", [(12, 400), (150, 300), (1200, 40)])
def test_wavefronts_and_bands_give_the_full_tables_path(isa, longest, count):
    rng = random.Random(longest)
    for _ in range(count // (3 if isa == "scalar" else 1)):
        query = random_sequence(rng, rng.randint(1, longest))
        target = mutate(rng, query, rng.choice([0, 0.01, 0.1]), longest_gap=4)
        query, target = (masked(rng, text, rng.randrange(4), rng.choice([1, 40])) for text in (query, target))
        scoring, setting = rng.choice(SCORINGS), rng.choice([s for s in SETTINGS if s != {"mode": "local"}])
        expected = ak.align(query, target, scoring, engine="scalar", **setting)
        for engine in "auto", "wavefront", "band":
            assert ak.align(query, target, scoring, engine=engine, **setting) == expected, engine


@pytest.mark.parametrize("scoring", SCORINGS[:3])
@pytest.mark.parametrize("runs, longest", [(1, 1), (30, 2), (300, 1), (6, 200)])
def test_seeds_prune_no_optimum_among_ambiguous_bases(scoring, runs, longest):
    rng = random.Random(runs)
    genome = random_sequence(rng, 30_000)
    query, target = (masked(rng, mutate(rng, genome, 0.004), runs, longest) for _ in range(2))
    found = ak.align(query, target, scoring)
    assert found.engine in ("wavefront", "band") and (runs > 1 or found.engine == "wavefront")
    for engine in "wavefront", "band":
        assert ak.align(query, target, scoring, engine=engine) == found
    assert ak.Alignment.from_cigar(query, target, found.cigar, scoring).score == found.score


@pytest.mark.parametrize("mode", ["global", "local", "semiglobal", "overlap"])
def test_a_batch_with_and_without_them_is_like_single_calls(isa, mode):
    rng = random.Random(2)
    targets = [random_sequence(rng, rng.randint(0, 70)) for _ in range(200)]
    queries = [masked(rng, mutate(rng, text, 0.05), rng.randrange(2), 5) for text in targets]
    targets = [masked(rng, text, rng.random() < 0.2, 1) for text in targets]
    expected = [ak.align(*pair, mode=mode, engine="scalar") for pair in zip(queries, targets, strict=True)]
    assert ak.align_many(queries, targets, mode=mode) == expected
    table = [[ak.score(query, target, mode=mode) for target in targets] for query in queries[:6]]
    assert ak.score_all(queries[:6], targets, mode=mode).tolist() == table


def test_runs_of_n_neither_attract_nor_repel():
    rng = random.Random(3)
    first, second = (random_sequence(rng, 100) + "N" * 400 + random_sequence(rng, 100) for _ in range(2))
    assert ak.score(first, second, mode="local") < 60
    genome = random_sequence(rng, 3000)
    found = ak.align(genome[50:500] + "N" * 2000 + genome[2500:2900], genome, mode="overlap")
    assert (found.target_start, found.target_end, found.score) == (50, 2900, 1700)
