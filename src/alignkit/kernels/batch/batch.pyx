"""Many pairs in, their scores or paths out. schedule.pxi puts them into vector lanes.

Sequences come packed, as a tuple of two arrays: `codes`, all of them end to end with 64 readable bytes after
the last, and int64 `starts`, one more than there are sequences. Lists of indices are int64 arrays. Any order
gives the same answers, and the longest first is the fastest. `solve` is the capsule `pairwise.SOLVE`.
"""

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport *
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from alignkit.kernels.model cimport Model
from alignkit.kernels.problem cimport *
from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

include "../pair/new_alignment.pxi"
include "../pair/plain_letters.pxi"
include "group.pxi"
include "scores.pxi"
include "smith_waterman.pxi"
include "differences.pxi"
include "traceback.pxi"
include "sweep.pxi"
include "job.pxi"
include "estimates.pxi"
include "schedule.pxi"


cdef struct Selection:
    const uint8_t* codes
    const int64_t* starts
    const int64_t* indices
    int64_t count


cdef Selection select(tuple packed, indices) except *:
    cdef Selection chosen = Selection(<const uint8_t*>readable(packed[0], 1), <const int64_t*>readable(packed[1], 8),
                                      <const int64_t*>readable(indices, 8), len(indices))
    cdef int64_t k, size = len(packed[1]) - 1
    for k in range(chosen.count):
        if not 0 <= chosen.indices[k] < size:
            raise IndexError("no such sequence")
    return chosen


cdef inline Pair pair_of(const Selection* queries, int64_t row, const Selection* targets, int64_t column, int64_t slot) noexcept nogil:
    cdef const int64_t* query = queries.starts + queries.indices[row]
    cdef const int64_t* target = targets.starts + targets.indices[column]
    return Pair(queries.codes + query[0], targets.codes + target[0], query[1] - query[0], target[1] - target[0],
                slot, -1, 0, NULL, 0, 0)


cdef int open_job(Job* job, Model model, solve, int ends, int64_t band, Arena* arena) except -1:
    memset(job, 0, sizeof(Job))
    job.costs, job.solve = &model.costs, <Engine>PyCapsule_GetPointer(solve, b"solve")
    job.ends, job.band, job.arena = ends, band, arena
    return 0


cdef int64_t* output(array, int64_t count) except? NULL:
    if memoryview(array).nbytes != 8 * count:
        raise ValueError("an output of the wrong size")
    return <int64_t*>writable(array, 8)


def scan(Model model not None, solve, int ends, int64_t band, queries, query_indices, targets, target_indices,
         scores, target_ends=None):
    """Fill the int64 array `scores[query, target]` with raw scores, in the order of the indices.

    `target_ends`, if given, gets a position that the best alignment does not go beyond: cutting the target there
    changes neither score nor path. It is mostly within 3 of the true end, and else the target's length.
    """
    cdef Selection rows = select(queries, query_indices), columns = select(targets, target_indices)
    cdef Arena arena = new_arena()
    cdef Job job
    cdef Pair* pairs
    cdef int64_t row, column
    open_job(&job, model, solve, ends, band, &arena)
    job.scores = output(scores, rows.count * columns.count)
    if target_ends is not None:
        job.target_ends = output(target_ends, rows.count * columns.count)
    try:
        with nogil:
            pairs = <Pair*>allocate(&arena, columns.count, sizeof(Pair))
            for row in range(rows.count):
                for column in range(columns.count):
                    pairs[column] = pair_of(&rows, row, &columns, column, row * columns.count + column)
                run_pairs(&job, pairs, columns.count)
    finally:
        release(&arena)


cdef Pair* list_pairs(const Selection* queries, const Selection* targets, Arena* arena) except NULL:
    if queries.count != targets.count:
        raise ValueError("lists of different lengths")
    cdef Pair* pairs = <Pair*>allocate(arena, queries.count, sizeof(Pair))
    cdef int64_t k
    for k in range(queries.count):
        pairs[k] = pair_of(queries, k, targets, k, k)
    return pairs


def score_pairs(Model model not None, solve, int ends, int64_t band, queries, query_indices, targets, target_indices, scores):
    """Fill the int64 array `scores` with the raw score of each query against the target in the same place."""
    cdef Selection rows = select(queries, query_indices), columns = select(targets, target_indices)
    cdef Arena arena = new_arena()
    cdef Job job
    cdef Pair* pairs
    open_job(&job, model, solve, ends, band, &arena)
    job.scores = output(scores, rows.count)
    try:
        pairs = list_pairs(&rows, &columns, &arena)
        with nogil:
            run_pairs(&job, pairs, rows.count)
    finally:
        release(&arena)


def align_pairs(Model model not None, solve, int ends, int64_t band, queries, query_indices, targets, target_indices,
                tuple labels):
    """A list with the Alignment of each pair.

    `labels` is (the Alignment class, the list of all queries as given, that of the targets, the Scoring, the
    mode's name, the strand, the engines' names). For the strand "-", `queries` are the reverse complements.
    """
    cdef list query_objects, target_objects, alignments = []
    cdef tuple engines
    kind, query_objects, target_objects, scoring, mode, strand, engines = labels
    if len(query_objects) + 1 != len(queries[1]) or len(target_objects) + 1 != len(targets[1]):
        raise ValueError("lists of different lengths")
    cdef Selection rows = select(queries, query_indices), columns = select(targets, target_indices)
    cdef Arena arena = new_arena()
    cdef Job job
    cdef Pair* pairs
    cdef Result* result
    cdef char* room
    cdef int64_t k, size = 0
    cdef bint is_reversed = strand == "-", is_whole = model.denominator == 1
    cdef tuple slots = slots_of(kind)
    unit, from_raw = model.numerator, model.from_raw
    open_job(&job, model, solve, ends, band, &arena)
    try:
        pairs = list_pairs(&rows, &columns, &arena)
        with nogil:
            job.scores = <int64_t*>allocate(&arena, rows.count, sizeof(int64_t))
            job.paths = <Result*>allocate(&arena, rows.count, sizeof(Result))
            for k in range(rows.count):
                size += pairs[k].n + pairs[k].m
            room = <char*>allocate(&arena, size, 1)
            for k in range(rows.count):
                room += pairs[k].n + pairs[k].m
                job.paths[k].path = room
            run_pairs(&job, pairs, rows.count)
        for k in range(rows.count):
            result = &job.paths[k]
            if is_reversed:
                result.query_start = pair_of(&rows, k, &columns, k, k).n - result.query_end
            alignments.append(new_alignment(
                slots, query_objects[rows.indices[k]], target_objects[columns.indices[k]],
                result.score * unit if is_whole else from_raw(result.score), result, scoring, mode,
                "lanes" if result.engine == ENGINE_LANES else engines[result.engine], strand))
        return alignments
    finally:
        release(&arena)
