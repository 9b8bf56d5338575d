# Which engine solves a problem. The choice depends on the input alone, never on the instruction set.

cdef int solve(const Problem* problem, Result* result, Arena* arena) except -1 nogil:
    if not within_score_range(problem):
        raise_out_of_range()
    cdef bint in_lanes = problem.engine != ENGINE_SCALAR and suits_striped(problem)
    cdef bint too_large = problem.engine != ENGINE_FULL and table_bytes(problem) > problem.memory
    if problem.wants_path and (too_large or problem.engine == ENGINE_HIRSCHBERG):
        hirschberg(problem, result, arena)
        result.engine = ENGINE_HIRSCHBERG
    elif in_lanes:
        striped(problem, result, arena)
        result.engine = ENGINE_FULL
    else:
        gotoh(problem, result, arena)
        result.engine = ENGINE_SCALAR
    return 1


cdef int raise_out_of_range() except -1 with gil:
    raise OverflowError("a total could pass the score range of 2^61")
