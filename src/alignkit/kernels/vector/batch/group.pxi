# A group is one pair per byte lane. Its table is filled in passes of four target columns, each from the top
# row down, and is as large as its longest query and target need. Shorter ones are padded.

cdef enum:
    MOST_LANES = 32
    PASS = 4                    # target columns per pass
    PADDING = 0xFF              # the code past a target's end; past a query's it is one less


cdef struct Pair:
    const uint8_t* query
    const uint8_t* target
    int64_t n, m
    int64_t slot                # where its answer goes
    int64_t margin              # diagonals on either side that are known to be enough, or -1


cdef struct Group:
    const Pair* pairs
    int count
    int64_t rows, columns
    bint shares_query


cdef Group group_of(const Pair* pairs, int count) noexcept nogil:
    cdef Group group = Group(pairs, count, 0, 0, True)
    cdef int lane
    for lane in range(count):
        group.rows, group.columns = max(group.rows, pairs[lane].n), max(group.columns, pairs[lane].m)
        group.shares_query &= pairs[lane].query == pairs[0].query and pairs[lane].n == pairs[0].n
    return group


cdef inline void interleave_four(I8 a, I8 b, I8 c, I8 d, I8* out, int stride) noexcept nogil:
    """Two of the four rounds that transpose 16 × 16 bytes."""
    cdef I8 first = interleave_low(a, c), second = interleave_low(b, d)
    out[0], out[stride] = interleave_low(first, second), interleave_high(first, second)
    first, second = interleave_high(a, c), interleave_high(b, d)
    out[2 * stride], out[3 * stride] = interleave_low(first, second), interleave_high(first, second)


cdef inline void finish_transposition(const I8* half, I8* out, int stride) noexcept nogil:
    cdef int k
    for k in range(4):
        interleave_four(half[k], half[k + 4], half[k + 8], half[k + 12], out + 4 * k * stride, stride)


cdef void transpose_codes(const Group* group, bint queries, int64_t start, I8* out) noexcept nogil:
    """out[k] gets position start + k of each lane's query or target, for k below 16."""
    cdef I8* kind = NULL
    cdef const uint8_t* source[MOST_LANES]
    cdef int8_t[MOST_LANES] remaining
    cdef I8[16] half
    cdef const Pair* pair
    cdef int64_t length, shortest = 16
    cdef int lane, k, high = VECTOR_BYTES - 16
    for lane in range(VECTOR_BYTES):
        pair = &group.pairs[min(lane, group.count - 1)]
        length = pair.n if queries else pair.m
        source[lane] = (pair.query if queries else pair.target) + min(start, length)
        remaining[lane] = <int8_t>max(0, min(16, length - start))
        shortest = min(shortest, length - start)
    for k in range(4):
        interleave_four(load_halves(kind, source[k], source[k + high]),
                        load_halves(kind, source[k + 4], source[k + 4 + high]),
                        load_halves(kind, source[k + 8], source[k + 8 + high]),
                        load_halves(kind, source[k + 12], source[k + 12 + high]), half + 4 * k, 1)
    finish_transposition(half, out, 1)
    for k in range(max(0, shortest), 16):
        out[k] = blend(greater(load(kind, remaining), splat(kind, k)), out[k], splat(kind, PADDING - queries))
