"""The general way of one pair to the kernel: validate, encode, run, and wrap the result."""

from __future__ import annotations

from typing import Any

from alignkit import kernels
from alignkit.core._bases import first_non_base
from alignkit.core._errors import (
    AlignkitError,
    LimitError,
    ParameterError,
    SequenceError,
    unknown_name,
)
from alignkit.core._limits import check_limit
from alignkit.core._quantities import as_size
from alignkit.core._sequence import (
    Sequence,
    Symbols,
    as_text,
    label,
    reverse_complement,
    symbols_of,
)
from alignkit.formats._gates import as_sequence
from alignkit.pairwise._modes import resolve_band, resolve_mode
from alignkit.results._alignment import Alignment
from alignkit.scoring._scoring import Scoring, integer_model

STRANDS = {"+": "+", "-": "-", "both": "+-"}


def solve(
    query: Any,
    target: Any,
    scoring: Scoring,
    wants_path: bool,
    mode: Any,
    free_ends: Any,
    band: Any,
    strand: Any,
    engine: Any,
    memory_limit: Any,
) -> Any:
    """An Alignment, or without `wants_path` its score. The arguments are those of `align`."""
    query, target = as_sequence(query), as_sequence(target)
    ends, mode = resolve_mode(mode, free_ends, scoring)
    band = resolve_band(band, len(query), len(target), ends)
    engines = kernels.active.pairwise.ENGINES
    if not isinstance(engine, str) or engine not in engines:
        raise ParameterError(unknown_name("engine", engine, engines))
    if engine != "auto" and scoring.gap_function:
        raise ParameterError(
            f"engine={engine!r} needs affine gap costs; a gap function has engines of its own"
        )
    memory = -1 if memory_limit is None else as_size("memory_limit", memory_limit, 0)
    if wants_path and engine == "full":
        height = len(query) if band < 0 else min(len(query), 2 * band)
        check_limit("MEMORY", 4 * height * len(target), "the full table's size in bytes", 'use engine="auto"')

    outcomes = []
    for sign in resolve_strands(strand, query, scoring):
        oriented = query if sign == "+" else reverse_complement(as_text(query))
        found = _run(oriented, target, scoring, ends, wants_path, band, engines.index(engine), memory)
        if wants_path:
            total, query_start, target_start, operations, used = found
            if sign == "-":
                query = query if isinstance(query, Sequence) else as_text(query)
                query_start = len(query) - query_start - len(operations) + operations.count(b"D")
            found = Alignment(
                query, target, total, query_start, target_start, operations, scoring, mode, used, sign
            )
        outcomes.append(found)
    best = min if scoring.is_distance else max
    return best(outcomes, key=lambda outcome: outcome.score if wants_path else outcome)


def resolve_strands(strand: Any, query: Sequence | Symbols, scoring: Scoring) -> str:
    """The signs of the strands to try, after checking that the query has a second one."""
    if not isinstance(strand, str) or strand not in STRANDS:
        raise ParameterError(unknown_name("strand", strand, STRANDS))
    if strand != "+":
        if scoring.matrix is not None and scoring.matrix.kind == "protein":
            raise ParameterError(f"strand={strand!r} needs nucleotides, and the scoring is for protein")
        text = as_text(query)
        if (position := first_non_base(text)) >= 0:
            raise SequenceError(
                f"{label(query, 'the query')} has {text[position]!r} at position {position + 1}, "
                "which has no complement; only DNA and RNA have a reverse strand"
            )
    return STRANDS[strand]


def _run(
    query: Sequence | Symbols,
    target: Sequence | Symbols,
    scoring: Scoring,
    ends: int,
    wants_path: bool,
    band: int,
    engine: int,
    memory: int,
) -> Any:
    """The kernel's answer, with the score in the user's units."""
    if scoring.gap_function:
        from alignkit.pairwise._tables._general_gaps import solve_general

        return solve_general(query, target, scoring, ends, wants_path, band)
    kernel, model = kernels.active.pairwise, integer_model(scoring)
    try:
        found = kernel.run(
            model, symbols_of(query), symbols_of(target), ends, wants_path, band, engine, memory
        )
        if found is None:
            first, second = map(kernel.Encoded, model.encode_pair(query, target))
            found = kernel.run(model, first, second, ends, wants_path, band, engine, memory)
    except OverflowError:
        raise LimitError(
            "sequences of this length could pass the score range of 2^61 units; "
            "use smaller scores, or round them to fewer decimals"
        ) from None
    except ValueError as error:  # a forced engine that cannot serve this problem
        raise error if isinstance(error, AlignkitError) else ParameterError(str(error)) from None
    return (model.from_raw(found[0]), *found[1:]) if wants_path else model.from_raw(found)
