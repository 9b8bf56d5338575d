# A group is one pair per byte lane. Its table is filled in passes of four target columns, each from the top
# row down to the end of the longest query; shorter ones are padded. A lane whose target has ended takes the next
# pair from the group's queue, if there is one. No later query may be longer than those at work.
#
# Needs: simd.pxd.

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
    int64_t done                # columns that byte lanes have filled; `target` and `m` are those of the rest
    const int8_t* handover      # if there are any: H and E of the last one, row by row,
    int64_t peak, peak_end      # and the best score so far, with its column


cdef struct Strands:            # a sequence per lane, along a common axis
    uintptr_t[MOST_LANES] origins       # the address that position 0 would have
    int64_t[MOST_LANES] stops
    int64_t first_stop


cdef struct Group:
    Pair* queue
    int64_t count, taken
    bint shares_query
    Pair* pairs[MOST_LANES]             # idle lanes keep one too
    uint32_t active                     # a bit per lane
    Strands targets
    int64_t rows, next_stop             # over the active lanes


cdef inline bint share_query(const Pair* pairs, int64_t count) noexcept nogil:
    cdef int64_t k
    for k in range(1, count):
        if pairs[k].query != pairs[0].query or pairs[k].n != pairs[0].n:
            return False
    return True


cdef inline void open_group(Group* group, Pair* queue, int64_t count) noexcept nogil:
    static_assert(VECTOR_BYTES <= MOST_LANES)       # a bit for each in `active`, and two halves to transpose
    group.queue, group.count, group.taken, group.active = queue, count, 0, 0
    group.shares_query = share_query(queue, count)


cdef uint32_t refill(Group* group, int64_t j) noexcept nogil:
    """Give idle lanes pairs that start at column j. Returns those lanes: at first, all of them."""
    cdef uint32_t fresh = 0, bit
    cdef int lane
    cdef Pair* pair
    group.rows = 0
    group.next_stop = group.targets.first_stop = INT64_MAX
    for lane in range(VECTOR_BYTES):
        bit = <uint32_t>1 << lane
        if j == 0 or (group.taken < group.count and not group.active & bit):
            if group.taken < group.count:
                group.taken += 1
                group.active |= bit
            group.pairs[lane] = pair = &group.queue[group.taken - 1]
            group.targets.origins[lane], group.targets.stops[lane] = <uintptr_t>pair.target - j, j + pair.m
            fresh |= bit
        group.targets.first_stop = min(group.targets.first_stop, group.targets.stops[lane])
        if group.active & bit:
            group.rows = max(group.rows, group.pairs[lane].n)
            group.next_stop = min(group.next_stop, group.targets.stops[lane])
    return fresh


cdef inline uint32_t ended_lanes(const Group* group, int64_t j) noexcept nogil:
    cdef uint32_t ended = 0
    cdef int lane
    if j >= group.next_stop:
        for lane in range(VECTOR_BYTES):
            ended |= <uint32_t>(group.targets.stops[lane] <= j) << lane
    return ended & group.active


cdef inline int64_t start_of(const Group* group, int lane) noexcept nogil:
    return group.targets.stops[lane] - group.pairs[lane].m


cdef inline int take_lane(uint32_t* lanes) noexcept nogil:
    cdef int lane = trailing_zeros(lanes[0])
    lanes[0] &= lanes[0] - 1
    return lane


cdef inline I8 lane_mask(uint32_t lanes) noexcept nogil:
    cdef int8_t[MOST_LANES] mask
    memset(mask, 0, MOST_LANES)
    while lanes:
        mask[take_lane(&lanes)] = -1
    return load(<I8*>NULL, mask)


cdef inline void interleave_four(I8 a, I8 b, I8 c, I8 d, I8* out, int stride) noexcept nogil:
    """Two of the four rounds that transpose 16 × 16 bytes."""
    cdef I8 first = interleave_low(a, c), second = interleave_low(b, d)
    out[0], out[stride] = interleave_low(first, second), interleave_high(first, second)
    first, second = interleave_high(a, c), interleave_high(b, d)
    out[2 * stride], out[3 * stride] = interleave_low(first, second), interleave_high(first, second)


cdef inline void finish_transposition(const I8* half, I8* out, int stride) noexcept nogil:
    """The other two. Written out, so that `half` can stay in registers."""
    interleave_four(half[0], half[4], half[8], half[12], out, stride)
    interleave_four(half[1], half[5], half[9], half[13], out + 4 * stride, stride)
    interleave_four(half[2], half[6], half[10], half[14], out + 8 * stride, stride)
    interleave_four(half[3], half[7], half[11], half[15], out + 12 * stride, stride)


cdef inline I8 two_lanes(const uintptr_t* origins, int lane, int64_t position) noexcept nogil:
    return load_halves(<I8*>NULL, <const void*>(origins[lane] + position),
                       <const void*>(origins[lane + VECTOR_BYTES - 16] + position))


cdef void transpose_codes(const Strands* strands, int64_t start, int padding, I8* out) noexcept nogil:
    """out[k] gets position start + k of each lane, for k below 16."""
    cdef I8* kind = NULL
    cdef const uintptr_t* origins = &strands.origins[0]
    cdef uintptr_t[MOST_LANES] held_back
    cdef int8_t[MOST_LANES] remaining
    cdef I8[16] half
    cdef int64_t left
    cdef int lane, k, whole = <int>max(0, min(16, strands.first_stop - start))
    if whole < 16:
        for lane in range(VECTOR_BYTES):
            left = strands.stops[lane] - start
            held_back[lane], remaining[lane] = origins[lane] + min(left, 0), <int8_t>max(0, min(16, left))
        origins = held_back
    for k in range(4):
        interleave_four(two_lanes(origins, k, start), two_lanes(origins, k + 4, start),
                        two_lanes(origins, k + 8, start), two_lanes(origins, k + 12, start), half + 4 * k, 1)
    finish_transposition(half, out, 1)
    for k in range(whole, 16):
        out[k] = blend(greater(load(kind, remaining), splat(kind, k)), out[k], splat(kind, padding))
