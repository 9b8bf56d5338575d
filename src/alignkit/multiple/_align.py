"""`align_multiple`: the entry point of every method."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from alignkit.core._alphabet import KINDS, kind_name
from alignkit.core._errors import AlignkitError, ParameterError, ScoringError, collected_notices
from alignkit.core._pool import Progress, thread_count
from alignkit.core._sequence import Sequence
from alignkit.core._types import SequencesLike
from alignkit.kernels import composition
from alignkit.multiple._family import as_family, mention_repeated_names
from alignkit.multiple._methods import MethodName, MethodOptions, method_function, method_options
from alignkit.multiple._misfits import mention_misfits
from alignkit.multiple._strands import RowStrand, on_one_strand, wants_both_strands
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._presets import preset, resolve_scoring
from alignkit.scoring._scoring import Scoring

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


def align_multiple(
    sequences: SequencesLike,
    scoring: Scoring | str | None = None,
    *,
    method: MethodName = "auto",
    strand: RowStrand = "+",
    codons: bool = False,
    genetic_code: int = 1,
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[MethodOptions],
) -> MultipleAlignment:
    """Align any number of protein, DNA or RNA sequences.

    The result does not depend on the order of the input, and equal sequences get equal rows. A notice names
    the rows that fit badly: on the other strand, a circle that starts elsewhere, or unrelated.

    Parameters
    ----------
    sequences : list of sequences, a mapping from names, or a file
    scoring : Scoring or str, optional
        By default a model that was fitted to reference alignments, which is the most accurate choice.
    method : str
        "accurate" (posterior probabilities and consistency), "fast" (progressive), or "auto": the first as
        far as it is affordable. The exact methods are "exact", "lattice" and "carrillo-lipman". The textbook
        heuristics are "divide-and-conquer", "center-star", "l-star", "spanning-tree", "feng-doolittle",
        "clustalw", "barton-sternberg" and "motif"; docs/teaching.md describes them.
    strand : {"+", "both"}
        "both" turns the sequences that are on the other strand from the majority, with a notice, and lists
        their names in ``details["reversed"]``.
    codons : bool
        Align coding sequences by their translations, so that no gap cuts a codon. A `scoring` is then one for
        protein. A sequence with an inner stop or a broken frame is named in a notice, and still aligned.
    genetic_code : int
        With `codons`, NCBI's number of the genetic code.
    threads : int, optional
        By default all usable cores.
    progress : callable, optional
        Called with the name of a stage, the work done and the total.
    **options
        The method's own. "auto", "accurate" and "fast" take these:

        - `kind`: "protein", "dna", "rna" or "nucleotide". By default it is detected.
        - `tree`: a guide tree with a leaf for each sequence's name, as a Tree, Newick text or a file.
        - `confidence`: whether to compute it. By default it is computed up to 100 million rows × columns.

    Returns
    -------
    MultipleAlignment
        Its `method` is the one chosen. ``details["strategy"]`` describes it, and ``details["tree"]`` is the
        guide tree.

    Examples
    --------
    >>> align_multiple(["GATTACAGATCCA", "GATTACGATCCA", "GATTACAGATCCA"]).rows
    ('GATTACAGATCCA', 'GATTAC-GATCCA', 'GATTACAGATCCA')
    """
    known = method_options(method)
    for name in options:
        if name not in known:
            raise ParameterError(
                f"the method {method!r} has no option {name!r}; its own options: {', '.join(known) or 'none'}"
            )
    family = as_family(sequences)
    scoring = None if scoring is None else resolve_scoring(scoring)
    threads = thread_count(threads)
    mention_repeated_names(sequence.name for sequence in family)
    if genetic_code != 1 and not codons:
        raise ParameterError("genetic_code goes with codons=True")
    kind, turned = options.get("kind"), None
    if wants_both_strands(strand):
        family, turned = on_one_strand(family, [], kind)
    run = partial(method_function(method), threads=threads, progress=progress, **options)
    if codons:
        if kind is not None and KINDS[kind_name(kind)] == "protein":
            raise ParameterError("codons are for coding DNA or RNA, and the stated kind is protein")
        alignment, kind = _by_codons(run, family, scoring, genetic_code, "kind" in known), "nucleotide"
    else:
        alignment = run(family, scoring)
    mention_misfits(alignment, family, kind)
    if turned is not None:
        alignment._details["reversed"] = turned
    return alignment


def _by_codons(
    run: Callable[..., MultipleAlignment],
    family: list[Sequence],
    scoring: Scoring | None,
    genetic_code: int,
    takes_kind: bool,
) -> MultipleAlignment:
    from alignkit.multiple._codons import CodingFamily

    if scoring and scoring.matrix and scoring.matrix.kind == "nucleotide":
        raise ScoringError(f"codons are aligned as protein, and the scoring ({scoring}) is for nucleotides")
    coding = CodingFamily(family, genetic_code)
    if takes_kind:
        return coding.spelled_out(run(coding.proteins, scoring, kind="protein"))
    classes = {composition.classify(each.residues) for each in coding.proteins}
    if composition.PROTEIN not in classes or composition.NUCLEOTIDE in classes:
        scoring = scoring or preset("blastp")  # the method would not take them for protein by itself
    return coding.spelled_out(run(coding.proteins, scoring))


def align_family(
    options: dict[str, Any], family: tuple[str, list[Sequence], Scoring | None]
) -> tuple[str, MultipleAlignment | AlignkitError, list[str]]:
    """One task of many, for any executor: the label, the alignment or what is wrong, and the notices."""
    label, sequences, scoring = family
    with collected_notices() as notices:
        try:
            return label, align_multiple(sequences, scoring, **options), notices
        except AlignkitError as error:
            return label, error, notices
