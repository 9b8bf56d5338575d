"""The sum-of-pairs score, and induced alignments."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from alignkit.core._errors import ParameterError
from alignkit.core._indexing import one_index
from alignkit.core._types import GapModel
from alignkit.formats._gates import AlignmentLike, as_alignment
from alignkit.multiple._pair_scorer import load_scorer
from alignkit.multiple._rows import build, residue_mask
from alignkit.multiple._weights import as_weights
from alignkit.results._multiple_alignment import MultipleAlignment
from alignkit.scoring._scoring import Scoring


def sum_of_pairs(
    alignment: AlignmentLike,
    scoring: Scoring | str | None = None,
    *,
    gaps: GapModel = "natural",
    weights: Any = None,
    free_end_gaps: bool = False,
) -> int | float:
    """The sum of the scores of all induced pairwise alignments; of their costs under a distance.

    A gap against a gap counts 0, and the earlier row of a pair is the matrix's query.

    Parameters
    ----------
    alignment : MultipleAlignment, Alignment or list of gapped rows
    scoring : Scoring or str, optional
        As in `align`, with any gap costs.
    gaps : {"natural", "quasi-natural"}
        "natural" charges each gap of an induced alignment once. "quasi-natural" (Altschul, 1989) looks
        only one column back, so a gap opens again after a column in which both rows have one. They agree
        under linear costs.
    weights : array, mapping from names or "henikoff", optional
        A symmetric rows × rows table of pair weights, or one weight per row: a pair then weighs the product.
    free_end_gaps : bool
        Whether gaps before a row's first residue and after its last are free.

    Examples
    --------
    >>> sum_of_pairs(["A-TT", "A-T-", "ACAT"], "edit")
    6
    """
    alignment = as_alignment(alignment)
    scorer = load_scorer(alignment, scoring, gaps, free_end_gaps)
    if weights is None:
        return scorer.model.from_raw(scorer.total())
    values = as_weights(weights, alignment.names, alignment)
    exact = {value: Fraction(repr(value)) for value in set(values.ravel().tolist())}
    unit = np.lcm.reduce(np.array([weight.denominator for weight in exact.values()], object))
    whole = {value: int(weight * unit) for value, weight in exact.items()}
    scaled = np.array([whole[value] for value in values.ravel().tolist()], object).reshape(values.shape)
    if values.ndim == 1:
        scaled, unit = np.outer(scaled, scaled), unit * unit
    total = int((scaled * scorer.each_pair().astype(object)).sum()) * scorer.model.numerator
    divisor = unit * scorer.model.denominator
    return total if divisor == 1 else total / divisor


def induced_alignment(alignment: AlignmentLike, *rows: int | str) -> MultipleAlignment:
    """The alignment of some rows, given by number or name, without the columns that they all leave empty.

    Examples
    --------
    >>> induced_alignment(["AC--TG", "A-G-TG", "ACGATG"], 0, 1).rows
    ('AC-TG', 'A-GTG')
    """
    alignment = as_alignment(alignment)
    if not rows:
        raise ParameterError("name the rows to keep, as in induced_alignment(alignment, 0, 1)")
    chosen = [one_index(row, len(alignment), "row", alignment.names) for row in rows]
    sequences, mask = alignment.sequences, residue_mask(alignment)[chosen]
    return build([sequences[row] for row in chosen], mask[:, mask.any(axis=0)], alignment.method)
