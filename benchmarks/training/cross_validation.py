"""What fit_pair_model.py needs to measure a model on families that it has not seen."""

import sys
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

import alignkit as ak
from alignkit.multiple._posterior import _model, _parameters
from examples import read_family

sys.path.append(str(Path(__file__).parents[2] / "tests"))
from reference.families import agreement

WORD = {True: 12, False: 24}  # residues that unrelated proteins, or nucleotides, do not share by chance


def core_words(path):
    sequences, truth = read_family(path.parents[1], path.name)
    size = WORD[any(set(text.upper()) & set("EFILPQ") for text in sequences.values())]
    return {
        sequences[name][start : start + size].upper()
        for name, columns in truth.items()
        for start in range(len(columns) - size + 1)
        if min(columns[start], columns[start + size - 1]) >= 0
    }


def split(folders, count):
    """Folds of input files. Benchmarks reuse sequences, so families that share any stay together."""
    groups = []
    for path in sorted(path for folder in folders for path in (folder / "in").iterdir()):
        paths, words = [path], core_words(path)
        for group in [group for group in groups if len(group[1] & words) >= 3]:
            groups.remove(group)
            paths, words = paths + group[0], words | group[1]
        groups.append((paths, words))
    folds = [set() for _ in range(count)]
    for paths, _ in sorted(groups, key=lambda group: -len(group[0])):
        min(folds, key=len).update(paths)
    return folds


def naive_values(kind):
    """A plain substitution matrix with affine gaps, in the shape of the fitted values."""
    values = {name: np.zeros(np.shape(each)) for name, each in getattr(_parameters, kind.upper()).items()}
    values["matrices"][:3] = (0.2, 0, 0) if kind == "protein" else (0.8, -0.3, -0.5)
    for name, constant in {"gain": 1, "extend": -0.3, "edge": -1.25, "hole": -1.25, "flank": -2}.items():
        values[name][0] = constant
    values["gain"][_model.COLUMN_FEATURES.index("gaps")] = -1
    values["flank"][2], values["long"][:] = -3, (-8, -0.02)
    return values


def accuracy_under(kind, values, path):
    """SP and TC of `auto` on one family."""
    sequences, truth = read_family(path.parents[1], path.name)
    with mock.patch.object(_parameters, kind.upper(), values), warnings.catch_warnings():
        warnings.simplefilter("ignore", ak.AlignkitWarning)
        alignment = ak.align_multiple(sequences, kind=kind, confidence=False)
    rows = dict(zip(alignment.names, alignment.rows, strict=True))
    return agreement([rows[name] for name in truth], list(truth.values()))
