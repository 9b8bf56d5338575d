"""Nucleotide families with the traits of real data. Each kind gives texts and their true columns."""

import random

import numpy as np

from reference.families import evolve_family
from reference.generate import DNA, random_sequence

UNSCORED = -1


def _relatives(rng, genome, length, count, step, gaps=0.08, middle=""):
    start = rng.randrange(len(genome) - length)
    ancestor = genome[start : start + length // 2] + middle + genome[start + length // 2 : start + length]
    return list(
        zip(*evolve_family(rng.getrandbits(32), ancestor, count, step, step * gaps, DNA), strict=True)
    )


def _part(row, start, stop):
    return row[0][start:stop], row[1][start:stop]


def noisy_copy(rng, text, substitutions, insertions, deletions):
    bases, columns = [], []
    for column, base in enumerate(text):
        if rng.random() >= deletions:
            bases.append(rng.choice(DNA.replace(base, "")) if rng.random() < substitutions else base)
            columns.append(column)
        if rng.random() < insertions:
            bases.append(rng.choice(DNA))
            columns.append(UNSCORED)
    return "".join(bases), np.array(columns)


def tiles(rng, genome, scale):
    length = rng.choice([150, 300, 800])
    step, count = length * 2 // 3, rng.randint(3, 8)
    rows = _relatives(rng, genome, step * count + length, count, 0.002)
    return [_part(row, k * step, k * step + length) for k, row in enumerate(rows)]


def amplicons(rng, genome, scale):
    length = int(12_000 * scale)
    rows = _relatives(rng, genome, length, 6, 0.003)
    starts = [rng.randrange(length - 500) for _ in range(int(90 * scale))]
    return rows[:2] + [_part(rng.choice(rows), start, start + rng.randint(150, 500)) for start in starts]


def masked(rng, genome, scale):
    rows = []
    for row in _relatives(rng, genome, int(8000 * scale), 12, 0.004):
        text, columns = _part(row, rng.randrange(300), -1 - rng.randrange(300))
        hidden = np.repeat([rng.random() < 0.3 for _ in range(len(text) // 350 + 1)], 350)[: len(text)]
        rows.append(("".join(np.where(hidden, "N", list(text))), np.where(hidden, UNSCORED, columns)))
    return rows


def long_indels(rng, genome, scale):
    length, rows = int(16_000 * scale), []
    for text, columns in _relatives(rng, genome, length, 5, 0.003):
        start = rng.randrange(200, length // 2)
        stop = start + rng.randint(length // 10, length * 4 // 10)
        text, columns = text[:start] + text[stop:], np.delete(columns, slice(start, stop))
        at, foreign = rng.randrange(len(text)), random_sequence(rng, rng.choice([0, length // 20]))
        rows.append((text[:at] + foreign + text[at:], np.insert(columns, at, [UNSCORED] * len(foreign))))
    return rows


def tandem(rng, genome, scale):
    unit = random_sequence(rng, rng.choice([50, 171]))
    return _relatives(rng, genome, int(5000 * scale), 5, 0.004, 0, unit * int(4000 * scale / len(unit)))


def few_genes(rng, genome, scale):
    return _relatives(rng, genome, rng.randint(2500, 5500), rng.randint(3, 6), 0.005)


def noisy_reads(rng, genome, scale):
    start = rng.randrange(len(genome) - 1500)
    return [noisy_copy(rng, genome[start : start + int(1500 * scale)], 0.04, 0.02, 0.02) for _ in range(30)]


def distant(rng, genome, scale):
    return _relatives(rng, genome, max(3500, int(7000 * scale)), 10, 0.045, 0.06)


KINDS = {
    kind.__name__: kind
    for kind in (tiles, amplicons, masked, long_indels, tandem, few_genes, noisy_reads, distant)
}


def dna_family(kind, seed, scale=1.0, genome=None):
    rng = random.Random(f"{kind} {seed}")
    rows = KINDS[kind](rng, genome or random_sequence(rng, 20_000), scale)
    rng.shuffle(rows)
    return [text for text, _ in rows], [columns for _, columns in rows]


def other_strand(text):
    return text[::-1].translate(str.maketrans("ACGTRYN", "TGCAYRN"))
