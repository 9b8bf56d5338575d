# Affine costs, one position of a gap at a time, and Waterman and Eggert's partial recomputation.
#
# Needs: problem.pxd, support.pxd, grid.pxi.

cdef inline int enter_gap(const Costs* costs, const Cell* before, int state, int64_t* score) noexcept nogil:
    """Score gap `state` from the neighbouring cell, and return the set of states that it may come from."""
    cdef int other = 3 - state
    cdef int64_t paired = before.score[0] - costs.gap_open
    cdef int64_t extended = before.score[state] - costs.gap_extend
    cdef int64_t turned = before.score[other] - costs.gap_open if costs.adjacent_gaps else INT64_MIN
    cdef int64_t best = max(paired, extended, turned, UNREACHABLE)
    score[0] = best
    return (paired == best) | (extended == best) << state | (turned == best) << other


cdef inline void fill_affine_cell(const Grid* grid, const Row* row, int64_t j) noexcept nogil:
    cdef const Cell* left = &grid.outside
    cdef const Cell* above = &grid.outside
    if j > row.first:
        left = &row.cells[j - 1]
    if j <= row.last_above:
        above = &row.above[j]
    cdef int marks = fill_pair(grid, row, j)
    marks |= enter_gap(grid.costs, left, STATE_D, &row.cells[j].score[1]) << 3
    row.marks[j] = marks | enter_gap(grid.costs, above, STATE_I, &row.cells[j].score[2]) << 6


cdef int refill_affine(Grid* grid, int64_t first_row, int64_t last_row, const int64_t* taken) except -1 nogil:
    """Recompute what depends on the newly forbidden cells: column taken[i], if not 0, of each row."""
    cdef int64_t low = grid.m + 1, high = -1, start, stop, i, j     # the changed columns of the row above
    cdef bint changed
    cdef Cell old
    cdef Row row
    for i in range(first_row, grid.rows):
        if i > last_row and high < 0:
            break
        row = row_at(grid, i)
        start, stop = min(low, taken[i]) if taken[i] else low, max(high + 1, taken[i])
        low, high = grid.m + 1, -1
        for j in range(start, grid.m + 1):
            old = row.cells[j]
            fill_affine_cell(grid, &row, j)
            # A gap that is worth nothing is on no local path, whatever its value.
            changed = (old.score[0] != row.cells[j].score[0]
                       or max(old.score[1], 0) != max(row.cells[j].score[1], 0)
                       or max(old.score[2], 0) != max(row.cells[j].score[2], 0))
            if changed:
                low, high = min(low, j), j
            elif j >= stop:
                break
        close_row(grid, &row)
        pulse(&grid.work, grid.width)
    return 0
