"""The compiled API, through the example extension."""

import importlib
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from reference.generate import PROTEIN, mutate, random_sequence

import alignkit as ak
from alignkit.capi import Aligner


@pytest.fixture(scope="module")
def nearest(tmp_path_factory):
    pytest.importorskip("Cython")
    folder = tmp_path_factory.mktemp("extension")
    shutil.copytree(Path(__file__).parents[1] / "examples/extension", folder, dirs_exist_ok=True)
    subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=folder, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return importlib.import_module("nearest").nearest


@pytest.mark.parametrize("mode", ["global", "local", "semiglobal", "overlap"])
@pytest.mark.parametrize(
    "scoring", ["blastp", "emboss-protein", ak.Scoring(match=2, mismatch=-1, gap=3)], ids=str
)
def test_an_extension_gets_the_answers_of_align(nearest, isa, mode, scoring):
    rng = random.Random(1)
    query = random_sequence(rng, 80, PROTEIN)
    targets = ["", random_sequence(rng, 90, PROTEIN), "WWWW" + mutate(rng, query, 0.2, PROTEIN)]
    expected = ak.align(query, targets[2], scoring, mode=mode)
    path = expected._operations.decode()
    assert nearest(query, targets, scoring, mode) == (
        2,
        expected.score,
        expected.target_start,
        expected.target_end,
        path,
    )


def test_an_aligner_refuses_what_has_no_codes():
    with pytest.raises(ak.SequenceError, match="position 2"):
        Aligner("blastn").encode("AEC")
    with pytest.raises(ak.SequenceError, match="ASCII"):
        Aligner("edit").encode("café")
    with pytest.raises(ak.ScoringError, match="gap function"):
        Aligner(ak.Scoring("PAM250", gap=abs))
