import os
import subprocess
import sys

import pytest

from alignkit.cli import main


@pytest.fixture(autouse=True)
def family(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    (tmp_path / "in.fa").write_text(f">a\n{'ACGT' * 30}\n>b\n{'AC-T' * 30}\n")


@pytest.fixture
def run(capsys):
    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["view", *arguments])
        return stop.value.code, *capsys.readouterr()

    return call


def test_it_wraps_to_the_terminal(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "50")
    status, out, _ = run("in.fa")
    assert status == 0
    assert [line.split()[2] for line in out.splitlines() if line.startswith("a ")] == [
        "30",
        "60",
        "90",
        "120",
    ]


@pytest.mark.parametrize(
    ("terminal", "no_color", "options", "coloured"),
    [
        (True, "", [], True),
        (True, "1", [], False),
        (False, "", [], False),
        (False, "1", ["--color", "always"], True),
        (True, "", ["--colour", "never"], False),
    ],
)
def test_colour_is_for_terminals_that_want_it(run, monkeypatch, terminal, no_color, options, coloured):
    monkeypatch.setenv("NO_COLOR", no_color)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: terminal)
    assert ("\x1b" in run("in.fa", *options)[1]) == coloured


@pytest.mark.parametrize(
    ("text", "shown"), [("2-5", "CGTA"), ("118-", "CGT"), ("-3", "ACG"), ("3", "G"), ("119..1,000", "GT")]
)
def test_ranges_count_from_one_and_include_their_end(run, text, shown):
    assert run("in.fa", f"--columns={text}", "--rows", "1")[1].splitlines()[4].split()[:2] == ["a", shown]


@pytest.mark.parametrize(
    "options",
    [
        ["--columns", "0-5"],
        ["--columns", "9-5"],
        ["--rows", "x"],
        ["--rows", "3-4"],
        ["--scheme", "clustal"],
        ["-o", "a.png"],
    ],
)
def test_bad_options_are_usage_errors(run, options):
    status, out, err = run("in.fa", *options)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_unaligned_sequences_are_bad_data(run, tmp_path):
    (tmp_path / "raw.fa").write_text(">a\nACGT\n>b\nACG\n")
    status, _, err = run("raw.fa")
    assert status == 1 and "not aligned" in err


def test_view_and_page_need_no_matplotlib_and_no_unicode(tmp_path):
    program = "import sys; sys.modules['matplotlib'] = None; from alignkit.cli import main; main()"
    command = [sys.executable, "-c", program, "view", "in.fa"]
    text = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "ascii"}, text=True)
    assert "conservation **0***0*" in text
    subprocess.run([*command, "-o", "page.html"], check=True)
    assert "<h1>2 sequences, 120 columns</h1>" in (tmp_path / "page.html").read_text()
