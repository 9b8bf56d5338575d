# One strip of the table in 8-bit lanes, by the difference recurrence (Suzuki and Kasahara).
#
# A cell is held relative to its diagonal neighbour H' = H[i-1,j-1], so values stay small at any length:
#
#     u = H[i-1,j] - H' + gap_open      F = F[i,j] - H' + 2 gap_open      s = s(i,j) + 2 gap_open
#     v = H[i,j-1] - H' + gap_open      E = E[i,j] - H' + 2 gap_open      z = max(s, E, F)
#
#     down:   u = z - v,   F = max(z, F + gap_open - gap_extend) - v
#     across: v = z - u,   E = max(z, E + gap_open - gap_extend) - u
#
# Layout: each lane runs along four rows, in registers, one column behind the lane above it. The top rows are in
# the last lane, so that the target is read forwards. Only u and F of the strip's last row go to memory.
#
# Range: true values lie in 0 .. best + 3 gap_open - gap_extend. Zeros at a border stand for a newly opened
# gap, which is never better than the truth; next to such a border a sum may saturate, which only lowers it.
# A cell that is masked off hands on what it was given, and that makes a user's band exact.
#
# Needs: problem.pxd, simd.pxd, support.pxd, plain_letters.pxi.

cdef enum:
    ROWS_PER_LANE = 4
    MOST_LANES = 32
    STEP_VECTORS = 2 * ROWS_PER_LANE    # E and F, as kept for a traceback
    PLAIN_STEPS = 256                   # are tested for ambiguity codes at a time


# The last row of a strip, from column `lo` to `hi`.
cdef struct Row:
    int64_t i, lo, hi
    int64_t first       # H[i,lo]
    int64_t origin      # the column of u[0] and F[0]
    uint8_t* u
    uint8_t* F


cdef struct Side:
    U8[ROWS_PER_LANE] v
    U8[ROWS_PER_LANE] E


cdef struct Strip:
    Side side
    U8[ROWS_PER_LANE] letters
    U8 u, F                         # on their way from each lane to the next
    const Problem* problem
    Row* row
    int64_t rows, lo, hi
    U8* table                       # if not NULL, receives E and F of every step
    bint has_plain_rows             # under a matrix with ambiguity codes
    int distinct                    # for a matrix: the strip's letters, and each one's scores
    uint8_t[32] alphabet
    uint8_t[32 * 32] scores
    uint8_t[3 * MOST_LANES] head    # the target's start, with room before it


# Compile-time switches.
cdef struct Whole:
    char unused
cdef struct Masked:
    char unused
cdef struct Uniform:
    char unused
cdef struct Tabled:
    char unused
ctypedef fused Cover:
    Whole
    Masked
ctypedef fused Scores:
    Uniform
    Tabled


cdef inline int64_t strip_height() noexcept nogil:
    return ROWS_PER_LANE * VECTOR_BYTES


cdef inline int64_t byte_of_row(int64_t row, int vectors_per_row) noexcept nogil:
    return (row & 3) * vectors_per_row * VECTOR_BYTES + VECTOR_BYTES - 1 - (row >> 2)


cdef inline bint fits_differences(const Costs* costs) noexcept nogil:
    return max(costs.best, 0) + 3 * costs.gap_open - costs.gap_extend <= 255


cdef inline uint8_t lifted(const Costs* costs, int64_t score) noexcept nogil:
    """A pair that scores below two gaps can be raised to them: the walk back tells them apart."""
    return <uint8_t>max(0, score + 2 * costs.gap_open)


cdef inline uint8_t edge_step(const Costs* costs, int64_t position, bint is_free) noexcept nogil:
    """u along row 0, or v along column 0."""
    return <uint8_t>(costs.gap_open if is_free else 0 if position == 1 else costs.gap_open - costs.gap_extend)


cdef int64_t open_strip(Strip* strip, const Problem* problem, Row* row, int64_t rows) noexcept nogil:
    """Prepare for the rows below `row`, and return how H changes down their first column."""
    cdef const Costs* costs = problem.costs
    cdef int64_t change = -rows * costs.gap_open, r, letter
    cdef uint32_t seen = 0
    cdef uint8_t step
    strip.problem, strip.row, strip.rows, strip.table, strip.distinct = problem, row, rows, <U8*>NULL, 0
    strip.has_plain_rows = has_ambiguity_codes(costs) and is_plain_text(costs, problem.query + row.i, rows)
    memset(&strip.side, 0, sizeof(Side))
    for r in range(min(rows, -problem.low - row.i) if row.lo == 0 else 0):
        step = edge_step(costs, row.i + r + 1, problem.ends & FREE_QUERY_START)
        (<uint8_t*>strip.side.v)[byte_of_row(r, 1)] = (<uint8_t*>strip.side.E)[byte_of_row(r, 1)] = step
        change += step
    if problem.long_codes:
        return change
    memset(strip.letters, 0, sizeof(strip.letters))
    cdef const uint8_t* query = problem.query + row.i
    for r in range(rows):
        (<uint8_t*>strip.letters)[byte_of_row(r, 1)] = query[r]
    if row.lo < VECTOR_BYTES:
        memset(strip.head, 0, VECTOR_BYTES)
        memcpy(strip.head + VECTOR_BYTES, problem.target, VECTOR_BYTES)
    if costs.by_target and not costs.uniform:
        for r in range(rows):
            if not seen >> query[r] & 1:
                seen |= <uint32_t>1 << query[r]
                strip.alphabet[strip.distinct] = query[r]
                for letter in range(32):
                    strip.scores[32 * strip.distinct + letter] = (
                        lifted(costs, costs.by_target[32 * letter + query[r]]) if letter < costs.size else 0)
                strip.distinct += 1
    return change


cdef void look_up_scores(const Strip* strip, int64_t t, U8 target, U8* scores) noexcept nogil:
    cdef const Problem* problem = strip.problem
    cdef U8* kind = NULL
    cdef U8 s0 = splat(kind, 0), s1 = s0, s2 = s0, s3 = s0, letter, row
    cdef int64_t k, j
    for k in range(strip.distinct):
        letter = splat(kind, strip.alphabet[k])
        row = lookup_32(strip.scores + 32 * k, target)
        s0, s1 = blend(equal(strip.letters[0], letter), row, s0), blend(equal(strip.letters[1], letter), row, s1)
        s2, s3 = blend(equal(strip.letters[2], letter), row, s2), blend(equal(strip.letters[3], letter), row, s3)
    scores[0], scores[1], scores[2], scores[3] = s0, s1, s2, s3
    if not strip.distinct:
        for k in range(max(0, 4 * (t - strip.hi)), min(strip.rows, 4 * (t - strip.lo))):
            j = t - (k >> 2)
            (<uint8_t*>scores)[byte_of_row(k, 1)] = lifted(problem.costs, pair_score(
                problem.costs, code_at(problem.query, problem.long_codes, strip.row.i + k), code_at(problem.target, problem.long_codes, j - 1)))


cdef inline void difference_cell(Cover* cover, U8 s, U8 refund, U8 active, U8* u, U8* F, U8* v, U8* E) noexcept nogil:
    cdef U8 not_F = vmax(s, E[0]), z = vmax(not_F, F[0])
    cdef U8 next_u = vsub(z, v[0]), next_F = vsub(vmax(not_F, adds(F[0], refund)), v[0])
    cdef U8 next_v = vsub(z, u[0]), next_E = vsub(vmax(z, adds(E[0], refund)), u[0])
    if Cover is Masked:
        next_u, next_F = blend(active, next_u, u[0]), blend(active, next_F, F[0])
        next_v, next_E = blend(active, next_v, v[0]), blend(active, next_E, E[0])
    u[0], F[0], v[0], E[0] = next_u, next_F, next_v, next_E


cdef inline U8 ranks() noexcept nogil:
    """For each lane's first row, how many diagonals it trails the strip's first row by: 5 a lane."""
    static_assert(VECTOR_BYTES <= MOST_LANES)
    cdef U8 behind = vsub(splat(<U8*>NULL, VECTOR_BYTES - 1), lane_numbers(<U8*>NULL)), twice = vadd(behind, behind)
    return vadd(vadd(twice, twice), behind)


cdef void difference_steps(Cover* cover, Scores* scoring, Strip* strip, int64_t start, int64_t stop) noexcept nogil:
    """In step t the top lane is in column t."""
    cdef const Problem* problem = strip.problem
    cdef const Costs* costs = problem.costs
    cdef U8* kind = NULL
    cdef U8 match = splat(kind, lifted(costs, costs.match)), mismatch = splat(kind, lifted(costs, costs.mismatch))
    cdef U8 refund = splat(kind, costs.gap_open - costs.gap_extend), one = splat(kind, 1)
    cdef U8 u = strip.u, F = strip.F, target = one, s = one, active = one, rank = one, count = one, first_ranks = ranks()
    cdef U8 v0 = strip.side.v[0], v1 = strip.side.v[1], v2 = strip.side.v[2], v3 = strip.side.v[3]
    cdef U8 E0 = strip.side.E[0], E1 = strip.side.E[1], E2 = strip.side.E[2], E3 = strip.side.E[3]
    cdef U8[ROWS_PER_LANE] scores
    cdef U8* table = strip.table + (start - strip.lo - 1) * STEP_VECTORS if strip.table else NULL
    cdef uint8_t* row_u = strip.row.u
    cdef uint8_t* row_F = strip.row.F
    cdef const uint8_t* letters = problem.target
    cdef int64_t t, least, most, lo = strip.lo, hi = strip.hi, last_rank = strip.rows - 1 + ((strip.rows - 1) >> 2)
    cdef int64_t below = strip.row.i + 1 + problem.low, above = strip.row.i + 1 + problem.high
    for t in range(start, stop):
        u, F = shift_down(u, load(kind, row_u + t)), shift_down(F, load(kind, row_F + t))
        if Cover is Masked:
            least, most = max(0, 5 * (t - hi), t - above), min(last_rank, 5 * (t - lo) - 1, t - below)
            rank, count = vsub(first_ranks, splat(kind, least)), splat(kind, max(0, most - least + 1))
            target = load(kind, letters + (t - VECTOR_BYTES) if t >= VECTOR_BYTES else strip.head + t)
        else:
            target = load(kind, letters + (t - VECTOR_BYTES))
        if Scores is Tabled:
            look_up_scores(strip, t, target, scores)
        if table:
            table[0], table[2], table[4], table[6], table[1] = E0, E1, E2, E3, F

        s = scores[0] if Scores is Tabled else blend(equal(strip.letters[0], target), match, mismatch)
        difference_cell(cover, s, refund, greater(count, rank), &u, &F, &v0, &E0)
        if table:
            table[3] = F
        s, rank = scores[1] if Scores is Tabled else blend(equal(strip.letters[1], target), match, mismatch), vadd(rank, one)
        difference_cell(cover, s, refund, greater(count, rank), &u, &F, &v1, &E1)
        if table:
            table[5] = F
        s, rank = scores[2] if Scores is Tabled else blend(equal(strip.letters[2], target), match, mismatch), vadd(rank, one)
        difference_cell(cover, s, refund, greater(count, rank), &u, &F, &v2, &E2)
        if table:
            table[7] = F
            table += STEP_VECTORS
        s, rank = scores[3] if Scores is Tabled else blend(equal(strip.letters[3], target), match, mismatch), vadd(rank, one)
        difference_cell(cover, s, refund, greater(count, rank), &u, &F, &v3, &E3)

        # Only lane 0 counts: the next step overwrites the others.
        store(row_u + (t + 1 - VECTOR_BYTES), u)
        store(row_F + (t + 1 - VECTOR_BYTES), F)
    strip.u, strip.F = u, F
    strip.side.v[0], strip.side.v[1], strip.side.v[2], strip.side.v[3] = v0, v1, v2, v3
    strip.side.E[0], strip.side.E[1], strip.side.E[2], strip.side.E[3] = E0, E1, E2, E3


cdef inline void run_steps(Cover* cover, Strip* strip, int64_t start, int64_t stop) noexcept nogil:
    cdef const Problem* problem = strip.problem
    cdef int64_t first, until
    cdef bint is_plain
    while start < stop:
        until, is_plain = stop, problem.costs.uniform and not problem.long_codes
        if strip.has_plain_rows:
            first, until = max(0, start - VECTOR_BYTES), min(stop, start + PLAIN_STEPS)
            is_plain = is_plain_text(problem.costs, problem.target + first, max(0, min(until, problem.m) - first))
        if is_plain:
            difference_steps(cover, <Uniform*>NULL, strip, start, until)
        else:
            difference_steps(cover, <Tabled*>NULL, strip, start, until)
        start = until


cdef int fill_differences(Strip* strip, int64_t lo, int64_t hi) except -1 nogil:
    """Columns lo + 1 .. hi. The side moves from `lo` to `hi`, and the row, whose origin is 0, to the strip's last."""
    cdef const Problem* problem = strip.problem
    cdef int64_t stop = hi + VECTOR_BYTES, top = strip.row.i + 1, t = lo + 1, until
    cdef int64_t whole_from = max(lo + VECTOR_BYTES, top + problem.low + 5 * VECTOR_BYTES) if problem.banded else lo + VECTOR_BYTES
    cdef int64_t whole_to = min(hi, top + problem.high) + 1 if strip.rows == strip_height() else 0
    strip.lo, strip.hi = lo, hi
    strip.u = strip.F = splat(<U8*>NULL, 0)
    while t < stop:
        if whole_from <= t < whole_to:
            until = min(whole_to, t + 65536)
            run_steps(<Whole*>NULL, strip, t, until)
        else:
            until = min(whole_from if t < whole_from < whole_to else stop, t + 65536)
            run_steps(<Masked*>NULL, strip, t, until)
        pulse(problem.work, 8 * (until - t))
        t = until
    return 0
