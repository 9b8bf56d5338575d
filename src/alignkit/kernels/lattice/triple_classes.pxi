# The Python faces of triple_bounds.pxi, regions.pxi and lagrangian.pxi. The caller supplies the arrays, so that it can
# count their memory.
#
# Needs: simd.pxd, support.pxd, family.pxi, triple_bounds.pxi, regions.pxi, lagrangian.pxi.


cdef class Band:
    """The cells of sequences a < b that good alignments may use, and what the triples that share them need.

    Parameters are `runs` (int32 [n + 1][3], as in `Run`), and over its blocks `scores` (float32 [k - 2][block]
    [feature][8]), `losses` (float32 [k - 1][block][8], the last for the pair on its own)
    and `users` (zeros, uint16 [block][feature][8]).
    """

    cdef Family family
    cdef int a, b, features, count
    cdef int64_t blocks
    cdef Side* sides[MOST]
    cdef const Run* band
    cdef uint16_t* users
    cdef float* score_data
    cdef float* loss_data
    cdef float extend
    cdef object owners
    cdef readonly object losses

    def __init__(self, objective, int a, int b, runs, scores, losses, users):
        read_family(&self.family, objective)
        self.owners, self.losses = (objective, runs, scores, users), losses
        self.a, self.b, self.blocks, self.features = a, b, scores.shape[1], scores.shape[2]
        self.band, self.users = <const Run*>readable(runs, 4), <uint16_t*>writable(users, 2)
        self.score_data, self.loss_data = <float*>writable(scores, 4), <float*>writable(losses, 4)

    def start(self, int64_t share, int64_t unit, spans, losses):
        """Give each triple the scores times share / unit, rounded up, and the output of `PairBound.losses`."""
        cdef const Family* family = &self.family
        cdef const int32_t* span = <const int32_t*>readable(spans, 4)
        cdef const int32_t* loss = <const int32_t*>readable(losses, 4)
        cdef int64_t weight = family.weight[self.a][self.b] * share, block, size = 8 * self.blocks
        cdef float opening = divide_up(-weight * max(family.opening, 0), unit)
        cdef float* cell
        cdef int i, j, other
        self.extend = divide_up(-weight * (family.extend + min(family.opening, 0)), unit)
        with nogil:
            for i in range(family.n[self.a] + 1):
                for j in range(8 * self.band[i].low, 8 * self.band[i].high):
                    block = self.band[i].offset + (j >> 3)
                    cell = self.score_data + 8 * block * self.features + (j & 7)
                    cell[0] = 0
                    if i < family.n[self.a] and j < family.n[self.b]:
                        cell[0] = divide_up(share * match_score(family, self.a, i, self.b, j), unit)
                    cell[8 * FIRST_ALONE] = is_charged(family, self.b, j) * self.extend
                    if self.features > 2:
                        cell[8 * OPEN_FIRST] = is_charged(family, self.b, j) * opening
                        cell[8 * OPEN_SECOND] = is_charged(family, self.a, i) * opening
                    self.loss_data[8 * block + (j & 7)] = (
                        loss[j - span[2 * i]] if span[2 * i] <= j < span[2 * i + 1] else INFINITY)
                loss += span[2 * i + 1] - span[2 * i]
            for other in range(1, family.k - 2):
                memcpy(self.score_data + other * size * self.features, self.score_data, 4 * size * self.features)
            for other in range(1, family.k - 1):
                memcpy(self.loss_data + other * size, self.loss_data, 4 * size)

    cdef void join(self, Side* side, int32_t* path) noexcept:
        cdef int64_t start = 8 * self.blocks * self.count
        side[0] = Side(self.band, self.score_data + start * self.features, self.loss_data + start,
                       self.loss_data + 8 * self.blocks * (self.family.k - 2), self.extend, path, 0)
        self.sides[self.count] = side
        self.count += 1

    def shift(self, float step, float cap):
        """See `shift_pair`. Every triple of this band must be alive, and traced."""
        return shift_pair(self.sides, self.count, self.features, self.users, step, cap)

    def exchange_losses(self, float ceiling, bint projected):
        """Replace each triple's losses by the sum of the other triples', each counted up to `ceiling`.

        After `project`, a pair that has one sequence in a triple is in that sum for two of the triple's sides. So
        it is halved, and the pair's own loss is added.
        """
        cdef int64_t x, size = 8 * self.blocks
        cdef int triple
        cdef F32 total, others
        cdef float* cell
        with nogil:
            for x in range(self.blocks):
                total, cell = splat_float(0), self.loss_data + 8 * x
                for triple in range(self.count):
                    store(cell + triple * size, vmin(floats(cell + triple * size), splat_float(ceiling)))
                    total = vadd(total, floats(cell + triple * size))
                for triple in range(self.count):
                    others = vsub(total, floats(cell + triple * size))
                    if projected:
                        others = vadd(vmul(others, splat_float(0.5)), floats(cell + self.count * size))
                    store(cell + triple * size, others)


cdef class TripleBound:
    """The suffix scores of three sequences within their region. Methods return whether they finished in time.

    `runs` is int32 [2][blocks of ab][8][3]. The other arrays are int32 too: `spans` [2][n + 1][2], and `paths`
    [3][twice the three lengths' sum].
    """

    cdef Triple triple
    cdef object owners, table

    def __init__(self, Band ab not None, Band ac not None, Band bc not None, runs, spans, paths):
        cdef Triple* triple = &self.triple
        cdef int32_t* path = <int32_t*>writable(paths, 4)
        cdef int64_t length = paths.shape[1]
        cdef int lane
        self.owners = ab, ac, bc, runs, spans, paths
        triple.family, triple.a, triple.b, triple.c = &ab.family, ab.a, ab.b, ac.b
        triple.features, triple.states = ab.features, 7 if ab.features > 2 else 1
        ab.join(triple.sides + <int>AB, path)
        ac.join(triple.sides + <int>AC, path + length)
        bc.join(triple.sides + <int>BC, path + 2 * length)
        triple.whole = Region(<int32_t*>writable(spans, 4), <Run*>writable(runs, 4), 0)
        triple.focus = Region(triple.whole.spans + <int64_t>spans[0].size, triple.whole.runs + 8 * ab.blocks, 0)
        for lane in range(56):
            triple.dead[lane] = -INFINITY
        with nogil:
            open_region(triple)

    @property
    def blocks(self):
        return self.triple.whole.blocks

    @property
    def focus_blocks(self):
        return self.triple.focus.blocks

    @property
    def best(self):
        """The optimum within the region when it was last filled: minus infinity if there is no path."""
        return self.triple.best

    def fill(self, table, bint focused, double deadline):
        """Fill `table`, float32 [blocks][states][8], for the whole region or the focus, and trace a best path."""
        cdef Clock clock = Clock(0, deadline)
        cdef float* data = <float*>writable(table, 4)
        cdef bint finished
        self.table = table
        with nogil:
            finished = fill_triple(&self.triple, &self.triple.focus if focused else &self.triple.whole, data, &clock)
            if finished and self.triple.best > -INFINITY:
                trace_triple(&self.triple)
        return finished

    def forget(self):
        """Let go of the table."""
        self.table, self.triple.table = None, <float*>NULL

    def project(self, double deadline):
        """See `project_pair_losses`."""
        cdef Clock clock = Clock(0, deadline)
        cdef bint finished
        with nogil:
            finished = project_pair_losses(&self.triple, &clock)
        return finished

    def measure(self, losses, double deadline):
        """See `measure_triple`."""
        cdef Arena arena = new_arena()
        cdef Clock clock = Clock(0, deadline)
        cdef float* data = <float*>writable(losses, 4)
        cdef bint finished
        try:
            with nogil:
                finished = measure_triple(&self.triple, data, &clock, &arena)
        finally:
            release(&arena)
        return finished

    def narrow(self, bint focused, losses, float slack, double deadline):
        """See `narrow_region`. The table must then be filled again."""
        cdef Clock clock = Clock(0, deadline)
        cdef const float* data = NULL
        cdef bint finished
        if losses is not None:
            data = <const float*>readable(losses, 4)
        self.table = None
        with nogil:
            finished = narrow_region(&self.triple, &self.triple.focus if focused else &self.triple.whole, data,
                                     slack, &clock)
        return finished
