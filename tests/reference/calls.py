"""One small call into each part of the library, for tests of what must hold for all of them."""

import io
import random

import alignkit as ak
from reference.generate import PROTEIN, mutate, random_sequence

_rng = random.Random(1)
_ancestor, GENE = random_sequence(_rng, 40, PROTEIN), random_sequence(_rng, 400)
FAMILY = [mutate(_rng, _ancestor, 0.3, PROTEIN) for _ in range(4)]
ALLELE = mutate(_rng, GENE, 0.05)


def _round_trip():
    ak.write_alignment(ak.MultipleAlignment(["AC-T", "ACGT"]), text := io.StringIO(), "stockholm")
    return ak.read_alignment(io.StringIO(text.getvalue()))


def _hits(method):
    return [(hit.target_name, hit.score, hit.evalue) for hit in ak.search(FAMILY[:1], FAMILY, method=method)]


CALLS = {
    "align": lambda: ak.align(*FAMILY[:2], mode="local"),
    "hirschberg": lambda: ak.align(GENE, ALLELE, engine="hirschberg", memory_limit=10_000),
    "wavefront": lambda: ak.align(GENE, ALLELE, engine="wavefront"),
    "band": lambda: ak.align(GENE, ALLELE, engine="band"),
    "edit_distance": lambda: ak.edit_distance(GENE + "é☕", ALLELE),
    "gap function": lambda: ak.align(*FAMILY[:2], ak.Scoring("PAM250", gap=lambda k: 8 + k**0.5)).cigar,
    "align_many": lambda: ak.align_many(FAMILY * 20, FAMILY[::-1] * 20, threads=2),
    "score_all": lambda: ak.score_all(FAMILY * 10, threads=2).tolist(),
    "accurate": lambda: ak.align_multiple(FAMILY, method="accurate", threads=2),
    "fast": lambda: ak.align_multiple(FAMILY, method="fast", threads=2),
    "clustalw": lambda: ak.align_multiple(FAMILY, method="clustalw"),
    "exact": lambda: ak.multiple.align_exact(FAMILY[:3], ak.Scoring("PAM250", gap=8)).alignment,
    "search": lambda: _hits("auto"),
    "seeded search": lambda: _hits("seeded"),
    "files": _round_trip,
}

FAILING_CALLS = [
    lambda: ak.align(GENE * 10, ALLELE + "?"),
    lambda: ak.align(GENE, ALLELE, mode="local", engine="wavefront"),
    lambda: ak.align(*FAMILY[:2], ak.Scoring("PAM250", gap=lambda k: 9 - k)),
    lambda: ak.score_many([GENE] * 9, [ALLELE] * 8 + ["?"], "blastn"),
    lambda: ak.align_multiple([*FAMILY, GENE]),
    lambda: ak.read_sequences(io.StringIO("@read\nACGT\n+\nII")),
]


def call(name):
    return CALLS[name]()
