# The state of a scan for words, the anchors that it has found, and extension without gaps.
#
# Needs: support.pxd, packed.pxi, words.pxi.

cdef struct Anchors:
    Anchor* items
    int64_t count, capacity


cdef int add_anchor(Anchors* anchors, Anchor anchor, Arena* arena) except -1 nogil:
    cdef Anchor* larger
    if anchors.count == anchors.capacity:
        anchors.capacity = 2 * anchors.capacity + 1024
        larger = <Anchor*>allocate(arena, anchors.capacity, sizeof(Anchor))
        if anchors.count:
            memcpy(larger, anchors.items, anchors.count * sizeof(Anchor))
        anchors.items = larger
    anchors.items[anchors.count] = anchor
    anchors.count += 1
    return 0


cdef struct Scan:
    Words words
    Sequences queries, targets
    const int32_t* owner        # the query at each position of the queries' codes
    int64_t diagonals           # a power of two; diagonal j - i has slot (j - i) % diagonals
    int drop                    # an extension without gaps ends this far below its best; under 128
    int window                  # for two hits; 0 if one is enough
    const double* query_floor   # an anchor scores at least query_floor[query] + target_floor[target]
    const double* target_floor
    int join_cost
    Anchors anchors


cdef inline int64_t extend_ungapped(const int8_t* table, const uint8_t* query, const uint8_t* target, int step,
                                    int drop, int64_t* length) noexcept nogil:
    """The best score of a run that starts at these two residues. A separator ends it, by its score."""
    cdef int64_t score = 0, best = 0, k = 0, reach = 0
    while best - score <= drop:
        score += table[query[k] * LETTERS + target[k]]
        k += step
        reach = k if score > best else reach
        best = max(best, score)
    length[0] = reach * step
    return best
