"""How much of a reference alignment another alignment reproduces."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from alignkit.core._errors import SequenceError
from alignkit.core._pickles import pickled_under
from alignkit.core._text import code_points
from alignkit.formats._gates import AlignmentLike, as_alignment
from alignkit.multiple._rows import letters_of


@pickled_under("alignkit.multiple")
class Accuracy(NamedTuple):
    """The shares of the reference's residue pairs (`sp`) and whole columns (`tc`) that are reproduced."""

    sp: float
    tc: float


def accuracy(
    alignment: AlignmentLike, reference: AlignmentLike, *, core_only: bool | None = None
) -> Accuracy:
    """SP and TC accuracy, as BAliBASE defines them.

    Rows are matched by name, and the alignment may have more of them than the reference. Reference columns
    of fewer than two residues do not count.

    Parameters
    ----------
    alignment, reference : MultipleAlignment or list of gapped rows
    core_only : bool, optional
        Count only the reference's upper-case residues. By default that is so if it has any.

    Examples
    --------
    >>> accuracy(["ACG-T", "A-CGT"], ["ACGT", "ACGT"])
    Accuracy(sp=0.5, tc=0.5)
    """
    alignment, reference = as_alignment(alignment), as_alignment(reference)
    by_name = defaultdict(list)
    for name, row in zip(alignment.names, alignment.rows, strict=True):
        by_name[name].append(row)
    letters = letters_of(reference)
    is_lower = (letters >= ord("a")) & (letters <= ord("z"))
    if core_only is None:
        core_only = bool(((letters >= ord("A")) & (letters <= ord("Z"))).any())

    placed = np.full(letters.shape, -1)  # the alignment's column of each residue of the reference
    for index, name in enumerate(reference.names):
        if not by_name[name]:
            raise SequenceError(
                f"the reference has a row {name!r} that the alignment lacks; names must agree"
            )
        row = by_name[name].pop(0)
        if _bare(row) != _bare(reference.rows[index]):
            raise SequenceError(f"{name!r} has other residues in the alignment than in the reference")
        placed[index, _is_residue(letters[index])] = np.flatnonzero(_is_residue(code_points([row])))
    counted = (placed >= 0) & ~is_lower if core_only else placed >= 0

    sizes = counted.sum(axis=0)
    if not (sizes > 1).any():
        raise SequenceError("the reference aligns no pair of residues that counts, so accuracy is undefined")
    cells = np.nonzero(counted)[1] * alignment.length + placed[counted]
    groups, members = np.unique(cells, return_counts=True)
    whole = (members > 1) & (members == sizes[groups // alignment.length])
    found, wanted = int((members * (members - 1)).sum()), int((sizes * (sizes - 1)).sum())
    return Accuracy(found / wanted, int(whole.sum()) / int((sizes > 1).sum()))


def _is_residue(letters: np.ndarray) -> np.ndarray:
    return (letters != ord("-")) & (letters != ord("."))


def _bare(row: str) -> str:
    return row.replace("-", "").replace(".", "").upper().replace("U", "T")
