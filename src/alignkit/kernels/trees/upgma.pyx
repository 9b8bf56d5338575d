# Agglomerative clustering of a distance matrix: UPGMA, and its blends with single linkage.
#
#     d(a+b, k) = nearest * min(d(a,k), d(b,k)) + (1 - nearest) * (|a| d(a,k) + |b| d(b,k)) / (|a| + |b|)
#
# A merge never brings a cluster closer than both of its parts were, so each row's remembered minimum stays a
# lower bound and is searched again only when it comes first. Among equal distances the earliest pair wins.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from alignkit.kernels.support cimport Arena, allocate, new_arena, pulse, release, writable

from array import array


cdef inline void find_partner(
    const double* row, const int64_t* size, int64_t first, int64_t count, double* least, int64_t* partner
) noexcept nogil:
    cdef int64_t k, found = -1
    cdef double best = INFINITY
    for k in range(first, count):
        if row[k] < best and size[k]:
            best = row[k]
            found = k
    least[0] = best
    partner[0] = found


def cluster(distances, int64_t count, double nearest=0.0):
    """The merged pairs of nodes and their distances, closest first. Overwrites the finite float64 matrix."""
    cdef int64_t step, a, b, k, work = 0
    if count < 2:
        return [], []
    merges, levels = array("q", bytes(16 * (count - 1))), array("d", bytes(8 * (count - 1)))
    cdef double* table = <double*>writable(distances, 8)
    cdef int64_t* merged = <int64_t*>writable(merges, 8)
    cdef double* level = <double*>writable(levels, 8)
    cdef double* least
    cdef int64_t* partner
    cdef int64_t* size
    cdef int64_t* node
    cdef double share, first, second, value
    cdef Arena arena = new_arena()
    try:
        with nogil:
            least = <double*>allocate(&arena, count, 8)
            partner = <int64_t*>allocate(&arena, count, 8)
            size = <int64_t*>allocate(&arena, count, 8)
            node = <int64_t*>allocate(&arena, count, 8)
            for a in range(count):
                size[a] = 1
                node[a] = a
            for a in range(count):
                find_partner(table + a * count, size, a + 1, count, least + a, partner + a)
                pulse(&work, count)
            for step in range(count - 1):
                while True:
                    a = 0
                    for k in range(1, count):
                        if least[k] < least[a]:
                            a = k
                    b = partner[a]
                    pulse(&work, 4 * count)
                    if size[b] and table[a * count + b] == least[a]:
                        break
                    find_partner(table + a * count, size, a + 1, count, least + a, partner + a)
                merged[2 * step] = node[a]
                merged[2 * step + 1] = node[b]
                level[step] = least[a]
                share = <double>size[b] / (size[a] + size[b])
                size[a] += size[b]
                size[b] = 0
                least[b] = INFINITY
                node[a] = count + step
                for k in range(count):
                    if size[k] and k != a:
                        first = table[a * count + k]
                        second = table[b * count + k]
                        value = first + share * (second - first)
                        value += nearest * (min(first, second) - value)
                        table[a * count + k] = value
                        table[k * count + a] = value
                find_partner(table + a * count, size, a + 1, count, least + a, partner + a)
    finally:
        release(&arena)
    return list(zip(merges[::2], merges[1::2])), levels.tolist()


def row_minima(distances, int64_t width):
    """For each row of a flat float64 table, the first column with its least value."""
    cdef const double* table = <double*>writable(distances, 8)
    cdef int64_t row, k, best
    found = []
    for row in range(len(distances) // width):
        best = 0
        for k in range(1, width):
            if table[row * width + k] < table[row * width + best]:
                best = k
        found.append(best)
    return found
