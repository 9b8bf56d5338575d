"""The inputs of the pairwise benchmarks: from the data folder, or seeded synthetic ones of the same kind."""

import gzip
import random
from functools import cached_property

from reference.generate import PROTEIN, mutate, random_sequence

import alignkit as ak

PROTEIN_SCORING = ak.Scoring("BLOSUM62", gap_open=12, gap_extend=1)
DNA_SCORING = ak.Scoring(match=0, mismatch=-4, gap_open=8, gap_extend=2)  # WFA2's default

# Name: the two files, and the length and divergence of the synthetic stand-in.
LONG_PAIRS = {
    "mitochondria": ("mt-human", "mt-orang", 16_500, 0.14),
    "phage-similar": ("phage", "phage-99", 94_000, 0.01),
    "phage-distant": ("phage", "phage-90", 94_000, 0.1),
    "megabase": ("chr1m", "chr1m-99", 1_000_000, 0.01),
}


def read_fasta(path):
    """Names to upper-case residues, by a reader that is no part of what is measured."""
    text = gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()
    records = (record.partition("\n") for record in f"\n{text}".split("\n>")[1:])
    return {header.split()[0]: "".join(body.split()).upper() for header, _, body in records}


def standard_proteins(path):
    return [residues for residues in read_fasta(path).values() if set(residues) <= set(PROTEIN)]


class Workloads:
    def __init__(self, data):
        self.data = data

    @cached_property
    def protein_pairs(self):
        """2,000 pairs, each within a family."""
        rng = random.Random(1)
        if self.data is None:
            queries = [random_sequence(rng, rng.randint(60, 600), PROTEIN) for _ in range(2000)]
            return [(query, mutate(rng, query, 0.6, PROTEIN, 3)) for query in queries]
        families = [standard_proteins(path) for path in sorted((self.data / "balibase3/in").iterdir())]
        families = [family for family in families if len(family) > 1]
        return [tuple(rng.sample(rng.choice(families), 2)) for _ in range(2000)]

    @cached_property
    def database_scan(self):
        """8 queries and a database of about 20,000 proteins."""
        if self.data is None:
            rng = random.Random(2)
            proteins = [
                random_sequence(rng, int(rng.lognormvariate(5.9, 0.6)), PROTEIN) for _ in range(20_008)
            ]
            return proteins[:8], proteins[8:]
        folder = self.data / "proteins"
        return standard_proteins(folder / "queries.fa")[:8], standard_proteins(folder / "uniprot20k.fa.gz")

    def dna(self, name, synthetic_length=94_000):
        if self.data is None:
            return random_sequence(random.Random(name), synthetic_length)
        return next(iter(read_fasta(self.data / f"dna/{name}.fa").values()))

    def long_pair(self, name):
        first, second, length, rate = LONG_PAIRS[name]
        query = self.dna(first, length)
        return query, self.dna(second) if self.data else mutate(random.Random(3), query, rate)

    def reads(self, count, length, rate):
        """Pairs of a mutated window of the phage genome and the window itself."""
        rng, genome = random.Random(4), self.dna("phage")
        starts = [rng.randrange(len(genome) - length) for _ in range(count)]
        return [(mutate(rng, window, rate), window) for window in (genome[k : k + length] for k in starts)]
