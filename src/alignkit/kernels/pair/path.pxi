# Paths are written from their last column to their first, as a traceback finds them.
#
# Needs: problem.pxd, support.pxd.

cdef int open_path(Result* result, Arena* arena, int64_t capacity) except -1 nogil:
    result.path = <char*>allocate(arena, capacity, 1) + capacity
    result.path_length = 0
    return 0


cdef inline void prepend(Result* result, char operation, int64_t count) noexcept nogil:
    result.path -= count
    result.path_length += count
    memset(result.path, operation, count)


cdef inline void prepend_pair(Result* result, bint identical) noexcept nogil:
    result.path -= 1
    result.path_length += 1
    result.path[0] = c'=' if identical else c'X'


cdef Problem part_of(const Problem* whole, int64_t i0, int64_t i1, int64_t j0, int64_t j1) noexcept nogil:
    """The global alignment of query[i0:i1] with target[j0:j1], under the same band."""
    cdef Problem part = whole[0]
    cdef int width = 4 if whole.long_codes else 1
    part.query, part.n = whole.query + i0 * width, i1 - i0
    part.target, part.m = whole.target + j0 * width, j1 - j0
    part.ends = 0
    part.low, part.high = max(whole.low - (j0 - i0), -part.n), min(whole.high - (j0 - i0), part.m)
    return part


cdef inline int64_t longest_span(const Problem* problem, int64_t score) noexcept nogil:
    """No alignment of this score covers more of the target. For plain affine costs with gap_extend above 0."""
    return problem.n + (max(problem.costs.best, 0) * problem.n - score) // problem.costs.gap_extend + 1


cdef void move_gaps_left(const Problem* problem, Result* result) noexcept nogil:
    """Slide each gap left while the score stays the same. For plain affine costs and byte codes."""
    cdef const uint8_t* query = problem.query
    cdef const uint8_t* target = problem.target
    cdef char* path = result.path
    cdef int64_t i = result.query_start, j = result.target_start, column = 0, run, moved, down, across
    cdef uint8_t a, b
    cdef char operation
    while column < result.path_length:
        operation = path[column]
        if operation == c'=' or operation == c'X':
            i, j, column = i + 1, j + 1, column + 1
            continue
        run = 1
        while column + run < result.path_length and path[column + run] == operation:
            run += 1
        down, across = run * (operation == c'I'), run * (operation == c'D')
        moved = 1
        while moved <= column and (path[column - moved] == c'=' or path[column - moved] == c'X'):
            a, b = query[i - moved + down], target[j - moved + across]
            if pair_score(problem.costs, a, b) != pair_score(problem.costs, query[i - moved], target[j - moved]):
                break
            path[column - moved] = operation
            path[column - moved + run] = c'=' if a == b else c'X'
            moved += 1
        i, j, column = i + down, j + across, column + run
