"""Pairs as VCF 4.2: each target is a contig, and each query a haploid sample."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from alignkit.core._errors import FormatError
from alignkit.core._sequence import Symbols, as_text
from alignkit.core._version import VERSION
from alignkit.formats._names import one_word, percent_escape, unique_names
from alignkit.formats._residues import quoted
from alignkit.formats._variants import Differences, Edit, differences, plain_bases, record_of
from alignkit.results._alignment import Alignment

_FIELDS = """\
##INFO=<ID=AC,Number=A,Type=Integer,Description="Samples with each alternative allele">
##INFO=<ID=AN,Number=1,Type=Integer,Description="Samples whose allele is known">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"""
_MISSING = -1


class _Contig:
    def __init__(self, name: str, target: Symbols):
        self.target, self.bases = target, plain_bases(name, as_text(target))
        self.samples: dict[int, Differences] = {}


def _contig_name(name: str) -> str:
    return re.sub(r"""[^!-~]|^[*=#]|[\\,"'`()\[\]{}<>]""", percent_escape, one_word(name))


def write(alignments: Iterable[Alignment], stream: IO[str]) -> None:
    contigs: dict[str, _Contig] = {}
    samples: dict[str, int] = {}
    for alignment in alignments:
        name = alignment.target_name
        contig = contigs.get(name) or contigs.setdefault(name, _Contig(name, alignment.target))
        if contig.target != alignment.target:
            raise FormatError(f"VCF needs unique target names, and two are called {quoted(name)}; rename one")
        sample = samples.setdefault(alignment.query_name, len(samples))
        if sample in contig.samples:
            raise FormatError(
                f"VCF takes one alignment for each sample and contig, and {quoted(alignment.query_name)} "
                f"has two with {quoted(name)}; if these are two sequences, rename one"
            )
        contig.samples[sample] = differences(alignment, contig.bases)

    names = unique_names(contigs, "VCF", _contig_name)
    columns = "".join(f"\t{name}" for name in ["FORMAT", *unique_names(samples, "VCF")]) if samples else ""
    stream.write(f"##fileformat=VCFv4.2\n##source=alignkit {VERSION}\n")
    for name, contig in zip(names, contigs.values(), strict=True):
        stream.write(f"##contig=<ID={name},length={len(contig.bases)}>\n")
    stream.write(f"{_FIELDS}{columns}\n")
    for name, contig in zip(names, contigs.values(), strict=True):
        for line in _records(contig, len(samples)):
            stream.write(f"{name}\t{line}\n")


def _records(contig: _Contig, samples: int) -> Iterator[str]:
    """The substitutions of one base share a record, and every other edit has its own."""
    sites: dict[Edit, dict[Edit, list[int]]] = {}
    for sample, found in contig.samples.items():
        for edit in found.edits:
            site = edit._replace(bases="?") if edit.end - edit.start == len(edit.bases) == 1 else edit
            sites.setdefault(site, {}).setdefault(edit, []).append(sample)
    order = sorted(sites, key=lambda site: (record_of(site, contig.bases)[0], site.bases == "?", site))
    genotypes = _without_the_allele(order, contig, samples)
    for site, calls in zip(order, genotypes, strict=True):
        alleles = sorted(sites[site])
        for number, allele in enumerate(alleles, 1):
            calls[sites[site][allele]] = number
        start, end, _ = record_of(site, contig.bases)
        alternatives = ",".join(record_of(allele, contig.bases).bases for allele in alleles)
        counts = ",".join(str(len(sites[site][allele])) for allele in alleles)
        cells = "\t".join((calls + ord("0") - (calls == _MISSING)).tobytes().decode())
        yield (
            f"{start + 1}\t.\t{contig.bases[start:end]}\t{alternatives}\t.\tPASS\t"
            f"AC={counts};AN={np.count_nonzero(calls != _MISSING)}\tGT\t{cells}"
        )


def _without_the_allele(sites: list[Edit], contig: _Contig, samples: int) -> np.ndarray:
    """Sites × samples: 0 if any base of the record is known. A deleted base is missing."""
    genotypes = np.full((len(sites), samples), _MISSING, np.int8)
    starts, ends = np.array([record_of(site, contig.bases)[:2] for site in sites], np.int64).reshape(-1, 2).T
    is_substitution = np.array([site.bases == "?" for site in sites], bool)
    for sample, found in contig.samples.items():
        deleted = _covered(found.deleted, starts, ends) * ~is_substitution
        genotypes[_covered(found.known, starts, ends) + deleted > 0, sample] = 0
    return genotypes


def _covered(ranges: list[tuple[int, int]], starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """How much of each span from a start to its end lies in the ranges, which are in order."""
    edges = np.array(ranges or [(0, 0)], np.int64)
    totals = np.cumsum(np.column_stack([np.zeros(len(edges)), edges[:, 1] - edges[:, 0]]))
    return np.interp(ends, edges.ravel(), totals) - np.interp(starts, edges.ravel(), totals)
