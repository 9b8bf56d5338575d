import math
import random
import sys
from array import array
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from reference import pair_model
from reference.families import evolve_family
from reference.generate import PROTEIN, random_sequence

import alignkit as ak
from alignkit import kernels
from alignkit.kernels import interrupt
from alignkit.multiple._posterior import _model, _parameters


def random_profile(rng, length, depth):
    rows = [
        bytes(255 if row and rng.random() < 0.3 else rng.choice([0, 1, 9, 10, 17, 20]) for _ in range(length))
        for row in range(depth)
    ]
    return kernels.active.profiles.Profile(20, rows, [rng.uniform(0.5, 2) for _ in rows])


def single(codes):
    return kernels.active.profiles.Profile(20, [bytes(codes)], [1.0])


def compare_with_oracle(first, second, values, tolerance):
    kernel, model = kernels.active.profiles, _model.fitted_model("protein", values)
    query, target = kernel.Columns(model, first), kernel.Columns(model, second)
    table = np.tensordot(values["matrices"], _model.base_tables("protein"), 1).reshape(20, 20)
    scores = pair_model.model_scores(table, values, query.features(first), target.features(second))
    total, expected = pair_model.posteriors(*scores, *values["long"])
    found_total, cells = kernel.posteriors(query, target, 1e-5)
    found = np.zeros_like(expected)
    for row, column, value in cells:
        found[row, column] = value
    assert found_total == pytest.approx(total, rel=tolerance, abs=tolerance)
    assert np.abs(found - expected).max() < tolerance
    return expected


@pytest.mark.parametrize(
    "rows, columns", [(1, 1), (1, 9), (9, 1), (7, 8), (16, 15), (12, 17), (10, 41), (33, 9)]
)
@pytest.mark.parametrize("depth", [1, 4])
def test_posteriors_are_the_oracles(isa, rows, columns, depth):
    rng = random.Random(rows * columns + depth)
    profiles = random_profile(rng, rows, depth), random_profile(rng, columns, depth)
    compare_with_oracle(*profiles, _parameters.PROTEIN, 5e-3)


def test_a_path_that_overtakes_from_beyond_the_range_of_floats_is_found(isa):
    rng = random.Random(1)
    short, long = rng.choices(range(10), k=22), rng.choices(range(10, 20), k=26)
    plain = [0.0] * len(_model.COLUMN_FEATURES)
    values = {
        **_parameters.PROTEIN,
        "gain": [1, *plain[1:]],
        "context": [[-1, *plain[1:]], *[plain] * len(plain[1:])],
    }
    values["matrices"] = [0] * (len(values["matrices"]) - 1) + [7]
    expected = compare_with_oracle(single(short + long), single(long + short), values, 5e-3)
    assert expected[22 + 13, 13] > 0.99


def test_ten_thousand_residues_do_not_underflow():
    ancestor = random_sequence(random.Random(2), 10_000, PROTEIN)
    texts, truth = evolve_family(5, ancestor, 2, 0.2, 0.005, PROTEIN)
    codes, model, *_ = _model.encode([ak.Sequence(text) for text in texts], None, "protein")
    kernel = kernels.active.profiles
    total, cells = kernel.posteriors(*(kernel.Columns(model, single(each)) for each in codes), 0.01)
    rows, columns, values = map(np.array, zip(*cells, strict=True))
    assert 2000 < total < math.inf
    assert np.bincount(rows, values).max() < 1.002
    assert values[truth[0][rows] == truth[1][columns]].sum() > 0.95 * len(np.intersect1d(*truth))


def test_the_chain_has_the_maximum_expected_accuracy(isa):
    rng, kernel, model = random.Random(3), kernels.active.profiles, _model.fitted_model("protein")
    for _ in range(20):
        query, target = (kernel.Columns(model, random_profile(rng, rng.randint(1, 30), 2)) for _ in "ab")
        posterior = {(i + 1, j + 1): p for i, j, p in kernel.posteriors(query, target, 0.01)[1]}
        best = np.zeros((query.length + 1, target.length + 1))
        for i in range(1, query.length + 1):
            for j in range(1, target.length + 1):
                best[i, j] = max(
                    best[i - 1, j], best[i, j - 1], best[i - 1, j - 1] + posterior.get((i, j), 0)
                )
        path, support = kernel.align(query, target, 0.01, 0)
        assert sum(support) == pytest.approx(best[-1, -1])
        assert (len(path) - path.count(2), len(path) - path.count(1)) == (query.length, target.length)


def test_subsequence_distances_come_from_the_textbook_length(isa):
    rng = random.Random(4)
    texts = [random_sequence(rng, length) for length in [0, 1, 62, 63, 64, 126, 127, 200, *range(20, 32)]]
    codes = _model.letter_codes([ak.Sequence(text) for text in texts], "nucleotide")
    table = array("d", [0.0]) * len(texts) ** 2
    kernels.active.guide_distances.subsequence_distances(codes, codes, 4, table, 0, len(texts))
    counting = ak.Scoring(match=1, mismatch=0, gap=0)
    expected = [
        1 - ak.score(a, b, counting) / max(math.sqrt(len(a) * len(b)), 1) for a in texts for b in texts
    ]
    assert table.tolist() == pytest.approx(expected)


def test_python_keeps_its_denormals_during_and_after_a_pass(isa):
    kernel, rng = kernels.active.profiles, random.Random(3)
    model = _model.fitted_model("protein", _parameters.PROTEIN)
    short, long = (kernel.Columns(model, single(rng.choices(range(20), k=size))) for size in (50, 5000))
    seen = []

    def has_denormals():
        return sys.float_info.min / 2 > 0

    class Cancelled:
        def is_set(self):
            seen.append(has_denormals())
            return True

    def run():
        interrupt.watch(Cancelled())
        kernel.posteriors(short, short, 0.01)
        seen.append(has_denormals())
        with pytest.raises(interrupt.Cancelled):
            kernel.posteriors(long, long, 0.01)
        seen.append(has_denormals())

    with ThreadPoolExecutor(1) as pool:
        pool.submit(run).result()
    assert seen == [True] * 3


@pytest.mark.parametrize("seed", range(3))
def test_relayed_evidence_is_the_product_of_the_posteriors(seed):
    rng, kernel, model = random.Random(seed), kernels.active.profiles, _model.fitted_model("protein")
    first, second, *pivots = (
        kernel.Columns(model, random_profile(rng, rng.randint(9, 30), 3)) for _ in range(5)
    )
    weights, lengths, least = [0.5, 0.3, 0.2], [pivot.length for pivot in pivots], 1e-7

    def table(query, target):
        found = np.zeros((query.length, target.length))
        for row, column, value in kernel.posteriors(query, target, least)[1]:
            found[row, column] = value
        return found

    def through_pivots(query, target):
        return sum(w * table(query, z) @ table(target, z).T for w, z in zip(weights, pivots, strict=True))

    def evidence(query, target):
        return kernel.Evidence(query, kernel.Links(target, pivots, least), weights, lengths, 0)

    relays = [evidence(kernel.Links(first, pivots, least), pivot) for pivot in pivots]
    relayed = kernel.Links(first, pivots, least, relays)
    path, support = kernel.align(first, second, least, 0, 0, evidence(relayed, second))
    expected = sum(
        w * through_pivots(first, z) @ table(second, z).T for w, z in zip(weights, pivots, strict=True)
    )
    steps, support = np.frombuffer(path, np.uint8), np.array(support)
    rows, columns = (np.cumsum(steps != absent)[support > 0] - 1 for absent in (2, 1))
    assert len(rows) > 3
    assert support[support > 0] == pytest.approx(
        (expected + table(first, second))[rows, columns] / 2, abs=1e-4
    )
