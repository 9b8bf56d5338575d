"""Calls the compiled API for test_capi.py."""

from libc.stdint cimport int64_t, uint8_t

from alignkit.capi cimport Aligner, Outcome

cdef enum:
    MOST = 200


def score_many(Aligner aligner, list queries, list targets):
    cdef const uint8_t* starts[2][MOST]
    cdef int64_t lengths[2][MOST]
    cdef double[MOST] scores
    cdef int64_t count = len(targets), k
    assert len(queries) == count <= MOST
    for k in range(count):
        starts[0][k], lengths[0][k] = <bytes>queries[k], len(queries[k])
        starts[1][k], lengths[1][k] = <bytes>targets[k], len(targets[k])
    with nogil:
        aligner.score_many(starts[0], lengths[0], starts[1], lengths[1], count, scores)
    return [scores[k] for k in range(count)]


def path(Aligner aligner, bytes query, bytes target, x_drop=None, bint leftwards=False):
    """Of `align` or, with an `x_drop`, of `extend`."""
    cdef const uint8_t* query_codes = query
    cdef const uint8_t* target_codes = target
    cdef int64_t n = len(query), m = len(target)
    cdef bint extends = x_drop is not None
    cdef double drop = x_drop or 0
    cdef Outcome outcome
    room = bytearray(n + m)
    cdef char* operations = room
    with nogil:
        if extends:
            aligner.extend(query_codes, n, target_codes, m, drop, leftwards, &outcome, operations)
        else:
            aligner.align(query_codes, n, target_codes, m, &outcome, operations)
    return (outcome.score, outcome.query_start, outcome.query_end, outcome.target_start, outcome.target_end,
            bytes(room[: outcome.length]))
