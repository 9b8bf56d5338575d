"""An extension that uses alignkit as its backend: find the best target, and align only that one."""

from libc.stdint cimport int64_t, uint8_t

from alignkit.capi cimport Aligner, Outcome


def nearest(query, list targets not None, scoring="blastp", mode="local"):
    """(index, score, target_start, target_end, operations) of the target that scores highest."""
    if not targets:
        raise ValueError("there are no targets")
    cdef Aligner aligner = Aligner(scoring, mode=mode)
    cdef bytes encoded_query = aligner.encode(query), encoded
    cdef const uint8_t* query_codes = encoded_query
    cdef const uint8_t* codes
    cdef int64_t query_length = len(encoded_query), length
    cdef double score = 0
    cdef Outcome outcome

    scores = []
    for target in targets:
        encoded = aligner.encode(target)
        codes, length = encoded, len(encoded)
        with nogil:
            aligner.score(query_codes, query_length, codes, length, &score)
        scores.append(score)

    best = scores.index(max(scores))
    encoded = aligner.encode(targets[best])
    codes, length = encoded, len(encoded)
    path = bytearray(query_length + length)
    cdef char* operations = path
    with nogil:
        aligner.align(query_codes, query_length, codes, length, &outcome, operations)
    return best, outcome.score, outcome.target_start, outcome.target_end, path[: outcome.length].decode()
