"""Pairs long enough for scouts, seeds, anchors and beams. None of them may change a score or a path."""

import random
import signal
import threading

import pytest
from reference.checks import SETTINGS, check_alignment
from reference.generate import mutate, random_sequence, repetitive_genome

import alignkit as ak

WFA = ak.Scoring(match=0, mismatch=-4, gap_open=8, gap_extend=2)
SCORINGS = [
    WFA,
    ak.Scoring.preset("edit"),
    ak.Scoring.preset("blastn"),
    ak.Scoring(match=0, mismatch=-9, gap_open=3, gap_extend=1),
    ak.Scoring(match=1, mismatch=-1, gap=2),
]
NOT_LOCAL = [setting for setting in SETTINGS if setting.get("mode") != "local"]


def relatives(rng, length):
    """A genome and a copy with small changes, long gaps and duplications, in either order."""
    original = repetitive_genome(rng, length)
    copy = mutate(rng, original, rng.choice([0.003, 0.01, 0.02, 0.04]), longest_gap=rng.choice([1, 1, 3]))
    for _ in range(rng.choice([0, 0, 1, 3])):
        place, size = rng.choice([0, rng.randrange(len(copy))]), rng.randint(10, length // 10)
        added = rng.choice(["", random_sequence(rng, size), copy[place : place + size]])
        copy = copy[:place] + added + copy[place + (0 if added else size) :]
    return rng.sample([original, copy], 2)


@pytest.mark.parametrize("scoring", SCORINGS, ids=str)
def test_pruned_wavefronts_and_the_band_agree_with_the_full_table(scoring):
    rng = random.Random(str(scoring))
    for mode in ["global"] * 4 + ["semiglobal"]:
        query, target = relatives(rng, rng.randint(6000, 14_000))
        found = ak.align(query, target, scoring, mode=mode, engine="wavefront")
        check_alignment(found, query, target, {"mode": mode})
        assert found.score == ak.score(query, target, scoring, mode=mode, engine="full")
        assert found == ak.align(query, target, scoring, mode=mode, engine="band")
        assert found == ak.align(query, target, scoring, mode=mode)


@pytest.mark.parametrize("setting", NOT_LOCAL, ids=str)
def test_pieces_of_one_genome_under_every_set_of_free_ends(setting):
    rng = random.Random(str(setting))
    for scoring in WFA, "blastn", "emboss-dna":
        whole = repetitive_genome(rng, 4500)
        pair = rng.choice([(whole[:3000], whole[1300:]), (whole[1500:3200], whole)])
        query, target = rng.sample([pair[0], mutate(rng, pair[1], 0.03, "ACGTN")], 2)
        expected = ak.align(query, target, scoring, engine="full", **setting)
        assert ak.align(query, target, scoring, **setting) == expected


def test_long_pairs_are_aligned_alike_on_every_instruction_set(on_every_isa):
    rng = random.Random(1)
    cases = [(*relatives(rng, 7000), scoring) for scoring in SCORINGS]
    first, *others = on_every_isa(lambda: [(found := ak.align(*case), found.engine) for case in cases])
    assert all(other == first for other in others)


def test_spaced_substitutions_in_half_a_megabase_are_all_found():
    query = random_sequence(random.Random(2), 500_000)
    swap = str.maketrans("ACGT", "CATG")
    target = "".join(query[k : k + 99] + query[k + 99].translate(swap) for k in range(0, len(query), 100))
    found = ak.align(query, target, WFA)
    assert (found.score, found.cigar, found.engine) == (-20_000, "99=1X" * 5000, "wavefront")
    assert ak.edit_distance(query, target) == 5000


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize("engine", ["wavefront", "band", "myers"])
def test_ctrl_c_stops_every_engine(engine):
    timer = threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        ak.align("AC" * 2_000_000, "GT" * 2_000_000, "edit", engine=engine)
