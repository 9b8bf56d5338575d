"""What a user should know beside the hits."""

from __future__ import annotations

import numpy as np

from alignkit.core._errors import notify
from alignkit.core._sequence import Sequence, label
from alignkit.database._kinds import FRAMES
from alignkit.database._masking import hidden
from alignkit.database._packed import Packed, encode
from alignkit.database._plan import Plan
from alignkit.database._regions import whole_pairs
from alignkit.database._rules import SeedRule
from alignkit.database._targets import Size, Targets
from alignkit.scoring._scoring import integer_model

# A longer query that has residues can always reach any sensible E-value.
SHORT = 30
TOO_SHORT = "it is so short that even a perfect match may be chance; raise the E-value limit"
_LONGEST_PRIMER = 100
# What a seed of the method fast needs, about.
_FAST_SPAN = 15
# Cells of the table that `auto` gets through in a second on one thread: protein, DNA.
_RATES = 1.7e10, 4e11
_PATIENCE = 60


class CommonNotices:
    """Those of every search. Each is given once, for the first record that it applies to."""

    def __init__(self, plan: Plan):
        self._plan = plan
        self._told: set[str] = set()

    def _tell(self, record: Sequence, role: str, what: str, topic: str = "") -> None:
        """A message whose words vary needs a `topic`."""
        if (topic := topic or role + what) not in self._told:
            self._told.add(topic)
            notify(f"{label(record, role)} {what}")

    def left_out(self, record: Sequence, role: str) -> None:
        odd, usual = ("DNA", "protein") if self._plan.kind == "protein" else ("protein", "DNA")
        what = f"looks like {odd}, while most records beside it are {usual}"
        self._tell(record, role, f"{what}; it is left out, with any others like it, so search them apart")

    def check_targets(self, targets: Targets) -> None:
        if self._plan.kind in ("nucleotide", "translated-database") and targets._proteins:
            self.left_out(targets[min(targets._proteins)], "the target")


class Notices(CommonNotices):
    """Those of a search without profiles."""

    def check_primer(self, query: Sequence) -> None:
        if len(query.residues) > _LONGEST_PRIMER:
            return
        # An N here and there is a read's, and no primer's.
        codes = query.residues.upper().strip("N").encode().translate(None, b"ACGTU")
        if codes.strip(b"N") or (len(codes) > 1 and len(query) <= SHORT):
            what = "has ambiguity codes, which never match in a search"
            self._tell(query, "the query", f"{what}; for a degenerate primer, use ak.find or alignkit find")

    def check_pace(self, query_residues: int, searched: Size, workers: int) -> None:
        """`searched` counts the chunks that have been read so far."""
        plan = self._plan
        if plan.method != "auto" or not plan.coarse or "pace" in self._told:
            return
        cells = query_residues * searched.residues * (1 if plan.kind == "protein" else 2)
        seconds = cells / _RATES[plan.kind == "nucleotide"] / workers
        if seconds > _PATIENCE:
            self._told.add("pace")
            notify(
                "this search is expected to take over a minute; the method fast (--method fast) is many "
                "times quicker, and misses only weak hits"
            )

    def explain_no_hits(self, query: Sequence, cutoff: float) -> None:
        if reason := self._reason(query, cutoff):
            self._tell(query, "the query", f"has no hits, because {reason}")

    def _reason(self, query: Sequence, cutoff: float) -> str | None:
        plan = self._plan
        if not query.residues.upper().strip("X*" if FRAMES[plan.kind] == (0,) else "NX"):
            return "it has no known residues" if len(query) else "it is empty"
        if plan.kind == "translated":
            return "it is too short to translate" if len(query) < 3 else None
        rule = plan.routes[plan.route(len(query))][1]
        if isinstance(rule, str) and len(query) > SHORT:
            return None
        codes = encode(query, plan.encoder, "the query")
        packed = Packed([codes])
        if plan.mask and not isinstance(rule, str):
            word = bytes(rule.word_size if isinstance(rule, SeedRule) else _FAST_SPAN)
            if word not in hidden(plan, packed)[1 : len(codes) + 1].tobytes():
                return "all of it is of low complexity; turn masking off to search it anyway"
        if len(query) <= SHORT:
            model = integer_model(plan.coded)
            score = np.array([sum(model.table[code * (model.size + 1)] for code in codes)])
            itself = whole_pairs(packed, 0, packed, np.zeros(1, np.int64), score)
            if plan.statistics.log_evalues(itself, packed, packed)[0] > cutoff - 3:
                return TOO_SHORT
        return None
