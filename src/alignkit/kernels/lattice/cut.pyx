"""Stoye's cut: a position in each sequence, such that the pairs' additional costs have the least sum.

Branch and bound. Each sequence that is still open has a list of candidate positions, with their costs against
the sequences already cut. The least of each list add up to a lower bound, which also thins out the lists.
"""

from libc.stdint cimport *

from alignkit.kernels.support cimport *

cdef enum:
    MOST = 16


cdef struct Candidate:
    int64_t cost
    int32_t position


cdef struct Cut:
    int k
    int64_t size[MOST]                  # positions in each sequence
    const int32_t* costs[MOST][MOST]    # for a < b: [position in a][position in b]
    Candidate* lists[MOST][MOST]        # [depth][sequence]
    int64_t counts[MOST][MOST]
    int32_t chosen[MOST]
    int32_t best[MOST]
    int64_t best_cost, allowance, work


cdef int64_t pass_down(Cut* cut, int depth, int a, uint32_t waiting, int64_t spent) noexcept nogil:
    """Make the next depth's lists, now that `a` is cut. Returns the lower bound."""
    cdef int64_t[MOST] least
    cdef int64_t bound = spent, index, kept, stride
    cdef const int32_t* costs
    cdef Candidate* out
    cdef int b
    for b in range(cut.k):
        if not waiting >> b & 1:
            continue
        if a < b:
            costs, stride = cut.costs[a][b] + cut.chosen[a] * cut.size[b], 1
        else:
            costs, stride = cut.costs[b][a] + cut.chosen[a], cut.size[a]
        out, least[b] = cut.lists[depth + 1][b], INT64_MAX
        for index in range(cut.counts[depth][b]):
            out[index] = cut.lists[depth][b][index]
            out[index].cost += costs[out[index].position * stride]
            least[b] = min(least[b], out[index].cost)
        cut.allowance -= cut.counts[depth][b]
        bound += least[b]
        if bound >= cut.best_cost:
            return bound
    for b in range(cut.k):
        if waiting >> b & 1:
            out, kept = cut.lists[depth + 1][b], 0
            for index in range(cut.counts[depth][b]):
                out[kept] = out[index]
                kept += bound - least[b] + out[index].cost < cut.best_cost
            cut.counts[depth + 1][b] = kept
    return bound


cdef int branch(Cut* cut, int depth, uint32_t waiting, int64_t spent) except -1 nogil:
    cdef int a = -1, b
    cdef int64_t first, index, cheapest
    for b in range(cut.k):
        if waiting >> b & 1 and (a < 0 or cut.counts[depth][b] < cut.counts[depth][a]):
            a = b
    waiting ^= 1u << a
    cdef Candidate* candidates = cut.lists[depth][a]
    for first in range(cut.counts[depth][a]):
        cheapest = first
        for index in range(first, cut.counts[depth][a]):
            if candidates[index].cost < candidates[cheapest].cost:
                cheapest = index
        candidates[first], candidates[cheapest] = candidates[cheapest], candidates[first]
        cut.allowance -= cut.counts[depth][a]
        pulse(&cut.work, cut.k * cut.size[a])
        if spent + candidates[first].cost >= cut.best_cost or (cut.allowance < 0 and cut.best_cost < INT64_MAX):
            break
        cut.chosen[a] = candidates[first].position
        if not waiting:
            cut.best_cost = spent + candidates[first].cost
            for b in range(cut.k):
                cut.best[b] = cut.chosen[b]
        elif pass_down(cut, depth, a, waiting, spent + candidates[first].cost) < cut.best_cost:
            branch(cut, depth + 1, waiting, spent + candidates[first].cost)
    return 0


def least_cut(list costs, list lengths, int fixed, int position, int64_t allowance):
    """The best cut with sequence `fixed` cut at `position`, or the best found in `allowance` steps.

    `costs` has an int32 table for each pair a < b, ordered by b and then a.
    """
    cdef Arena arena = new_arena()
    cdef Cut* cut
    cdef int a, b, depth, index
    if len(lengths) > MOST:
        raise ValueError("too many sequences for the kernel")
    try:
        cut = <Cut*>allocate_zeroed(&arena, 1, sizeof(Cut))
        cut.k, cut.best_cost, cut.allowance = len(lengths), INT64_MAX, allowance
        for b in range(cut.k):
            cut.size[b] = cut.counts[0][b] = lengths[b] + 1
            for a in range(b):
                cut.costs[a][b] = <const int32_t*>readable(costs[b * (b - 1) // 2 + a], 4)
            for depth in range(cut.k):
                cut.lists[depth][b] = <Candidate*>allocate(&arena, cut.size[b], sizeof(Candidate))
            for index in range(cut.size[b]):
                cut.lists[0][b][index] = Candidate(0, index)
        cut.counts[0][fixed], cut.lists[0][fixed][0].position = 1, position
        with nogil:
            branch(cut, 0, (1u << cut.k) - 1, 0)
        return [cut.best[a] for a in range(cut.k)]
    finally:
        release(&arena)
