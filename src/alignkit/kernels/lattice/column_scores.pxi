# The sum of pairs of a given alignment, one pair at a time, so for any number of sequences and in no memory.
#
# Needs: support.pxd.


cdef struct Row:
    const uint8_t* filled       # for each column, whether it has a residue
    const uint8_t* codes
    int64_t free_start, free_end    # the positions at which a gap costs nothing, or -1


cdef int64_t score_rows(Row first, Row second, int64_t width, const int64_t* table, int size, int64_t gap_open,
                        int64_t gap_extend, bint natural) noexcept nogil:
    cdef int64_t total = 0, i = 0, j = 0, column
    cdef int pattern, last = 0
    for column in range(width):
        pattern = first.filled[column] | second.filled[column] << 1
        if pattern == 3:
            total += table[first.codes[i] * size + second.codes[j]]
        elif (pattern == 1 and second.free_start != j != second.free_end
              or pattern == 2 and first.free_start != i != first.free_end):
            total -= gap_extend if pattern == last else gap_open
        if pattern or not natural:
            last = pattern
        i, j = i + (pattern & 1), j + (pattern >> 1)
    return total


def score_columns(objective, filled):
    """`filled` is bool [sequence][column]: whether there is a residue."""
    cdef Arena arena = new_arena()
    cdef const uint8_t* cells = <const uint8_t*>readable(filled, 1)
    cdef const int64_t* table = <const int64_t*>readable(objective.table, 8)
    cdef const int64_t* weights = <const int64_t*>readable(objective.weights, 8)
    cdef int64_t count = len(objective.codes), width = filled.shape[1], total = 0, work = 0, a, b
    cdef int64_t gap_open = objective.gap_open, gap_extend = objective.gap_extend
    cdef int size = len(objective.table)
    cdef bint natural = objective.natural
    cdef Row* rows
    try:
        rows = <Row*>allocate(&arena, count, sizeof(Row))
        for a, codes in enumerate(objective.codes):
            rows[a] = Row(cells + a * width, <const uint8_t*>readable(codes, 1), 0 if objective.free_starts[a] else -1,
                          len(codes) if objective.free_ends[a] else -1)
        with nogil:
            for b in range(count):
                for a in range(b):
                    total += weights[a * count + b] * score_rows(rows[a], rows[b], width, table, size, gap_open, gap_extend, natural)
                    pulse(&work, width)
        return total
    finally:
        release(&arena)
