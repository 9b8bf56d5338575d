import pickle
import random
from itertools import product

import numpy as np
import pytest
from reference.checks import scheme_of
from reference.generate import random_sequence
from reference.pairwise import every_alignment, rescore

import alignkit as ak
from alignkit.pairwise import DPTable, dp_table

PAM250 = ak.Scoring("PAM250", gap=5)


def test_lecture_3_needleman_wunsch_table():
    """Lecture 3, "Traceback for the optimal alignment"."""
    table = dp_table("AWHEA", "AWGHE", PAM250)
    assert table.scores.tolist() == [
        [0, -5, -10, -15, -20, -25],
        [-5, 2, -3, -8, -13, -18],
        [-10, -3, 19, 14, 9, 4],
        [-15, -8, 14, 17, 20, 15],
        [-20, -13, 9, 14, 18, 24],
        [-25, -18, 4, 10, 13, 19],
    ]
    assert table.alignment.rows == ("AW-HEA", "AWGHE-")
    assert table.path == ((0, 0), (1, 1), (2, 2), (2, 3), (3, 4), (4, 5), (5, 5))
    assert list(table.matrices) == ["F"]


def test_lecture_3_smith_waterman_table():
    """Lecture 3, "The Smith-Waterman matrix".

    The slide misses the diagonal move into Y with H, so that cell and the next on its diagonal are 1 too low.
    """
    table = dp_table("AYHEA", "AWGHE", PAM250, mode="local")
    assert table.scores[1:, 1:].tolist() == [
        [2, 0, 1, 0, 0],
        [0, 2, 0, 1, 0],
        [0, 0, 0, 6, 2],
        [0, 0, 0, 1, 10],
        [2, 0, 1, 0, 5],
    ]
    assert table.alignment.rows == ("HE", "HE")
    assert ((table.arrows == 0) == (table.scores == 0)).all()


def test_lecture_2_local_table():
    """Lecture 2, section 4.2.5, figure 5."""
    table = dp_table("PAWHEAE", "HEAGAWGHEE", ak.Scoring("BLOSUM50", gap=8), mode="local")
    assert table.scores[5, 9] == table.scores.max() == 28
    assert table.alignment.rows == ("AW-HE", "AWGHE")


@pytest.mark.parametrize(
    ("query", "target", "free_ends"),
    [
        ("DO", "REDO", ["target_start"]),
        ("REDO", "DO", ["query_start"]),
        ("DO", "DONE", ["target_end"]),
        ("DONE", "DO", ["query_end"]),
        ("DO", "REDONE", ["target_start", "target_end"]),
        ("REDONE", "DO", ["query_start", "query_end"]),
        ("DONE", "REDO", ["target_start", "query_end"]),
        ("REDO", "DONE", ["query_start", "target_end"]),
    ],
)
def test_lecture_1_the_eight_semiglobal_cases(query, target, free_ends):
    """Lecture 1, section 1.2."""
    table = dp_table(query, target, ak.Scoring(match=1, mismatch=-1, gap=1), free_ends=free_ends)
    assert (table.alignment.score, table.alignment.rows) == (2, ("DO", "DO"))
    assert table.scores[0].any() != ("target_start" in free_ends)
    assert table.scores[:, 0].any() != ("query_start" in free_ends)


@pytest.mark.parametrize("make", [ak.Scoring, ak.Scoring.distance])
def test_three_matrices_and_arrows_equal_enumeration_by_last_column(make):
    rng = random.Random(8)
    scoring = make(match=1, mismatch=0.5, gap_open=1.5, gap_extend=0.5)
    sign = -1 if scoring.is_distance else 1
    query, target = random_sequence(rng, 4, "AC"), random_sequence(rng, 4, "AC")
    table = dp_table(query, target, scoring)
    for i, j in list(product(range(5), repeat=2))[1:]:
        best = dict.fromkeys(["M", "Ix", "Iy"], -np.inf)
        for _, _, rows in every_alignment(query[:i], target[:j]):
            state = "Iy" if rows[0][-1] == "-" else "Ix" if rows[1][-1] == "-" else "M"
            best[state] = max(best[state], rescore(rows, scheme_of(scoring)))
        assert {name: sign * values[i, j] for name, values in table.matrices.items()} == best
        bits = {"M": DPTable.DIAGONAL, "Ix": DPTable.UP, "Iy": DPTable.LEFT}
        assert table.arrows[i, j] == sum(bits[name] for name in best if best[name] == max(best.values()))


def test_a_table_is_immutable_picklable_and_prints_all_three_matrices():
    table = pickle.loads(pickle.dumps(dp_table("AC", "A")))
    assert not table.scores.flags.writeable
    assert [block.split("\n")[0] for block in str(table).split("\n\n")[1:]] == ["M", "Ix", "Iy"]
    assert "-∞" in str(table)
    assert str(dp_table("", "", "edit")).split() == ["0*"]
