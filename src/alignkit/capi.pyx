"""Pairwise alignment for other Cython extensions, without the GIL. capi.pxd declares the compiled methods."""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.string cimport memcpy

from alignkit.kernels.model cimport Model
from alignkit.kernels.problem cimport Costs, Engine, Problem, Result, new_problem, within_score_range
from alignkit.kernels.support cimport Arena, allocate, new_arena, release

from alignkit import kernels
from alignkit.core._errors import LimitError, ScoringError, SequenceError
from alignkit.core._sequence import as_input, symbols_of
from alignkit.pairwise._modes import resolve_mode
from alignkit.scoring._presets import resolve_scoring
from alignkit.scoring._scoring import integer_model

__all__ = ["Aligner"]


cdef struct State:
    const Costs* costs
    Engine solve
    int ends
    double numerator, denominator


cdef class _Owner:
    cdef State state
    cdef object scoring


cdef class Aligner:
    """A scoring and a mode, fixed once for many compiled calls.

    Parameters
    ----------
    scoring : Scoring or str
        With linear, affine or two-piece gap costs.
    mode, free_ends
        As for `alignkit.align`.
    """

    def __cinit__(self, scoring, *, mode="global", free_ends=None):
        if scoring is None:
            raise ScoringError("an Aligner sees only codes, so it needs a stated scoring")
        cdef _Owner owner = _Owner()
        owner.scoring = scoring = resolve_scoring(scoring)
        if scoring.gap_function:
            raise ScoringError("an Aligner cannot call a gap function; give gap_open and gap_extend")
        cdef Model model = integer_model(scoring)
        owner.state = State(&model.costs,
                            <Engine>PyCapsule_GetPointer(kernels.active.pairwise.SOLVE, b"solve"),
                            resolve_mode(mode, free_ends, scoring)[0], model.numerator, model.denominator)
        self._owner, self._state = owner, &owner.state

    def encode(self, sequence):
        """The codes of a sequence, one byte per residue. They suit any Aligner with an equal scoring."""
        scoring, sequence = (<_Owner>self._owner).scoring, as_input(sequence)
        symbols = symbols_of(sequence)
        if scoring.matrix is None and not (isinstance(symbols, str) and symbols.isascii()):
            raise SequenceError("without a matrix only ASCII text has fixed codes; number other symbols yourself")
        return integer_model(scoring).encoder.encode_together([sequence], ["the sequence"])[0]

    cdef int score(self, const uint8_t* query, int64_t query_length, const uint8_t* target, int64_t target_length,
                   double* score) except -1 nogil:
        cdef Outcome outcome
        run(<const State*>self._state, query, query_length, target, target_length, &outcome, NULL)
        score[0] = outcome.score
        return 0

    cdef int align(self, const uint8_t* query, int64_t query_length, const uint8_t* target, int64_t target_length,
                   Outcome* outcome, char* operations) except -1 nogil:
        cdef char nothing
        return run(<const State*>self._state, query, query_length, target, target_length, outcome,
                   operations if operations else &nothing)


cdef int run(const State* state, const uint8_t* query, int64_t n, const uint8_t* target, int64_t m,
             Outcome* outcome, char* operations) except -1 nogil:
    cdef Arena arena = new_arena()
    cdef int64_t work = 0, k
    cdef uint8_t* codes
    cdef Problem problem
    cdef Result result
    if n < 0 or m < 0:
        raise SequenceError("a sequence's length cannot be negative")
    try:
        # Engines may read past the end of a sequence, which the caller's buffers need not allow.
        codes = <uint8_t*>allocate(&arena, n + m, 1)
        if n:
            memcpy(codes, query, n)
        if m:
            memcpy(codes + n, target, m)
        for k in range(n + m if state.costs.size else 0):
            if codes[k] >= state.costs.size:
                raise SequenceError("a byte is no code of this matrix; pass what Aligner.encode returns")
        problem = new_problem(state.costs, codes, n, codes + n, m, state.ends, operations != NULL, &work)
        if not within_score_range(&problem):
            raise LimitError("sequences of this length could pass the score range of 2^61 units")
        state.solve(&problem, &result, &arena)
        outcome.score = result.score * state.numerator / state.denominator + 0.0
        if operations:
            outcome[0] = Outcome(outcome.score, result.query_start, result.query_end, result.target_start,
                                 result.target_end, result.path_length)
            memcpy(operations, result.path, result.path_length)
    finally:
        release(&arena)
    return 0
