"""Training examples: pairs of profiles that arise while aligning a family, with their true matches."""

import random
from typing import NamedTuple

import numpy as np

import alignkit as ak
from alignkit import kernels
from alignkit.multiple._posterior import _distances, _guide, _model, _progressive

MOST_CELLS = 1_200_000


class Example(NamedTuple):
    family: str
    first: list  # the rows of `Columns.features`
    second: list
    truth: tuple | None  # rows, columns, and the share of their residue pairs that are true; None for a decoy


def read_family(folder, name):
    """The sequences by name and, for those in the reference, each residue's core column or -1."""
    reference, truth = ak.read_alignment(folder / "ref" / name), {}
    for label, row in zip(reference.names, reference.rows, strict=True):
        truth[label] = np.array([column if x.isupper() else -1 for column, x in enumerate(row) if x != "-"])
    return {each.name: each.residues for each in ak.read_sequences(folder / "in" / name)}, truth


class AlignedFamily:
    """A sample of a family, aligned progressively under `model`, with the profile of every subtree."""

    def __init__(self, sequences, truth, most, kind, model, rng):
        names = sorted(sequences, key=lambda name: (name not in truth, rng.random()))[:most]
        encoded = _model.encode([ak.Sequence(sequences[name], name) for name in names], None, kind)
        distinct = sorted(set(encoded.codes), key=lambda codes: (len(codes), codes))
        pairs = zip(names, encoded.codes, strict=True)
        self.truth = {distinct.index(codes): truth[name] for name, codes in pairs if name in truth}
        measure = _distances.choose_measure(distinct, encoded, thorough=len(distinct) < 200)
        self.guide, lengths = _guide.Guide(len(distinct)), [len(codes) for codes in distinct]
        _guide.cluster_into(self.guide, list(range(len(distinct))), measure, lengths, 1, lambda *_: None)
        self.profiles = [
            kernels.active.profiles.Profile(model.letters, [codes], [weight])
            for codes, weight in zip(distinct, self.guide.weights(), strict=True)
        ]
        self.progression = _progressive.Progression(model, self.guide, None, False)
        self.parents, self.described = {}, {}
        for node in range(len(distinct), self.guide.root + 1):
            children = self.guide.children[node]
            self.profiles.append(self.progression.merge(node, *(self.profiles[child] for child in children)))
            self.parents |= dict.fromkeys(children, node)

    def lineage(self, node):
        nodes = [node]
        while nodes[-1] in self.parents:
            nodes.append(self.parents[nodes[-1]])
        return nodes

    def describe(self, node):
        """The features of a profile, and (true column, own column, share of its labelled sequences)."""
        if node not in self.described:
            profile = self.profiles[node]
            columns = _progressive.columns_of(self.progression.model, profile)
            slots = np.full(profile.length, -1)
            slots[np.array(columns.positions())] = np.arange(columns.length)
            placed = self.progression.placements(profile.length, node)
            labelled = [
                (self.truth[leaf], slots[np.array(at)]) for leaf, at, _ in placed if leaf in self.truth
            ]
            pairs = np.hstack(labelled)
            pairs, counts = np.unique(pairs[:, (pairs >= 0).all(axis=0)], axis=1, return_counts=True)
            features = [np.array(rows, np.float32) for rows in columns.features(profile)]
            self.described[node] = features, (*pairs, counts / len(labelled))
        return self.described[node]

    def examples(self, name, count, rng):
        """Disjoint subtrees: siblings, as `fast` meets them, and any others, as units meet pivots."""
        found = {}
        for _ in range(3 * count if len(self.truth) > 1 else 0):
            one, other = map(self.lineage, rng.sample(sorted(self.truth), 2))
            apart = [node for node in one if node not in other], [node for node in other if node not in one]
            if rng.random() < 0.25:
                nodes = [line[-1] for line in apart]
            else:
                nodes = [line[0] if rng.random() < 0.4 else rng.choice(line) for line in apart]
            (first, (true, own, share)), (second, (other_true, other_own, other_share)) = map(
                self.describe, nodes
            )
            width = second[0].shape[1]
            if first[0].shape[1] * width > min(MOST_CELLS, MOST_CELLS / 4 / rng.random()):
                continue
            x, y = np.nonzero(true[:, None] == other_true)
            cells, group = np.unique(own[x] * width + other_own[y], return_inverse=True)
            shares = np.bincount(group, share[x] * other_share[y])
            if shares.sum() >= 8:
                found[frozenset(nodes)] = Example(name, first, second, (*np.divmod(cells, width), shares))
            if len(found) == count:
                break
        return list(found.values())


def collect(folders, kind, model, seed, leave_out=()):
    """`folders` holds (folder, the most sequences of a family, the examples from each family)."""
    rng, examples = random.Random(seed), []
    for folder, most, count in folders:
        for path in sorted((folder / "in").iterdir()):
            if path not in leave_out:
                family = AlignedFamily(*read_family(folder, path.name), most, kind, model, rng)
                examples += family.examples(path.name, count, rng)
    return examples + decoys(examples, len(examples) // 6, rng)


def decoys(examples, count, rng):
    """Profiles of different families, one of them reversed."""
    found = []
    while len(found) < count:
        one, other = rng.sample(examples, 2)
        if one.family != other.family and one.first[0].shape[1] * other.second[0].shape[1] < MOST_CELLS / 4:
            *inner, heads, tails = (rows[:, ::-1].copy() for rows in other.second)
            found.append(Example(one.family, one.first, [*inner, tails, heads], None))
    return found
