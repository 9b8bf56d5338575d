# Which pairs share a group, and which are better solved alone. No answer depends on these choices.
#
# Pairs come longest first. The first round bets on byte lanes (local) or a narrow band (global), guided by how
# the groups before it fared. Pairs that lose the bet are gathered into a second round.

cdef enum:
    ENGINE_LANES = -1
    MOST_ROWS = 1 << 15
    MOST_COLUMNS = 1 << 20
    # Up to here, every engine of `solve` gives the whole table's path, as lanes do.
    MOST_PATH_CELLS = 1 << 22
    MOST_TRACE_BYTES = 1 << 25
    # From here on, unit costs are better served by the bit-parallel engine.
    LONG_FOR_UNIT_COSTS = 1024


cdef struct Job:
    const Costs* costs
    Engine solve
    int ends
    int64_t band                # below 0 for none
    int64_t* scores             # by slot, as are the next two
    int64_t* target_ends        # NULL unless they are wanted
    Result* paths               # NULL unless they are wanted; each `path` comes in as the end of its room
    # The state of the work:
    Arena* arena
    int64_t work
    Scores source
    Differences table
    I8* trace
    int64_t trace_size
    bint expects_overflow
    double margin_share         # of the length: the band that recent groups turned out to need


cdef bint lanes_can_score(const Job* job) noexcept nogil:
    if not (HAS_VECTORS and is_plain_affine(job.costs) and has_byte_scores(job.costs)):
        return False
    return suits_local(job.costs) and not job.paths if job.ends & LOCAL else suits_differences(job.costs)


cdef inline bint lanes_can_take(const Job* job, const Pair* pair) noexcept nogil:
    cdef const Costs* costs = job.costs
    if not (0 < pair.n <= MOST_ROWS and 0 < pair.m <= MOST_COLUMNS) or 0 <= job.band < max(pair.n, pair.m):
        return False
    if pair.n >= LONG_FOR_UNIT_COSTS and costs.uniform and costs.match == 0 and costs.gap_open == -costs.mismatch == costs.gap_extend:
        return False
    return not job.paths or pair.n * pair.m <= MOST_PATH_CELLS


cdef inline void report(Job* job, const Pair* pair, const Result* result) noexcept nogil:
    job.scores[pair.slot] = result.score
    if job.target_ends:
        job.target_ends[pair.slot] = result.target_end
    if job.paths:
        job.paths[pair.slot] = result[0]


cdef int solve_alone(Job* job, const Pair* pair) except -1 nogil:
    cdef Problem problem = new_problem(job.costs, pair.query, pair.n, pair.target, pair.m, job.ends, job.paths != NULL, &job.work)
    cdef Result result
    cdef void* mark = job.arena.newest
    if 0 <= job.band < max(pair.n, pair.m):
        problem.banded, problem.low, problem.high = True, max(-job.band, -pair.n), min(job.band, pair.m)
    job.solve(&problem, &result, job.arena)
    if job.paths:
        result.path = <char*>memcpy(job.paths[pair.slot].path - result.path_length, result.path, result.path_length)
    else:
        result.target_end = pair.m
    release_to(job.arena, mark)
    report(job, pair, &result)
    return pulse(&job.work, 64)


cdef inline double cost_alone(const Pair* pair) noexcept nogil:
    """Roughly in cycles, as is `cost_in_lanes`."""
    return pair.m * (pair.n * 10.0 / VECTOR_BYTES + 30) + 10 * pair.n + 500


cdef inline double cost_in_lanes(const Job* job, const Group* group, bint wide) noexcept nogil:
    cdef double cell = 2.5 + (2 if job.paths else 0) + (0 if group.shares_query else 1 if job.costs.uniform else 3)
    if wide:
        cell += 3 if 2 * group.count > VECTOR_BYTES else 0.5
    return group.columns * (group.rows * cell + 40) + 1000


cdef bint first_is_better_alone(const Job* job, const Group* group, bint wide) noexcept nogil:
    """Whether the group does not pay, or its first pair alone makes it much larger."""
    cdef double together = cost_in_lanes(job, group, wide), apart = 0
    cdef Group others = group_of(group.pairs + 1, group.count - 1)
    cdef int lane
    for lane in range(group.count):
        apart += cost_alone(&group.pairs[lane])
    return apart < together or cost_alone(group.pairs) + cost_in_lanes(job, &others, wide) < together


cdef int run_local(Job* job, const Group* group, bint wide, Pair* retries) except -1 nogil:
    """Returns how many pairs it has put into `retries`."""
    cdef Result[MOST_LANES] results
    cdef int lane, failed = 0, large = 0
    if wide:
        fill_local(<I16*>job.table.column, &job.source, group, results, &job.work)
    else:
        fill_local(job.table.column, &job.source, group, results, &job.work)
    for lane in range(group.count):
        large += not 0 <= results[lane].score < 255
        if results[lane].score >= 0:
            report(job, &group.pairs[lane], &results[lane])
        elif wide:
            solve_alone(job, &group.pairs[lane])
        else:
            retries[failed] = group.pairs[lane]
            failed += 1
    job.expects_overflow = large > group.count * (0.5 if group.shares_query else 0.25)
    return failed


cdef void choose_band(Job* job, const Group* group) noexcept nogil:
    cdef Differences* table = &job.table
    cdef const Pair* pair
    cdef int64_t margin
    cdef int lane
    table.low = table.high = 0
    for lane in range(group.count):
        pair = &group.pairs[lane]
        margin = pair.margin if pair.margin >= 0 else <int64_t>(job.margin_share * min(pair.n, pair.m)) + 1
        table.low = min(table.low, min(0, pair.m - pair.n) - margin)
        table.high = max(table.high, max(0, pair.m - pair.n) + margin)
    if job.ends or table.high - table.low > group.rows:
        table.low, table.high = -group.rows, group.columns


cdef int run_differences(Job* job, const Group* group, Pair* retries) except -1 nogil:
    """Returns how many pairs it has put into `retries`."""
    cdef Differences* table = &job.table
    cdef Result[MOST_LANES] results
    cdef const Pair* pair
    cdef int lane, failed = 0
    cdef double share, highest = 0, second = 0
    choose_band(job, group)
    cdef int64_t margin, size = 2 * band_rows(table, group.rows) * (group.columns // PASS + 1)
    if job.paths and size * VECTOR_BYTES > MOST_TRACE_BYTES:
        for lane in range(group.count):
            solve_alone(job, &group.pairs[lane])
        return 0
    if job.paths and size > job.trace_size:
        job.trace_size = max(size, min(2 * job.trace_size, MOST_TRACE_BYTES // VECTOR_BYTES))
        table.trace = <I8*>allocate(job.arena, job.trace_size, sizeof(I8))
    fill_differences(table, &job.source, group, results, &job.work)
    for lane in range(group.count):
        pair = &group.pairs[lane]
        if not job.ends:
            margin = margin_needed(job.costs, pair, results[lane].score)
            share = <double>margin / min(pair.n, pair.m)
            highest, second = max(highest, share), max(second, min(highest, share))
            if (table.low > max(-pair.n, min(0, pair.m - pair.n) - margin)
                    or table.high < min(pair.m, max(0, pair.m - pair.n) + margin)):
                retries[failed] = pair[0]
                retries[failed].margin = margin
                failed += 1
                continue
        if job.paths:
            trace_lane(table, group, lane, job.paths[pair.slot].path, &results[lane])
        results[lane].engine = ENGINE_LANES
        report(job, pair, &results[lane])
    job.margin_share = (job.margin_share + second) / 2
    return failed


cdef int64_t run_round(Job* job, Pair* pairs, int64_t count, bint is_second) except -1 nogil:
    """Leaves the pairs that need another round at the start of `pairs`, and returns their number."""
    cdef int64_t done = 0, failed = 0
    cdef Pair[MOST_LANES] retries
    cdef Group group
    cdef bint wide
    cdef int lost
    while done < count:
        group = group_of(pairs + done, <int>min(VECTOR_BYTES, count - done))
        wide = job.ends & LOCAL and (is_second or job.expects_overflow)
        if first_is_better_alone(job, &group, wide):
            solve_alone(job, &pairs[done])
            done += 1
            continue
        lost = run_local(job, &group, wide, retries) if job.ends & LOCAL else run_differences(job, &group, retries)
        memcpy(pairs + failed, retries, lost * sizeof(Pair))
        done, failed = done + group.count, failed + lost
    return failed


cdef int run_pairs(Job* job, Pair* pairs, int64_t count) except -1 nogil:
    """Solve all pairs. The list is used up."""
    cdef bint in_lanes = lanes_can_score(job)
    cdef int64_t kept = 0, rows = 0, columns = 0, k
    cdef void* mark = job.arena.newest
    for k in range(count):
        if in_lanes and lanes_can_take(job, &pairs[k]):
            rows, columns = max(rows, pairs[k].n), max(columns, pairs[k].m)
            pairs[kept] = pairs[k]
            kept += 1
        else:
            solve_alone(job, &pairs[k])
    if kept == 0:
        return 0
    open_scores(&job.source, job.costs, 0 if job.ends & LOCAL else 2 * job.costs.gap_extend, rows, job.arena)
    job.table.ends, job.trace_size = job.ends, 0
    job.table.trace = NULL
    job.table.column = <I8*>allocate(job.arena, 5 * rows, sizeof(I8))
    job.table.inner = job.table.column + 2 * rows
    if job.ends & FREE_TARGET_END and not job.ends & LOCAL:
        job.table.last_row = <I8*>allocate(job.arena, columns + PASS, sizeof(I8))
    job.expects_overflow, job.margin_share = False, 0.125
    run_round(job, pairs, run_round(job, pairs, kept, False), True)
    release_to(job.arena, mark)
    return 0
