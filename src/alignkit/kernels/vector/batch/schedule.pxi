# Which pairs share a group, and which are better solved alone. No answer depends on these choices.
#
# Pairs come longest first. If neighbours are alike in both lengths, each group takes one pair per lane. If not,
# they are sorted by query length and streamed through one group. The first round bets on byte lanes (local) or on
# a band as narrow as earlier groups needed (global). Pairs that lose the bet go on to a second round.

cdef enum:
    ENGINE_LANES = -1
    MOST_ROWS = 1 << 15
    MOST_COLUMNS = 1 << 20
    # Up to here, every engine of `solve` gives the whole table's path, as lanes do.
    MOST_PATH_CELLS = 1 << 22
    MOST_TRACE_BYTES = 30_000_000
    MOST_HANDOVER_BYTES = 1 << 23
    NO_BAND = 1 << 30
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
    Result* results             # of the group at work
    int64_t trace_size
    Handovers handovers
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
    cdef Problem problem = new_problem(job.costs, pair.query, pair.n, pair.target - pair.done, pair.m + pair.done,
                                       job.ends, job.paths != NULL, &job.work)
    cdef Result result
    cdef void* mark = job.arena.newest
    if 0 <= job.band < max(problem.n, problem.m):
        problem.banded, problem.low, problem.high = True, max(-job.band, -pair.n), min(job.band, pair.m)
    job.solve(&problem, &result, job.arena)
    if job.paths:
        result.path = <char*>memcpy(job.paths[pair.slot].path - result.path_length, result.path, result.path_length)
    else:
        result.target_end = problem.m
    release_to(job.arena, mark)
    report(job, pair, &result)
    return pulse(&job.work, 64)


cdef struct Shape:
    int64_t rows, columns
    double cells, cost_alone


cdef inline double cost_alone(const Job* job, const Pair* pair) noexcept nogil:
    """Roughly in cycles, as is `column_cost`."""
    return (pair.m + pair.done) * (pair.n * (12.0 if job.paths else 9.0) / VECTOR_BYTES + 35) + 10 * pair.n + 500


cdef inline double column_cost(const Job* job, int64_t rows, int64_t count, bint shared, bint wide) noexcept nogil:
    cdef double cell = 2.7 + (3 if job.paths else 0) + (0 if shared else 1 if job.costs.uniform else 3.3)
    if wide:
        cell += 3 if 2 * count > VECTOR_BYTES else 0.5
    return rows * cell + 40


cdef Shape shape_of(const Job* job, const Pair* pairs, int64_t count) noexcept nogil:
    cdef Shape shape = Shape(0, 0, 0, 0)
    cdef int64_t k
    for k in range(count):
        shape.rows, shape.columns = max(shape.rows, pairs[k].n), max(shape.columns, pairs[k].m)
        shape.cells += pairs[k].n * pairs[k].m
        shape.cost_alone += cost_alone(job, &pairs[k])
    return shape


cdef bint first_is_better_alone(const Job* job, const Pair* pairs, int64_t count, const Shape* shape, bint wide) noexcept nogil:
    """Whether the group does not pay, or its first pair alone makes it much larger."""
    if count == VECTOR_BYTES and shape.cells > 0.8 * VECTOR_BYTES * shape.rows * shape.columns:
        return False
    cdef bint shared = share_query(pairs, count)
    cdef Shape others = shape_of(job, pairs + 1, count - 1)
    cdef double together = shape.columns * column_cost(job, shape.rows, count, shared, wide)
    cdef double without = others.columns * column_cost(job, others.rows, count, shared, wide)
    return shape.cost_alone < together + 1000 or cost_alone(job, pairs) + without < together


cdef int64_t run_local(Job* job, Pair* pairs, int64_t count, bint wide, Pair* retries) except -1 nogil:
    """Returns how many pairs it has put into `retries`, which may be `pairs` or lie before them."""
    cdef Group group
    cdef int64_t failed = 0, k
    open_group(&group, pairs, count)
    if wide:
        fill_local(<I16*>job.table.column, &job.source, &group, job.results, &job.handovers, &job.work)
    else:
        fill_local(job.table.column, &job.source, &group, job.results, &job.handovers, &job.work)
    for k in range(count):
        if job.results[k].score >= 0:
            report(job, &pairs[k], &job.results[k])
        elif wide:
            solve_alone(job, &pairs[k])
        else:
            retries[failed] = pairs[k]
            failed += 1
    return failed


cdef void choose_band(Job* job, const Pair* pairs, int64_t count, int64_t rows) noexcept nogil:
    cdef int64_t low = 0, high = 0, margin, k
    job.table.low, job.table.high = -NO_BAND, NO_BAND
    if job.ends or count > VECTOR_BYTES:
        return
    for k in range(count):
        margin = pairs[k].margin
        if margin < 0:
            margin = <int64_t>(job.margin_share * min(pairs[k].n, pairs[k].m)) + 1
        low = min(low, min(0, pairs[k].m - pairs[k].n) - margin)
        high = max(high, max(0, pairs[k].m - pairs[k].n) + margin)
    if high - low <= rows:
        job.table.low, job.table.high = low, high


cdef int64_t run_differences(Job* job, Pair* pairs, int64_t count, const Shape* shape, Pair* retries) except -1 nogil:
    """Like `run_local`."""
    cdef Group group
    cdef int64_t failed = 0, margin, k
    cdef double share, highest = 0, second = 0
    choose_band(job, pairs, count, shape.rows)
    cdef int64_t size = 2 * band_rows(&job.table, shape.rows) * (shape.columns // PASS + 1)
    if job.paths and size * VECTOR_BYTES > 1.1 * MOST_TRACE_BYTES:
        for k in range(count):
            solve_alone(job, &pairs[k])
        return 0
    if job.paths and size > job.trace_size:
        job.trace_size = max(size, min(2 * job.trace_size, MOST_TRACE_BYTES // VECTOR_BYTES))
        job.table.trace = <I8*>allocate(job.arena, job.trace_size, sizeof(I8))
    open_group(&group, pairs, count)
    fill_differences(&job.table, &job.source, &group, job.results, &job.work)
    for k in range(count):
        if not job.ends:
            margin = margin_needed(job.costs, &pairs[k], job.results[k].score)
            share = <double>margin / min(pairs[k].n, pairs[k].m)
            highest, second = max(highest, share), max(second, min(highest, share))
            if not band_holds(&job.table, &pairs[k], margin):
                retries[failed] = pairs[k]
                retries[failed].margin = margin
                failed += 1
                continue
        job.results[k].engine = ENGINE_LANES
        report(job, &pairs[k], &job.results[k])
    job.margin_share = (job.margin_share + second) / 2
    return failed


cdef inline int64_t run_group(Job* job, Pair* pairs, int64_t count, const Shape* shape, bint wide, Pair* retries) except -1 nogil:
    if job.ends & LOCAL:
        return run_local(job, pairs, count, wide, retries)
    return run_differences(job, pairs, count, shape, retries)


cdef bint is_better_streamed(const Job* job, const Pair* pairs, int64_t count) noexcept nogil:
    """Whether groups would be mostly padding. Similar DNA gains more from a band, which a stream cannot have."""
    cdef double cells = 0, padded = 0
    cdef int64_t start = 0
    cdef Shape shape
    if count < 2 * VECTOR_BYTES or (job.costs.uniform and not job.ends):
        return False
    while start < count:
        shape = shape_of(job, pairs + start, min(VECTOR_BYTES, count - start))
        cells, padded = cells + shape.cells, padded + <double>VECTOR_BYTES * shape.rows * shape.columns
        start += VECTOR_BYTES
    return cells < 0.82 * padded


cdef int compare_pairs(const void* first, const void* second) noexcept nogil:
    cdef const Pair* a = <const Pair*>first
    cdef const Pair* b = <const Pair*>second
    return <int>(b.n - a.n or b.m - a.m)


cdef int64_t prepare_stream(Job* job, Pair* pairs, int64_t count) except -1 nogil:
    """Sort the pairs, solve those that would hold the others up, and return how many are left."""
    cdef int64_t columns = 0, kept = 0, k
    cdef bint stands_out
    qsort(pairs, count, sizeof(Pair), compare_pairs)
    for k in range(count):
        columns += pairs[k].m
    for k in range(count):
        stands_out = kept == 0 and 3 * pairs[k].n > 4 * pairs[min(count - 1, k + VECTOR_BYTES)].n
        if job.paths:
            stands_out |= pairs[0 if kept else k].n * max(pairs[k].m, pairs[k].n) * (VECTOR_BYTES // 2) > MOST_TRACE_BYTES
        if stands_out or pairs[k].m * VECTOR_BYTES > columns:
            solve_alone(job, &pairs[k])
        else:
            pairs[kept] = pairs[k]
            kept += 1
    return kept


cdef int64_t run_round(Job* job, Pair* pairs, int64_t count, bint is_second) except -1 nogil:
    """Leaves the pairs that need another round at the start of `pairs`, and returns their number."""
    cdef int64_t done = 0, failed = 0, size
    cdef Shape shape
    cdef bint wide = job.ends & LOCAL and (is_second or not suits_bytes(job.costs))
    if is_better_streamed(job, pairs, count):
        count = prepare_stream(job, pairs, count)
        if count > VECTOR_BYTES:
            shape = shape_of(job, pairs, count)
            return run_group(job, pairs, count, &shape, wide, pairs)
    while done < count:
        size = min(VECTOR_BYTES, count - done)
        shape = shape_of(job, pairs + done, size)
        if first_is_better_alone(job, pairs + done, size, &shape, wide):
            solve_alone(job, &pairs[done])
            done += 1
        else:
            failed += run_group(job, pairs + done, size, &shape, wide, pairs + failed)
            done += size
    return failed


cdef int open_tables(Job* job, int64_t count, int64_t rows, int64_t columns) except -1 nogil:
    cdef Differences* table = &job.table
    open_scores(&job.source, job.costs, 0 if job.ends & LOCAL else 2 * job.costs.gap_extend, rows, job.arena)
    job.results = <Result*>allocate(job.arena, count, sizeof(Result))
    job.trace_size, job.margin_share = 0, 0.125
    if job.ends & LOCAL:
        job.handovers.size = min(2 * rows * count, MOST_HANDOVER_BYTES)
        job.handovers.free = <int8_t*>allocate(job.arena, job.handovers.size, 1)
    table.ends, table.rooms, table.ring = job.ends, job.paths, <int64_t>1 << (64 - leading_zeros(columns + PASS))
    table.column = <I8*>allocate(job.arena, 5 * rows, sizeof(I8))
    table.inner = table.column + 2 * rows
    if job.ends & FREE_TARGET_END and not job.ends & LOCAL:
        table.last_row = <I8*>allocate(job.arena, table.ring, sizeof(I8))
    if job.paths:
        table.blocks = <int64_t*>allocate(job.arena, 2 * table.ring // PASS, sizeof(int64_t))
        table.spare_blocks = table.blocks + table.ring // PASS
    return 0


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
    if kept:
        open_tables(job, kept, rows, columns)
        run_round(job, pairs, run_round(job, pairs, kept, False), True)
        release_to(job.arena, mark)
    return 0
