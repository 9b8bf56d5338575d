"""The gapped stages of database search: from anchors to scored regions, and from regions to paths.

`solve` is the capsule `pairwise.SOLVE`. Sequences are laid out as packed.pxi says.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport *
from libc.string cimport memcpy

from alignkit.kernels.model cimport Model
from alignkit.kernels.problem cimport *
from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

include "packed.pxi"
include "../pair/xdrop_lanes.pxi"
include "../pair/xdrop_scalar.pxi"

cdef enum:
    # A larger box from an extension is aligned from corner to corner, for which there are faster engines.
    MOST_LOCAL_CELLS = 1 << 22
    BAND_LENGTH = 20_000        # on each side of an anchor
    TABLE_BYTES = 1 << 24


cdef struct Region:             # `database._regions.REGION` mirrors this
    int64_t query, target, score
    int64_t query_start, query_end, target_start, target_end
    int64_t low, high           # the diagonals j - i that a path may use
    int64_t is_global


cdef struct Stage:
    const Costs* costs
    Engine solve
    Sequences queries, targets
    int64_t work


cdef Stage new_stage(Model model, solve, queries, targets) except *:
    return Stage(&model.costs, <Engine>PyCapsule_GetPointer(solve, b"solve"), sequences_of(queries), sequences_of(targets), 0)


cdef int solve_region(Stage* stage, Region* region, bint wants_path, Result* result, Arena* arena) except -1 nogil:
    """Set the region's score. With a path, also shrink the region to it."""
    cdef int64_t i = region.query_start, j = region.target_start, n = region.query_end - i, m = region.target_end - j
    cdef int ends = 0 if region.is_global else LOCAL | FREE_QUERY_START | FREE_QUERY_END | FREE_TARGET_START | FREE_TARGET_END
    cdef Problem problem = new_problem(stage.costs, stage.queries.codes + stage.queries.starts[region.query] + i, n,
                                       stage.targets.codes + stage.targets.starts[region.target] + j, m,
                                       ends, wants_path, &stage.work)
    problem.low, problem.high = max(region.low - (j - i), -n), min(region.high - (j - i), m)
    problem.banded, problem.memory = problem.low > -n or problem.high < m, TABLE_BYTES
    stage.solve(&problem, NO_LEAST, result, arena)
    region.score = result.score
    if wants_path:
        region.query_start, region.query_end = i + result.query_start, i + result.query_end
        region.target_start, region.target_end = j + result.target_start, j + result.target_end
    return pulse(&stage.work, 200)


cdef int extend_side(Stage* stage, XDrop* room, const uint8_t* query, int64_t n, const uint8_t* target, int64_t m,
                     int step, Extension* found, Arena* arena) except -1 nogil:
    if suits_xdrop(stage.costs, room.drop, min(n, m)):
        return xdrop_extend(room, query, n, target, m, step, found, &stage.work)
    # The scalar twin runs forwards only. It gets copies, in windows that grow until it stays inside them.
    cdef void* mark = arena.newest
    cdef int64_t window = 256, rows, columns, k
    cdef uint8_t* codes
    cdef Problem problem
    while True:
        rows, columns = min(n, window), min(m, window)
        codes = <uint8_t*>allocate(arena, rows + columns, 1)
        for k in range(rows):
            codes[k] = query[k * step]
        for k in range(columns):
            codes[rows + k] = target[k * step]
        problem = new_problem(stage.costs, codes, rows, codes + rows, columns, 0, False, &stage.work)
        xdrop_scalar(&problem, room.drop, found, arena)
        release_to(arena, mark)
        if (found.query_reach < rows or rows == n) and (found.target_reach < columns or columns == m):
            return 0
        window *= 4


cdef int extend_box(Stage* stage, XDrop* room, const Anchor* anchor, Region* region, Arena* arena) except -1 nogil:
    """X-drop to both sides of the anchor's middle."""
    cdef int64_t i = anchor.i + anchor.length // 2, j = anchor.j + anchor.length // 2
    cdef int64_t n = stage.queries.lengths[anchor.query], m = stage.targets.lengths[anchor.target]
    cdef const uint8_t* query = stage.queries.codes + stage.queries.starts[anchor.query] + i
    cdef const uint8_t* target = stage.targets.codes + stage.targets.starts[anchor.target] + j
    cdef Extension back, forth
    extend_side(stage, room, query - 1, i, target - 1, j, -1, &back, arena)
    extend_side(stage, room, query, n - i, target, m - j, 1, &forth, arena)
    region[0] = Region(anchor.query, anchor.target, back.score + forth.score, i - back.query_length, i + forth.query_length,
                       j - back.target_length, j + forth.target_length, -n, m, False)
    region.is_global = (region.query_end - region.query_start) * (region.target_end - region.target_start) > MOST_LOCAL_CELLS
    return 0


cdef Region band_around(const Stage* stage, const Anchor* anchor, int64_t margin) noexcept nogil:
    """The smallest box that holds the band."""
    cdef int64_t n = stage.queries.lengths[anchor.query], m = stage.targets.lengths[anchor.target]
    cdef int64_t low = anchor.low - margin, high = anchor.high + margin
    cdef int64_t first = max(0, -high, anchor.i - BAND_LENGTH), stop = min(n, m - low, anchor.i + anchor.length + BAND_LENGTH)
    return Region(anchor.query, anchor.target, 0, first, stop, max(0, first + low), min(m, stop + high), low, high, False)


cdef bint is_covered(const Anchor* anchor, const Region* regions, int64_t count) noexcept nogil:
    cdef int64_t i = anchor.i + anchor.length // 2, j = anchor.j + anchor.length // 2, k
    for k in range(count):
        if regions[k].target_start <= j < regions[k].target_end and regions[k].query_start <= i < regions[k].query_end:
            return True
    return False


def grow_anchors(Model model not None, solve, queries, targets, anchors, regions, int64_t margin, int64_t first_drop,
                 int64_t final_drop, floors, bint locates):
    """Fill `regions` from `anchors`, which are grouped by pair with the best first, and return their number.

    With a `margin`, a region is a band that much wider than the anchor's diagonals; `locates` shrinks it to its path.
    Otherwise it is the box of an X-drop extension. One that reaches its anchor's entry of `floors` with
    `first_drop` is repeated with `final_drop`. An anchor inside an earlier region is skipped.
    """
    cdef Stage stage = new_stage(model, solve, queries, targets)
    cdef const Anchor* items = <const Anchor*>readable(anchors, sizeof(Anchor))
    cdef const int64_t* floor = <const int64_t*>readable(floors, 8)
    cdef Region* out = <Region*>writable(regions, sizeof(Region))
    cdef int64_t total = len(anchors), count = 0, first = 0, strong = 0, recent, longest = 0, k
    cdef Arena arena = new_arena()
    cdef XDrop room
    cdef Result result
    cdef void* mark
    try:
        with nogil:
            for k in range(stage.queries.count):
                longest = max(longest, stage.queries.lengths[k])
            open_xdrop(&room, stage.costs, first_drop, longest, &arena)
            mark = arena.newest
            for k in range(total):
                if k and (items[k].query != items[k - 1].query or items[k].target != items[k - 1].target):
                    first = strong = count
                # Two genomes have too many regions of chance to look through, so the strong ones are kept in front.
                recent = max(strong, count - 16)
                pulse(&stage.work, strong - first)
                if is_covered(items + k, out + first, strong - first) or is_covered(items + k, out + recent, count - recent):
                    continue
                if margin:
                    out[count] = band_around(&stage, items + k, margin)
                else:
                    room.drop = first_drop
                    extend_box(&stage, &room, items + k, out + count, &arena)
                    if out[count].score >= floor[k]:
                        room.drop = final_drop
                        extend_box(&stage, &room, items + k, out + count, &arena)
                # The best path in the box, which is the one to be reported, need not pass through the anchor.
                solve_region(&stage, out + count, margin and locates, &result, &arena)
                release_to(&arena, mark)
                if out[count].score >= max(floor[k], 1):
                    out[strong], out[count] = out[count], out[strong]
                    strong, count = strong + 1, count + 1
                elif out[count].score > 0:
                    count += 1
        return count
    finally:
        release(&arena)


def solve_regions(Model model not None, solve, queries, targets, regions, bint wants_paths):
    """Set the score of each region. With `wants_paths`, shrink each to its path and return the list of paths."""
    cdef Stage stage = new_stage(model, solve, queries, targets)
    cdef Region* items = <Region*>writable(regions, sizeof(Region))
    cdef int64_t count = len(regions), k
    cdef Arena arena = new_arena()
    cdef Result* results
    cdef void* mark
    cdef char* room
    cdef int64_t size = 0
    try:
        with nogil:
            results = <Result*>allocate(&arena, count, sizeof(Result))
            for k in range(count if wants_paths else 0):
                size += items[k].query_end - items[k].query_start + items[k].target_end - items[k].target_start
            room = <char*>allocate(&arena, size, 1)
            mark = arena.newest
            for k in range(count):
                solve_region(&stage, items + k, wants_paths, results + k, &arena)
                if wants_paths:
                    results[k].path = <char*>memcpy(room, results[k].path, results[k].path_length)
                    room += results[k].path_length
                release_to(&arena, mark)
        return [PyBytes_FromStringAndSize(results[k].path, results[k].path_length) for k in range(count if wants_paths else 0)]
    finally:
        release(&arena)
