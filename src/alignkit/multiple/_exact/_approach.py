"""Closing a wide gap within small regions, until complete ones are affordable.

Complete regions grow with the gap, which adds up over every hard stretch of the family. The best paths of the
triples keep to far fewer cells. So scores are shifted within those, and now and then a survey of all cells
turns the gain into a bound and moves the regions to where the paths have gone.
"""

from __future__ import annotations

import math

from alignkit.multiple._exact._budget import Exhausted, unless_out_of_memory
from alignkit.multiple._exact._enclosure import Enclosure
from alignkit.multiple._exact._local_search import rebuild
from alignkit.multiple._exact._start import UnshiftedBound
from alignkit.multiple._exact._triple_bounds import TripleBounds

# In typical steps: how much a cell of a region may lose, and how far a node of a beam may trail the best.
_DEPTH, _X_DROP = 4, 3
# A beam is not worth larger tables than this, in bytes.
_LARGEST_TABLES = 1_500_000_000


class Approach:
    """`run` leaves the enclosure closed or `triples` complete. `width` and `steps` suit a next round."""

    def __init__(self, enclosure: Enclosure, triples: TripleBounds, threads: int):
        self._enclosure, self._triples, self._threads = enclosure, triples, threads
        self._step = enclosure.objective.typical_step
        self._depth = _DEPTH * self._step
        self._survey_work, self._survey_seconds = 0, 0.0
        self._expected = 0  # the bound that a survey would give if no path had strayed from the regions
        self.width, self.steps = 16, 6
        self._search_share, self._search_credit = 0.15, 0.0  # of local search: in a round's work, and unspent

    def run(self) -> None:
        enclosure, budget = self._enclosure, self._enclosure.budget
        self._survey(self._depth)
        patience = 1.5  # the work between two surveys, in surveys
        while not enclosure.closed and not self._triples.is_complete:
            self._rounds(budget.spent + patience * self._survey_work)
            gap, depth = self._gap, self._depth
            if self._can_complete():
                depth = max(depth, gap + gap // 10 + self._step // 2)
                self._depth += self._depth // 4  # in case the paths have strayed too far for that
            strayed = self._survey(depth) - self._expected
            patience *= 1.5 if strayed > 0.15 * gap else 4

    @property
    def _gap(self) -> int:
        return max(self._expected - self._enclosure.score, 0)

    def _can_complete(self) -> bool:
        """Whether a survey as deep as the gap is affordable. Work grows with about the depth squared."""
        growth = (self._gap / self._depth) ** 2
        return growth < 1.7 or 3 * growth * self._survey_work < self._enclosure.budget.spent

    def _survey(self, depth: int) -> int:
        """Returns the survey's bound."""
        enclosure, triples, budget = self._enclosure, self._triples, self._enclosure.budget
        started, spent = budget.now(), budget.spent
        if triples.steps:
            survey = triples.survey(depth)
        else:
            bound = UnshiftedBound(enclosure.objective, budget)
            survey = triples.survey(depth, lambda *triple: enclosure.update(bound.lower(*triple)))
        self._survey_seconds = budget.now() - started
        enclosure.update(survey.bound)
        if not enclosure.closed:
            triples.move_to(survey, enclosure.floor)
        self._survey_work = budget.spent - spent
        return survey.bound

    def _rounds(self, until: float) -> None:
        """Rounds until this much work is spent. At a time limit, a last survey keeps what they gained."""
        enclosure, triples, budget = self._enclosure, self._triples, self._enclosure.budget
        steps = triples.steps
        try:
            with budget.ending_sooner(self._survey_seconds):
                self._round()
                while budget.spent < until and not self._can_complete():
                    self._round()
        except Exhausted as limit:
            if limit.args[0] == "time":
                if triples.steps > steps:
                    enclosure.update(triples.survey(0).bound)
                rebuild(enclosure, math.inf, triples.size, self._threads)
            raise

    def _round(self) -> None:
        """Local search, shifts and a beam search."""
        enclosure, triples = self._enclosure, self._triples
        triples.narrow(enclosure.floor)
        if triples.bound >= enclosure.floor:
            work = (self.steps + 8) * triples.step_work()
            gain = self._search_locally(self._search_share * work)
            triples.shift(enclosure.floor, self.steps)
            self.steps, score = min(self.steps * 7 // 5, 20), enclosure.score
            if triples.focus_size < _LARGEST_TABLES:
                # The closer the bound, the better it guides a beam, and the more a wide one pays.
                is_close = triples.estimate - score < 3 * self._depth
                with unless_out_of_memory():
                    self._explore((0.35 if is_close else 0.12) * work)
            # Local search finds the better alignments of distant sequences, and beams those of close ones.
            self._search_share = 0.25 if gain > enclosure.score - score else max(self._search_share / 2, 0.04)
        self._expected = triples.estimate

    def _search_locally(self, work: float) -> int:
        """Returns what the score gained. Work beyond that given is made up for in later rounds."""
        enclosure = self._enclosure
        score, spent = enclosure.score, enclosure.budget.spent
        rebuild(enclosure, self._search_credit + work, self._triples.size, self._threads)
        self._search_credit += work - (enclosure.budget.spent - spent)
        return enclosure.score - score

    def _explore(self, work: float) -> None:
        for focused in True, False:
            self._triples.fill(focused)
            beam = self._enclosure.explore(self._triples, self.width, self._threads, _X_DROP * self._step)
            if beam.arrived:
                break
        self.width = int(self.width * min(max(work / beam.work, 1), 3))
