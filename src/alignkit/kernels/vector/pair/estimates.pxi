# What each engine is expected to take, for choice.pxi. Times are in rough nanoseconds of a 256-bit machine, and
# are the same on every machine. Only their ratios matter, and no result depends on them.

cdef double WAVE_CELL = 0.9, WAVE = 20, SEEDING = 3
cdef double PATIENCE = 0.12     # the share of the rival's time that wavefronts may use before they must look promising


# The engine that takes over from wavefronts. It needs fixed + per_diagonal * (diagonals that stay alive).
cdef struct Rival:
    int engine
    double fixed, per_diagonal, most


cdef Rival choose_rival(const Problem* problem, bint has_band, bint has_bits) noexcept nogil:
    cdef const Costs* costs = problem.costs
    cdef double n = problem.n, m = problem.m, per_cell
    if has_bits and suits_short_myers(problem):
        per_cell = 2.2 * max(n, m) * ((min(problem.n, problem.m) + 63) // 64)
        return Rival(ENGINE_MYERS, per_cell, 0, per_cell)

    cdef double table = 200 + (n + 32) * m * (0.17 if problem.wants_path else 0.11)
    if not suits_striped(problem):
        table = 200 + (band_height(problem) + 8) * m * 1.5
    elif problem.wants_path and table_bytes(problem) > min(problem.memory, 1 << 22):
        table *= 2
    cdef bint in_bits = has_bits and (problem.n > 128 or not problem.wants_path)
    # Strips of 512 rows in bits and of 128 in bytes; a matrix is looked up once for each of its letters.
    per_cell = (0.01 if in_bits else 0.045 if costs.uniform and not problem.wide
                else 0.05 + 0.01 * min(costs.size, 20) if costs.by_target else 1.5)
    cdef double rows = max(n, 500 if in_bits else 200)
    cdef double fixed = 600 + (rows * per_cell * 300 + n * 15 if problem.wants_path else rows * per_cell * 100)
    cdef double most = fixed + rows * per_cell * min(m, problem.high - problem.low)
    if not has_band or table <= most:
        return Rival(ENGINE_FULL, table, 0, table)
    return Rival(ENGINE_MYERS if in_bits else ENGINE_BAND, fixed + (8 * n if m > 640 else 0), rows * per_cell, most)


cdef inline double rival_time(const Rival* rival, const Waves* waves, double cost) noexcept nogil:
    cdef double forced = max(waves.aim.diagonal, -waves.aim.diagonal), slope = waves.penalties.down + waves.penalties.across
    return min(rival.most, rival.fixed + rival.per_diagonal * (forced + max(0, cost - least_cost(waves)) / slope))


cdef inline double wave_time(double waves, double cells) noexcept nogil:
    return WAVE * waves + WAVE_CELL * cells


cdef inline double first_review(const Rival* rival) noexcept nogil:
    return PATIENCE * min(rival.fixed, rival.most)


cdef int64_t highest_wave(const Rival* rival, const Waves* waves) noexcept nogil:
    """A cost beyond which wavefronts cannot win."""
    cdef double slope = 0.5 * (waves.penalties.down + waves.penalties.across)
    cdef double beyond = sqrt(slope * rival_time(rival, waves, 0) / WAVE_CELL) + 4 * rival.per_diagonal / WAVE_CELL
    return <int64_t>min(least_cost(waves) + beyond, rival.most / WAVE)


cdef inline double patience(const Rival* rival, const Waves* waves) noexcept nogil:
    return PATIENCE * rival_time(rival, waves, waves.s)


cdef inline double open_cells(const Waves* waves, double cost) noexcept nogil:
    """The cells that remain if waves widen until they have this cost."""
    cdef double remaining = max(0, cost - waves.s)
    return remaining * (waves.span.hi - waves.span.lo + 1 + 2 * remaining / (waves.penalties.down + waves.penalties.across))


cdef inline double scouting_time(const Rival* rival, const Waves* waves, double expected) noexcept nogil:
    cdef double time = wave_time(4 * expected, 0.25 * open_cells(waves, expected))
    return min(time, 0.4 * rival_time(rival, waves, expected)) if rival else time


cdef inline bint seeds_pay(const Waves* waves) noexcept nogil:
    return (seed_price(waves.problem, &waves.penalties)
            and 0.3 * WAVE_CELL * open_cells(waves, waves.aim.cost) > SEEDING * waves.problem.m)


cdef bint waves_pay(const Rival* rival, const Waves* waves, double expected, const Seeds* seeds) noexcept nogil:
    """Whether to go on, when the alignment is expected to cost so much."""
    if expected > 1.3 * waves.aim.cost:
        return False
    cdef const Problem* problem = waves.problem
    cdef double cells = open_cells(waves, expected), price = seed_price(problem, &waves.penalties), setup = 0, density, unseen, seeded
    if expected > SCOUT_FROM_WIDTH:
        # A bound halves the cells. Seeds leave a share that grows with the cost per seed, and the cost they cannot see.
        density = expected * SEED_LENGTH / (max(price, 1) * problem.n)
        unseen = (1 - price * seeds.absent_before[seeds.count] / expected if seeds
                  else (0.3 if waves.penalties.opening else 0.03) + 0.35 * density)
        seeded = cells * min(0.5, 1.3 * unseen * density / (1 + unseen * density))
        cells, setup = 0.5 * cells, 0 if seeds else SEEDING * problem.m
        if price and WAVE_CELL * (cells - seeded) > setup:
            cells = seeded
        else:
            setup = 0
    # Each diagonal reads its own part of the sequences, and wide waves miss the cache.
    cdef double remaining = max(1, expected - waves.s), misses = min(problem.n + problem.m, 256 * cells / remaining) > 500_000
    return setup + wave_time(remaining, cells * (1 + 1.5 * misses)) < rival_time(rival, waves, expected)


cdef int64_t next_beam(const Problem* problem, bint in_bits, int64_t last, int64_t undecided) noexcept nogil:
    """How many diagonals the next beam keeps to each side, or 0 to prove the bound, which leaves `undecided` alive."""
    cdef int64_t beam = 4 * last if last else 32, overhead = 700 if in_bits else 200
    cdef int64_t forced = 0 if problem.ends & (FREE_TARGET_START | FREE_QUERY_START) else max(problem.m - problem.n, problem.n - problem.m)
    cdef int64_t proof = overhead + forced + min(undecided, min(problem.m, problem.high - problem.low) - forced)
    return beam if problem.n > overhead and (3 if last else 2.5) * (overhead + forced + 2 * beam) < proof else 0
