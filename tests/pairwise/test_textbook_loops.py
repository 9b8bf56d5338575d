"""Needleman–Wunsch and Smith–Waterman, which `engine="scalar"` runs under a linear gap cost."""

import random

import pytest
from Bio.Align import PairwiseAligner

import alignkit as ak


@pytest.mark.parametrize("mode", ["global", "local"])
@pytest.mark.parametrize(("match", "mismatch", "gap"), [(1, -1, 1), (2, -3, 0), (1, -4, 1), (5, 0, 2)])
def test_they_give_biopythons_score_and_the_path_of_the_vector_engines(mode, match, mismatch, gap):
    rng, scoring = random.Random(gap), ak.Scoring(match=match, mismatch=mismatch, gap=gap)
    oracle = PairwiseAligner(mode=mode, match_score=match, mismatch_score=mismatch, gap_score=-gap)
    for _ in range(150):
        query, target = ("".join(rng.choices("ACG", k=rng.randint(0, 14))) for _ in range(2))
        found = ak.align(query, target, scoring, mode=mode, engine="scalar")
        assert found == ak.align(query, target, scoring, mode=mode, engine="full")
        assert found.score == ak.score(query, target, scoring, mode=mode, engine="scalar")
        assert not (query and target) or found.score == oracle.score(query, target)
