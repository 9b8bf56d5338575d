"""Long runs of one letter or a short unit, in which a gap fits anywhere."""

import random

import pytest
from reference.generate import PROTEIN, random_sequence

import alignkit as ak

pytestmark = pytest.mark.filterwarnings("ignore::alignkit.AlignkitWarning")


@pytest.mark.parametrize("unit", ["A", "AC", "Q"])
@pytest.mark.parametrize("step", [1, 100])
def test_runs_of_different_lengths_lie_on_top_of_each_other(unit, step):
    runs = [unit * (1200 // len(unit) - step * k) for k in range(3)]
    found = ak.align_multiple(runs)
    assert found.length == 1200 and [row.replace("-", "") for row in found.rows] == runs
    assert all(len(set(column) - {"-"}) == 1 for column in zip(*found.rows, strict=True))


def test_the_flanks_of_a_long_run_are_aligned_and_each_row_has_one_gap():
    left, right = (random_sequence(random.Random(seed), 40, PROTEIN) for seed in (1, 2))
    rows = ak.align_multiple([left + "Q" * length + right for length in (700, 670, 640)]).rows
    assert all(row.startswith(left) and row.endswith(right) for row in rows)
    assert [len(row.replace("-", " ").split()) for row in rows] == [1, 2, 2]
