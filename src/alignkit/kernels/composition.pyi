from typing import Any

EMPTY: int
MAYBE_NUCLEOTIDE: int
NUCLEOTIDE: int
MAYBE_PROTEIN: int
PROTEIN: int

def classify(text: str) -> int: ...
def classify_each(items: list[Any], otherwise: int) -> bytes: ...
