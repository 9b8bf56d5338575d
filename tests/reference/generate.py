"""Seeded random sequences."""

DNA = "ACGT"
PROTEIN = "ACDEFGHIKLMNPQRSTVWY"


def random_sequence(rng, length, letters=DNA):
    return "".join(rng.choices(letters, k=length))


def mutate(rng, sequence, rate, letters=DNA, longest_gap=1):
    """A copy with about `rate` changes per residue: 60% substitutions, 20% insertions, 20% deletions."""
    pieces, position = [], 0
    while position < len(sequence):
        letter, draw = sequence[position], rng.random()
        position += 1
        if draw >= rate:
            pieces.append(letter)
        elif draw < 0.6 * rate:
            pieces.append(rng.choice(letters.replace(letter, "") or letters))
        elif draw < 0.8 * rate:
            pieces.append(letter + random_sequence(rng, rng.randint(1, longest_gap), letters))
        else:
            position += rng.randint(1, longest_gap) - 1
    return "".join(pieces)


def repetitive_genome(rng, length):
    """With tandem and scattered repeats, whose seeds match in the wrong places."""
    text = random_sequence(rng, 200)
    while len(text) < length:
        start, draw = rng.randrange(len(text)), rng.random()
        if draw < 0.2:
            text += mutate(rng, text[start : start + rng.randint(20, 400)], 0.03)
        elif draw < 0.3:
            text += text[-rng.randint(1, 60) :] * rng.randint(2, 9)
        else:
            text += random_sequence(rng, rng.randint(50, 600))
    return text
