"""Ctrl-C ends a batch that would take many minutes."""

import signal
import subprocess
import sys

import pytest

SCRIPT = """
import os, random, signal, threading
import alignkit as ak

rng = random.Random(1)
proteins = ["".join(rng.choices("ACDEFGHIKLMNPQRSTVWY", k=30_000)) for _ in range(4)] * 2000
ak.score_many(["A"], ["A"])
calls = [
    lambda threads: ak.score_all(proteins[:500], None, "blastp", mode="local", threads=threads),
    lambda threads: ak.score_many(proteins, proteins[::-1], "blastp", threads=threads),
    lambda threads: ak.align_many(proteins[:999], proteins[:-1000:-1], "blastp", threads=threads),
]
for call in calls:
    for threads in (1, 2):
        timer = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
        try:
            timer.start()
            call(threads)
        except KeyboardInterrupt:
            timer.join()
            print("stopped", threading.active_count())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupt_stops_every_thread():
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        capture_output=True,
        text=True,
        timeout=60,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert done.stdout.splitlines() == ["stopped 1"] * 6, done.stderr
