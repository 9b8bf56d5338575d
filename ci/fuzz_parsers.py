"""Coverage-guided fuzzing of one parser: any input must give a sound result or an AlignkitError.

Usage: fuzz_parsers.py PARSER CORPUS_FOLDER [libFuzzer's options]
"""

import contextlib
import gzip
import io
import sys
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["alignkit"]):
    import alignkit as ak
    from alignkit.formats._write import ALIGNMENT_FORMATS
    from alignkit.multiple import Tree
    from alignkit.scoring._ncbi import _decode, parse_matrix

    # Readers are imported on first use, which has to happen in here.
    SAMPLES = []
    for name in set(ALIGNMENT_FORMATS) - {"html"}:
        with contextlib.suppress(ak.AlignkitError):
            ak.write_alignment(ak.MultipleAlignment(["AC-GT", "ACCGT"]), text := io.StringIO(), name)
            SAMPLES.append(text.getvalue().encode())
            ak.read_alignment(io.BytesIO(SAMPLES[-1]))

    TABLE = b'name,sequence\n"a b",ACGT\nc,ACGA\n'
    for sample in TABLE, b"ACGT\n":
        ak.read_sequences(io.BytesIO(sample))

FASTA = b">a first\nACGT\nAC\n>b\nMKW*\n"
FASTQ = b"@r1\nACGT\n+\nII5!\n@r2\nAC\n+r2\n@I\n"
GENBANK = b"LOCUS       X 4 bp\nDEFINITION  y.\nORIGIN\n        1 acgt\n//\n"
EMBL = b"ID   X; SV 1; 4 BP.\nDE   y\nSQ   Sequence 4 BP;\n     acgt 4\n//\n"


def detection(data):
    with contextlib.suppress(ak.AlignkitError):
        ak.read_alignment(io.BytesIO(data))
    ak.read_sequences(io.BytesIO(data))


def fasta(data):
    assert not any(" " in record.residues for record in ak.read_sequences(io.BytesIO(data), "fasta"))


def fastq(data):
    assert all(len(record.quality) == len(record) for record in ak.read_sequences(io.BytesIO(data), "fastq"))


def matrix(data):
    scoring = ak.Scoring(ak.SubstitutionMatrix(*parse_matrix(_decode(data), "input")), gap=1)
    letters = list(scoring.matrix.alphabet)
    assert ak.score(letters, letters[::-1], scoring) == ak.score(
        letters, letters[::-1], scoring, engine="scalar"
    )


def newick(data):
    tree = Tree.from_newick(data.decode("utf-8", "replace"))
    assert Tree.from_newick(tree.to_newick()).to_newick() == tree.to_newick()


def cigar(data):
    scoring = ak.Scoring.preset("blastn")
    given = ak.Alignment.from_cigar(
        "GATTACAGATTACA", "GATACAGGATTACA", data.decode("utf-8", "replace"), scoring
    )
    assert len(given.rows[0]) == len(given.rows[1])
    assert given.score <= ak.score(given.query, given.target, scoring, mode="local")


SEEDS = {
    detection: [*SAMPLES, TABLE, FASTQ, GENBANK, EMBL, gzip.compress(FASTA), FASTA.decode().encode("utf-16")],
    fasta: [FASTA],
    fastq: [FASTQ],
    matrix: [b"# c\n A C\nA 1 -2.5\nC 0 3e0\n"],
    newick: [b"((a:1,'b c':2e-1)x:0.5,[note]d);"],
    cigar: [b"2=1I4=1D7=", b"2S5M"],
}
(parser,) = (function for function in SEEDS if function.__name__ == sys.argv[1])
for number, seed in enumerate(SEEDS[parser]):
    Path(sys.argv[2], f"seed{number}").write_bytes(seed)


def try_input(data):
    with contextlib.suppress(ak.AlignkitError):
        parser(data)


warnings.simplefilter("ignore", ak.AlignkitWarning)
atheris.Setup([sys.argv[0], *sys.argv[2:]], try_input)
atheris.Fuzz()
