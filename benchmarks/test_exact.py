"""Optimal multiple alignment: every family proved, and beside plain A* with pairwise bounds.

Each family runs in an interpreter of its own, with 8 GB and `--time-limit` seconds. Times are wall-clock
and leave out start-up; peak memory is the whole process's (Linux). Families of six to ten sequences have two
threads and half of that time.
"""

import csv
import json
import random
import subprocess
import sys
import time

import pytest
from reference.exact_cases import related
from reference.multiple_optimum import objective
from workloads import read_fasta

import alignkit as ak

SCORINGS = {"linear": {"gap": 8}, "affine": {"gap_open": 48, "gap_extend": 8}}

CHILD = """
import json, sys, time
import alignkit as ak

sequences, gaps, options = json.load(sys.stdin)
scoring = ak.Scoring("PAM250", **gaps)
ak.multiple.align_exact(["HEAGAWGHEE", "PAWHEAE", "HGAWE"], scoring)
start = time.perf_counter()
result = ak.multiple.align_exact(sequences, scoring, memory_limit="8G", **options)
seconds = time.perf_counter() - start
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) * 1024 / 1e6
json.dump(dict(result.alignment.details, rows=result.alignment.rows, seconds=seconds, peak=peak), sys.stdout)
"""


@pytest.fixture(scope="module")
def families(data, every):
    if data is None:
        rng = random.Random(1)
        shapes = [
            (count, length, change) for count in (4, 5) for length in (80, 250) for change in (0.3, 0.6)
        ]
        found = {f"{k}×{n}-{change}": related(rng, k, n, change=change) for k, n, change in shapes}
    else:
        paths = sorted((data / "balibase1-ref1").glob("*.fa"))
        found = {path.stem: list(read_fasta(path).values()) for path in paths}
    return dict(list(found.items())[::every])


@pytest.fixture(scope="module")
def optima(data):
    """The optima that public solvers found, by family and scoring."""
    if data is None or not (data / "balibase1-ref1-optima.tsv").exists():
        return {}
    with open(data / "balibase1-ref1-optima.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return {(row["family"], name): int(row[name]) for row in rows for name in SCORINGS if row[name]}


@pytest.fixture(scope="module")
def larger_families(data, every):
    """Those of six to ten sequences in BAliBASE 3's sets of equidistant sequences."""
    if data is None:
        rng = random.Random(3)
        shapes = [
            (count, length, change) for count in (6, 8, 10) for length, change in ((100, 0.7), (300, 0.5))
        ]
        found = {f"{k}×{n}-{change}": related(rng, k, n, change=change) for k, n, change in shapes}
    else:
        paths = sorted((data / "balibase3" / "in").glob("BB1[12]*.fa"))
        found = {path.stem: list(read_fasta(path).values()) for path in paths}
    return dict([(name, family) for name, family in found.items() if 6 <= len(family) <= 10][::every])


def solve(sequences, scoring, **options):
    """A run's details, after checking its alignment and score."""
    job = json.dumps([sequences, SCORINGS[scoring], options])
    done = subprocess.run(
        [sys.executable, "-c", CHILD], input=job, check=True, capture_output=True, text=True
    )
    run = json.loads(done.stdout)
    assert [row.replace("-", "") for row in run["rows"]] == sequences
    assert objective(run["rows"], ak.Scoring("PAM250", **SCORINGS[scoring])) == run["score"]
    return run


def test_families(families, optima, time_limit, report, benchmark):
    def solve_all():
        return {
            (family, scoring): solve(sequences, scoring, time_limit=time_limit)
            for family, sequences in families.items()
            for scoring in SCORINGS
        }

    runs = benchmark.pedantic(solve_all, rounds=1)
    headings = [f"{name.title()}: score | s | MB | Gap" for name in SCORINGS]
    report.note(f"| Family | Sequences | Longest | {' | '.join(headings)} |")
    report.note("|---" + "|--:" * 10 + "|")
    for family, sequences in families.items():
        cells = [family, len(sequences), max(map(len, sequences))]
        for run in (runs[family, scoring] for scoring in SCORINGS):
            cells += run["score"], f"{run['seconds']:.3f}", f"{run['peak']:.0f}", run["bound"] - run["score"]
        report.note(f"| {' | '.join(map(str, cells))} |")
    report.note("")
    for scoring in SCORINGS:
        own = [runs[family, scoring] for family in families]
        known = sum((family, scoring) in optima for family in families)
        report.note(
            f"{scoring}: {sum(run['optimal'] for run in own)} of {len(own)} proved optimal, in "
            f"{sum(run['seconds'] for run in own):.2f} s in all and at most "
            f"{max(run['peak'] for run in own):.0f} MB; checked against {known} published optima"
        )
    for key, run in runs.items():
        assert run["score"] <= optima.get(key, run["score"]) <= run["bound"], key


def test_larger_families(larger_families, time_limit, report, benchmark):
    options = {"time_limit": time_limit / 2, "threads": 2}
    runs = benchmark.pedantic(
        lambda: {name: solve(family, "affine", **options) for name, family in larger_families.items()},
        rounds=1,
    )
    report.note("| Family | Sequences | Longest | Score | Bound | Gap | s | MB |")
    report.note("|---" + "|--:" * 7 + "|")
    for name, run in runs.items():
        family = larger_families[name]
        cells = [
            name,
            len(family),
            max(map(len, family)),
            run["score"],
            run["bound"],
            run["bound"] - run["score"],
        ]
        report.note(f"| {' | '.join(map(str, cells))} | {run['seconds']:.2f} | {run['peak']:.0f} |")
    proved = [run for run in runs.values() if run["optimal"]]
    report.note("")
    report.note(
        f"six to ten sequences, affine, {options['time_limit']:g} s each on two threads: "
        f"{len(proved)} of {len(runs)} proved optimal, in {sum(run['seconds'] for run in proved):.2f} s; "
        f"the gaps of the others add up to {sum(run['bound'] - run['score'] for run in runs.values())}"
    )
    for name, run in runs.items():
        assert run["score"] <= run["bound"] and run["optimal"] == (run["score"] == run["bound"]), name


@pytest.mark.parametrize("scoring", SCORINGS)
def test_against_astar(scoring, families, time_limit, report, benchmark):
    """One thread each, on the families that A* solves. A longer limit adds its slowest ones."""
    options = {"time_limit": time_limit, "threads": 1}
    baseline = {
        name: solve(family, scoring, strategy="astar", **options) for name, family in families.items()
    }
    solved = {name: run for name, run in baseline.items() if run["optimal"]}
    assert solved, "A* solved no family; raise --time-limit"
    ours = benchmark.pedantic(
        lambda: {name: solve(families[name], scoring, **options) for name in solved}, rounds=1
    )
    for name, run in ours.items():
        assert run["optimal"] and run["score"] == solved[name]["score"], name
    own, other = (sum(run["seconds"] for run in runs.values()) for runs in (ours, solved))
    remark = f"the {len(solved)} of {len(families)} families that A* solves in {time_limit:g} s"
    report.add(f"exact-{scoring}", own, {"plain A*": other}, 10, remark)


@pytest.mark.parametrize("scoring", SCORINGS)
@pytest.mark.parametrize(("method", "count"), [("lattice", 3), ("divide-and-conquer", 10)])
def test_classic_method(method, count, scoring, report, benchmark):
    sequences = related(random.Random(2), count, 300, change=0.5)
    scores = ak.Scoring("PAM250", **SCORINGS[scoring])
    start = time.perf_counter()
    alignment = benchmark.pedantic(ak.align_multiple, (sequences, scores), {"method": method}, rounds=1)
    seconds = time.perf_counter() - start
    assert objective(alignment.rows, scores) == alignment.details["score"]
    report.note(f"{method}, {scoring}, {count} synthetic proteins of about 300: {seconds:.2f} s")
