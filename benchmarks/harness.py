"""Timing alignkit beside its peers. conftest.py offers `Race` as the fixture `race`."""

import resource
import subprocess
import sys
import time
from dataclasses import dataclass, field

ALIGNKIT = [sys.executable, "-m", "alignkit"]


def cpu_seconds():
    """Of this process and its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best_seconds(job, rounds=5, patience=0.02):
    """The best of several runs in this process, or of as many as fit in `patience` seconds."""
    times = []
    while len(times) < rounds and sum(times) < patience:
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def peak_megabytes(code):
    """The peak resident memory of a new interpreter that runs `code` (Linux)."""
    code += "\nprint(next(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"
    done = subprocess.run([sys.executable, "-"], input=code, check=True, capture_output=True, text=True)
    return int(done.stdout.split()[-1]) * 1024 / 1e6


@dataclass
class Report:
    """What is printed at the end of a run."""

    rows: list = field(default_factory=list)
    notes: list = field(default_factory=list)

    def add(self, workload, ours, peers, floor=None, remark=""):
        """One row from times in seconds: ours, and a mapping from each peer's name to its own."""
        fastest = min(peers, key=peers.get)
        ratio = peers[fastest] / ours
        goal = "" if floor is None else f"{floor:g}×{'' if ratio >= floor else ', missed'}"
        cells = workload, f"{ours:.4g}", fastest, f"{peers[fastest]:.4g}", f"{ratio:.2f}×", goal, remark
        self.rows.append(f"| {' | '.join(cells)} |")
        return ratio

    def note(self, text):
        self.notes.append(text)

    def lines(self):
        header = ["| Workload | alignkit, s | Fastest peer | Peer, s | Ratio | Goal | |", "|---" * 7 + "|"]
        return [*(header if self.rows else []), *self.rows, "", *self.notes]


class Race:
    """Runs alignkit and its peers in turns, checks that they agree, and reports the ratio of best times."""

    def __init__(self, benchmark, report):
        self._benchmark, self._report = benchmark, report

    def __call__(self, workload, ours, peers, *, floor=None, rounds=5, cells=None, clock=cpu_seconds):
        """`ours` and each value of `peers` take no argument and return answers that must be equal.

        `cells` adds the rate in cells per second. Pass `clock=time.perf_counter` to time several threads.
        """
        best, answers = {}, {}

        def timed(name, job):
            start = clock()
            answer = job()
            best[name] = min(best.get(name, float("inf")), clock() - start)
            answers[name] = answer

        def run_peers():
            for name, job in peers.items():
                timed(name, job)

        self._benchmark.pedantic(lambda: timed(None, ours), setup=run_peers, rounds=rounds)
        for name in peers:
            agree = plain(answers[name]) == plain(answers[None])
            assert agree, f"{name} gives other answers on {workload}"
        own = best.pop(None)
        remark = f"{cells / own / 1e9:.1f} G cells/s" if cells else ""
        self._benchmark.extra_info["ratio"] = self._report.add(workload, own, best, floor, remark)
        return answers[None]


def plain(answer):
    return answer.tolist() if hasattr(answer, "tolist") else answer
