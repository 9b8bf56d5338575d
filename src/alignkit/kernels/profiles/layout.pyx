"""From the paths of a progressive alignment back to rows, from the root down."""

# A node's placement gives, for each of its columns, the column of the final alignment. Its credit is, for
# each column, the summed weight * posterior of the residues that later merges put beside it.

from cpython.unicode cimport PyUnicode_DecodeASCII
from libc.stdint cimport int32_t, int64_t, uint8_t

from alignkit.kernels.support cimport readable, writable


def select(values, bytes path, uint8_t absent):
    """The four-byte `values` at the steps of `path` that are not `absent`."""
    cdef int64_t k, count = 0, length = len(path)
    if len(values) != length:
        raise ValueError("expected one value for each step")
    result = values[:]
    cdef int32_t* kept = <int32_t*>writable(result, 4)
    cdef const uint8_t* steps = path
    for k in range(length):
        kept[count] = kept[k]
        count += steps[k] != absent
    del result[count:]
    return result


def credit_for(bytes path, uint8_t absent, support, filled):
    """For each step, `support` times the value in `filled` of the profile that is not `absent` there."""
    result = support[:]
    cdef float* credit = <float*>writable(result, 4)
    cdef const float* weight = <const float*>readable(filled, 4)
    cdef const uint8_t* steps = path
    cdef int64_t k, taken = 0
    for k in range(len(path)):
        if steps[k] == absent:
            credit[k] = 0
        else:
            credit[k] *= weight[taken]
            taken += 1
    return result


def add_to(total, values):
    cdef float* to = <float*>writable(total, 4)
    cdef const float* source = <const float*>readable(values, 4)
    cdef int64_t k
    for k in range(min(len(total), len(values))):
        to[k] += source[k]


def runs_of_second(bytes path):
    """(whether it is inserted, the first profile's column, start, stop) for each run of the second's columns."""
    cdef const uint8_t* steps = path
    cdef int64_t length = len(path), k = 0, run, i = 0, j = 0
    runs = []
    while k < length:
        run = 1
        while k + run < length and steps[k + run] == steps[k]:
            run += 1
        if steps[k] != 1:
            runs.append((steps[k] == 2, i, j, j + run))
        i, j, k = i + run * (steps[k] != 2), j + run * (steps[k] != 1), k + run
    return runs


def spread(str text, placement, int64_t width):
    """A row of `width` with the characters of `text` at `placement`, and gaps elsewhere."""
    cdef const int32_t* place = <const int32_t*>readable(placement, 4)
    cdef int64_t k
    if len(text) != len(placement):
        raise ValueError("expected one place for each character")
    if not text.isascii():
        characters = ["-"] * width
        for k in range(len(text)):
            characters[place[k]] = text[k]
        return "".join(characters)
    cdef bytes source = text.encode()
    cdef const char* letters = source
    row = bytearray(b"-") * width
    cdef char* to = row
    for k in range(len(source)):
        to[place[k]] = letters[k]
    return PyUnicode_DecodeASCII(to, width, NULL)
