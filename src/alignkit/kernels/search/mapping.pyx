"""Fast search of DNA: minimizers, chains, and exact alignment between the links of a chain.

X-drop extension finds a chain's two ends. The global alignments from link to link make one path, and its
stretches are the hits. Nothing here depends on another query or another target.
"""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport *
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from alignkit.kernels.model cimport Model
from alignkit.kernels.problem cimport *
from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

include "packed.pxi"
include "regions.pxi"
include "../pair/xdrop_lanes.pxi"
include "../pair/xdrop_scalar.pxi"
include "extension.pxi"
include "ungapped_extension.pxi"
include "stretches.pxi"
include "lists.pxi"
include "keyed.pxi"
include "minimizers.pxi"
include "chains.pxi"

cdef enum:
    PIECE = 128                 # bases between the links that the path is held to
    LOOSE_END = 80              # a chain's ends may lie on a wrong copy of a short repeat, so extension starts further in
    SURE_SPAN = 3 * WORD        # a shorter chain has to pass an extension without gaps
    SPARSE = 16                 # with more bases than this to a link, wavefronts would lose to the whole table
    SHORT_CHAIN = 500           # one that spans less is extended with half the drop
    LONG_HIT = 1000


cdef struct Mapping:
    Stage stage
    XDrop room
    const int8_t* table
    int ungapped_drop
    int64_t ungapped_floor, gapped_drop, split_drop, least_score
    int64_t query, target
    List seeds, matches, path
    List hits, paths            # what is returned: Regions, and their paths end to end
    List path_ends, long_hits   # int64 for each hit; and the Regions of this pair that are long
    int64_t first_hit           # of this pair


cdef inline bint lies_in(const List* regions, int64_t first, int64_t i, int64_t j) noexcept nogil:
    cdef const Region* items = <const Region*>regions.bytes
    cdef int64_t k
    for k in range(first, regions.size // <int64_t>sizeof(Region)):
        if items[k].query_start <= i < items[k].query_end and items[k].target_start <= j < items[k].target_end:
            return True
    return False


cdef inline Place place_of(const Mapping* job, uint64_t link) noexcept nogil:
    """The middle of the word."""
    return Place(0, value_of(link) - job.stage.queries.starts[job.query] + WORD // 2,
                 key_of(link) - job.stage.targets.starts[job.target] + WORD // 2)


cdef int is_covered(Mapping* job, uint64_t link) except -1 nogil:
    """By a long hit or a recent one. This only saves time: overlaps are settled later."""
    cdef Place at = place_of(job, link)
    cdef int64_t recent = max(job.first_hit, job.hits.size // <int64_t>sizeof(Region) - 16)
    pulse(&job.stage.work, 16 + job.long_hits.size // sizeof(Region))
    return lies_in(&job.long_hits, 0, at.i, at.j) or lies_in(&job.hits, recent, at.i, at.j)


cdef bint is_promising(const Mapping* job, const uint64_t* links, int64_t count) noexcept nogil:
    if count > 2 and key_of(links[0]) - key_of(links[count - 1]) + WORD >= SURE_SPAN:
        return True
    cdef const uint8_t* query
    cdef const uint8_t* target
    cdef int64_t reach, k
    for k in range(min(count, 2)):
        query, target = job.stage.queries.codes + value_of(links[k]), job.stage.targets.codes + key_of(links[k])
        if (extend_ungapped(job.table, query - 1, target - 1, -1, job.ungapped_drop, &reach)
                + extend_ungapped(job.table, query, target, 1, job.ungapped_drop, &reach) >= job.ungapped_floor):
            return True
    return False


cdef int add_piece(Mapping* job, Place start, Place end, bint is_noisy, Arena* arena) except -1 nogil:
    cdef Region region = Region(job.query, job.target, 0, start.i, end.i, start.j, end.j, -end.i, end.j, True)
    cdef void* mark = arena.newest
    cdef Result result
    job.stage.engine = ENGINE_FULL if is_noisy and max(end.i - start.i, end.j - start.j) <= 3 * PIECE else ENGINE_AUTO
    solve_region(&job.stage, &region, True, &result, arena)
    memcpy(append(&job.path, result.path_length), result.path, result.path_length)
    release_to(arena, mark)
    return 0


cdef Place end_of_chain(Mapping* job, Place outer, Place inner, int step, int64_t drop, Arena* arena) except * nogil:
    """Without gaps from the outermost link, if that reaches the end of a sequence; else with gaps from the inner one."""
    cdef const uint8_t* query = job.stage.queries.codes + job.stage.queries.starts[job.query] - (step < 0)
    cdef const uint8_t* target = job.stage.targets.codes + job.stage.targets.starts[job.target] - (step < 0)
    cdef int64_t n = job.stage.queries.lengths[job.query], m = job.stage.targets.lengths[job.target], reach
    cdef Extension found
    extend_ungapped(job.table, query + outer.i, target + outer.j, step, job.ungapped_drop // 4, &reach)
    if reach == (min(outer.i, outer.j) if step < 0 else min(n - outer.i, m - outer.j)):
        return Place(0, outer.i + step * reach, outer.j + step * reach)
    n = inner.i if step < 0 else n - inner.i
    m = inner.j if step < 0 else m - inner.j
    job.room.drop = min(drop, job.stage.costs.best * min(n, m))
    extend_side(&job.stage, &job.room, query + inner.i, n, target + inner.j, m, step, &found, arena)
    return Place(0, inner.i + step * found.query_length, inner.j + step * found.target_length)


cdef int align_chain(Mapping* job, const uint64_t* links, int64_t count, Arena* arena) except -1 nogil:
    """`links` run from the last to the first."""
    cdef const uint8_t* query = job.stage.queries.codes + job.stage.queries.starts[job.query]
    cdef const uint8_t* target = job.stage.targets.codes + job.stage.targets.starts[job.target]
    cdef int64_t n = job.stage.queries.lengths[job.query], m = job.stage.targets.lengths[job.target]
    cdef int64_t first = count - 1, last = 0, k
    cdef int64_t drop = job.gapped_drop if key_of(links[0]) - key_of(links[first]) >= SHORT_CHAIN else job.gapped_drop // 2
    while first > last and key_of(links[first - 1]) - key_of(links[count - 1]) <= LOOSE_END:
        first -= 1
    while last < first and key_of(links[0]) - key_of(links[last + 1]) <= LOOSE_END:
        last += 1
    cdef Place before = place_of(job, links[first])
    cdef Place at, link
    cdef bint is_noisy = key_of(links[0]) - key_of(links[count - 1]) > SPARSE * count
    cdef Place start = end_of_chain(job, place_of(job, links[count - 1]), before, -1, drop, arena)
    cdef Place end = end_of_chain(job, place_of(job, links[0]), place_of(job, links[last]), 1, drop, arena)
    at = start
    job.path.size = 0
    for k in range(first, last - 1, -1):
        link = place_of(job, links[k])
        if end.j - link.j >= PIECE // 2 and link.j - at.j >= (PIECE if link.j - link.i == before.j - before.i else 2 * PIECE):
            add_piece(job, at, link, is_noisy, arena)
            at = link
        before = link
    add_piece(job, at, end, is_noisy, arena)

    cdef Walk walk = Walk(job.stage.costs, query, target, job.path.bytes, job.path.size, start, job.split_drop)
    cdef Stretch found
    cdef Region hit
    while next_stretch(&walk, &found):
        if found.score < job.least_score:
            continue
        hit = Region(job.query, job.target, found.score, found.start.i, found.end.i, found.start.j, found.end.j, -n, m, True)
        k = found.end.column - found.start.column
        (<Region*>append(&job.hits, sizeof(Region)))[0] = hit
        memcpy(append(&job.paths, k), job.path.bytes + found.start.column, k)
        (<int64_t*>append(&job.path_ends, 8))[0] = job.paths.size
        if k >= LONG_HIT:
            (<Region*>append(&job.long_hits, sizeof(Region)))[0] = hit
    return 0


cdef int map_pair(Mapping* job, const uint64_t* matches, int64_t count, Arena* arena) except -1 nogil:
    if count == 1 and not is_promising(job, matches, 1):
        return 0
    cdef void* mark = arena.newest
    cdef uint64_t* links = <uint64_t*>allocate(arena, count, 8)
    cdef Chains chains
    cdef int64_t first, stop
    job.long_hits.size, job.first_hit = 0, job.hits.size // sizeof(Region)
    link_matches(&chains, matches, count, &job.stage.work, arena)
    while True:
        first, stop = 0, next_chain(&chains, links)
        if not stop:
            break
        while first < stop and is_covered(job, links[first]):
            first += 1
        while first < stop and is_covered(job, links[stop - 1]):
            stop -= 1
        if first < stop and is_promising(job, links + first, stop - first):
            align_chain(job, links + first, stop - first, arena)
    release_to(arena, mark)
    return 0


cdef int map_query(Mapping* job, const Index* index, const uint8_t* masked, const uint8_t* digit, int64_t most_copies,
                   Arena* arena) except -1 nogil:
    cdef Stage* stage = &job.stage
    cdef int64_t start = stage.queries.starts[job.query]
    job.seeds.size = job.matches.size = 0
    sketch(stage.queries.codes, masked, digit, start, start + stage.queries.lengths[job.query], &job.seeds, &stage.work)
    cdef int64_t count = thin_out(<uint64_t*>job.seeds.bytes, job.seeds.size // 8)
    look_up(index, &stage.targets, <uint64_t*>job.seeds.bytes, count, max(most_copies, CROWDED), &job.matches, &stage.work)
    sort_by_key(<uint64_t*>job.matches.bytes, job.matches.size // 8, &stage.work, arena)
    cdef const uint64_t* match = <const uint64_t*>job.matches.bytes
    cdef const uint64_t* stop = match + job.matches.size // 8
    cdef const uint64_t* end
    while match < stop:
        job.target = sequence_at(&stage.targets, key_of(match[0]))
        end = first_from(match, stop, keyed(stage.targets.starts[job.target] + stage.targets.lengths[job.target], 0))
        map_pair(job, match, end - match, arena)
        pulse(&stage.work, 100)
        match = end
    return 0


def index_minimizers(targets, digits):
    """The index that `map_queries` takes. `digits` gives each code a number below 4, or a greater one for none."""
    cdef Sequences sequences = sequences_of(targets)
    cdef const uint8_t* digit = <const uint8_t*>readable(digits, 1)
    cdef List found = List(NULL, 0, 0)
    cdef Arena arena = new_arena()
    cdef int64_t work = 0, k
    cdef int shift = HASH_BITS
    cdef char* buckets
    cdef char* items
    try:
        with nogil:
            for k in range(sequences.count):
                sketch(sequences.codes, NULL, digit, sequences.starts[k], sequences.starts[k] + sequences.lengths[k], &found, &work)
        # A lookup that finds an empty bucket is the cheapest, so a small index has room to spare.
        while NO_HASH >> shift < (found.size if found.size < 1 << 18 else found.size // 8) and shift > 4:
            shift -= 1
        first = PyBytes_FromStringAndSize(NULL, 4 * ((NO_HASH >> shift) + 2))
        entries = PyBytes_FromStringAndSize(NULL, found.size)
        buckets, items = PyBytes_AS_STRING(first), PyBytes_AS_STRING(entries)
        with nogil:
            memset(buckets, 0, 4 * ((NO_HASH >> shift) + 2))
            fill_index(<uint64_t*>found.bytes, found.size // 8, <uint32_t*>buckets, <uint64_t*>items, shift, &work, &arena)
        return first, entries, shift
    finally:
        free(found.bytes)
        release(&arena)


def map_queries(Model model not None, solve, rule, queries, masked, most_copies, targets, index):
    """The hits, as the bytes of their regions and a list of their paths.

    `rule` is a `database._rules.ChainRule`. `masked` has a byte for each of the queries' codes, and `most_copies`
    an int64 for each query.
    """
    cdef Mapping job
    cdef Index words = Index(<const uint32_t*>readable(index[0], 1), <const uint64_t*>readable(index[1], 1), index[2])
    cdef const uint8_t* hidden = <const uint8_t*>readable(masked, 1)
    cdef const uint8_t* digit = <const uint8_t*>readable(rule.digits, 1)
    cdef const int64_t* most = <const int64_t*>readable(most_copies, 8)
    cdef Arena arena = new_arena()
    cdef int64_t longest = 0, k
    cdef const int64_t* ends
    memset(&job, 0, sizeof(Mapping))
    job.stage, job.table = new_stage(model, solve, queries, targets), <const int8_t*>readable(rule.table, 1)
    job.ungapped_drop, job.ungapped_floor = rule.drop, rule.floor
    job.gapped_drop, job.split_drop, job.least_score = rule.gapped_drop, rule.split_drop, rule.least_score
    try:
        with nogil:
            for k in range(job.stage.queries.count):
                longest = max(longest, job.stage.queries.lengths[k])
            open_xdrop(&job.room, job.stage.costs, job.gapped_drop, longest, &arena)
            (<int64_t*>append(&job.path_ends, 8))[0] = 0
            for k in range(job.stage.queries.count):
                job.query = k
                map_query(&job, &words, hidden, digit, most[k], &arena)
        ends = <const int64_t*>job.path_ends.bytes
        paths = [PyBytes_FromStringAndSize(job.paths.bytes + ends[k], ends[k + 1] - ends[k]) for k in range(job.path_ends.size // 8 - 1)]
        return PyBytes_FromStringAndSize(job.hits.bytes, job.hits.size), paths
    finally:
        free(job.seeds.bytes)
        free(job.matches.bytes)
        free(job.path.bytes)
        free(job.hits.bytes)
        free(job.paths.bytes)
        free(job.path_ends.bytes)
        free(job.long_hits.bytes)
        release(&arena)
