"""Random scorings of every kind, and similar DNA with all that can mislead a shortcut."""

import alignkit as ak
from reference.checks import SETTINGS
from reference.generate import mutate, random_sequence, repetitive_genome

MODES = ["global", "local", "semiglobal", "overlap"]


def any_scoring(rng):
    """Scores of any size; linear, affine and two-piece gaps; now and then gaps that may not touch."""
    kind, scale = rng.randrange(12), rng.choice([1, 1, 1, 1, 20, 100, 50_000, 10**9])

    def draw(highest):
        return rng.randint(0, highest * scale)

    if kind < 2:
        return ak.Scoring.preset(rng.choice(["dna", "dna", "emboss-dna", "blastn", "edit"]))
    extend = draw(4)
    gaps = {"gap_open": extend + draw(rng.choice([0, 3, 12, 40])), "gap_extend": extend}
    if kind < 6 and extend:
        gaps["long_gap_open"] = gaps["gap_open"] + 1 + draw(rng.choice([3, 25]))
        gaps["long_gap_extend"] = rng.randrange(extend)
    if rng.random() < 0.04:
        gaps["gap_extend"] = gaps["gap_open"] + 1
    scores = {"match": draw(5), "mismatch": -draw(9)}
    if kind in (2, 7):
        scores = {"matrix": ak.Scoring.preset(rng.choice(["dna", "emboss-dna"])).matrix}
        gaps = {name: cost / 100 if scale == 100 else cost for name, cost in gaps.items()}
    return ak.Scoring(**scores, **gaps, adjacent_gaps=rng.random() > 0.12)


def any_setting(rng, scoring):
    setting = dict(rng.choice(SETTINGS + [{"mode": mode} for mode in ["global", "local", *MODES]] * 4))
    return {} if scoring.is_distance and setting.get("mode") == "local" else setting


def untidy_pair(rng, length):
    """With repeats, insertions, deletions, duplications, runs of N and other codes, anywhere or at an end."""
    original = (repetitive_genome if rng.random() < 0.6 else random_sequence)(rng, length)[:length]
    rate = rng.choice([0, 0.003, 0.01, 0.02, 0.04, 0.08, 0.15])
    pair = [original, mutate(rng, original, rate, longest_gap=rng.choice([1, 1, 3, 30]))]
    for _ in range(rng.choice([0, 0, 1, 2, 4])):
        side = rng.randrange(2)
        text = pair[side]
        place = rng.choice([0, len(text), rng.randint(0, len(text))])
        size = rng.randint(1, rng.choice([3, 30, length // 4 + 1]))
        added, removed = rng.choice(
            [
                (random_sequence(rng, size), 0),
                ("", size),
                (text[place : place + size], 0),
                ("N" * size, size),
                (random_sequence(rng, 3, "NRYW"), 3),
            ]
        )
        pair[side] = text[:place] + added + text[place + removed :]
    return rng.sample(pair, 2)


def other_strand(text):
    return str(ak.Sequence(text).reverse_complement())


def better_strand(query, target, scoring, **options):
    """From the full table of each."""
    both = [ak.align(query, target, scoring, engine="full", **options, strand=sign) for sign in "+-"]
    return (min if scoring.is_distance else max)(both, key=lambda alignment: alignment.score)
