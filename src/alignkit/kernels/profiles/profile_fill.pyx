"""Global alignment of two lists of columns, with gap costs that depend on the position.

    M[i,j] = max(M, D, I)[i-1,j-1] + sum over c of shares[i-1,c] * scores[c,j-1]
    I[i,j] = max(I[i-1,j], max(M, D)[i-1,j] - opening) - extension      a column of the first alone
    D[i,j] = likewise along the row                                      a column of the second alone

Each side has five rows of gap terms, of one entry more than it has columns. Where its column i (from 1)
stands alone, at the boundary j (from 0) of the other side:

    opening   = own[OPEN][i] * other[OPEN_SCALE][j] + other[OPEN_SITE][j]
    extension = own[EXTEND][i] * other[EXTEND_SCALE][j]

Zeros in `shares` are skipped, so the first side should be the one with fewer sequences. Values are doubles,
summed in a fixed order: exact for whole numbers below 2^53. A path takes one byte per cell.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from alignkit.kernels.support cimport Arena, allocate, new_arena, pulse, readable, release

cdef enum:
    OPEN, EXTEND, OPEN_SCALE, OPEN_SITE, EXTEND_SCALE

cdef enum:  # a cell's trace
    D_BEATS_M = 1
    I_BEATS_M = 2
    I_BEATS_BOTH = 4
    D_EXTENDS = 8
    I_EXTENDS = 16

# Fused on this, a row is compiled once with its trace and once without.
ctypedef fused Trace:
    uint8_t
    int64_t


cdef struct Terms:
    double open, extend, open_scale, open_site, extend_scale


cdef struct Cell:
    double not_down, down   # max(M, D) and I


cdef Terms* gather_terms(const double* rows, int64_t count, Arena* arena) except NULL nogil:
    cdef Terms* terms = <Terms*>allocate(arena, count, sizeof(Terms))
    cdef int64_t k
    for k in range(count):
        terms[k] = Terms(rows[OPEN * count + k], rows[EXTEND * count + k], rows[OPEN_SCALE * count + k],
                         rows[OPEN_SITE * count + k], rows[EXTEND_SCALE * count + k])
    return terms


cdef const double* pair_scores(const double* shares, const double* scores, int64_t channels, int64_t m,
                               double* out, int64_t* used) noexcept nogil:
    """The scores of one column of the first side against every column of the second."""
    cdef int64_t count = 0, c, j
    cdef double a, b, d, e
    cdef const double* first
    cdef const double* second
    cdef const double* third
    cdef const double* fourth
    for c in range(channels):
        used[count] = c
        count += shares[c] != 0
    if count == 1 and shares[used[0]] == 1:
        return scores + used[0] * m
    memset(out, 0, m * sizeof(double))
    # Four channels a pass; the last is repeated, with a share of 0, to fill one.
    for c in range(0, count, 4):
        first, a = scores + used[c] * m, shares[used[c]]
        second, b = scores + used[min(c + 1, count - 1)] * m, shares[used[c + 1]] if c + 1 < count else 0
        third, d = scores + used[min(c + 2, count - 1)] * m, shares[used[c + 2]] if c + 2 < count else 0
        fourth, e = scores + used[min(c + 3, count - 1)] * m, shares[used[c + 3]] if c + 3 < count else 0
        for j in range(m):
            out[j] += (a * first[j] + b * second[j]) + (d * third[j] + e * fourth[j])
    return out


cdef void fill_row(Cell* cells, int64_t m, const double* scores, Terms own, const Terms* other, bint is_top,
                   Trace* trace) noexcept nogil:
    cdef double diagonal = -INFINITY, across = -INFINITY, not_across = -INFINITY, paired = 0 if is_top else -INFINITY
    cdef double opened_down, opened_across, down, not_down
    cdef Cell above
    cdef int extends
    cdef int64_t j
    for j in range(m + 1):
        above = cells[j]
        if j:
            paired = diagonal + scores[j - 1]
        diagonal = max(above.not_down, above.down)
        opened_down = above.not_down - (own.open * other[j].open_scale + other[j].open_site)
        opened_across = not_across - (other[j].open * own.open_scale + own.open_site)
        if Trace is uint8_t:
            extends = (across > opened_across) * D_EXTENDS | (above.down > opened_down) * I_EXTENDS
        down = max(above.down, opened_down) - own.extend * other[j].extend_scale
        across = max(across, opened_across) - other[j].extend * own.extend_scale
        not_down, not_across = max(paired, across), max(paired, down)
        cells[j] = Cell(not_down, down)
        if Trace is uint8_t:
            trace[j] = (extends | (across > paired) * D_BEATS_M | (down > paired) * I_BEATS_M
                        | (down > not_down) * I_BEATS_BOTH)


cdef char* walk_back(const uint8_t* trace, int64_t i, int64_t j, char* path) noexcept nogil:
    """Write the path backwards from `path`, and return its start."""
    cdef int64_t width = j + 1
    cdef char step = c'M'
    cdef int bits = 0, here
    while i or j:
        here = trace[i * width + j]
        if step == c'M':
            step = c'I' if here & I_BEATS_BOTH else c'D' if here & D_BEATS_M else c'M'
        elif step == c'D' and not bits & D_EXTENDS:
            step = c'I' if here & I_BEATS_M else c'M'
        elif step == c'I' and not bits & I_EXTENDS:
            step = c'D' if here & D_BEATS_M else c'M'
        if i == 0 or j == 0:
            step = c'I' if i else c'D'
        path -= 1
        path[0], bits = step, here
        i, j = i - (step != c'D'), j - (step != c'I')
    return path


def align(shares, first_terms, scores, second_terms, bint wants_path):
    """(score, path): one byte per column from MID, or None. All four arrays are of float64."""
    cdef int64_t n = shares.shape[0], channels = shares.shape[1], m = scores.shape[1], work = 0, i, j
    if scores.shape[0] != channels or first_terms.shape != (5, n + 1) or second_terms.shape != (5, m + 1):
        raise ValueError("arrays of the wrong shape")
    cdef const double* share_rows = <const double*>readable(shares, 8)
    cdef const double* score_rows = <const double*>readable(scores, 8)
    cdef const double* first_rows = <const double*>readable(first_terms, 8)
    cdef const double* second_rows = <const double*>readable(second_terms, 8)
    cdef Arena arena = new_arena()
    cdef const double* row
    cdef uint8_t* trace = NULL
    cdef char* end = NULL
    cdef char* start = NULL
    try:
        with nogil:
            first, second = gather_terms(first_rows, n + 1, &arena), gather_terms(second_rows, m + 1, &arena)
            cells = <Cell*>allocate(&arena, m + 1, sizeof(Cell))
            sums = <double*>memset(allocate(&arena, m, sizeof(double)), 0, m * sizeof(double))
            used = <int64_t*>allocate(&arena, channels + 1, 8)
            if wants_path:
                trace = <uint8_t*>allocate(&arena, n + 1, m + 1)
            for j in range(m + 1):
                cells[j] = Cell(-INFINITY, -INFINITY)
            for i in range(n + 1):
                row = sums
                if i:
                    row = pair_scores(share_rows + (i - 1) * channels, score_rows, channels, m, sums, used)
                if wants_path:
                    fill_row(cells, m, row, first[i], second, i == 0, trace + i * (m + 1))
                else:
                    fill_row(cells, m, row, first[i], second, i == 0, <int64_t*>NULL)
                pulse(&work, m + 1)
            if wants_path:
                end = <char*>allocate(&arena, n + m, 1) + n + m
                start = walk_back(trace, n, m, end)
        return max(cells[m].not_down, cells[m].down), start[:end - start] if wants_path else None
    finally:
        release(&arena)
