import itertools
import math
import pickle
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
from alignkit.multiple import ProfileHMM

ROWS = ["AC-G", "A-TG", "AC-T", "GC--"]


def walks(model, text, node, state, ends):
    """Every way on from a state that emits exactly `text`: its odds, its states and its last node."""
    if not text and (odds := ends(node, state)):
        yield odds, "", node
    for following, name in enumerate("MID"):
        target, rest, odds = (
            node + (name != "I"),
            text[name != "D" :],
            model.transitions[node, state, following],
        )
        if target > len(model) or (name != "D" and not text):
            continue
        if name == "M":
            letter = model.alphabet.index(text[0])
            odds *= model.emissions[node, letter] / model.background[letter]
        for more, states, last in walks(model, rest, target, following, ends):
            yield odds * more, name + states, last


def all_paths(model, text, mode):
    """(odds, states, start, first node) of every path."""
    size = len(model)

    def at_end(node, state):
        return model.transitions[node, state, 0] if node == size else 0

    if mode == "global":
        return [(odds, states, 0, 0) for odds, states, _ in walks(model, text, 0, 0, at_end)]
    paths = []
    for start, stop in itertools.combinations_with_replacement(range(len(text) + 1), 2):
        if mode == "semiglobal":
            found = walks(model, text[start:stop], 0, 0, at_end)
            paths += [
                (odds, states, start, 0) for odds, states, _ in found if "I" not in states[0] + states[-1]
            ]
        elif start < stop:
            letter = model.alphabet.index(text[start])
            for node in range(size):
                entry = 2 / size / (size + 1) * model.emissions[node, letter] / model.background[letter]
                found = walks(model, text[start + 1 : stop], node + 1, 0, lambda _, state: state == 0)
                paths += [(entry * odds, "M" + states, start, node) for odds, states, _ in found]
    return paths


@pytest.mark.parametrize("mode", ["global", "semiglobal", "local"])
@pytest.mark.parametrize("text", ["T", "ACG", "TTACTG", "GGAG"])
def test_scores_are_the_sum_and_the_best_of_all_paths(mode, text):
    model = ProfileHMM(ROWS)
    paths = all_paths(model, text, mode)
    assert model.forward(text, mode=mode) == pytest.approx(math.log2(sum(path[0] for path in paths)))
    found = model.viterbi(text, mode=mode)
    best = max(paths)[0]
    assert found.score == pytest.approx(math.log2(best))
    assert (found.states, found.start, found.model_start) in [p[1:] for p in paths if p[0] > best * 0.999999]
    assert found.row.replace("-", "").upper() == text[found.start : found.end]


def test_probabilities_of_a_worked_example():
    model = pickle.loads(pickle.dumps(ProfileHMM(["A-", "A-", "AC"], pseudocount=1)))
    assert model.match_columns == (0,)
    assert model.emissions[0] == pytest.approx(np.array([3.55, 0.15, 0.15, 0.15]) / 4)
    assert model.transitions[1, 0] == pytest.approx(np.array([2.94, 1.03, 0]) / 3.97)


def test_a_protein_family_tells_its_members_from_their_reverses():
    globins = ak.read_sequences(Path(__file__).parents[3] / "examples" / "globins.fa")
    model = ProfileHMM(ak.align_multiple(globins[1:]))
    assert model.forward(globins[0]) > 30 > 0 > model.forward(globins[0].residues[::-1])
    assert math.isfinite(model.forward(globins[0].residues * 40, mode="global"))
    assert model.viterbi("", mode="global").row == "-" * len(model)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ProfileHMM([]),
        lambda: ProfileHMM(["--", "--"]),
        lambda: ProfileHMM(ROWS, occupancy=0),
        lambda: ProfileHMM(ROWS, pseudocount=float("nan")),
        lambda: ProfileHMM(ROWS).forward("ACE"),
        lambda: ProfileHMM(ROWS).viterbi("ACG", mode="glocal"),
    ],
)
def test_bad_input(call):
    with pytest.raises(ak.AlignkitError):
        call()
