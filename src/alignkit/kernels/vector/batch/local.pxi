# Local scores, one pair per lane (Smith and Waterman's recurrence with Gotoh's gaps, laid out as by Rognes).
#
#     H[i,j] = max(0, H[i-1,j-1] + s(i,j), E[i,j], F[i,j])
#     E[i,j+1] = max(E[i,j] - gap_extend, H[i,j] - gap_open)         F likewise, down the column
#
# Memory: H and E of the last column of a pass; everything else stays in registers.
#
# Range: 0 is stored as the lane's lowest value, so saturation is the floor. A peak at the highest value has
# overflowed. In 16 bits a group is two vectors wide, and the halves take turns on each tile of scores.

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
    cdef Lanes H = vmax(vmax(adds(diagonal, load_widened(E, score)), F[0]), E[0])
    cdef Lanes opened = subs(H, opening)
    peak[0] = vmax(peak[0], H)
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


cdef int fill_local(Lanes* columns, Scores* scores, const Group* group, Result* results, int64_t* work) except -1 nogil:
    """Set each lane's score, or -1 if it overflows, and a `target_end` that is at most 3 past the true one.

    `columns` has room for four vectors a row.
    """
    cdef int lanes = lane_count(columns), width = VECTOR_BYTES // lanes, halves = (group.count + lanes - 1) // lanes
    cdef int64_t lowest = -128 if Lanes is I8 else -32768, rows = group.rows, first, stop, i, j = 0
    cdef Lanes floor = splat(columns, lowest), ceiling = splat(columns, -1 - lowest)
    cdef Lanes[2 * LOCAL_STATE] states
    cdef Lanes[2] records
    cdef Lanes* state
    cdef int64_t[MOST_LANES] ends
    cdef uint64_t risen
    cdef int half, k, lane
    begin_group(scores, group)
    memset(ends, 0, sizeof(ends))
    for i in range(2 * rows * halves):
        columns[i] = floor
    for half in range(halves):
        states[half * LOCAL_STATE + PEAK] = records[half] = floor
    while j < group.columns:
        begin_pass(scores, j)
        for half in range(halves):
            for k in range(PEAK):
                states[half * LOCAL_STATE + k] = floor
        first = 0
        while first < rows:
            stop = score_rows(scores, first, rows)
            for half in range(halves):
                local_rows(states + half * LOCAL_STATE, columns + 2 * (half * rows + first), scores.rows + first,
                           stop - first, half * lanes, scores.costs)
            first = stop
        j += PASS
        for half in range(halves):
            state = states + half * LOCAL_STATE
            risen = mask_bits(greater(state[<int>PEAK], records[half]))
            records[half] = state[<int>PEAK]
            while risen:
                ends[half * lanes + trailing_zeros(risen) // width] = j
                risen &= risen - 1
        if halves == 1 and not mask_bits(greater(ceiling, records[0])):
            break
        pulse(work, rows + 16)
    for lane in range(group.count):
        i = get_lane(records[lane // lanes], lane % lanes)
        results[lane].score = -1 if i == -1 - lowest else i - lowest
        results[lane].target_end = min(ends[lane], group.pairs[lane].m)
    return 0
