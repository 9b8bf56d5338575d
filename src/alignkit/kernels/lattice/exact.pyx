"""Bounds on sum-of-pairs scores, and the searches of the lattice that use them."""

from libc.math cimport INFINITY
from libc.stdint cimport *
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memmove, memset

from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

include "family.pxi"
include "pair_bounds.pxi"
include "triple_bounds.pxi"
include "regions.pxi"
include "lagrangian.pxi"
include "triple_classes.pxi"
include "nodes.pxi"
include "successors.pxi"
include "sweep.pxi"
include "astar.pxi"
include "realign.pxi"
include "column_scores.pxi"

cdef tuple ENDINGS = (None, "time", "memory")


cdef Search* new_search(Arena* arena, objective, list bounds, int64_t share, int64_t unit, int64_t most_columns,
                        int64_t memory, double deadline) except NULL:
    cdef Family* family = <Family*>allocate(arena, 1, sizeof(Family))
    cdef Search* search = <Search*>allocate_zeroed(arena, 1, sizeof(Search))
    cdef int index
    read_family(family, objective)
    search.family, search.three_way = family, isinstance(bounds[0], TripleBound)
    for index in range(len(bounds)):
        if search.three_way:
            search.triples[index] = &(<TripleBound?>bounds[index]).triple
        else:
            search.pairs[index] = &(<PairBound?>bounds[index]).pair
    search.share, search.unit = share, unit
    search.scale = share * (family.k - 2) if search.three_way else 1
    search.floor = search.dropped = -DEAD
    search.most_columns = min(most_columns, 1 << family.k)
    search.columns = <Column*>allocate(arena, 2 * search.most_columns + 1, sizeof(Column))
    search.spare = <Column*>allocate(arena, 2 * search.most_columns + 1, sizeof(Column))
    search.scratch = <int64_t*>allocate(arena, 2 * search.most_columns + 1, 8)
    search.layout.cell_words = (family.k + 3) // 4
    search.layout.words = search.layout.cell_words + (family.opening != 0)
    search.layout.node_bytes = sizeof(Node) + 8 * search.layout.words
    search.layout.room = memory
    search.clock.deadline = deadline
    return search


def sweep(objective, list bounds, int64_t share, int64_t unit, int64_t floor, int64_t width, bint counts_cells,
          int64_t memory, double deadline):
    """Look for the best alignment that scores at least `floor`, guided by PairBounds or filled TripleBounds.

    Returns the limit that stopped it (or None), the score and moves found (or None), a bound on the alignments
    that reach the floor and were not examined, and the numbers of nodes expanded and generated, and of cells.
    """
    cdef Arena arena = new_arena()
    cdef Search* search
    cdef Sweep state
    cdef int status, ring
    cdef uint64_t link
    memset(&state, 0, sizeof(Sweep))
    state.width, state.score = width, -DEAD
    try:
        search = new_search(&arena, objective, bounds, share, unit, 32 + 4 * width, memory, deadline)
        search.floor, search.layout.counts_cells = floor * search.scale, counts_cells
        with nogil:
            status = run_sweep(search, &state)
            if status:
                search.dropped = max(search.dropped, best_waiting(search, &state))
        found = None
        if state.score > -DEAD:
            moves, link = [], state.link
            while link:
                moves.append(link & 0xFFFF)
                link = (<uint64_t*>state.trail.data)[link >> 16]
            found = state.score, moves[::-1]
        bound = -divide_up(-search.dropped, search.scale)
        return ENDINGS[status], found, bound, search.expanded, search.generated, state.cells
    finally:
        for ring in range(MOST + 1):
            free(state.layers[ring].items.data)
            free(state.layers[ring].slots.data)
        free(state.trail.data)
        free(state.scratch.data)
        release(&arena)


def astar(objective, list bounds, int64_t unit, int64_t memory, double deadline):
    """A* on PairBounds. Returns the same as `sweep`."""
    cdef Arena arena = new_arena()
    cdef Search* search
    cdef BestFirst state
    cdef int status
    cdef Node* node
    memset(&state, 0, sizeof(BestFirst))
    state.bound = DEAD
    try:
        search = new_search(&arena, objective, bounds, 1, unit, 1 << MOST, memory, deadline)
        with nogil:
            status = run_astar(search, &state)
        found = None
        if status == FINISHED:
            node = node_at(&search.layout, &state.nodes, state.goal)
            moves, score = [], node.score
            while node.link:
                moves.append(node.link & 0xFFFF)
                node = node_at(&search.layout, &state.nodes, node.link >> 16)
            found = score, moves[::-1]
        return ENDINGS[status], found, state.bound, search.expanded, search.generated, 0
    finally:
        free(state.nodes.items.data)
        free(state.nodes.slots.data)
        free(state.heap.data)
        release(&arena)
