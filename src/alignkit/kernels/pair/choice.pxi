# Which engine solves a problem. The choice depends on the input alone, never on the instruction set.
#
# Wavefronts go first, because their time depends on the difference and not on the length. They give up as soon
# as the estimates of estimates.pxi favour a rival. What they have seen by then decides between a band
# and the whole table.
#
# Needs: problem.pxd, support.pxd, plain_letters.pxi, path.pxi, arrows.pxi, needleman_wunsch.pxi,
#        smith_waterman.pxi, gotoh_lanes.pxi, gotoh_table.pxi, striped.pxi, partial_tables.pxi,
#        hirschberg.pxi, traceback.pxi, waves.pxi, differences.pxi, myers.pxi, estimates.pxi,
#        ambiguous_waves.pxi, band.pxi, windows.pxi, anchors.pxi.

cdef tuple ENGINE_NAMES = ("auto", "full", "hirschberg", "scalar", "wavefront", "band", "myers")


cdef int solve(const Problem* problem, Result* result, Arena* arena) except -1 nogil:
    solve_above(problem, NO_LEAST, result, arena)
    return 1


cdef int solve_above(const Problem* given, int64_t least, Result* result, Arena* arena) except -1 nogil:
    """SOLVED, or BELOW_LEAST: a caller that needs only scores from `least` up is told sooner."""
    if not within_score_range(given):
        raise_out_of_range()
    cdef bint automatic = given.engine == ENGINE_AUTO
    cdef bint takes_table = not (given.n and given.m and (automatic or given.engine > ENGINE_SCALAR))
    if not takes_table and suits_windows(given):
        return scan_windows(solve_above, given, least, result, arena)

    cdef Problem problem = given[0]
    cdef Costs plain
    if (has_ambiguity_codes(given.costs) and is_plain_text(given.costs, given.query, given.n)
            and is_plain_text(given.costs, given.target, given.m)):
        plain = plain_costs(given.costs)
        problem.costs = &plain
    if takes_table:
        return whole_table(&problem, least, result, arena)
    cdef const Costs* costs = problem.costs
    cdef bint is_plain = is_plain_affine(costs) and not problem.ends & LOCAL
    cdef bint has_bits = is_plain and has_unit_costs(costs) and not problem.banded and problem.n + problem.m < 1 << 29
    cdef bint has_band = is_plain and fits_differences(costs) and not (
        problem.banded and costs.worst < -costs.gap_open - costs.gap_extend)
    cdef Penalties penalties
    cdef bint has_waves = is_plain and not problem.banded and find_penalties(&problem, &penalties)
    if not automatic:
        if not (has_waves if problem.engine == ENGINE_WAVEFRONT else has_band if problem.engine == ENGINE_BAND else has_bits):
            refuse(problem.engine)
        result.engine = problem.engine
        if problem.engine == ENGINE_WAVEFRONT:
            return any_wavefront(&problem, &penalties, least, NULL, result, arena)
        return banded(&problem, problem.engine == ENGINE_MYERS, least, False, result, arena)

    cdef Rivals rivals = size_up_rivals(&problem, has_band, has_bits)
    cdef int outcome = GAVE_UP
    if has_band and costs.size <= 16 and (not has_waves or needs_anchor(&problem)):
        least = look_ahead(solve_above, &problem, least, &rivals, arena)
    if has_waves and waves_may_pay(&problem, &rivals):
        outcome = any_wavefront(&problem, &penalties, least, &rivals, result, arena)
    if outcome != GAVE_UP:
        result.engine = ENGINE_WAVEFRONT
        return outcome
    if rivals.table <= band_time(&rivals, rivals.alive):
        return whole_table(&problem, least, result, arena)
    result.engine = ENGINE_MYERS if rivals.in_bits else ENGINE_BAND
    if has_bits and suits_short_myers(&problem):
        result.score = -short_distance(problem.query, problem.n, problem.target, problem.m)
        result.query_end, result.target_end = problem.n, problem.m
        return SOLVED if result.score >= least else BELOW_LEAST
    return banded(&problem, rivals.in_bits, least, rivals.least_is_close, result, arena)


cdef int whole_table(const Problem* problem, int64_t least, Result* result, Arena* arena) except -1 nogil:
    cdef bint in_lanes = problem.engine != ENGINE_SCALAR and suits_striped(problem)
    cdef bint too_large = problem.engine != ENGINE_FULL and table_bytes(problem) > problem.memory
    if problem.wants_path and (too_large or problem.engine == ENGINE_HIRSCHBERG):
        hirschberg(problem, result, arena)
        result.engine = ENGINE_HIRSCHBERG
    elif in_lanes:
        striped(problem, result, arena)
        result.engine = ENGINE_FULL
    elif suits_textbook_loops(problem) and not suits_antidiagonals(problem):
        textbook_table(problem, result, arena)
        result.engine = ENGINE_SCALAR
    else:
        gotoh(problem, result, arena)
        result.engine = ENGINE_FULL if suits_antidiagonals(problem) else ENGINE_SCALAR
    return SOLVED if result.score >= least else BELOW_LEAST


cdef int textbook_table(const Problem* problem, Result* result, Arena* arena) except -1 nogil:
    if problem.wants_path:
        open_path(result, arena, problem.n + problem.m)
    cdef void* mark = arena.newest
    cdef uint8_t* arrows = allocate_arrows(problem, arena)
    if problem.ends & LOCAL:
        smith_waterman(problem, arrows, result, arena)
    else:
        needleman_wunsch(problem, arrows, result, arena)
    if problem.wants_path:
        follow_arrows(problem, arrows, result)
    release_to(arena, mark)
    return 0


cdef int raise_out_of_range() except -1 with gil:
    raise OverflowError("a total could pass the score range of 2^61")


cdef int refuse(int engine) except -1 with gil:
    if engine == ENGINE_WAVEFRONT:
        needs = "small match and mismatch scores, a match of at least 0 and above the mismatch, gap_extend above 0, no band"
    elif engine == ENGINE_BAND:
        needs = "scores that fit 8 bits; with a band, no pair that costs more than a gap of two"
    else:
        needs = "unit costs (match 0; mismatch and gap alike), no band"
    raise ValueError(f"the {ENGINE_NAMES[engine]} engine needs {needs}; linear or affine gaps that may touch, with "
                     'gap_open at least gap_extend; and a mode other than local. Use engine="auto"')
