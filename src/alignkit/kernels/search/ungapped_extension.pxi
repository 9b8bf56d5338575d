# X-drop extension without gaps.
#
# Needs: packed.pxi.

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
