"""The examples in docstrings and in the manual run, and print what they say."""

import doctest
import importlib
import inspect
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import alignkit

ROOT = Path(__file__).parent.parent
PACKAGE = Path(alignkit.__file__).parent
OPTIONS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>>" in path.read_text("utf-8")
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


class Runner(doctest.DocTestRunner):
    def report_unexpected_exception(self, out, test, example, exc_info):
        if isinstance(exc_info[1], ImportError) and "alignkit." not in (exc_info[1].name or ""):
            pytest.skip(f"needs an optional package: {exc_info[1]}")
        super().report_unexpected_exception(out, test, example, exc_info)


def run(tests):
    runner = Runner(optionflags=OPTIONS)
    for test in tests:
        runner.run(test)
    assert runner.tries and not runner.failures


class Finder(doctest.DocTestFinder):
    """A public class names its public module as its own, so doctest would pass it over."""

    def _from_module(self, module, value):
        if inspect.isclass(value):
            return bool(re.search(rf"^class {value.__name__}\b", inspect.getsource(module), re.M))
        return super()._from_module(module, value)


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    module = importlib.import_module(name)
    tests = Finder().find(module)
    assert sum(len(test.examples) for test in tests) == inspect.getsource(module).count(">>> ")
    run(tests)


def independent_parts():
    """Each page with examples. A section of coming-from.md needs another tool, so it may skip by itself."""
    for page in PAGES:
        text = page.read_text("utf-8")
        for part in re.split(r"^(?=## )", text, flags=re.M) if page.name == "coming-from.md" else [text]:
            yield pytest.param(part, id=f"{page.name}: {part.partition(chr(10))[0].lstrip('# ')}")


@pytest.mark.parametrize("text", [part for part in independent_parts() if ">>>" in part.values[0]])
def test_python_examples_of_the_manual(text):
    run([doctest.DocTestParser().get_doctest(text.replace("\n```", "\n\n```"), {}, "the manual", None, 0)])


def shell_examples(page):
    """(command, expected output) for each `$ ` line in the page's console blocks."""
    for block in re.findall(r"^```console\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        for example in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
            yield example.partition("\n")[::2]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(shell_examples(page))], ids=lambda page: page.name
)
def test_shell_examples_of_the_manual(page):
    for command, expected in shell_examples(page):
        script = f'alignkit() {{ "{sys.executable}" -m alignkit "$@"; }}; {command}'
        done = subprocess.run(
            ["bash", "-c", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        if done.returncode == 127 or "pip install" in done.stdout:
            pytest.skip(f"needs an optional program or package: {done.stdout}")
        assert done.returncode == 0 or "error" in expected, f"{command}\n{done.stdout}"
        matches = doctest.OutputChecker().check_output(expected, done.stdout, OPTIONS)
        assert matches or not expected, f"{command}\n{done.stdout}"
