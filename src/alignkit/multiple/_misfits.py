"""Rows that fit the others badly, and why. Families that are merely diverse are to pass without a word."""

from __future__ import annotations

import math
from collections.abc import Iterator

from alignkit.core._alphabet import KINDS
from alignkit.core._bases import base_codes
from alignkit.core._errors import listed, notify
from alignkit.core._sequence import Sequence
from alignkit.kernels import composition
from alignkit.kernels.profiles.agreement import row_agreement
from alignkit.multiple._overlaps import CLOSE, Overlap
from alignkit.multiple._strands import Survey, spread_over
from alignkit.pairwise._align import score
from alignkit.pairwise._likeness import CLEAR
from alignkit.results._multiple_alignment import MultipleAlignment

_MOST_SUSPECTS = 100
_SHORTEST = 40  # residues; a shorter row cannot be told from a remote relative
_LONG = 500  # bases, from which on all relatives show some likeness
# The orphans of BAliBASE are as far from their families as strangers are, in families of up to this identity.
_TIGHT = 0.55
_CHANCE_IDENTITY = 0.2


def mention_misfits(
    alignment: MultipleAlignment, sequences: list[Sequence], kind: str | None, fixed: int = 0
) -> None:
    """One notice for all such rows after the first `fixed`. `sequences` are the rows without their gaps."""
    kind = KINDS[kind.lower()] if kind else _plain_kind(sequences)
    if kind is None or len(sequences) < max(2, fixed + 1):
        return
    if kind == "protein":
        remarks = list(_unrelated(sequences, _stray_proteins(alignment, sequences, fixed), ""))
    else:
        remarks = list(_nucleotide_remarks(sequences, fixed))
    if remarks:
        notify("; ".join(remarks))


def _plain_kind(sequences: list[Sequence]) -> str | None:
    samples = [each[:3000] for each in sequences[:: 1 + len(sequences) // 20]]
    classes = set(map(composition.classify, samples))
    if composition.PROTEIN in classes:
        return "protein"
    return "nucleotide" if composition.NUCLEOTIDE in classes else None


def _subject(sequences: list[Sequence], numbers: list[int], one: str, several: str) -> str:
    names = [sequences[number].name for number in sorted(numbers)]
    return f"{listed(names, 10)} {one if len(names) == 1 else several}"


def _unrelated(sequences: list[Sequence], numbers: list[int], other_cause: str) -> Iterator[str]:
    if numbers:
        subject = _subject(sequences, numbers, "shows", "show")
        yield (
            f"{subject} no likeness to the other sequences, and may be unrelated{other_cause}: "
            "such a row is aligned by chance, and is best left out"
        )


def _stray_proteins(alignment: MultipleAlignment, sequences: list[Sequence], fixed: int) -> list[int]:
    if len(sequences) < 4:
        return []
    agreement = row_agreement(list(alignment.rows))
    suspects = [k for k, share in enumerate(agreement) if share < _CHANCE_IDENTITY]
    others = [k for k, share in enumerate(agreement) if share >= _CHANCE_IDENTITY]
    if not suspects or len(others) < max(3, 2 * len(suspects)):
        return []
    agreement = sorted(row_agreement([alignment.rows[k] for k in spread_over(others, 200)]))
    examples = [sequences[k].residues for k in spread_over(others, 8)]
    if agreement[len(agreement) // 2] < _TIGHT or not all(map(_is_protein, examples)):
        return []

    def is_stranger(residues: str) -> bool:
        # Minus the logarithm of BLAST's E-value.
        found = [
            0.267 * score(residues, each, "blastp", mode="local")
            - math.log(0.041 * len(residues) * len(each))
            for each in examples
        ]
        return max(found) < 5 and sum(found) < 2.2 * len(found)

    suspects = [k for k in suspects if k >= fixed and len(sequences[k]) >= _SHORTEST][:_MOST_SUSPECTS]
    return [k for k in suspects if _is_protein(sequences[k].residues) and is_stranger(sequences[k].residues)]


def _is_protein(residues: str) -> bool:
    return residues.isascii() and residues.replace("*", "").isalpha()


def _nucleotide_remarks(sequences: list[Sequence], fixed: int) -> Iterator[str]:
    survey = Survey([base_codes(each.residues) for each in sequences], fixed)
    close = {k for each in survey.overlaps if each.divergence <= CLOSE for k in (each.sequence, each.other)}
    is_tight = len(close.intersection(survey.main)) >= max(3, 2 * len(sequences) / 3)
    is_telling = is_tight or survey.known[survey.main[0]] >= _LONG
    examples = spread_over(survey.main, 6 if is_telling else 2)
    unrelated = []
    for stray in survey.strays[:_MOST_SUSPECTS]:
        plus, minus = map(max, zip(*survey.compare(stray, examples, CLEAR / 2), strict=True))
        if minus > max(plus, 0) + CLEAR or plus >= CLEAR / 2:
            survey.attach(stray, minus > plus)
        elif is_telling and max(plus, minus) < 1 and survey.known[stray[0]] >= _SHORTEST:
            unrelated.append(stray)

    if turned := survey.minority():
        subject = _subject(sequences, turned, "seems", "seem")
        yield f'{subject} to be on the other strand, which --strand both (strand="both") mends'
    if starts := _rotations(survey.overlaps, fixed):
        first = min(starts)
        subject = _subject(
            sequences, list(starts), "seems to be a circle that starts", "seem to be circles that start"
        )
        yield (
            f"{subject} elsewhere, and only one part can be aligned: "
            f"rotate {sequences[first].name!r} to start near its position {starts[first] + 1:,}"
        )
    strangers = [number for stray in unrelated for number in stray if not _is_bridged(survey, stray[0])]
    yield from _unrelated(sequences, strangers, " or not overlap them")


def _is_bridged(survey: Survey, number: int) -> bool:
    """Whether it is like a remote relative of the main group, if not like that group itself."""
    main = survey.groups.find(survey.main[0])[0]
    relatives = [stray[0] for stray in survey.strays if survey.groups.find(stray[0])[0] == main]
    return bool(relatives) and max(map(max, survey.compare([number], spread_over(relatives, 6), 1))) >= 1


def _rotations(overlaps: list[Overlap], fixed: int) -> dict[int, int]:
    """The circles that start elsewhere than most, and the position in each at which those start."""
    strongest = {each.sequence: each for each in reversed(overlaps)}
    followers: dict[int, list[Overlap]] = {}
    for each in strongest.values():
        followers.setdefault(each.other, []).append(each)
    starts = {}
    for leader, group in followers.items():
        rotated = {each.sequence: each.rotation for each in group if each.rotation}
        in_step = [leader, *(each.sequence for each in group if each.is_twin and not each.rotation)]
        twins = sum(each.is_twin for each in group if each.rotation)
        if (
            rotated
            and min(in_step) >= fixed
            and (min(rotated) < fixed or (twins, min(in_step)) > (len(in_step), min(rotated)))
        ):
            starts.update(dict.fromkeys(in_step, rotated[min(rotated)][1]))
        else:
            starts.update({number: places[0] for number, places in rotated.items() if number >= fixed})
    return starts
