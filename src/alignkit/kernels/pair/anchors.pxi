# A quick look for where two long sequences are alike, by a sample of the query's seeds. It guides the choice of
# engine and supplies a bound. No score depends on it.
#
# Needs: problem.pxd, support.pxd, path.pxi, traceback.pxi, seed_heuristic.pxi, estimates.pxi.

cdef enum:
    SAMPLED_SEEDS = 255
    SHORTEST_SAMPLED = 1500


cdef int sample_seeds(const Problem* problem, int64_t* diagonal) noexcept nogil:
    """How many sampled seeds occur once in the target and in line with the one before. Sets the first one's diagonal."""
    if problem.long_codes or min(problem.n, problem.m) < SHORTEST_SAMPLED:
        return 0
    cdef uint8_t[8192] sample_in                    # by hash; 0 for none
    cdef uint64_t[SAMPLED_SEEDS + 1] hashes
    cdef int64_t[SAMPLED_SEEDS + 1] place           # in the target; -1 for nowhere and -2 for several places
    cdef int64_t spacing = (problem.n - SEED_LENGTH) // SAMPLED_SEEDS, sample, j, last = 0, drift
    cdef uint64_t value
    cdef int in_line = 0
    memset(sample_in, 0, sizeof(sample_in))
    for sample in range(SAMPLED_SEEDS + 1):
        hashes[sample], place[sample] = seed_hash(problem.query + sample * spacing), -1
        sample_in[hashes[sample] >> 51] = <uint8_t>sample
    for j in range(problem.m - SEED_LENGTH + 1):
        value = seed_hash(problem.target + j)
        sample = sample_in[value >> 51]
        if hashes[sample] == value:
            place[sample] = j if place[sample] == -1 else -2
    for sample in range(1, SAMPLED_SEEDS + 1):
        if place[sample] < 0:
            continue
        drift = place[sample] - place[last] - (sample - last) * spacing
        if last and max(drift, -drift) <= 16 + (sample - last) * spacing // 8:
            if not in_line:
                diagonal[0] = place[last] - last * spacing
            in_line += 1
        last = sample
    return in_line


cdef int64_t anchored_score(BoundedEngine engine, const Problem* problem, int64_t diagonal, Arena* arena) except? -1 nogil:
    """The best score from the free start nearest to a diagonal, which the optimum reaches at least."""
    cdef int64_t i = max(0, -diagonal) if problem.ends & FREE_QUERY_START else 0
    cdef int64_t j = max(0, diagonal) if problem.ends & FREE_TARGET_START else 0
    cdef Problem part = part_of(problem, i, problem.n, j, problem.m)
    cdef Result found
    part.ends, part.low, part.high = problem.ends & (FREE_QUERY_END | FREE_TARGET_END), -part.n, part.m
    part.wants_path = False
    engine(&part, NO_LEAST, &found, arena)
    return found.score


cdef inline bint needs_anchor(const Problem* problem) noexcept nogil:
    """With a reward, a beam favours starts near the corner; and among very many starts it is slow to narrow."""
    cdef bint query_free = problem.ends & FREE_QUERY_START, target_free = problem.ends & FREE_TARGET_START
    if problem.banded or not (query_free or target_free):
        return False
    if problem.ends & (FREE_QUERY_END if target_free else FREE_TARGET_END) or query_free and target_free:
        return problem.costs.best > 0
    return 2 * problem.m > 3 * problem.n if target_free else 2 * problem.n > 3 * problem.m


cdef int64_t look_ahead(BoundedEngine engine, const Problem* problem, int64_t least, Rivals* rivals, Arena* arena) except? -1 nogil:
    """Tell the rivals if the sequences are alike, and return a least score that may be higher."""
    cdef int64_t diagonal = 0
    cdef int shared = sample_seeds(problem, &diagonal)
    if shared >= SAMPLED_SEEDS // 5:
        rivals.alive = 0.15 * problem.m + (0 if problem.ends else max(problem.m - problem.n, problem.n - problem.m))
    if shared >= 3 and needs_anchor(problem):
        least, rivals.least_is_close = max(least, anchored_score(engine, problem, diagonal, arena)), True
    return least
