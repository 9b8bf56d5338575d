# Lagrangian relaxation: shifting scores between the triples that share a pair.
#
# Each of the k - 2 triples that hold a pair has its own copy of the pair's scores. While the
# copies add up to the true scores, the triples' optima add up to a bound. A subgradient step takes score from
# the triples whose best path uses a feature and gives it to those whose best path does not, so that they come
# to agree, and the bound falls.
#
# A triple does not see the openings that columns of other sequences cause, so no opening may become a reward.
#
# Needs: family.pxi, triple_bounds.pxi.


cdef void trace_triple(Triple* triple) noexcept nogil:
    """Record the features on a best path. The table must be filled, and hold a path."""
    cdef const Family* family = triple.family
    cdef int[3] sequence = [triple.a, triple.b, triple.c]
    cdef int[3] at = [0, 0, 0]
    cdef int64_t[6] used        # two features for each side, or -1
    cdef int last = 7, move = 7, side, first, second, pattern, index
    cdef int64_t cell
    cdef bint opens
    cdef float wanted = triple.best, rest = 0, gain
    cdef Side* sides = triple.sides
    for side in range(3):
        sides[side].path_length = 0
    while at[0] < family.n[triple.a] or at[1] < family.n[triple.b] or at[2] < family.n[triple.c]:
        for move in range(7, 0, -1):
            rest = suffix_score(triple, run_at(triple, at[0] + (move & 1), at[1] + (move >> 1 & 1)), at[2] + (move >> 2), move)
            gain = 0
            for side in range(3):
                first, second = side == BC, 1 + (side != AB)
                pattern = (move >> first & 1) | (move >> second & 1) << 1
                cell = feature_at(triple, side, at[first], at[second])
                opens = triple.states > 1 and 0 < pattern < 3 and pattern != (last >> first & 1) | (last >> second & 1) << 1
                used[2 * side] = cell + 8 * FIRST_ALONE * (pattern == 1) if pattern & 1 else -1
                used[2 * side + 1] = cell + 8 * (OPEN_FIRST + pattern - 1) if opens else -1
                if pattern == 2 and is_charged(family, sequence[first], at[first]):
                    gain += sides[side].extend
            for index in range(6):
                if used[index] >= 0:
                    gain += sides[index >> 1].scores[used[index]]
            if gain + rest == wanted:
                break
        else:
            return
        for side in range(3):
            at[side] += move >> side & 1
            for index in range(2 * side, 2 * side + 2):
                if used[index] >= 0:
                    sides[side].path[sides[side].path_length] = <int32_t>used[index]
                    sides[side].path_length += 1
        wanted, last = rest, move


cdef int64_t shift_pair(Side** sides, int count, int features, uint16_t* users, float step, float cap) noexcept nogil:
    """Move `step` from each user of a feature to each other triple. Returns how many such moves are possible."""
    cdef int giver, taker, position
    cdef int32_t feature
    cdef int64_t moves = 0
    cdef uint32_t everyone = (1 << count) - 1, using
    cdef float ceiling, amount
    for giver in range(count):
        for position in range(sides[giver].path_length):
            users[sides[giver].path[position]] |= 1 << giver
    for giver in range(count):
        for position in range(sides[giver].path_length):
            feature = sides[giver].path[position]
            using = users[feature]
            if using == everyone:
                continue
            ceiling = cap if (feature >> 3) % features < OPEN_FIRST else 0
            for taker in range(count):
                if not using >> taker & 1:
                    amount = min(ceiling - sides[taker].scores[feature], cap + sides[giver].scores[feature])
                    moves += amount > 0
                    sides[taker].scores[feature] += min(amount, step)
                    sides[giver].scores[feature] -= min(amount, step)
    for giver in range(count):
        for position in range(sides[giver].path_length):
            users[sides[giver].path[position]] = 0
    return moves
