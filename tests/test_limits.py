"""Each limit of docs/limits.md, in a process with little address space and little time."""

import gzip
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from reference.generate import PROTEIN, random_sequence

from alignkit.core._limits import DEFAULTS

pytestmark = [pytest.mark.resources, pytest.mark.skipif(sys.platform != "linux", reason="needs ulimit -v")]


def confined(*arguments, megabytes=700, **limits):
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
    environment.update({f"ALIGNKIT_MAX_{name}": value for name, value in limits.items()})
    command = [
        "bash",
        "-c",
        f'ulimit -v {megabytes * 1000}; exec "$@"',
        "-",
        sys.executable,
        *map(str, arguments),
    ]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def check_refusal(done, words):
    assert (done.returncode, done.stderr.count("\n")) == (1, 1), done.stderr
    assert words in done.stderr


@pytest.mark.parametrize(
    ("name", "start", "repeated"),
    [
        ("SEQUENCE_LENGTH", b">a\n", b"ACGTACGT\n"),
        ("LINE_LENGTH", b">a\n", b"ACGTACGT"),
        ("RECORD_COUNT", b"", b">a\nACGT\n"),
        ("DECOMPRESSED_SIZE", b">a\n", b"ACGTACGT\n"),
    ],
)
def test_a_file_larger_than_memory_is_refused_at_its_limit(tmp_path, name, start, repeated):
    path = tmp_path / "huge.fa.gz"
    path.write_bytes(gzip.compress(start) + gzip.compress(repeated * 1_000_000) * 200)
    done = confined("-m", "alignkit", "msa", path, **{name: "1e5"})
    check_refusal(done, f"ALIGNKIT_MAX_{name}")


@pytest.mark.parametrize(
    ("method", "count", "length", "way_out"),
    [("lattice", 10, 300, "exact"), ("exact", 1000, 300, "auto"), ("accurate", 4, 200_000, "auto")],
)
def test_a_family_too_large_for_its_method_is_refused(tmp_path, method, count, length, way_out):
    rng = random.Random(1)
    records = (f">s{number}\n{random_sequence(rng, length, PROTEIN)}\n" for number in range(count))
    (tmp_path / "in.fa").write_text("".join(records))
    check_refusal(confined("-m", "alignkit", "msa", tmp_path / "in.fa", "--method", method), way_out)


def test_scores_past_the_range_are_refused(tmp_path):
    (tmp_path / "long.fa").write_text(">a\n" + "A" * 3_000_000)
    scoring = "--match", 2**40, "--mismatch", -1, "--gap", 1
    check_refusal(confined("-m", "alignkit", "pair", tmp_path / "long.fa", "ACGT", *scoring), "score range")


def test_a_failed_allocation_is_one_line_on_the_command_line():
    done = confined("-m", "alignkit", "pair", "MKWE" * 10_000, "WEKM" * 10_000, "--engine", "full")
    check_refusal(done, "out of memory")


@pytest.mark.parametrize(
    "call",
    [
        "ak.align('MKWE' * 10_000, 'WEKM' * 10_000, engine='full')",
        "ak.align('MKWE' * 10_000, 'WEKM' * 10_000, engine='scalar', memory_limit=10**11)",
        "ak.score_all(['MKW'] * 20_000)",
        "ak.align_multiple(['MKWE' * 300, 'WEKM' * 300, 'EKWM' * 300], method='lattice')",
    ],
)
def test_a_failed_allocation_is_a_memory_error_and_the_library_goes_on(call):
    code = f"import alignkit as ak\ntry:\n    {call}\nexcept MemoryError:\n    print(ak.score('W', 'W'))"
    done = confined("-c", code, MEMORY="1e12")
    assert done.stdout == "11\n", done.stderr


@pytest.mark.parametrize("mode", ["semiglobal", "local"])
def test_a_chromosome_is_a_valid_target(mode):
    code = f"""
import alignkit as ak
query = "GATTACAGGCTTAACGGTCATGCCATAGTC"
found = ak.align(query, "AC" * 125_000_000 + query + "AC", mode={mode!r})
print(found.score, found.target_start, found.cigar)
"""
    done = confined("-c", code, megabytes=1500)
    assert done.stdout == "60 250000000 30=\n", done.stderr


def test_the_manual_states_each_default():
    table = (Path(__file__).parents[1] / "docs/limits.md").read_text("utf-8")
    stated = dict(re.findall(r"`ALIGNKIT_MAX_(\w+)=([\de]+)`", table))
    assert {name: float(value) for name, value in stated.items()} == DEFAULTS
