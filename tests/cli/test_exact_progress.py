import io

import alignkit as ak
from alignkit.cli._exact_progress import gap_display, verdict

SEQUENCES = ["GATTACA", "GATACA", "GTTACA"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_the_verdict_says_whether_there_is_a_proof():
    assert verdict(ak.multiple.align_exact(SEQUENCES, "edit").alignment) == "score 4, proved optimal"
    stopped = ak.multiple.align_exact(SEQUENCES, "edit", time_limit=0).alignment
    assert (
        verdict(stopped)
        == "score 10, NOT proved optimal (stopped at the time limit); the bound is 0, a gap of 10"
    )
    assert verdict(ak.MultipleAlignment(["A", "A"])) is None


def test_the_gap_is_shown_on_a_terminal_alone(monkeypatch):
    with gap_display() as on_bounds:
        assert on_bounds is None
    terminal = Terminal()
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    with gap_display() as on_bounds:
        on_bounds(-40, 2)
    assert "score -40, bound 2, gap 42" in terminal.getvalue()
