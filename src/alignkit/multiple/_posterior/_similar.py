"""Nucleotide profiles that are similar or long: aligned in a corridor along a chain of shared stretches.

Ends are free, N is neutral, and a gap of thousands costs little more than one of thirty. The rates of
substitutions and gaps are estimated for each merge. kernels/profiles/corridor_table.pxi has the model.
"""

from __future__ import annotations

import math
import re
from array import array
from typing import Any

from alignkit import kernels
from alignkit.kernels.words.chaining import chain
from alignkit.multiple._overlaps import CLOSE, known_bases
from alignkit.multiple._posterior._paths import BOTH, FIRST, SECOND, WHOLE_CELLS, Merge, Rates
from alignkit.multiple._posterior._relatives import SHORT, VERY_CLOSE
from alignkit.pairwise._edit_distance import edit_distance

Stretch = tuple[int, int, int]  # a position in each backbone, and the length

# The kernel marks the steps that skip a stretch with no likeness.
_SKIPS_FIRST, _SKIPS_SECOND = 3, 4
_SKIPPED = re.compile(b"[\3\4]+")
_UNMARKED = bytes.maketrans(b"\3\4", bytes([FIRST, SECOND]))

_SIGNIFICANT = 5  # nats of a chain's score above what chance gives
_SHORTEST = 12
_DETOUR = 40  # diagonals
_JUNCTION = 30  # bases on each side
_WITNESSES = 48


def _rates(transitions: float, transversions: float, gap_open: float, gap_extend: float) -> Rates:
    by_change = [1 - transitions - transversions, transversions / 2, transitions, transversions / 2]
    return Rates([4 * by_change[a ^ b] for a in range(4) for b in range(4)], gap_open, gap_extend)


# Near copies are aligned anew only where they differ most, so their rates are those of such places.
_NEAR_COPIES = _rates(0.027, 0.053, 0.004, 0.65)
_FIRST_GUESS = _rates(0.07, 0.13, 0.02, 0.5)
_REMOTE = _rates(0.11, 0.22, 0.01, 0.7)


class SimilarMerger:
    """Merges the profiles of one family.

    Parameters
    ----------
    rates : Rates or None
        Fixed ones, from a user's scoring.
    family : list of bytes
        The codes of its sequences, which tell in what order blocks belong.
    weighs : bool
        Whether posteriors are wanted.
    """

    def __init__(self, rates: Rates | None, family: list[bytes], weighs: bool):
        self._rates, self._weighs = rates, weighs
        self._witnesses = sorted(family, key=lambda codes: (-len(codes), codes))[:_WITNESSES]

    def merge(self, first: Any, second: Any) -> Merge | None:
        """Of two backbones. None if they are short and not close: the whole table then serves better."""
        cells = len(first.codes) * len(second.codes)
        shorter, longer = sorted((len(first.codes), len(second.codes)))
        score, certainty, stretches = chain(first.codes, second.codes)
        is_long = cells > WHOLE_CELLS
        is_sure = score >= math.log(cells + 1) + _SIGNIFICANT
        if not is_sure and not (shorter >= _SHORTEST and score >= 0.85 * shorter):
            return _side_by_side(first.profile.length, second.profile.length) if is_long else None
        stretches = _apart(_without_detours(stretches, first.codes, second.codes))
        certainty *= self._weighs
        align_along = kernels.active.profiles.align_along
        rates = self._rates or self._estimate(first, second, stretches, score)
        path, support = align_along(first, second, stretches, rates, certainty)
        if not is_long and 2 * shorter > longer and not _is_close(first, second, path):
            return None
        return self._settled(first, second, path, support, certainty)

    def _estimate(self, first: Any, second: Any, stretches: list[Stretch], score: float) -> Rates:
        kernel = kernels.active.profiles
        covered = sum(length for _, _, length in stretches)
        if score > covered and 100 * (len(stretches) - 1) <= covered:
            return _NEAR_COPIES
        path, _ = kernel.align_along(first, second, stretches, _FIRST_GUESS, 0)
        pairs, transitions, transversions, gaps, gapped = kernel.count_changes(
            first.profile, second.profile, path
        )
        changes = min(max(0.08, (transitions + transversions) / (pairs + 1)), 0.4)
        share = (transitions + 10) / (transitions + transversions + 30)
        gap_open = min(max(0.004, gaps / (2 * pairs + 1)), 0.1)
        gap_extend = min(max(0.1, 1 - (gaps + 4) / (gapped + 12)), 0.85)
        return _rates(changes * share, changes * (1 - share), gap_open, gap_extend)

    def _settled(self, first: Any, second: Any, path: bytes, support: array, certainty: float) -> Merge:
        """Where both profiles were skipped, look again for a remote likeness, and order what is left."""
        steps, posteriors, done = bytearray(), array("f"), 0
        for run, box in _skipped_on_both_sides(path, 0, 0):
            rates = self._rates or _REMOTE
            inner, weights = kernels.active.profiles.align_along(first, second, [], rates, certainty, box)
            steps += path[done : run.start]
            posteriors += support[done : run.start]
            used = 0
            for rest, place in _skipped_on_both_sides(inner, box[0], box[2]):
                blocks = self._blocks(first, second, place)
                steps += inner[used : rest.start] + blocks
                posteriors += weights[used : rest.start] + array("f", bytes(4 * len(blocks)))
                used = rest.stop
            steps += inner[used:]
            posteriors += weights[used:]
            done = run.stop
        return Merge((bytes(steps) + path[done:]).translate(_UNMARKED), posteriors + support[done:])

    def _blocks(self, first: Any, second: Any, box: tuple[int, int, int, int]) -> bytes:
        """The steps for two unrelated blocks in one place."""
        top, bottom, left, right = box
        parts = first.between(top, bottom), second.between(left, right)
        if min(known_bases(first.codes[parts[0]]), known_bases(second.codes[parts[1]])) < _SHORTEST:
            return _side_by_side(bottom - top, right - left).path
        blocks = [bytes([FIRST]) * (bottom - top), bytes([SECOND]) * (right - left)]
        in_order = self._leaning(first.codes, parts[0]) >= self._leaning(second.codes, parts[1])
        return b"".join(blocks if in_order else blocks[::-1])

    def _leaning(self, codes: bytes, block: slice) -> int:
        """How many more sequences have the junction at the block's start than that at its end.

        Two deletions that overlap leave a block in each sequence. Only a third one shows which comes first,
        and in the wrong order it could be aligned with just one of them.
        """

        def copies(junction: int) -> int:
            probe = codes[max(0, junction - _JUNCTION) : junction + _JUNCTION]
            return sum(
                edit_distance(probe, witness, mode="semiglobal", limit=_JUNCTION // 3) is not None
                for witness in self._witnesses
            )

        if block.start < _JUNCTION or block.stop + _JUNCTION > len(codes):
            return 0
        return copies(block.start) - copies(block.stop)


def _side_by_side(first: int, second: int) -> Merge:
    path = bytes([BOTH]) * min(first, second) + bytes([FIRST if first > second else SECOND]) * abs(
        first - second
    )
    return Merge(path, array("f", bytes(4 * len(path))))


def _without_detours(stretches: list[Stretch], first: bytes, second: bytes) -> list[Stretch]:
    """Without matches to another copy of a repeat, made while a run of N hides the true one."""
    kept, number = stretches[:1], 1
    while number < len(stretches):
        home, (i, j, length) = kept[-1][1] - kept[-1][0], stretches[number]
        if abs(j - i - home) > _DETOUR:
            ahead = [abs(k - h - home) <= _DETOUR // 2 for h, k, _ in stretches[number : number + 8]]
            hidden = second[max(0, i + home) :][:length], first[max(0, j - home) :][:length]
            if any(ahead) and 2 * min(map(known_bases, hidden)) < length:
                number += ahead.index(True)
        kept.append(stretches[number])
        number += 1
    return kept


def _apart(stretches: list[Stretch]) -> list[Stretch]:
    """Without the parts in which two neighbours overlap, and the gap between them could be anywhere."""
    kept = stretches[:1]
    for i, j, length in stretches[1:]:
        last_i, last_j, last_length = kept[-1]
        overlap = max(last_i + last_length - i, last_j + last_length - j, 0)
        shortened, cut = max(1, last_length - overlap), min(overlap, length - 1)
        if i + cut >= last_i + shortened and j + cut >= last_j + shortened:
            kept[-1:] = (last_i, last_j, shortened), (i + cut, j + cut, length - cut)
    return kept


def _is_close(first: Any, second: Any, path: bytes) -> bool:
    """Many gaps of one base are the mark of noisy reads, which are closer than their substitutions say."""
    pairs, transitions, transversions, gaps, gapped = kernels.active.profiles.count_changes(
        first.profile, second.profile, path
    )
    skipped = min(path.count(_SKIPS_FIRST), path.count(_SKIPS_SECOND))
    noise = max(0, 2 * gaps - gapped - 2)
    most = CLOSE * pairs if pairs >= SHORT else min(CLOSE * pairs, VERY_CLOSE * pairs + 3 * noise)
    return transitions + transversions + skipped <= most


def _skipped_on_both_sides(path: bytes, i: int, j: int) -> list[tuple[slice, tuple[int, int, int, int]]]:
    """Each such run of steps, with its columns in both profiles, if the path starts at columns i and j."""
    found, done = [], 0
    if _SKIPS_FIRST in path and _SKIPS_SECOND in path:
        for run in _SKIPPED.finditer(path):
            both = path.count(BOTH, done, run.start())
            i += both + path.count(FIRST, done, run.start())
            j += both + path.count(SECOND, done, run.start())
            down, across = run[0].count(_SKIPS_FIRST), run[0].count(_SKIPS_SECOND)
            if down and across:
                found.append((slice(*run.span()), (i, i + down, j, j + across)))
            i, j, done = i + down, j + across, run.end()
    return found
