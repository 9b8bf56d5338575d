# The stretches of a path that are local alignments in their own right (Zhang, Berman, Wiehe and Miller, 1999).
#
# A stretch starts and ends with a pair that scores above 0. Its score never falls to 0, nor more than `drop` below
# its best so far.
#
# Needs: problem.pxd.

cdef struct Place:
    int64_t column, i, j        # in the path, the query and the target


cdef struct Stretch:
    Place start, end
    int64_t score


cdef struct Walk:
    const Costs* costs
    const uint8_t* query
    const uint8_t* target
    const char* path
    int64_t stop                # the column at which the walk ends
    Place at
    int64_t drop


cdef inline void advance(Place* at, char operation, int64_t count) noexcept nogil:
    at.column += count
    at.i += count * (operation != c'D')
    at.j += count * (operation != c'I')


cdef bint next_stretch(Walk* walk, Stretch* found) noexcept nogil:
    cdef Place at = walk.at
    cdef int64_t score = 0, length
    cdef char operation
    found.score, found.start = 0, at
    while at.column < walk.stop:
        operation, length = walk.path[at.column], 1
        if operation == c'I' or operation == c'D':
            while at.column + length < walk.stop and walk.path[at.column + length] == operation:
                length += 1
            score -= gap_cost(walk.costs, length)
        else:
            score += pair_score(walk.costs, walk.query[at.i], walk.target[at.j])
        advance(&at, operation, length)
        if score > found.score:
            found.score, found.end = score, at
        elif not found.score:
            score, found.start = 0, at
        elif score <= 0 or found.score - score > walk.drop:
            break
    walk.at = found.end if found.score else at
    return found.score > 0
