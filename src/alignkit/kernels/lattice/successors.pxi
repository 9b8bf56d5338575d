# The successors of a node. A column is built one sequence at a time: every pair or triple that is settled adds
# what it loses against its own best move, and a column that has lost too much is never completed.
#
# Promises are in units of 1 / `scale` of a score, since the k - 2 triples of a pair each hold a `share` of it.
#
# Needs: simd.pxd, family.pxi, pair_bounds.pxi, triple_bounds.pxi, nodes.pxi.


cdef struct Column:
    int64_t loss
    uint32_t move


cdef struct Search:
    const Family* family
    const Pair* pairs[MOST_PAIRS]           # ordered by their last sequence, then the one before
    const Triple* triples[MOST_TRIPLES]     # likewise; used instead of the pairs if `three_way`
    bint three_way
    int64_t share, scale, unit              # a table's entry counts `unit` in a promise
    int64_t floor                           # the least promise of interest
    int64_t dropped                         # the best promise given up for want of width
    int64_t most_columns
    Layout layout
    Clock clock
    int64_t expanded, generated
    # Of the node being expanded:
    int at[MOST]
    int age[MOST]
    uint32_t moved                          # the sequences whose positions differ from the last node's
    float suffixes[MOST_TRIPLES][8]
    int64_t edges[MOST_PAIRS][4]            # each pair's score for each of its moves
    int64_t losses[MOST_TRIPLES][8]
    int64_t top                             # the promise of a column that loses nothing
    Column* columns
    Column* spare
    int64_t* scratch


cdef inline int pair_index(int a, int b) noexcept nogil:
    return b * (b - 1) // 2 + a


cdef inline void score_edges(Search* search, const Node* node) noexcept nogil:
    cdef const Family* family = search.family
    cdef const uint64_t* key = key_of(node)
    cdef uint64_t ages = key[search.layout.cell_words] if family.opening else 0
    cdef int64_t* edge = search.edges[0]
    cdef int* at = search.at
    cdef int* age = search.age
    cdef int64_t[MOST] extend
    cdef int64_t[MOST] opening
    cdef int a, b, position
    search.moved = 0 if search.expanded else 0xFFFF
    for b in range(family.k):
        position = key[b >> 2] >> 16 * (b & 3) & 0xFFFF
        search.moved |= (position != at[b]) << b
        at[b], age[b] = position, ages >> 4 * b & 15
        extend[b], opening[b] = -family.extend * is_charged(family, b, at[b]), -family.opening * is_charged(family, b, at[b])
        for a in range(b):
            edge = search.edges[pair_index(a, b)]
            edge[0] = 0
            edge[1] = family.weight[a][b] * (extend[b] + opening[b] * (age[a] >= age[b]))
            edge[2] = family.weight[a][b] * (extend[a] + opening[a] * (age[b] >= age[a]))
            edge[3] = match_score(family, a, at[a], b, at[b]) if at[a] < family.n[a] and at[b] < family.n[b] else 0


cdef inline bint to_losses(Search* search, int64_t* values, int count, int64_t best) noexcept nogil:
    """Turn the promises of one pair's or triple's moves into losses. Returns whether any move is possible."""
    cdef int move
    for move in range(count):
        values[move] = min(best - values[move], DEAD)
    search.top += best
    return best > -DEAD


cdef inline bint weigh_pairs(Search* search) noexcept nogil:
    cdef const Pair* pair
    cdef int index, move, i, j, state
    cdef int32_t rest
    cdef int64_t value, best
    for index in range(pair_index(0, search.family.k)):
        pair, best = search.pairs[index], -DEAD
        for move in range(4):
            i, j, state = search.at[pair.a] + (move & 1), search.at[pair.b] + (move >> 1), 0
            if pair.states > 1:
                state = move % 3
                if move == 0 and search.family.natural:
                    state = (search.age[pair.a] < search.age[pair.b]) + 2 * (search.age[pair.a] > search.age[pair.b])
            rest = pair_row(pair, i, state)[j] if i <= pair.n and j <= pair.m else DEAD32
            value = -DEAD if rest == DEAD32 else search.edges[index][move] + rest * search.unit
            search.losses[index][move], best = value, max(best, value)
        if not to_losses(search, search.losses[index], 4, best):
            return False
    return True


cdef inline void read_suffixes(const Triple* triple, const int* at, float* out) noexcept nogil:
    """The suffix score after each of the triple's eight moves."""
    cdef int move, position = at[triple.c], size = 8 * triple.states, stride = 8 * (triple.states > 1)
    cdef Run run
    for move in range(4):
        run = run_at(triple, at[triple.a] + (move & 1), at[triple.b] + (move >> 1))
        # A column without any of the three closes their gaps, as a column with all of them does.
        out[move] = block_at(triple, triple.table, size, run, position >> 3)[stride * ((move + 6) % 7) + (position & 7)]
        out[move + 4] = block_at(triple, triple.table, size, run, (position + 1) >> 3)[stride * (move + 3) + ((position + 1) & 7)]


cdef inline bint weigh_triples(Search* search) noexcept nogil:
    cdef const Triple* triple
    cdef const int64_t* ab
    cdef const int64_t* ac
    cdef const int64_t* bc
    cdef int k = search.family.k, count = k * (k - 1) * (k - 2) // 6, index, move
    cdef int64_t value, best, alive
    cdef int32_t rest
    cdef F32 lowest = splat_float(DEAD32)
    # All reads come first, so that their cache misses overlap. Successive nodes often share some positions.
    for index in range(count):
        triple = search.triples[index]
        if (search.moved >> triple.a | search.moved >> triple.b | search.moved >> triple.c) & 1:
            read_suffixes(triple, search.at, search.suffixes[index])
    for index in range(count):
        triple, best = search.triples[index], -DEAD
        ab, ac = search.edges[pair_index(triple.a, triple.b)], search.edges[pair_index(triple.a, triple.c)]
        bc = search.edges[pair_index(triple.b, triple.c)]
        store(search.suffixes[index], vmax(floats(search.suffixes[index]), lowest))
        for move in range(8):
            rest = <int32_t>search.suffixes[index][move]
            alive = -<int64_t>(rest != DEAD32)      # a mask, since a branch would be unpredictable
            value = (ab[move & 3] + ac[(move & 1) | (move >> 1 & 2)] + bc[move >> 1]) * search.share
            value = ((value + (rest & alive) * search.unit + DEAD) & alive) - DEAD
            search.losses[index][move], best = value, max(best, value)
        if not to_losses(search, search.losses[index], 8, best):
            return False
    return True


cdef int64_t trim_columns(Search* search, int64_t count) noexcept nogil:
    cdef int64_t index, kept = 0
    for index in range(count):
        search.scratch[index] = search.columns[index].loss
    cdef int64_t limit = select_least(search.scratch, count, search.most_columns)
    cdef int64_t ties = search.most_columns - count_below(search.scratch, search.most_columns, limit)
    for index in range(count):
        if search.columns[index].loss < limit or (search.columns[index].loss == limit and ties > 0):
            ties -= search.columns[index].loss == limit
            search.columns[kept] = search.columns[index]
            kept += 1
    search.dropped = max(search.dropped, search.top - limit)
    return kept


cdef int64_t build_columns(Search* search, const Node* node) noexcept nogil:
    """Put in `columns` those that reach the floor, the empty one perhaps among them, and return their number."""
    score_edges(search, node)
    search.expanded += 1
    search.top = node.score * search.scale
    if not (weigh_triples(search) if search.three_way else weigh_pairs(search)) or search.top < search.floor:
        return 0
    cdef int64_t slack = min(search.top - search.floor, DEAD // 2), count = 1, kept, index, stay, advance
    cdef int a, b, c, factor, first = 0, pattern
    cdef uint32_t move
    cdef bint can_advance
    search.columns[0] = Column(0, 0)
    for c in range(search.family.k):
        kept, factor, can_advance = 0, first, search.at[c] < search.family.n[c]
        for index in range(count):
            move, factor = search.columns[index].move, first
            stay = advance = search.columns[index].loss
            for b in range(c):
                if search.three_way:
                    for a in range(b):
                        pattern = (move >> a & 1) | (move >> b & 1) << 1
                        stay = min(stay + search.losses[factor][pattern], DEAD)
                        advance = min(advance + search.losses[factor][pattern + 4], DEAD)
                        factor += 1
                else:
                    stay = min(stay + search.losses[factor][move >> b & 1], DEAD)
                    advance = min(advance + search.losses[factor][(move >> b & 1) + 2], DEAD)
                    factor += 1
            search.spare[kept] = Column(advance, move | 1 << c)
            kept += (advance <= slack) & can_advance
            search.spare[kept] = Column(stay, move)
            kept += stay <= slack
        search.clock.work += 2 * (count + 4) * (factor - first + 1)
        search.columns, search.spare, first = search.spare, search.columns, factor
        count = trim_columns(search, kept) if kept > search.most_columns else kept
    return count


cdef inline int64_t follow(const Search* search, const Node* node, uint32_t move, uint64_t* key) noexcept nogil:
    """The key that a move leads to, from the node last given to `build_columns`. Returns the score there."""
    cdef const Family* family = search.family
    cdef int64_t score = node.score
    cdef uint64_t ages = 0, waiting = 0, bits
    cdef int a, b, index = 0
    for a in range(search.layout.cell_words):
        bits = move >> 4 * a & 15
        key[a] = key_of(node)[a] + (bits * 0x0000200040008001ULL & 0x0001000100010001ULL)
    for b in range(family.k):
        for a in range(b):
            score += search.edges[index][(move >> a & 1) | (move >> b & 1) << 1]
            index += 1
        bits = ~move >> b & 1
        ages |= bits << 4 * b
        waiting |= bits << search.age[b]
    if family.natural:
        for b in range(family.k):
            if not move >> b & 1:
                ages += <uint64_t>count_ones(waiting & ((<uint64_t>1 << search.age[b]) - 1)) << 4 * b
    if family.opening:
        key[search.layout.cell_words] = ages
    return score
