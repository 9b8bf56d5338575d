"""One unit of work: a block of profiles against a piece of the database. It may run in another process."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from alignkit import kernels
from alignkit.database._plan import Plan
from alignkit.database._targets import Piece
from alignkit.multiple._profiles._coded_rows import LETTERS
from alignkit.multiple._profiles._scanning import Weights
from alignkit.scoring._scoring import integer_model
from alignkit.significance._forward import ForwardTail, corrected

# The filters see a long target through windows of this size, whose starts are this far apart.
_WINDOW, _STRIDE = 1280, 1024
# By chance, a window's best score is about ln(m n H) less 1.4. Each filter asks for ln(m n H) and this.
_FILTER_NATS = {"protein": (1.1, 2.3), "nucleotide": (2.3, 4.5)}
# A shorter profile has too few nodes for the filters.
_SHORTEST_FILTERED = 20
# Beside one domain, a further one needs at most this chance in a stretch of this length.
_FURTHER_CHANCE, _FURTHER_LENGTH = 0.01, 1000
# A pair is worth aligning if its posterior probability is this share of the highest.
_TOLL = 0.2


class ScanPlan(NamedTuple):
    kind: str
    letter_of: bytes  # for `bytes.translate`: from the scoring's codes to a profile's letters
    table: np.ndarray  # int64 [code, code]: the scoring's raw scores
    filters: bool
    corrects: bool  # for composition


def scan_plan(plan: Plan, corrects: bool) -> ScanPlan:
    letters, model = LETTERS[plan.kind], integer_model(plan.coded)
    numbers = {letter: number for number, letter in enumerate(letters)}
    if plan.kind == "nucleotide":
        numbers["U"] = numbers["T"]
    known = bytes(numbers.get(str(symbol).upper(), len(letters)) for symbol in plan.encoder.symbols)
    table = np.array(model.table, np.int64).reshape(model.size, model.size)
    return ScanPlan(
        plan.kind, known.ljust(256, bytes([len(letters)])), table, plan.method != "exact", corrects
    )


class Windows:
    """A piece of the database as the filters take it."""

    def __init__(self, piece: Piece):
        packed = piece.packed
        counts = np.maximum((packed.lengths - (_WINDOW - _STRIDE) - 1) // _STRIDE + 1, packed.lengths > 0)
        owners = np.repeat(np.arange(len(packed)), counts)
        offsets = (np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)) * _STRIDE
        self.first, self.codes, self.owners = piece.first, packed.codes, owners
        self.target_starts, self.target_lengths = packed.starts, packed.lengths
        self.starts = packed.starts[owners] + offsets
        self.lengths = np.minimum(packed.lengths[owners] - offsets, _WINDOW)
        self.longest_first = np.argsort(-self.lengths, kind="stable")
        self.handicaps = np.log(self.lengths)

    def regions(self, chosen: list[int] | range, margin: int) -> list[list[int]]:
        """[target, start, end] in `codes`: the chosen windows and their margins, merged where they touch."""
        merged: list[list[int]] = []
        for window in chosen:
            target, start = self.owners.item(window), self.starts.item(window)
            origin = self.target_starts.item(target)
            end = min(start + _WINDOW + margin, origin + self.target_lengths.item(target))
            if merged and merged[-1][0] == target and merged[-1][2] >= start - margin:
                merged[-1][2] = end
            else:
                merged.append([target, max(start - margin, origin), end])
        return merged


class Job(NamedTuple):
    plan: ScanPlan
    pieces: list[Windows]
    cutoff: float  # the largest log E-value, per unit of database size, that is of use


class Strand(NamedTuple):
    weights: Weights
    codes: bytes  # of the sequence that stands for the profile


class Found(NamedTuple):
    log_evalue: float  # per unit of database size
    bits: float
    target: int  # in the chunk
    is_reverse: bool
    node: int  # the first, on its strand of the profile
    target_start: int
    operations: bytes
    pair_score: int  # raw, of the pairs alone
    letters: bytes  # of the target's aligned residues


def search_piece(job: Job, item: tuple[list[list[Strand]], int]) -> list[list[Found]]:
    """What each profile of the block finds."""
    block, windows = item[0], job.pieces[item[1]]
    return [
        [found for side, strand in enumerate(strands) for found in _search(job, strand, side == 1, windows)]
        for strands in block
    ]


def _search(job: Job, strand: Strand, is_reverse: bool, windows: Windows) -> list[Found]:
    plan, weights, kernel = job.plan, strand.weights, kernels.active.profile_scan
    tail = ForwardTail(weights.nodes, weights.entropy)
    chosen: list[int] | range = range(len(windows.starts))
    if plan.filters and weights.nodes >= _SHORTEST_FILTERED:
        chance = math.log(weights.nodes * weights.entropy)
        chosen = kernel.passing(weights, windows, *(chance + nats for nats in _FILTER_NATS[plan.kind]))

    def log_share(length: int) -> float:
        """From a pair's chance to its E-value per unit of size: for DNA, two strands and per residue."""
        return math.log(2 / length) if plan.kind == "nucleotide" else 0.0

    regions = []
    for target, start, end in windows.regions(chosen, weights.nodes + 50):
        length = windows.target_lengths.item(target)
        log_chance = job.cutoff - log_share(length)
        least = tail.floor(log_chance, length) if log_chance < math.inf else -math.inf
        further = tail.log_space(min(length, _FURTHER_LENGTH)) - math.log(_FURTHER_CHANCE)
        regions.append((target, start, end, least, further))
    found = []
    for target, score, bias, node, start, path in kernel.domains(weights, windows.codes, regions, _TOLL):
        length, score = (
            windows.target_lengths.item(target),
            corrected(score, bias) if plan.corrects else score,
        )
        log_evalue = tail.log_chance(score, length) + log_share(length)
        if log_evalue <= job.cutoff:
            codes = windows.codes[start : start + len(path) - path.count(b"I")]
            operations, pair_score = kernel.compared(path, strand.codes[node:], codes, plan.table)
            place = windows.first + target, is_reverse, node, start - windows.target_starts.item(target)
            letters = codes.translate(plan.letter_of)
            found.append(Found(log_evalue, tail.bits(score), *place, operations, pair_score, letters))
    return found
