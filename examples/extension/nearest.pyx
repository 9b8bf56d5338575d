"""An extension that uses alignkit as its backend: score all targets at once, and align only the best."""

from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free, malloc

from alignkit.capi cimport Aligner, Outcome


cdef list scores_of(Aligner aligner, bytes query, list targets):
    cdef int64_t count = len(targets), query_length = len(query), k
    cdef const uint8_t* query_codes = query
    cdef const uint8_t** starts = <const uint8_t**>malloc(count * sizeof(uint8_t*))
    cdef int64_t* lengths = <int64_t*>malloc(count * sizeof(int64_t))
    cdef double* scores = <double*>malloc(count * sizeof(double))
    try:
        if not (starts and lengths and scores):
            raise MemoryError
        for k in range(count):
            starts[k], lengths[k] = <bytes>targets[k], len(targets[k])
        with nogil:
            aligner.score_all(query_codes, query_length, starts, lengths, count, scores)
        return [scores[k] for k in range(count)]
    finally:
        free(starts)
        free(lengths)
        free(scores)


def nearest(query, list targets not None, scoring="blastp", mode="local"):
    """(index, score, target_start, target_end, operations) of the target with the best score, or the least distance."""
    if not targets:
        raise ValueError("there are no targets")
    cdef Aligner aligner = Aligner(scoring, mode=mode)
    cdef bytes encoded_query = aligner.encode(query)
    encoded = [aligner.encode(target) for target in targets]
    scores = scores_of(aligner, encoded_query, encoded)
    best = scores.index(min(scores) if aligner.is_distance else max(scores))

    cdef const uint8_t* query_codes = encoded_query
    cdef const uint8_t* codes = <bytes>encoded[best]
    cdef int64_t query_length = len(encoded_query), length = len(encoded[best])
    cdef Outcome outcome
    path = bytearray(query_length + length)
    cdef char* operations = path
    with nogil:
        aligner.align(query_codes, query_length, codes, length, &outcome, operations)
    return best, outcome.score, outcome.target_start, outcome.target_end, path[: outcome.length].decode()
