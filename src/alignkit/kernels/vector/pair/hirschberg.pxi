# A path in linear space: Hirschberg's recursion. Find where the best path crosses the middle column, and
# solve the two halves. Free ends and local mode are first reduced to a global problem, by finding the ends.
#
# With plain affine costs the crossing is Myers and Miller's: a forward and a backward vector pass meet at
# the row that maximises H + H', or E + E' + gap_open - gap_extend where one gap spans the middle. Otherwise
# one forward pass carries the crossing along with each score.

# A table this small stays in the cache, where filling it once beats further halving.
cdef int64_t SMALL_TABLE_BYTES = 1 << 20


cdef inline double table_bytes(const Problem* problem) noexcept nogil:
    """An upper bound that does not depend on the lane count, so that the choice of engine does not."""
    return 4.0 * (band_height(problem) + 16) * (min(problem.m, problem.n + problem.high) + 3)


cdef int reverse_codes(Problem* problem, Arena* arena) except -1 nogil:
    cdef uint8_t* codes = <uint8_t*>allocate(arena, problem.n + problem.m, 1)
    cdef int64_t k
    for k in range(problem.n):
        codes[k] = problem.query[problem.n - 1 - k]
    for k in range(problem.m):
        codes[problem.n + k] = problem.target[problem.m - 1 - k]
    problem.query, problem.target = codes, codes + problem.n
    return 0


cdef int64_t* last_column(const Problem* problem, bint continues_gap, Arena* arena) except NULL nogil:
    """H of the last column, followed by its E."""
    cdef Result unused
    cdef Stripes stripes = new_stripes(problem)
    stripes.continues_gap = continues_gap
    stripes.last_H = <int64_t*>allocate(arena, 2 * (problem.n + 1), sizeof(int64_t))
    stripes.last_E = stripes.last_H + problem.n + 1
    fill_widening(problem, &stripes, &unused, arena)
    return stripes.last_H


cdef int64_t small_table(const Problem* problem, bint gap_before, bint gap_after, Result* result, Arena* arena) except? -1 nogil:
    cdef Stripes stripes = new_stripes(problem)
    cdef void* mark = arena.newest
    cdef int64_t n = problem.n, m = problem.m, tail = 0, length, value
    stripes.keeps_table, stripes.continues_gap = True, gap_before
    fill_widening(problem, &stripes, result, arena)
    cdef int64_t best = result.score
    for length in range(1, m + 1 if gap_after else 0):
        value = table_value(problem, &stripes, n, m - length) - length * problem.costs.gap_extend
        if value > best:
            best, tail = value, length
    prepend(result, c'D', tail)
    trace_stripes(problem, &stripes, n, m - tail, result)
    release_to(arena, mark)
    return best


cdef int64_t myers_miller(const Problem* problem, bint gap_before, bint gap_after, Result* result, Arena* arena) except? -1 nogil:
    """Prepend a best global path and return its score. A D gap at either corner may already be open."""
    if problem.n == 0 or problem.m <= 1 or table_bytes(problem) <= min(problem.memory, SMALL_TABLE_BYTES):
        return small_table(problem, gap_before, gap_after, result, arena)
    cdef int64_t n = problem.n, m = problem.m, middle = m // 2, best = INT64_MIN, row = 0, i, value
    cdef int64_t refund = problem.costs.gap_open - problem.costs.gap_extend
    cdef bint in_gap = False
    cdef void* mark = arena.newest
    cdef Problem left = part_of(problem, 0, n, 0, middle), right = part_of(problem, 0, n, middle, m)
    reverse_codes(&right, arena)
    cdef const int64_t* forward = last_column(&left, gap_before, arena)
    cdef const int64_t* backward = last_column(&right, gap_after, arena)
    for i in range(n + 1):
        value = forward[i] + backward[n - i]
        if value > best:
            best, row, in_gap = value, i, False
        value = forward[n + 1 + i] + backward[2 * n + 1 - i] + refund
        if value > best:
            best, row, in_gap = value, i, True
    release_to(arena, mark)
    left, right = part_of(problem, 0, row, 0, middle - in_gap), part_of(problem, row, n, middle + in_gap, m)
    myers_miller(&right, in_gap, gap_after, result, arena)
    prepend(result, c'D', 2 * in_gap)
    myers_miller(&left, gap_before, in_gap, result, arena)
    return best


cdef int locate_ends(const Problem* problem, Result* found, Arena* arena) except -1 nogil:
    """The end by a forward pass; the start by a backward pass from there, which stops at the same score."""
    cdef Stripes stripes = new_stripes(problem)
    cdef Result back
    cdef void* mark = arena.newest
    stripes.locates = True
    fill_widening(problem, &stripes, found, arena)
    cdef int64_t earliest = max(0, found.target_end - longest_span(problem, found.score)) if problem.costs.gap_extend else 0
    cdef Problem before = part_of(problem, 0, found.query_end, earliest, found.target_end)
    before.ends = (problem.ends & (FREE_QUERY_START | FREE_TARGET_START)) << 1    # each END is its START's next bit
    found.query_start = found.target_start = 0
    if before.ends:
        reverse_codes(&before, arena)
        stripes.enough = found.score
        fill_widening(&before, &stripes, &back, arena)
        found.query_start, found.target_start = before.n - back.query_end, found.target_end - back.target_end
    release_to(arena, mark)
    return 0


cdef int64_t halve_general(const Problem* problem, int first_state, int last_state, Result* result, Arena* arena) except? -1 nogil:
    """Prepend the best global path between two states, and return its score."""
    cdef Sweep sweep = new_sweep(first_state, last_state)
    if problem.m <= 1 or table_bytes(problem) <= problem.memory:
        gotoh_table(problem, &sweep, result, arena)
        return result.score
    sweep.follows, sweep.marked_column = True, problem.m // 2
    sweep_table(problem, &sweep, result, arena)
    cdef int64_t best = result.score
    cdef Waypoint crossing = sweep.waypoint
    cdef Problem half = part_of(problem, crossing.i, problem.n, crossing.j, problem.m)
    halve_general(&half, crossing.state, sweep.last_state, result, arena)
    half = part_of(problem, 0, crossing.i, 0, crossing.j)
    halve_general(&half, first_state, crossing.state, result, arena)
    return best


cdef int hirschberg(const Problem* problem, Result* result, Arena* arena) except -1 nogil:
    cdef bint in_lanes = suits_striped(problem) and problem.engine != ENGINE_SCALAR
    cdef Sweep sweep = new_sweep(STATE_M, STATE_ANY)
    cdef Result found = Result(0, 0, 0, problem.n, problem.m, NULL, 0, 0)
    if problem.ends and in_lanes:
        locate_ends(problem, &found, arena)
    elif problem.ends:
        sweep.follows = True
        sweep_table(problem, &sweep, &found, arena)
        found.query_start, found.target_start = sweep.waypoint.i, sweep.waypoint.j
    cdef Problem core = part_of(problem, found.query_start, found.query_end, found.target_start, found.target_end)
    open_path(result, arena, core.n + core.m)
    if problem.engine == ENGINE_HIRSCHBERG:
        core.memory = min(core.memory, SMALL_TABLE_BYTES)
    if in_lanes:
        found.score = myers_miller(&core, False, False, result, arena)
    else:
        narrow_band(&core, arena)
        found.score = halve_general(&core, STATE_M, sweep.last_state, result, arena)
    found.path, found.path_length = result.path, result.path_length
    result[0] = found
    if in_lanes:
        move_gaps_left(problem, result)
    return 1
