EMPTY: int
MAYBE_NUCLEOTIDE: int
NUCLEOTIDE: int
MAYBE_PROTEIN: int
PROTEIN: int

def classify(text: str) -> int: ...
