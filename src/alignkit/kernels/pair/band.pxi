# The band engines: fill only the cells that an optimal path could use, strip by strip, and prove it.
#
# A cell is alive if its score, plus the most that any path could still gain, reaches a bound that some path is
# known to reach. What can still be gained is a match for each pair and a gap for the difference in length. That
# sum never rises along a path or a diagonal, so live cells get their true scores, a diagonal once dead stays
# dead, and the optimum is exact. Two sequences at distance s take O(ns) time, and unrelated ones most of the table.
#
# The bound comes from a beam: the same sweep, keeping only cells near the best of their row. Strips are filled by
# differences.pxi, or under unit costs by myers.pxi. For a path, rows are saved within a budget. The walk back
# sweeps again from each, towards the cell it has come to, whose score is known: that leaves a thin band. All
# optimal paths stay alive, so ties are broken as in a full table, and the height of a strip changes nothing.
#
# Needs: problem.pxd, simd.pxd, support.pxd, path.pxi, gotoh.pxi, traceback.pxi, differences.pxi, myers.pxi,
#        estimates.pxi.

cdef enum:
    SAMPLE = 16             # rows are tested at every so many columns
    TILE_COLUMNS = 512      # of a strip, kept at a time for the walk back
    ROW_MARGIN = 64


cdef struct Goal:
    int64_t i, j
    int ends                # the free ends beyond it
    int64_t bound


cdef struct SavedRow:
    const SavedRow* earlier
    Row row


cdef struct Band:
    const Problem* problem
    Row row                 # the one that moves, with room for all columns
    BitTables bits          # NULL pointers unless Myers's recurrence is used
    int64_t reward          # the most that a pair can score
    int64_t slope           # the most that a step sideways can lose: score and upper bound together
    int64_t beam            # 0 for none
    int64_t strictest       # the highest bound that the beam has applied
    U8* table


cdef inline int64_t upper_bound(const Band* band, const Goal* goal, int64_t i, int64_t j) noexcept nogil:
    """The most that any path can gain from [i,j] to the goal: the heuristic of A*."""
    cdef int64_t down = goal.i - i, across = goal.j - j, extend = band.problem.costs.gap_extend
    if across > down:
        return band.reward * down - (0 if goal.ends & FREE_TARGET_END else extend * (across - down))
    return band.reward * across - (0 if goal.ends & FREE_QUERY_END else extend * (down - across))


cdef inline int64_t row_change(const Band* band, const Row* row, int64_t lo, int64_t hi) noexcept nogil:
    """H[i,hi] - H[i,lo]."""
    cdef const uint8_t* u = row.u + (lo + 1 - row.origin)
    cdef uint64_t bytes = 0x00FF00FF00FF00FF, a, b
    cdef int64_t total = -(hi - lo) * band.problem.costs.gap_open, k = 0
    while k + 16 <= hi - lo:
        a, b = word_at(u + k), word_at(u + k + 8)
        total += <int64_t>(((a & bytes) + (a >> 8 & bytes) + (b & bytes) + (b >> 8 & bytes)) * <uint64_t>0x0001000100010001 >> 48)
        k += 16
    while k < hi - lo:
        total += u[k]
        k += 1
    return total


cdef inline int64_t later_start(const Band* band, const Row* row, const Goal* goal) noexcept nogil:
    """The most that a path can score that has yet to start, further down column 0."""
    if row.lo or not band.problem.ends & FREE_QUERY_START:
        return NO_LEAST
    return upper_bound(band, goal, max(row.i, min(goal.i - goal.j, -band.problem.low)), 0)


cdef int64_t highest_promise(const Band* band, const Row* row, const Goal* goal) noexcept nogil:
    """The highest sum of a score and its upper bound, among the row's samples."""
    cdef int64_t best = later_start(band, row, goal), j = row.lo, H = row.first, step
    while True:
        best = max(best, H + upper_bound(band, goal, row.i, j))
        if j == row.hi:
            return best
        step = min(SAMPLE, row.hi - j)
        H, j = H + row_change(band, row, j, j + step), j + step


cdef bint trim(const Band* band, Row* row, const Goal* goal, int64_t bound) noexcept nogil:
    """Narrow the row to its live cells and a dead one on their left. Returns whether any path is left."""
    # A sample answers for the columns before it, from which a gap leads to it.
    cdef int64_t needed = bound - band.problem.costs.gap_open - SAMPLE * band.slope
    cdef int64_t last = min(row.hi, goal.j), j = row.lo, H = row.first, step
    cdef bint alive = later_start(band, row, goal) >= bound or H + upper_bound(band, goal, row.i, j) >= bound
    row.hi = j
    while j < last:
        step = min(SAMPLE, last - j)
        if not alive:
            row.lo, row.first = j, H
        H, j = H + row_change(band, row, j, j + step), j + step
        if H + upper_bound(band, goal, row.i, j) >= needed:
            alive, row.hi = True, j
    return alive


cdef inline void copy_columns(Row* to, const Row* row, int64_t lo, int64_t hi) noexcept nogil:
    """Columns lo + 1 .. hi; those that `row` lacks are newly opened gaps."""
    cdef int64_t known = max(lo, min(hi, row.hi))
    if to.u != row.u and known > lo:
        memcpy(to.u + (lo + 1 - to.origin), row.u + (lo + 1 - row.origin), known - lo)
        memcpy(to.F + (lo + 1 - to.origin), row.F + (lo + 1 - row.origin), known - lo)
    memset(to.u + (known + 1 - to.origin), 0, hi - known)
    memset(to.F + (known + 1 - to.origin), 0, hi - known)


cdef inline void copy_row(Row* to, const Row* row) noexcept nogil:
    copy_columns(to, row, row.lo, row.hi)
    to.i, to.lo, to.hi, to.first = row.i, row.lo, row.hi, row.first


cdef const SavedRow* save_row(const Row* row, const SavedRow* earlier, Arena* arena) except NULL nogil:
    cdef int64_t width = row.hi - row.lo + 1
    cdef SavedRow* saved = <SavedRow*>allocate(arena, sizeof(SavedRow) + 2 * width, 1)
    saved.earlier, saved.row.origin = earlier, row.lo
    saved.row.u = <uint8_t*>(saved + 1)
    saved.row.F = saved.row.u + width
    copy_row(&saved.row, row)
    return saved


cdef int descend(Band* band, int64_t rows, int64_t hi, bint in_bits, Result* ends) except -1 nogil:
    """Move the row down by one strip, as far as column `hi`, and offer the ends in the last column."""
    cdef const Problem* problem = band.problem
    cdef Row* row = &band.row
    cdef Strip strip
    cdef uint8_t[16 * MOST_LANES] side
    cdef bint has_ends = ends != NULL and hi == problem.m and problem.ends & FREE_QUERY_END
    cdef int64_t r, H
    copy_columns(row, row, row.lo, hi + WORDS_PER_CODE)
    row.hi = hi
    if in_bits:
        fill_bits(problem, &band.bits, row, rows, &side[0] if has_ends else NULL)
    else:
        row.first += open_strip(&strip, problem, row, rows)
        fill_differences(&strip, row.lo, hi)
        for r in range(rows if has_ends else 0):
            side[r] = (<uint8_t*>strip.side.v)[byte_of_row(r, 1)]
    row.i += rows
    if has_ends:
        H = row.first + row_change(band, row, row.lo, hi)
        for r in range(min(rows, row.i - (hi - problem.high) + 1)):
            offer_end(ends, H, row.i - r, hi)
            H -= side[rows - 1 - r] - problem.costs.gap_open
    r = min(hi, row.i + problem.low)
    if r > row.lo:
        row.first, row.lo = row.first + row_change(band, row, row.lo, r), r
    return 0


cdef int sweep_band(Band* band, const Goal* goal, const SavedRow** saved, Result* ends, Arena* arena) except -1 nogil:
    """Move the row down to the goal and offer the `ends`; without them, stop at the last strip, which is saved."""
    cdef const Problem* problem = band.problem
    cdef Row* row = &band.row
    cdef int64_t total = goal.i - row.i, last_saved = -1, bound, rows, hi, H, j
    cdef bint in_bits = band.bits.target != NULL and (ends != NULL or total > 2 * bit_strip_height())
    cdef int64_t height = bit_strip_height() if in_bits else strip_height()
    # Several levels of saves may be held at once. A few megabytes are faster than more: they stay in the cache.
    cdef double budget = min(problem.memory // 4, (2 << 20) + 4 * total) + 1
    while row.i < goal.i:
        bound = max(goal.bound, ends.score) if ends else goal.bound
        if band.beam:
            bound = max(bound, highest_promise(band, row, goal) - band.beam)
            band.strictest = max(band.strictest, bound)
        if not trim(band, row, goal, bound):
            return 0
        rows = min(height, goal.i - row.i)
        if saved and (last_saved < 0 or row.i - last_saved >= min(0.5, (2 * (row.hi - row.lo) + 256) / budget) * total
                      or not ends and row.i + rows == goal.i):
            saved[0], last_saved = save_row(row, saved[0], arena), row.i
        if not ends and row.i + rows == goal.i:
            return 0
        hi = row.hi + rows
        if band.beam:
            hi = goal.j if row.i + rows == goal.i and not goal.ends & FREE_TARGET_END else hi + band.beam // band.slope
        descend(band, rows, min(hi, goal.j, row.i + rows + problem.high), in_bits, ends)
    if problem.ends & FREE_TARGET_END:
        H = row.first
        offer_end(ends, H, row.i, row.lo)
        for j in range(row.lo + 1, row.hi + 1):
            H += row.u[j] - problem.costs.gap_open
            if H >= ends.score:
                offer_end(ends, H, row.i, j)
    elif row.hi == goal.j:
        offer_end(ends, row.first + row_change(band, row, row.lo, row.hi), row.i, row.hi)
    return 0


cdef void walk_tile(const Strip* strip, bint matches_are_best, Cursor* cursor, Result* result) noexcept nogil:
    """In a gap's state, the cursor is in the cell that the gap may have opened from, and its value is the gap's there."""
    cdef const Problem* problem = strip.problem
    cdef const Costs* costs = problem.costs
    cdef int64_t i = cursor.i, j = cursor.j, value = cursor.value, top = strip.row.i, lo = strip.lo
    cdef int64_t refund = costs.gap_open - costs.gap_extend, r, score, E, F, z
    cdef int state = cursor.state
    cdef const uint8_t* cell
    cdef uint32_t a, b
    while i > top and j > lo:
        a, b = code_at(problem.query, problem.long_codes, i - 1), code_at(problem.target, problem.long_codes, j - 1)
        if matches_are_best and state == STATE_M and a == b:
            r = identical_before(problem, i, j, min(i - top, j - lo))
            prepend_identical(result, r)
            i, j, value = i - r, j - r, value - r * costs.match
            continue
        r, score = i - 1 - top, pair_score(costs, a, b)
        cell = <const uint8_t*>(strip.table + (j + (r >> 2) - lo - 1) * STEP_VECTORS) + byte_of_row(r, 2)
        E, F = cell[0], cell[VECTOR_BYTES]
        z = max(score + 2 * costs.gap_open, E, F)
        if state != STATE_M and z >= (E if state == STATE_D else F) + refund:
            state, value = STATE_M, value + refund
        if state == STATE_M:
            if z == score + 2 * costs.gap_open:
                prepend_pair(result, a == b)
                i, j, value = i - 1, j - 1, value - score
                continue
            state = STATE_D if z == E else STATE_I
        prepend_one(result, c'D' if state == STATE_D else c'I')
        i, j, value = i - (state == STATE_I), j - (state == STATE_D), value + costs.gap_extend
    cursor[0] = Cursor(i, j, state, value)


cdef int walk_strip(Band* band, const Row* top, Cursor* cursor, Result* result, Arena* arena) except -1 nogil:
    """Walk back to the trimmed row `top`. A long gap makes the strip wide, so it is kept one tile at a time."""
    cdef const Costs* costs = band.problem.costs
    cdef void* mark = arena.newest
    cdef Strip strip
    cdef Side only
    cdef int64_t tiles = (cursor.j - top.lo + TILE_COLUMNS - 1) // TILE_COLUMNS, tile, lo
    cdef Side* sides = <Side*>allocate(arena, tiles, sizeof(Side)) if tiles > 1 else &only
    band.row.i, band.row.lo = top.i, top.lo
    open_strip(&strip, band.problem, &band.row, min(strip_height(), band.problem.n - top.i))
    for tile in range(tiles):
        sides[tile], lo = strip.side, top.lo + tile * TILE_COLUMNS
        if tile < tiles - 1:
            copy_columns(&band.row, top, lo, lo + TILE_COLUMNS)
            fill_differences(&strip, lo, lo + TILE_COLUMNS)
    strip.table = band.table
    while tiles and cursor.i > top.i:
        tiles -= 1
        strip.side, lo = sides[tiles], top.lo + tiles * TILE_COLUMNS
        copy_columns(&band.row, top, lo, cursor.j)
        fill_differences(&strip, lo, cursor.j)
        walk_tile(&strip, costs.uniform and costs.match == band.reward, cursor, result)
    release_to(arena, mark)
    return 0


cdef int walk_saved_rows(Band* band, const SavedRow* saved, Cursor* cursor, Result* result, Arena* arena) except -1 nogil:
    cdef void* mark = arena.newest
    cdef const SavedRow* finer
    cdef Goal goal
    cdef Row top
    while saved and cursor.j:
        if cursor.i > saved.row.i:
            top, goal = saved.row, Goal(cursor.i, cursor.j, 0, cursor.value)
            trim(band, &top, &goal, goal.bound)
            if cursor.i - top.i <= strip_height():
                walk_strip(band, &top, cursor, result, arena)
            else:
                finer = NULL
                copy_row(&band.row, &top)
                sweep_band(band, &goal, &finer, NULL, arena)
                walk_saved_rows(band, finer, cursor, result, arena)
                release_to(arena, mark)
        saved = saved.earlier
    return 0


cdef void start_at_top(Band* band, Result* ends) noexcept nogil:
    cdef const Problem* problem = band.problem
    cdef Row* row = &band.row
    cdef bint is_free = problem.ends & FREE_TARGET_START
    row.i, row.lo, row.hi, row.first = 0, 0, min(problem.m, problem.high), 0
    memset(row.u + 1, edge_step(problem.costs, 2, is_free), row.hi)
    row.u[1] = edge_step(problem.costs, 1, is_free)
    memcpy(row.F + 1, row.u + 1, row.hi)
    ends.score, ends.query_end, ends.target_end = NO_LEAST, 0, 0
    if problem.ends & FREE_QUERY_END and row.hi == problem.m:
        offer_end(ends, 0 if is_free else -gap_cost(problem.costs, row.hi), 0, row.hi)


cdef int banded(const Problem* whole, bint in_bits, int64_t least, bint least_is_close, Result* result, Arena* arena) except -1 nogil:
    """SOLVED, or BELOW_LEAST if the score is."""
    cdef Problem problem = whole[0]
    problem.n, problem.m = min(whole.n, whole.m - whole.low), min(whole.m, whole.n + whole.high)
    cdef const Costs* costs = problem.costs
    cdef void* start = arena.newest
    cdef Band band
    cdef int64_t width = problem.m + 1 + 2 * ROW_MARGIN
    band.problem, band.reward, band.bits = &problem, max(costs.best, 0), BitTables(NULL, NULL)
    band.slope = max(1, band.reward + 2 * costs.gap_extend)
    band.row.origin, band.row.u = 0, <uint8_t*>allocate(arena, width, 2) + ROW_MARGIN
    band.row.F = band.row.u + width
    if in_bits:
        build_bit_tables(&band.bits, &problem, arena)

    cdef void* mark = arena.newest
    cdef Goal goal = Goal(problem.n, problem.m, problem.ends, least)
    cdef const SavedRow* saved
    cdef int64_t highest = band.reward * min(problem.n, problem.m), reached = NO_LEAST
    if not problem.ends & (FREE_TARGET_START if problem.m > problem.n else FREE_QUERY_START):
        highest = upper_bound(&band, &goal, 0, 0)
    cdef int64_t diagonals = 0 if least_is_close else next_beam(&problem, in_bits, 0, (highest - least) // band.slope)
    while True:
        band.beam, band.strictest = diagonals * band.slope + 2 * costs.gap_open if diagonals else 0, goal.bound
        saved = NULL
        start_at_top(&band, result)
        sweep_band(&band, &goal, &saved if problem.wants_path else NULL, result, arena)
        if result.score >= band.strictest or not band.beam:
            break
        release_to(arena, mark)
        goal.bound = max(goal.bound, result.score)
        # A beam that has lost the path gains from any widening, so one that gains nothing is wide enough.
        diagonals = next_beam(&problem, in_bits, diagonals, (highest - goal.bound) // band.slope) if result.score > reached else 0
        reached = result.score
    if result.score < least or not problem.wants_path:
        release_to(arena, start)
        return SOLVED if result.score >= least else BELOW_LEAST

    cdef Cursor cursor = Cursor(result.query_end, result.target_end, STATE_M, result.score)
    band.beam = 0
    band.table = <U8*>allocate(arena, (min(problem.m, TILE_COLUMNS) + VECTOR_BYTES) * STEP_VECTORS, sizeof(U8))
    begin_walk(result, arena)
    walk_saved_rows(&band, saved, &cursor, result, arena)
    finish_walk(&problem, &cursor, result)
    release_beneath(arena, start)
    return SOLVED
