# Any cost of a gap's length. Each row and each column is a line, along which gaps open and close.
#
# In general every earlier position of the line is tried (Waterman, Smith and Beyer). Under a concave cost
# an older gap gains on a newer one with every step, so the positions that can still win form a stack with
# the newest on top, each the best for one interval: the candidate list of Miller and Myers.
#
# Needs: support.pxd, grid.pxi.

cdef struct Candidate:
    int64_t score, position
    int64_t until           # the last position at which it is the best
    Candidate* older


cdef struct Line:
    int64_t first, last     # its positions inside the band
    Candidate* top          # under a concave cost
    int64_t* opening        # otherwise: the score before a gap at each position from `first`,
    int64_t best_opening    # and the highest of them


cdef struct General:
    bint concave
    const int64_t* gaps
    int64_t* cheapest       # the least cost of a gap of at least each length
    Line* columns
    Line row
    Candidate* spare
    Arena* arena


cdef bint is_concave(const Grid* grid) noexcept nogil:
    cdef int64_t length
    for length in range(2, grid.longest_gap):
        if grid.gaps[length + 1] - grid.gaps[length] > grid.gaps[length] - grid.gaps[length - 1]:
            return False
    return True


cdef int open_general(const Grid* grid, General* general, Arena* arena) except -1 nogil:
    cdef int64_t columns = last_column(grid, grid.rows - 1) + 1, height = min(grid.n, 2 * grid.band) + 1
    cdef int64_t j, length
    cdef int64_t* openings = NULL
    general.concave, general.gaps, general.arena = is_concave(grid), grid.gaps, arena
    general.spare = NULL
    general.columns = <Line*>allocate(arena, columns, sizeof(Line))
    general.row = Line(0, 0, NULL, NULL, UNREACHABLE)
    if not general.concave:
        openings = <int64_t*>allocate(arena, columns * height, 8)
        general.row.opening = <int64_t*>allocate(arena, grid.width, 8)
        general.cheapest = <int64_t*>allocate(arena, grid.longest_gap + 1, 8)
        general.cheapest[grid.longest_gap] = grid.gaps[grid.longest_gap]
        for length in range(grid.longest_gap - 1, 0, -1):
            general.cheapest[length] = min(grid.gaps[length], general.cheapest[length + 1])
    for j in range(columns):
        general.columns[j] = Line(max(0, j - grid.band), min(grid.n, j + grid.band), NULL, NULL, UNREACHABLE)
        if openings:
            general.columns[j].opening = openings + j * height
    return 0


cdef inline void drop_top(General* general, Line* line) noexcept nogil:
    cdef Candidate* top = line.top
    line.top, top.older = top.older, general.spare
    general.spare = top


cdef int add_spares(General* general) except -1 nogil:
    cdef Candidate* block = <Candidate*>allocate(general.arena, 1024, sizeof(Candidate))
    cdef int index
    for index in range(1024):
        block[index].older = general.spare
        general.spare = &block[index]
    return 0


cdef inline bint beats(const int64_t* gaps, int64_t score, int64_t position, const Candidate* rival,
                       int64_t at) noexcept nogil:
    return score - gaps[at - position] > rival.score - gaps[at - rival.position]


cdef inline int offer(General* general, Line* line, int64_t score, int64_t position) except -1 nogil:
    """Put a gap that opens after `position` on the candidate list, if it can ever be the best."""
    cdef const int64_t* gaps = general.gaps
    cdef int64_t wins = position + 1, loses, middle, stride = 1
    if line.top and line.top.until <= position:
        drop_top(general, line)
    if line.top and not beats(gaps, score, position, line.top, wins):
        return 0
    while line.top and beats(gaps, score, position, line.top, line.top.until):
        wins = line.top.until
        drop_top(general, line)
    if line.top:
        # The crossing is usually near, so the search gallops before it halves.
        loses = line.top.until
        while loses - wins > 1:
            middle = wins + min(stride, (loses - wins) >> 1)
            if beats(gaps, score, position, line.top, middle):
                wins, stride = middle, 4 * stride if stride < loses else stride
            else:
                loses = middle
    else:
        wins = line.last
    if not general.spare:
        add_spares(general)
    cdef Candidate* entry = general.spare
    general.spare = entry.older
    entry[0] = Candidate(score, position, wins, line.top)
    line.top = entry
    return 0


cdef inline int close_gap(Grid* grid, General* general, Line* line, const Cell* before, int state, int64_t at,
                          int64_t* score) except -1 nogil:
    """Set the score of the best gap that ends at `at`. `before` is the line's previous cell."""
    cdef int64_t opening = before.score[0], best = UNREACHABLE, length = 0
    if grid.costs.adjacent_gaps:
        opening = max(opening, before.score[3 - state])
    if general.concave:
        offer(general, line, opening, at - 1)
        best = max(best, line.top.score - general.gaps[at - line.top.position])
    else:
        at -= line.first
        line.opening[at - 1] = opening
        line.best_opening = max(line.best_opening, opening)
        while length < at and line.best_opening - general.cheapest[length + 1] > best:
            length += 1
            best = max(best, line.opening[at - length] - general.gaps[length])
        pulse(&grid.work, length)
    score[0] = best
    return 0


cdef int fill_general_row(Grid* grid, General* general, const Row* row) except -1 nogil:
    cdef int64_t j
    cdef Cell* cell
    while general.row.top:
        drop_top(general, &general.row)
    general.row.first, general.row.last, general.row.best_opening = row.first, row.last, UNREACHABLE
    for j in range(row.first, row.last + 1):
        cell = &row.cells[j]
        row.marks[j] = fill_pair(grid, row, j)
        cell.score[1] = cell.score[2] = UNREACHABLE
        if j > row.first:
            close_gap(grid, general, &general.row, cell - 1, STATE_D, j, &cell.score[1])
        if j <= row.last_above:
            close_gap(grid, general, &general.columns[j], &row.above[j], STATE_I, row.i, &cell.score[2])
    return 0
