# Local scores, one pair per lane (Smith and Waterman's recurrence with Gotoh's gaps, laid out as by Rognes).
#
#     T = max(0, H[i-1,j-1] + s(i,j), F[i,j])             H[i,j] = max(T, E[i,j])
#     E[i,j+1] = max(E[i,j] - gap_extend, T - gap_open)   F likewise, down the column
#
# Opening from T rather than H shortens the chain from cell to cell. It loses no score, as two gaps that touch
# cost the same in either order.
#
# Memory: H and E of the last column of a pass; everything else stays in registers.
#
# Range: 0 is stored as the lane's lowest value, so saturation is the floor. A byte lane whose next pass could
# overflow hands its column over, and the pair goes on from there in 16 bits. There, a peak at the highest value
# has overflowed. A 16-bit group is two vectors wide, and the halves take turns on each tile of scores.
#
# Needs: problem.pxd, simd.pxd, support.pxd, group.pxi, scores.pxi.

ctypedef fused Lanes:
    I8
    I16

cdef enum:                      # a pass's vectors between two tiles
    DIAGONALS = 0
    GAPS_DOWN = PASS
    PEAK = 2 * PASS
    LOCAL_STATE = 2 * PASS + 1


cdef inline bint suits_local(const Costs* costs) noexcept nogil:
    # Padding must not score.
    return costs.gap_open <= 127 and not (costs.uniform and costs.mismatch > 0)


cdef inline Lanes local_cell(Lanes diagonal, const int8_t* score, Lanes* E, Lanes* F, Lanes* peak,
                             Lanes opening, Lanes extending) noexcept nogil:
    cdef Lanes T = vmax(adds(diagonal, load_widened(E, score)), F[0])
    cdef Lanes opened = subs(T, opening), H = vmax(T, E[0])
    peak[0] = vmax(peak[0], T)
    E[0] = vmax(subs(E[0], extending), opened)
    F[0] = vmax(subs(F[0], extending), opened)
    return H


cdef void local_rows(Lanes* state, Lanes* column, const I8** rows, int64_t count, int first_lane,
                     const Costs* costs) noexcept nogil:
    cdef Lanes opening = splat(state, costs.gap_open), extending = splat(state, costs.gap_extend)
    cdef Lanes H0 = state[0], H1 = state[1], H2 = state[2], H3 = state[3]
    cdef Lanes F0 = state[4], F1 = state[5], F2 = state[6], F3 = state[7], peak = state[<int>PEAK], E, a, b
    cdef const int8_t* score
    cdef int64_t i
    for i in range(count):
        score = <const int8_t*>rows[i] + (first_lane if Lanes is I16 else 0)
        E = column[1]
        a = local_cell(H0, score, &E, &F0, &peak, opening, extending)
        H0 = column[0]
        b = local_cell(H1, score + VECTOR_BYTES, &E, &F1, &peak, opening, extending)
        H1 = a
        a = local_cell(H2, score + 2 * VECTOR_BYTES, &E, &F2, &peak, opening, extending)
        H2 = b
        column[0] = local_cell(H3, score + 3 * VECTOR_BYTES, &E, &F3, &peak, opening, extending)
        H3 = a
        column[1] = E
        column += 2
    state[0], state[1], state[2], state[3] = H0, H1, H2, H3
    state[4], state[5], state[6], state[7], state[<int>PEAK] = F0, F1, F2, F3, peak


cdef struct Handovers:           # room for the columns that are handed over
    int8_t* free
    int64_t size


cdef inline bint suits_bytes(const Costs* costs) noexcept nogil:
    return PASS * costs.best <= 160


cdef void hand_over(Pair* pair, const I8* columns, int lane, int64_t done, const Result* so_far, Handovers* room) noexcept nogil:
    """Make the pair the rest of its work. Without room, that is all of it."""
    cdef int8_t* saved = room.free
    cdef int64_t i
    if room.size < 2 * pair.n:
        return
    for i in range(2 * pair.n):
        saved[i] = (<const int8_t*>&columns[i])[lane]
    pair.handover, pair.done, pair.peak, pair.peak_end = saved, done, so_far.score, so_far.target_end
    pair.target, pair.m = pair.target + done, pair.m - done
    room.free, room.size = saved + 2 * pair.n, room.size - 2 * pair.n


cdef void take_over(const Pair* pair, I16* columns, I16* peak, int lane) noexcept nogil:
    cdef const int8_t* saved = pair.handover
    cdef int64_t i
    cdef int16_t value = <int16_t>(pair.peak - 32768)
    memcpy(<char*>peak + 2 * lane, &value, 2)
    for i in range(2 * pair.n):
        value = saved[i] + 128 - 32768
        memcpy(<char*>&columns[i] + 2 * lane, &value, 2)


cdef int fill_local(Lanes* columns, Scores* scores, Group* group, Result* results, Handovers* room,
                    int64_t* work) except -1 nogil:
    """Set each pair's score, or -1 for wider lanes, and a `target_end` that is at most 3 past the true one.

    `columns` has room for four vectors a row.
    """
    cdef int lanes = lane_count(columns), width = VECTOR_BYTES // lanes, halves = width if group.count > lanes else 1
    cdef int64_t lowest = -128 if Lanes is I8 else -32768, height = 0, j = 0, first, stop, i
    cdef Lanes floor = splat(columns, lowest), safe = splat(columns, 127 - PASS * max(scores.costs.best, 0)), mask
    cdef Lanes[2 * LOCAL_STATE] states
    cdef Lanes[2] records
    cdef Lanes* column
    cdef int64_t[MOST_LANES] ends
    cdef uint32_t fresh, risen, ended = 1
    cdef I8 fresh_mask
    cdef Result* result
    cdef Pair* pair
    cdef int half, k, lane
    records[0] = records[1] = floor
    while True:
        fresh = refill(group, j) if ended else 0
        if not group.active:
            return 0
        if fresh:
            load_lanes(scores, group, fresh, j)
            fresh_mask, height = lane_mask(fresh), max(height, group.rows)
            for half in range(halves):
                mask, column = load_widened(columns, <int8_t*>&fresh_mask + half * lanes), columns + 2 * half * height
                if mask_bits(mask):
                    for i in range(2 * group.rows):
                        column[i] = blend(mask, floor, column[i]) if j else floor
                    records[half] = blend(mask, floor, records[half])
            while fresh:
                lane = take_lane(&fresh)
                pair = group.pairs[lane]
                ends[lane] = j + pair.peak_end - pair.done
                if Lanes is I16:
                    if pair.done and group.active >> lane & 1:
                        take_over(pair, columns + 2 * (lane // lanes) * height, &records[lane // lanes], lane % lanes)

        begin_pass(scores, j)
        for half in range(halves):
            for k in range(PEAK):
                states[half * LOCAL_STATE + k] = floor
            states[half * LOCAL_STATE + PEAK] = records[half]
        first = 0
        while first < group.rows:
            stop = score_rows(scores, first, group.rows)
            for half in range(halves):
                local_rows(states + half * LOCAL_STATE, columns + 2 * (half * height + first), scores.rows + first,
                           stop - first, half * lanes, scores.costs)
            first = stop
        j += PASS
        pulse(work, group.rows + 16)

        for half in range(halves):
            risen = mask_bits(greater(states[half * LOCAL_STATE + PEAK], records[half]))
            records[half] = states[half * LOCAL_STATE + PEAK]
            while risen:
                ends[half * lanes + take_lane(&risen) // width] = j
        ended = ended_lanes(group, j)
        if Lanes is I8:
            ended |= mask_bits(greater(records[0], safe)) & group.active
        group.active &= ~ended
        risen = ended
        while risen:
            lane = take_lane(&risen)
            pair = group.pairs[lane]
            result = results + (pair - group.queue)
            result.score = get_lane(records[lane // lanes], lane % lanes) - lowest
            result.target_end = min(ends[lane], group.targets.stops[lane]) - start_of(group, lane) + pair.done
            if Lanes is I8:
                if j < group.targets.stops[lane]:
                    hand_over(pair, columns, lane, j - start_of(group, lane), result, room)
                    result.score = -1
            elif result.score == 65535:
                result.score = -1
