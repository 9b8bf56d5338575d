"""Genes and strands, by Biopython's tables."""

from Bio.Data.CodonTable import standard_dna_table
from Bio.Seq import reverse_complement

__all__ = ["gene_of", "reverse_complement", "substituted"]


def gene_of(rng, protein):
    table = standard_dna_table.forward_table
    return "".join(rng.choice([codon for codon in table if table[codon] == letter]) for letter in protein)


def substituted(rng, text, rate, letters="ACGT"):
    return "".join(rng.choice(letters.replace(each, "")) if rng.random() < rate else each for each in text)
