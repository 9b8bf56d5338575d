"""The examples in docstrings and in the manual run, and print what they say."""

import doctest
import importlib
import shutil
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


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    run(doctest.DocTestFinder().find(importlib.import_module(name)))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_python_examples_of_the_manual(page):
    text = page.read_text("utf-8").replace("\n```", "\n\n```")
    run([doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)])
