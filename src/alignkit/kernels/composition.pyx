"""What a sequence's letters say about its kind."""

from cpython.unicode cimport PyUnicode_AsUTF8AndSize

cdef enum:
    OTHER, BASE, AMBIGUOUS_BASE, AMINO_ACID_ONLY

# From this many letters on, a sequence of several bases is no longer a plausible peptide.
cdef enum:
    DECISIVE_LENGTH = 30
    SAMPLE_LENGTH = 100_000

EMPTY, MAYBE_NUCLEOTIDE, NUCLEOTIDE, MAYBE_PROTEIN, PROTEIN = range(5)

cdef unsigned char[256] GROUP
for letters, group in (("ACGTUN", BASE), ("RYSWKMBDHVX", AMBIGUOUS_BASE), ("EFIJLOPQZ", AMINO_ACID_ONLY)):
    for letter in letters + letters.lower():
        GROUP[ord(letter)] = group


def classify(str text):
    """One of the five classes above. A MAYBE class gives way to what other sequences say."""
    cdef Py_ssize_t length, i, letters
    cdef Py_ssize_t[4] count = [0, 0, 0, 0]
    cdef unsigned int bases_seen = 0
    cdef unsigned char group
    if not text.isascii():
        text = text.encode("ascii", "ignore").decode()
    cdef const unsigned char* data = <const unsigned char*>PyUnicode_AsUTF8AndSize(text, &length)
    for i in range(min(length, SAMPLE_LENGTH)):
        group = GROUP[data[i]]
        count[group] += 1
        bases_seen |= <unsigned int>(group == BASE) << (data[i] & 31)
    letters = count[<int>BASE] + count[<int>AMBIGUOUS_BASE] + count[<int>AMINO_ACID_ONLY]
    if letters == 0:
        return EMPTY
    if 10 * count[<int>BASE] >= (9 if count[<int>AMINO_ACID_ONLY] else 7) * letters:
        bases_seen &= bases_seen - 1
        several = bases_seen & (bases_seen - 1)
        return NUCLEOTIDE if letters >= DECISIVE_LENGTH and several else MAYBE_NUCLEOTIDE
    return PROTEIN if count[<int>AMINO_ACID_ONLY] else MAYBE_PROTEIN
