"""Reading and writing sequence and alignment files."""

from alignkit.formats._hits import write_hits
from alignkit.formats._matrices import export_matrix
from alignkit.formats._read import iter_sequences, read_alignment, read_sequences
from alignkit.formats._write import write_alignment, write_pairs, write_sequences

__all__ = [
    "export_matrix",
    "iter_sequences",
    "read_alignment",
    "read_sequences",
    "write_alignment",
    "write_hits",
    "write_pairs",
    "write_sequences",
]
