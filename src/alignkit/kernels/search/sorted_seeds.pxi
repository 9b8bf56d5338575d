# The spaced seeds of some sequences, in the order of their keys.
#
# A key is a seed's reduced letters, 4 bits each. The first two choose a partition, which is small enough to be
# sorted in the cache when its turn comes.
#
# Needs: simd.pxd, support.pxd.

cdef enum:
    WEIGHT = 5                  # the places of a shape that have to match
    NO_GROUP = 64               # the reduced letter of a separator, or of an ambiguous or masked residue
    PARTITIONS = 257            # the last takes the seeds that have NO_GROUP
    KEYS = 1 << 4 * (WEIGHT - 2)
    BATCH = 2048


cdef struct Shape:
    int length                  # at most 16
    int[WEIGHT] offsets


cdef struct Seeds:
    const uint8_t* codes        # with separators in place of masked ones, and 64 more after `stop`
    int64_t start, stop         # the positions to take seeds from
    uint64_t* items             # key << 32 | position, by partition
    int64_t[PARTITIONS + 2] partition_starts
    uint32_t* positions         # of one partition, by key
    uint32_t[KEYS + 2] key_starts


cdef inline U8 groups_at(const uint8_t* group, const uint8_t* codes) noexcept nogil:
    return lookup_32(group, load(<U8*>NULL, codes))


cdef int enter_seeds(Seeds* seeds, const uint8_t* group, const Shape* shape, bint fills, int64_t* work) except -1 nogil:
    """Size the partitions or, after that, fill them."""
    cdef I32* kind = NULL
    cdef uint8_t[BATCH + 64] letters
    cdef int32_t[BATCH] keys
    cdef int64_t* ends = seeds.partition_starts + 1
    cdef int64_t first = seeds.start
    cdef int count, k, place
    cdef I32 key, flags, letter
    while first < seeds.stop:
        count, k = <int>min(BATCH, seeds.stop - first), 0
        while k < count + 32:
            store(letters + k, groups_at(group, seeds.codes + first + k))
            k += VECTOR_BYTES
        k = 0
        while k < count:
            key = flags = splat(kind, 0)
            for place in range(WEIGHT):
                letter = load_widened(kind, <const int8_t*>letters + k + shape.offsets[place])
                key, flags = vor(shift_bits_left(key, 4), letter), vor(flags, letter)
            store(keys + k, blend(greater(flags, splat(kind, NO_GROUP - 1)), splat(kind, (PARTITIONS - 1) * KEYS), key))
            k += lane_count(kind)
        for k in range(count if fills else 0):
            place = <uint32_t>keys[k] // KEYS
            seeds.items[ends[place]] = <uint64_t>(keys[k] & (KEYS - 1)) << 32 | <uint64_t>(first + k)
            prefetch(seeds.items + ends[place] + 16)
            ends[place] += 1
        for k in range(0 if fills else count):
            ends[<uint32_t>keys[k] // KEYS + 1] += 1
        pulse(work, 4 * count)
        first += count
    return 0


cdef int partition_seeds(Seeds* seeds, const uint8_t* group, const Shape* shape, int spare, int64_t* work, Arena* arena) except -1 nogil:
    """`spare` positions can be read past a partition's last."""
    cdef int64_t largest = 0
    cdef int k
    memset(seeds.partition_starts, 0, sizeof(seeds.partition_starts))
    enter_seeds(seeds, group, shape, False, work)
    for k in range(PARTITIONS):
        largest = max(largest, seeds.partition_starts[k + 2] * (k < PARTITIONS - 1))
        seeds.partition_starts[k + 2] += seeds.partition_starts[k + 1]
    seeds.items = <uint64_t*>allocate(arena, seeds.stop - seeds.start + 16, 8)
    seeds.positions = <uint32_t*>allocate_zeroed(arena, largest + spare, 4)
    return enter_seeds(seeds, group, shape, True, work)


cdef void sort_partition(Seeds* seeds, int partition) noexcept nogil:
    cdef uint32_t* ends = seeds.key_starts + 1
    cdef int64_t k
    memset(seeds.key_starts, 0, sizeof(seeds.key_starts))
    for k in range(seeds.partition_starts[partition], seeds.partition_starts[partition + 1]):
        ends[(seeds.items[k] >> 32) + 1] += 1
    for k in range(KEYS):
        ends[k + 1] += ends[k]
    for k in range(seeds.partition_starts[partition], seeds.partition_starts[partition + 1]):
        seeds.positions[ends[seeds.items[k] >> 32]] = <uint32_t>seeds.items[k]
        ends[seeds.items[k] >> 32] += 1
