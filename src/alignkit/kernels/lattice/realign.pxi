# Taking one sequence out of an alignment and putting it back in the best way, to improve an incumbent.
#
# The table is the other sequences' columns against the one's residues. A step is a column with a residue (BOTH),
# a column alone or a residue alone, and the step before it tells which gaps it opens.
#
# Needs: support.pxd, family.pxi.

cdef enum:
    BOTH, COLUMN, RESIDUE


cdef struct ColumnCosts:
    # By the step before. A column that follows a residue alone must also reopen the gaps among the others.
    int64_t both[3]
    int64_t column[3]       # to be left out where the one's gaps are free
    int64_t reopened
    int64_t residue[3]      # after this column


cdef void price_column(const Family* family, int one, const int* at, uint32_t before, uint32_t move,
                       ColumnCosts* costs) noexcept nogil:
    """`at` is the cell after the column."""
    cdef int a, b, step
    cdef int64_t weight, charged
    cdef bint opens
    memset(costs, 0, sizeof(ColumnCosts))
    for b in range(family.k):
        weight = family.weight[one][b]
        charged = weight * is_charged(family, b, at[b])
        for step in range(3):
            opens = step == COLUMN or (step == BOTH and move >> b & 1)
            costs.residue[step] -= charged * (family.extend + opens * family.opening)
            if move >> b & 1:
                opens = step != COLUMN or not before >> b & 1
                costs.column[step] -= weight * (family.extend + opens * family.opening)
            else:
                opens = step == COLUMN or (step == BOTH and before >> b & 1)
                costs.both[step] -= charged * (family.extend + opens * family.opening)
        if b != one and not (move | before) >> b & 1 and is_charged(family, b, at[b]):
            for a in range(family.k):
                costs.reopened -= ((move & before) >> a & 1) * family.weight[a][b] * family.opening


cdef inline int best_step(const int64_t* scores, const int64_t* costs, int64_t* best) noexcept nogil:
    cdef int64_t both = scores[BOTH] + costs[BOTH], column = scores[COLUMN] + costs[COLUMN]
    cdef int64_t residue = scores[RESIDUE] + costs[RESIDUE]
    best[0] = max(both, column, residue)
    return (best[0] != both) << (best[0] != column)


cdef int fill_realignment(const Family* family, int one, const uint32_t* moves, int64_t count, uint8_t* trace,
                          Clock* clock, Arena* arena) except -2 nogil:
    """Returns the last step of the best path, or -1 if time ran out."""
    cdef int n = family.n[one], i, b, letter, steps
    cdef int64_t* row = <int64_t*>allocate(arena, 3 * (n + 1), 8)
    cdef int64_t* above = <int64_t*>allocate(arena, 3 * (n + 1), 8)
    cdef int64_t* cell
    cdef int64_t[256] matches
    cdef int64_t[3] free_column = [0, 0, 0]
    cdef int[MOST] at
    cdef int64_t x
    cdef ColumnCosts costs
    memset(at, 0, sizeof(at))
    price_column(family, one, at, 0, ((1 << family.k) - 1) ^ 1 << one, &costs)
    row[BOTH], row[COLUMN], row[RESIDUE] = 0, -DEAD, -DEAD
    for i in range(1, n + 1):
        cell = row + 3 * i
        cell[BOTH] = cell[COLUMN] = -DEAD
        trace[i] = best_step(cell - 3, costs.residue, &cell[RESIDUE]) << 4
    for x in range(count):
        row, above, trace = above, row, trace + n + 1
        memset(matches, 0, 8 * family.size)
        for b in range(family.k):
            if moves[x] >> b & 1:
                for letter in range(family.size):
                    matches[letter] += family.weight[one][b] * family.table[
                        letter * family.size + family.codes[b][at[b]] if one < b
                        else family.codes[b][at[b]] * family.size + letter]
                at[b] += 1
        price_column(family, one, at, moves[x - 1] if x else (1 << family.k) - 1, moves[x], &costs)
        costs.both[RESIDUE] += costs.reopened
        costs.column[RESIDUE] += costs.reopened
        free_column[RESIDUE] = costs.reopened
        row[BOTH] = row[RESIDUE] = -DEAD
        for i in range(n + 1):
            cell = row + 3 * i
            if is_charged(family, one, i):
                steps = best_step(above + 3 * i, costs.column, &cell[COLUMN]) << 2
            else:
                steps = best_step(above + 3 * i, free_column, &cell[COLUMN]) << 2
            if i:
                steps |= best_step(above + 3 * i - 3, costs.both, &cell[BOTH])
                steps |= best_step(cell - 3, costs.residue, &cell[RESIDUE]) << 4
                cell[BOTH] += matches[family.codes[one][i - 1]]
            trace[i] = steps
        if tick(clock, 4 * n):
            return -1
    free_column[RESIDUE] = 0
    return best_step(row + 3 * n, free_column, &x)


def realign(objective, list path, int one, double deadline):
    """The best path that keeps the others' columns, or None if time ran out. Takes a byte per cell."""
    cdef Arena arena = new_arena()
    cdef Clock clock = Clock(0, deadline)
    cdef Family family
    cdef uint32_t move, bit = 1 << one
    cdef uint32_t* moves
    cdef uint8_t* trace
    cdef int64_t count = 0, i
    cdef int step, earlier
    read_family(&family, objective)
    try:
        moves = <uint32_t*>allocate(&arena, len(path), 4)
        for move in path:
            moves[count] = move & ~bit
            count += move != bit
        i = family.n[one]
        trace = <uint8_t*>allocate(&arena, count + 1, i + 1)
        with nogil:
            step = fill_realignment(&family, one, moves, count, trace, &clock, &arena)
        if step < 0:
            return None
        path = []
        while count or i:
            earlier = trace[count * (family.n[one] + 1) + i] >> 2 * step & 3
            count, i = count - (step != RESIDUE), i - (step != COLUMN)
            path.append((moves[count] if step != RESIDUE else 0) | (bit if step != COLUMN else 0))
            step = earlier
        return path[::-1]
    finally:
        release(&arena)
