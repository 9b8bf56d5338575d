"""Substitution matrices for other libraries. `Scoring` takes theirs as they are."""

from __future__ import annotations

from typing import Any

from alignkit.core._errors import ParameterError, ScoringError, unknown_name
from alignkit.interop._biotite import alphabets
from alignkit.interop._libraries import require
from alignkit.scoring._matrix import SubstitutionMatrix, as_matrix


def export_matrix(matrix: SubstitutionMatrix | str, library: str) -> Any:
    """A substitution matrix as another library's own type.

    Parameters
    ----------
    matrix : SubstitutionMatrix or str
        A matrix, or a published one's name.
    library : {"biopython", "scikit-bio", "biotite"}

    Examples
    --------
    >>> float(export_matrix("BLOSUM62", "biopython")["W", "W"])
    11.0
    """
    if not isinstance(library, str) or library not in _EXPORTS:
        raise ParameterError(unknown_name("library", library, _EXPORTS))
    return _EXPORTS[library](as_matrix(matrix))


def _biopython(matrix: SubstitutionMatrix) -> Any:
    return require("Bio.Align.substitution_matrices").Array(matrix.alphabet, 2, matrix.scores.astype(float))


def _skbio(matrix: SubstitutionMatrix) -> Any:
    return require("skbio").SubstitutionMatrix(matrix.alphabet, matrix.scores)


def _biotite(matrix: SubstitutionMatrix) -> Any:
    """Over biotite's own alphabet if the matrix covers it, since its aligners take no other."""
    import numpy as np

    biotite, scores = require("biotite.sequence"), matrix.scores
    if scores.dtype.kind != "i" or abs(scores).max() >= 2**31 - 1:
        raise ScoringError("biotite's matrices hold 32-bit whole numbers; scale and round the scores first")
    symbols = list(matrix.alphabet)
    places = {symbol: place for place, symbol in enumerate(symbols)}
    if matrix.kind == "protein" and "X" in places:
        places.setdefault("J", places["X"])  # as alignkit scores it; biotite 2 has the letter
    alphabet = next((each for each in alphabets(matrix.kind) if set(each) <= places.keys()), None)
    if alphabet is None:
        alphabet = biotite.Alphabet(symbols)
    order = [places[symbol] for symbol in alphabet]
    table = scores[np.ix_(order, order)].astype(np.int32)
    return require("biotite.sequence.align").SubstitutionMatrix(alphabet, alphabet, table)


_EXPORTS = {"biopython": _biopython, "scikit-bio": _skbio, "biotite": _biotite}
