# A short query anywhere in a long target. The target is searched in overlapping windows that stay in the cache,
# each only for a score above the best so far, and the path is then found in the stretch before the best end.
#
# Needs: problem.pxd, support.pxd, path.pxi, traceback.pxi.

cdef enum:
    SHORTEST_WINDOW = 1 << 15


cdef inline int64_t window_length(const Problem* problem) noexcept nogil:
    return SHORTEST_WINDOW + 16 * min(problem.m, longest_span(problem, -gap_cost(problem.costs, problem.n)))


cdef inline bint suits_windows(const Problem* problem) noexcept nogil:
    return (problem.m > SHORTEST_WINDOW and problem.ends == FREE_TARGET_START | FREE_TARGET_END and not problem.banded
            and is_plain_affine(problem.costs) and problem.costs.gap_extend > 0 and problem.m > window_length(problem))


cdef inline Problem target_window(const Problem* problem, int64_t start, int64_t stop) noexcept nogil:
    cdef Problem window = part_of(problem, 0, problem.n, start, stop)
    window.ends, window.low, window.high = problem.ends, -window.n, window.m
    return window


cdef int scan_windows(BoundedEngine engine, const Problem* problem, int64_t least, Result* result, Arena* arena) except -1 nogil:
    cdef int64_t length = window_length(problem), perfect = max(problem.costs.best, 0) * problem.n
    cdef int64_t start = 0, stop = 0, end = -1
    cdef Problem window
    cdef Result found
    least = max(least, -gap_cost(problem.costs, problem.n))
    while stop < problem.m and least <= perfect:
        start = max(0, stop - longest_span(problem, least))
        stop = min(problem.m, start + length)
        window = target_window(problem, start, stop)
        window.wants_path = False
        if engine(&window, least, &found, arena) == SOLVED:
            result[0], least, end = found, found.score + 1, start + found.target_end
    if end < 0:
        return BELOW_LEAST
    if problem.wants_path:
        start = max(0, end - longest_span(problem, result.score))
        window = target_window(problem, start, end)
        engine(&window, result.score, result, arena)
        result.target_start += start
    result.target_end = end
    return SOLVED
