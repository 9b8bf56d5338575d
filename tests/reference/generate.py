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
