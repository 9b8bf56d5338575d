"""Reading and writing sequence and alignment files."""

from alignkit.formats._read import iter_sequences, read_alignment, read_sequences
from alignkit.formats._write import write_alignment, write_pairs, write_sequences

__all__ = [
    "iter_sequences",
    "read_alignment",
    "read_sequences",
    "write_alignment",
    "write_pairs",
    "write_sequences",
]
