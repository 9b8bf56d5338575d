"""Why a query has no hit, where the reason lies in the query and not in the database."""

from __future__ import annotations

import numpy as np

from alignkit.core._errors import notify
from alignkit.core._sequence import Sequence, label
from alignkit.database._masking import low_complexity
from alignkit.database._packed import Packed, encode
from alignkit.database._plan import Plan
from alignkit.database._regions import whole_pairs
from alignkit.scoring._scoring import integer_model

# A longer query that has residues can always reach any sensible E-value.
_SHORT = 30


class EmptyResults:
    """Gives each reason once, for the first query that it applies to."""

    def __init__(self, plan: Plan):
        self._plan = plan
        self._told: set[str] = set()

    def explain(self, query: Sequence, cutoff: float) -> None:
        reason = self._reason(query, cutoff)
        if reason and reason not in self._told:
            self._told.add(reason)
            notify(f"{label(query, 'the query')} has no hits, because {reason}")

    def _reason(self, query: Sequence, cutoff: float) -> str | None:
        plan = self._plan
        if not query.residues.upper().strip("X*" if plan.kind == "protein" else "NX"):
            return "it has no known residues" if len(query) else "it is empty"
        if plan.codons:
            return "it is too short to translate" if len(query) < 3 else None
        rule = plan.routes[plan.route(len(query))][1]
        if isinstance(rule, str) and len(query) > _SHORT:
            return None
        codes = encode(query, plan.encoder, "the query")
        packed = Packed([codes])
        if plan.mask and not isinstance(rule, str):
            masked = low_complexity(packed, rule.digits, rule.bits)[1 : len(codes) + 1]
            if bytes(rule.word_size) not in masked.tobytes():
                return "all of it is of low complexity; turn masking off to search it anyway"
        if len(query) <= _SHORT:
            model = integer_model(plan.coded)
            score = np.array([sum(model.table[code * (model.size + 1)] for code in codes)])
            itself = whole_pairs(packed, 0, packed, np.zeros(1, np.int64), score)
            if plan.statistics.log_evalues(itself, packed, packed)[0] > cutoff - 3:
                return "it is so short that even a perfect match may be chance; raise the E-value limit"
        return None
