# Gotoh's recurrence, one cell at a time: the readable twin of the vector engines, and the engine for
# whatever they cannot represent.
#
#     M[i,j] = s(i,j) + the best state of [i-1,j-1]
#     D[i,j] = max(D[i,j-1] - gap_extend, max(M, I)[i,j-1] - gap_open)      a target residue alone
#     I[i,j] = max(I[i-1,j] - gap_extend, max(M, D)[i-1,j] - gap_open)      a query residue alone
#
# A gap never opens from a gap of its own direction, so a run is one gap whatever the costs. Without
# adjacent gaps it opens from M alone. Two-piece costs add a second D and a second I. A path begins in state
# M with score 0: at [0,0], along a free edge, or anywhere in local mode.
#
# Ties, which every engine that keeps a whole table breaks alike: the end is the first best cell by target
# position, then by query position. Walking back, a pair goes before D and D before I, and a gap closes as
# soon as it can. That moves gaps to the left.
#
# Memory: two columns; for a path, two bytes per cell of the band. Values are 64-bit.

cdef enum:
    STATE_M, STATE_D, STATE_I, STATE_LONG_D, STATE_LONG_I
    STATE_BEGIN     # as a source: the path starts here
    STATE_ANY       # as a required last state

cdef int64_t UNREACHABLE = -(<int64_t>3 << 61)


cdef struct Cell:
    int64_t[5] score


cdef struct Waypoint:
    int64_t i, j
    int state


cdef struct Sweep:
    int first_state             # the state at [0,0]
    int last_state              # the state that the path must end in; on return, the one that it does
    uint16_t* sources           # if not NULL: three bits per state and cell, the state that it came from
    int32_t* front_sources      # the same from antidiagonal.pxi, at front_starts[i + j] + i
    int64_t* front_starts
    bint follows                # whether to find `waypoint`:
    int64_t marked_column       # where the best path leaves this column, or begins if that is later
    Waypoint waypoint


cdef inline int64_t band_height(const Problem* problem) noexcept nogil:
    return min(problem.n, problem.high - problem.low) + 1


cdef inline int64_t source_index(const Problem* problem, int64_t i, int64_t j) noexcept nogil:
    return j * band_height(problem) + i - max(0, j - problem.high)


cdef inline int best_state(const Cell* cell, int states) noexcept nogil:
    cdef int best = STATE_M, state
    for state in range(1, states):
        best = state if cell.score[state] > cell.score[best] else best
    return best


cdef inline int enter_gap(const Costs* costs, const Cell* before, int state, int64_t* score) noexcept nogil:
    """Score gap `state` from the neighbouring cell, and return the state that it comes from."""
    cdef bint is_long = state >= STATE_LONG_D
    cdef int64_t opening = costs.long_gap_open if is_long else costs.gap_open
    cdef int64_t extending = costs.long_gap_extend if is_long else costs.gap_extend
    cdef int other = STATE_I if state & 1 else STATE_D, source = STATE_M
    if costs.adjacent_gaps:
        source = other if before.score[other] > before.score[source] else source
        if costs.two_piece and before.score[other + 2] > before.score[source]:
            source = other + 2
    cdef int64_t opened = before.score[source] - opening, extended = before.score[state] - extending
    score[0] = max(opened, extended, UNREACHABLE)
    # Under linear costs a gap closes after every position, and D goes before I again.
    if opening == extending and source == STATE_I and opened == extended:
        return state
    return state if extended > opened else source


cdef inline bint may_end_at(const Problem* problem, int64_t i, int64_t j) noexcept nogil:
    if problem.ends & LOCAL:
        return True
    if j == problem.m:
        return i == problem.n or (problem.ends & FREE_QUERY_END) != 0
    return i == problem.n and (problem.ends & FREE_TARGET_END) != 0


cdef int gotoh_sweep(const Problem* problem, Sweep* sweep, Result* result, Arena* arena) except -1 nogil:
    """Fill the table column by column, and set the result's score and end."""
    cdef const Costs* costs = problem.costs
    cdef int states = 5 if costs.two_piece else 3, required = sweep.last_state, state
    cdef int64_t n = problem.n, i, j, first, last
    cdef int[5] source = [0, 0, 0, 0, 0]
    cdef uint32_t letter = 0
    cdef Cell* cell
    cdef void* mark = arena.newest
    # Row -1 exists in each column, and cells that border the band are kept unreachable.
    cdef Cell* column = <Cell*>allocate(arena, n + 3, sizeof(Cell)) + 1
    cdef Cell* previous = <Cell*>allocate(arena, n + 3, sizeof(Cell)) + 1
    cdef Waypoint* trail = NULL
    cdef Waypoint* previous_trail = NULL
    cdef Cell outside
    for state in range(5):
        outside.score[state] = UNREACHABLE
    for i in range(-1, n + 2):
        column[i] = previous[i] = outside
    if sweep.follows:
        trail = <Waypoint*>allocate_zeroed(arena, 5 * (n + 2), sizeof(Waypoint)) + 5
        previous_trail = <Waypoint*>allocate_zeroed(arena, 5 * (n + 2), sizeof(Waypoint)) + 5
    result.score = UNREACHABLE

    for j in range(min(problem.m, n + problem.high) + 1):
        first, last = max(0, j - problem.high), min(n, j - problem.low)
        column, previous = previous, column
        trail, previous_trail = previous_trail, trail
        column[first - 1] = outside
        if j:
            letter = code_at(problem.target, problem.wide, j - 1)
        for i in range(first, last + 1):
            cell = &column[i]
            cell.score[<int>STATE_M] = UNREACHABLE
            source[<int>STATE_M] = best_state(&previous[i - 1], states)
            if i and j:
                cell.score[<int>STATE_M] = max(UNREACHABLE, previous[i - 1].score[source[<int>STATE_M]]
                                               + pair_score(costs, code_at(problem.query, problem.wide, i - 1), letter))
            source[<int>STATE_D] = enter_gap(costs, &previous[i], STATE_D, &cell.score[<int>STATE_D])
            source[<int>STATE_I] = enter_gap(costs, &column[i - 1], STATE_I, &cell.score[<int>STATE_I])
            if costs.two_piece:
                source[3] = enter_gap(costs, &previous[i], STATE_LONG_D, &cell.score[<int>STATE_LONG_D])
                source[4] = enter_gap(costs, &column[i - 1], STATE_LONG_I, &cell.score[<int>STATE_LONG_I])
            if i == 0 and j == 0:
                cell.score[sweep.first_state], source[sweep.first_state] = 0, STATE_BEGIN
            elif cell.score[<int>STATE_M] <= 0 and (problem.ends & LOCAL or (i == 0 and problem.ends & FREE_TARGET_START)
                                                    or (j == 0 and problem.ends & FREE_QUERY_START)):
                cell.score[<int>STATE_M], source[<int>STATE_M] = 0, STATE_BEGIN

            if sweep.sources:
                sweep.sources[source_index(problem, i, j)] = (
                    source[0] | source[1] << 3 | source[2] << 6 | source[3] << 9 | source[4] << 12)
            if sweep.follows:
                for state in range(states):
                    if source[state] == STATE_BEGIN or j == sweep.marked_column:
                        trail[5 * i + state] = Waypoint(i, j, state)
                    elif state == STATE_M:
                        trail[5 * i + state] = previous_trail[5 * (i - 1) + source[state]]
                    elif state & 1:
                        trail[5 * i + state] = previous_trail[5 * i + source[state]]
                    else:
                        trail[5 * i + state] = trail[5 * (i - 1) + source[state]]
            if may_end_at(problem, i, j):
                state = best_state(cell, states) if required == STATE_ANY else required
                if cell.score[state] > result.score:
                    result.score, result.query_end, result.target_end = cell.score[state], i, j
                    sweep.last_state = state
                    if sweep.follows:
                        sweep.waypoint = trail[5 * i + state]
        pulse(problem.work, last - first + 1)
    release_to(arena, mark)
    return 0


include "antidiagonal.pxi"
include "general.pxi"
