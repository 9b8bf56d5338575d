"""`align_multiple`: the entry point of every method."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from alignkit.core._errors import AlignkitError, ParameterError
from alignkit.core._pool import Progress, thread_count
from alignkit.core._sequence import Sequence
from alignkit.core._types import SequencesLike
from alignkit.multiple._family import as_family, mention_repeated_names
from alignkit.multiple._methods import MethodName, MethodOptions, method_function, method_options
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._presets import resolve_scoring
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
    threads: int | None = None,
    progress: Progress | None = None,
    **options: Unpack[MethodOptions],
) -> MultipleAlignment:
    """Align any number of protein, DNA or RNA sequences.

    The result does not depend on the order of the input, and equal sequences get equal rows.

    Parameters
    ----------
    sequences : list of sequences, a mapping from names, or a file
    scoring : Scoring or str, optional
        By default a model that was fitted to reference alignments, which is the most accurate choice.
    method : str
        "accurate" (posterior probabilities and consistency), "fast" (progressive), or "auto": the first as
        far as it is affordable. docs/multiple.md leads to the exact and the classic methods.
    threads : int, optional
        By default all usable cores.
    progress : callable, optional
        Called with the name of a stage, the work done and the total.
    **options
        The method's own. "auto", "accurate" and "fast" take these:

        kind : {"protein", "dna", "rna", "nucleotide"}
            By default it is detected.
        tree : Tree, Newick text or file
            A guide tree with a leaf for each sequence's name.
        confidence : bool
            Whether to fill in `confidence`. By default, up to 100 million rows × columns.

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
    return method_function(method)(family, scoring, threads=threads, progress=progress, **options)


def align_family(
    options: dict[str, Any], family: tuple[str, list[Sequence], Scoring | None]
) -> tuple[str, MultipleAlignment | AlignkitError]:
    """One task of many, for any executor: the family's label, and its alignment or what is wrong with it."""
    label, sequences, scoring = family
    try:
        return label, align_multiple(sequences, scoring, **options)
    except AlignkitError as error:
        return label, error
