"""Ungapped blocks: one window of equal width in each sequence, scored as a sum of pairs.

Sequences are bytes of codes, none shorter than the width. The table is square, symmetric and of int64.
"""

from libc.stdint cimport int64_t, uint8_t

from alignkit.kernels.support cimport *


def best_partners(bytes seed, bytes other, table, int64_t width, totals, starts):
    """For each window of `seed`: set the start of the best window of `other`, and add its score to `totals`.

    Among equals it is the one at the most similar place in its sequence.
    A window's score follows from the one before it on the same diagonal, so this takes O(nm) time.
    """
    cdef const uint8_t* first = seed
    cdef const uint8_t* second = other
    cdef const int64_t* scores = <const int64_t*>readable(table, 8)
    cdef int64_t* total = <int64_t*>writable(totals, 8)
    cdef int64_t* start = <int64_t*>writable(starts, 8)
    cdef int64_t size = len(table), rows = len(seed) - width + 1, columns = len(other) - width + 1
    cdef int64_t work = 0, i, j, k, best, place, level, score
    cdef const int64_t* entering
    cdef const int64_t* leaving
    cdef Arena arena = new_arena()
    try:
        with nogil:
            diagonals = <int64_t*>allocate_zeroed(&arena, rows + columns, 8) + rows
            for i in range(rows):
                diagonals -= 1
                for j in range(1 if i else columns):
                    for k in range(width):
                        diagonals[j] += scores[first[i + k] * size + second[j + k]]
                    pulse(&work, width)
                entering, leaving = scores + first[i + width - 1] * size, scores + first[max(i - 1, 0)] * size
                best, place, level = diagonals[0], 0, i * columns // rows
                for j in range(1, columns):
                    score = diagonals[j]
                    if i:
                        score += entering[second[j + width - 1]] - leaving[second[j - 1]]
                        diagonals[j] = score
                    if score > best or (score == best and j + place < 2 * level):
                        best, place = score, j
                total[i] += best
                start[i] = place
                pulse(&work, columns)
    finally:
        release(&arena)


cdef inline void add_window(int64_t* profile, const int64_t* scores, int64_t size, const uint8_t* window,
                            int64_t width, int64_t sign) noexcept nogil:
    cdef int64_t k, code
    for k in range(width):
        for code in range(size):
            profile[k * size + code] += sign * scores[window[k] * size + code]


cdef inline int64_t fit(const int64_t* profile, int64_t size, const uint8_t* window, int64_t width) noexcept nogil:
    cdef int64_t total = 0, k
    for k in range(width):
        total += profile[k * size + window[k]]
    return total


def polish(list sequences, table, int64_t width, starts):
    """Move one window at a time to where it fits the others best, until none moves. Changes `starts`."""
    cdef const int64_t* scores = <const int64_t*>readable(table, 8)
    cdef int64_t* start = <int64_t*>writable(starts, 8)
    cdef int64_t size = len(table), count = len(sequences), work = 0, settled = 0, row, j, best, score
    cdef Arena arena = new_arena()
    try:
        codes = <const uint8_t**>allocate(&arena, count, sizeof(void*))
        lengths = <int64_t*>allocate(&arena, count, 8)
        for row in range(count):
            codes[row], lengths[row] = <const uint8_t*>readable(sequences[row], 1), len(sequences[row])
        with nogil:
            profile = <int64_t*>allocate_zeroed(&arena, width * size, 8)
            for row in range(count):
                add_window(profile, scores, size, codes[row] + start[row], width, 1)
            row = 0
            while settled < count:
                add_window(profile, scores, size, codes[row] + start[row], width, -1)
                best = fit(profile, size, codes[row] + start[row], width)
                for j in range(lengths[row] - width + 1):
                    score = fit(profile, size, codes[row] + j, width)
                    if score > best:
                        best, start[row], settled = score, j, 0
                    pulse(&work, width)
                add_window(profile, scores, size, codes[row] + start[row], width, 1)
                row, settled = (row + 1) % count, settled + 1
    finally:
        release(&arena)
