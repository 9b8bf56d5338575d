"""Which of a query's hits are reported, beside the limit on E-values."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from numbers import Real
from typing import Any, NamedTuple

from alignkit.core._errors import ParameterError
from alignkit.core._sequence import Sequence
from alignkit.results._hits import Hits


class Filters(NamedTuple):
    identity: float
    coverage: float
    self_hits: bool

    @property
    def are_set(self) -> bool:
        return self != (0, 0, True)

    def admit(self, query: Sequence, target: Sequence, path: bytes, is_translated: bool) -> bool:
        """`is_translated` says whether a column of the path stands for three residues of the query."""
        if (
            not self.self_hits
            and query.name == target.name
            and query.residues.upper() == target.residues.upper()
        ):
            return False
        covered = (len(path) - path.count(b"D")) * (3 if is_translated else 1)
        return path.count(b"=") >= self.identity * len(path) and covered >= self.coverage * len(query)

    def apply(self, results: Iterable[Hits], max_hits: int | None) -> Iterator[Hits]:
        for hits in results:
            kept = [
                hit
                for hit in hits
                if self.admit(hit.query, hit.target, hit.alignment._operations, bool(hit.frame))
            ]
            yield Hits([(hits.queries[0], tuple(kept[:max_hits]))])


def make_filters(min_identity: Any, min_coverage: Any, self_hits: Any) -> Filters:
    return Filters(
        _share("min_identity", min_identity), _share("min_coverage", min_coverage), bool(self_hits)
    )


def _share(name: str, value: Any) -> float:
    if value is None:
        return 0
    if isinstance(value, bool) or not (isinstance(value, Real) and 0 <= float(value) <= 100):
        raise ParameterError(f"{name} is a fraction up to 1, or else a percentage up to 100, not {value!r}")
    # A little less, so that rounding never turns away a hit that is exactly at the limit.
    return float(value) / (1 if float(value) <= 1 else 100) * (1 - 1e-12)
