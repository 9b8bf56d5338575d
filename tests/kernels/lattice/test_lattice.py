"""The lattice cell by cell, against its twin in vector rows."""

import random

import numpy as np
import pytest

import alignkit as ak
from alignkit import kernels
from alignkit.formats._gates import as_sequences
from alignkit.multiple._exact._objective import make_objective


@pytest.mark.parametrize("free_end_gaps", [False, True])
def test_both_fills_find_the_same_path(isa, free_end_gaps):
    rng = random.Random(4)
    for count in (2, 3, 4) * 15:
        texts = ["".join(rng.choices("AC", k=rng.randint(0, 12 // count))) for _ in range(count)]
        weights = [rng.randint(1, 3) for _ in texts]
        scoring = ak.Scoring(match=2, mismatch=-1, gap=rng.randint(1, 3))
        objective = make_objective(as_sequences(texts), scoring, weights, free_end_gaps)
        cells = np.prod([len(text) + 1 for text in texts])
        # The kernel chooses by the size of the trace.
        by_cells, by_rows = (
            kernels.active.lattice.fill(objective, np.empty(size, np.uint8), False, None)
            for size in (cells, 1 << 13)
        )
        assert by_cells == by_rows
        assert objective.score(by_cells[1]) == by_cells[0]
