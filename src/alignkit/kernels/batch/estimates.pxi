# What pairs would cost in lanes and alone, roughly in cycles. The constants are fitted to AVX2.
#
# Needs: problem.pxd, simd.pxd, group.pxi, differences.pxi, job.pxi.

cdef enum:
    # Shorter pairs are fastest in lanes, however similar they are.
    SHORT = 200


cdef struct Shape:
    int64_t rows, columns
    double cells


cdef Shape shape_of(const Pair* pairs, int64_t count) noexcept nogil:
    cdef Shape shape = Shape(0, 0, 0)
    cdef int64_t k
    for k in range(count):
        shape.rows, shape.columns = max(shape.rows, pairs[k].n), max(shape.columns, pairs[k].m)
        shape.cells += pairs[k].n * pairs[k].m
    return shape


cdef inline bint keeps_scores(const Job* job) noexcept nogil:
    return job.ends & LOCAL and job.paths != NULL


cdef inline int64_t group_size(const Job* job) noexcept nogil:
    return VECTOR_BYTES // 2 if keeps_scores(job) else VECTOR_BYTES


cdef inline bint gains_from_similarity(const Job* job, int64_t rows) noexcept nogil:
    """Whether `solve` has wavefronts and bands for such pairs: nucleotides or text."""
    return rows >= SHORT and (job.costs.uniform or job.costs.size <= 16)


cdef inline double share_needed(const Job* job, const Pair* pair, int64_t score) noexcept nogil:
    """How different a pair is: the diagonals that its path could stray, as a share of its length."""
    cdef int64_t length = min(pair.n, pair.m)
    if job.ends:
        return <double>(job.costs.best * length - score) / (pair_ceiling(job.costs) * length)
    return <double>margin_needed(job.costs, pair, score) / length


cdef double cost_alone(const Job* job, const Pair* pair) noexcept nogil:
    cdef const Costs* costs = job.costs
    cdef double m = pair.m + pair.done, margin = job.typical_share * min(pair.n, pair.m)
    cdef double diagonals = margin + max(pair.n - pair.m, pair.m - pair.n)
    cdef double cost = m * (pair.n * (6.0 if job.ends & LOCAL and job.paths == NULL else 9.0) / VECTOR_BYTES + 35) + 10 * pair.n
    if gains_from_similarity(job, pair.n) and job.typical_share < 0.08:     # anchors
        cost = min(cost, 2000 + 10 * m + 1500 * margin)
    if gains_from_similarity(job, pair.n) and not job.ends & LOCAL:
        if costs.match == 0 and costs.gap_open == -costs.mismatch == costs.gap_extend:
            cost = min(cost, 25 * margin * diagonals + 3 * m, m * min(80 + 0.05 * diagonals, 10 + 0.12 * pair.n))
        else:
            cost = min(cost, 45 * margin * diagonals + 3 * m, m * (130 + 0.13 * diagonals))
    return cost * (1.35 if job.paths else 1) + 1000


cdef inline double column_cost(const Job* job, int64_t rows, int64_t count, bint shared, bint is_16_bit) noexcept nogil:
    cdef double cell = 2.7 + (0 if not job.paths else 2 if job.ends & LOCAL else 4) + (0 if shared else 1 if job.costs.uniform else 3.3)
    if job.ends & LOCAL and not (shared or is_16_bit):
        cell += 6       # separate pairs tend to be related, and to outgrow bytes
    if is_16_bit:
        cell += 3 if 2 * count > VECTOR_BYTES else 0.5
    return rows * cell + 60


cdef void choose_band(Job* job, const Pair* pairs, int64_t count, int64_t rows) noexcept nogil:
    cdef int64_t low = 0, high = 0, margin, k
    job.table.is_strict = job.band >= 0
    job.table.high = job.band if job.band >= 0 else NO_BAND
    job.table.low = -job.table.high
    if job.ends or count > VECTOR_BYTES:
        return
    for k in range(count):
        margin = pairs[k].margin
        if margin < 0:
            margin = <int64_t>(job.margin_share * min(pairs[k].n, pairs[k].m)) + 1
            if pairs[k].least != NO_LEAST:
                margin = min(margin, margin_needed(job.costs, &pairs[k], pairs[k].least))
        low = min(low, min(0, pairs[k].m - pairs[k].n) - margin)
        high = max(high, max(0, pairs[k].m - pairs[k].n) + margin)
    if high - low <= rows and max(high, -low) + PASS <= job.table.high:
        job.table.low, job.table.high, job.table.is_strict = low, high, False


cdef inline int64_t trace_vectors(const Job* job, const Shape* shape) noexcept nogil:
    return (PASS if job.ends & LOCAL else 2) * band_rows(&job.table, shape.rows) * (shape.columns // PASS + 1)


cdef bint first_is_better_alone(const Job* job, const Pair* pairs, int64_t left, const Shape* shape, bint is_16_bit) noexcept nogil:
    """Whether the next group, in the band chosen for it, does not pay, or its first pair makes it much larger."""
    cdef int64_t count = min(left, group_size(job))
    if keeps_scores(job) and trace_vectors(job, shape) * VECTOR_BYTES > MOST_KEPT_BYTES:
        return True
    cdef bint shared = share_query(pairs, count)
    if (shape.cells > 0.8 * VECTOR_BYTES * shape.rows * shape.columns and not gains_from_similarity(job, shape.rows)
            and (shared or not job.ends & LOCAL)):
        return False
    cdef Shape others = shape_of(pairs + 1, count - 1)
    cdef double together = shape.columns * column_cost(job, band_rows(&job.table, shape.rows), count, shared, is_16_bit)
    cdef double without = others.columns * column_cost(job, band_rows(&job.table, others.rows), count, shared, is_16_bit)
    cdef double apart = 0
    cdef int64_t k
    for k in range(count):
        apart += cost_alone(job, &pairs[k])
    if job.paths and trace_vectors(job, shape) > job.trace_size:
        apart -= <double>trace_vectors(job, shape) * VECTOR_BYTES * count / left    # a cycle a byte, in page faults
    return apart < together + 2000 or cost_alone(job, pairs) + without < together


cdef bint is_better_streamed(const Job* job, const Pair* pairs, int64_t count, bint is_16_bit) noexcept nogil:
    """Whether groups would be mostly padding. Similar DNA gains more from a band, which a stream cannot have."""
    cdef double cells = 0, padded = 0, streamed = 0, apart = 0
    cdef int64_t start = 0, k
    cdef Shape shape
    if count < 2 * VECTOR_BYTES or (job.costs.uniform and not job.ends) or job.band >= 0 or keeps_scores(job):
        return False
    while start < count:
        shape = shape_of(pairs + start, min(VECTOR_BYTES, count - start))
        cells, padded = cells + shape.cells, padded + <double>VECTOR_BYTES * shape.rows * shape.columns
        start += VECTOR_BYTES
    if cells >= 0.82 * padded:
        return False
    cdef bint shared = share_query(pairs, count)
    for k in range(count):
        streamed += pairs[k].m * column_cost(job, pairs[k].n, count, shared, is_16_bit) / VECTOR_BYTES
        apart += cost_alone(job, &pairs[k])
    return streamed < 0.9 * apart
