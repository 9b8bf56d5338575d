"""NCBI's genetic codes."""

from __future__ import annotations

from typing import Any

from alignkit.core._errors import ParameterError

_STANDARD_CODE = "FFLLSSSSYY**CC*WLLLLPPPPHHQQRRRRIIIMTTTTNNKKSSRRVVVVAAAADDEEGGGG"
CODONS = [first + second + third for first in "TCAG" for second in "TCAG" for third in "TCAG"]


def amino_acids(genetic_code: Any) -> str:
    """The letter of each of `CODONS` under NCBI's code of this number, with `*` for a stop."""
    if genetic_code == 1:
        return _STANDARD_CODE
    from Bio.Data.CodonTable import unambiguous_dna_by_id as known

    if not isinstance(genetic_code, int) or genetic_code not in known:
        numbers = ", ".join(map(str, known))
        raise ParameterError(f"unknown genetic code {genetic_code!r}; NCBI's numbers are {numbers}")
    return "".join(known[genetic_code].forward_table.get(codon, "*") for codon in CODONS)
