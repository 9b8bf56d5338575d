# The lattice layer by layer, a layer being the cells whose positions have one sum.
#
# Every move leads to one of the next k layers, so only k + 1 are in memory, there is no priority queue, and no
# node is expanded twice. Of an expanded node only its link is kept, in the trail. A layer with more than `width`
# nodes keeps the most promising: the sweep is then a beam search, and proves only that nothing beats `dropped`.
#
# Needs: simd.pxd, family.pxi, nodes.pxi, successors.pxi.


cdef struct Sweep:
    Nodes layers[MOST + 1]
    Buffer trail, scratch
    int64_t width, trail_length, cells
    int64_t score           # of the best path found, or -DEAD
    uint64_t link           # of its last node


cdef int trim_layer(Search* search, Sweep* sweep, Nodes* layer) except -1 nogil:
    if not reserve(&search.layout, &sweep.scratch, 8 * layer.count):
        return OUT_OF_MEMORY
    search.clock.work += 8 * layer.count
    keep_best(&search.layout, layer, sweep.width, <int64_t*>sweep.scratch.data)
    search.dropped = max(search.dropped, layer.cutoff)
    return FINISHED


cdef inline int expand_into_layers(Search* search, Sweep* sweep, const Node* node, int ring) except -1 nogil:
    cdef Layout* layout = &search.layout
    cdef int64_t index, promise, score
    cdef uint64_t[KEY_WORDS] key
    cdef uint32_t move
    cdef Nodes* layer
    cdef Node* child
    cdef bint has_children = False
    cdef int status, target
    if not reserve(layout, &sweep.trail, 8 * (sweep.trail_length + 1)):
        return OUT_OF_MEMORY
    for index in range(build_columns(search, node)):
        move, promise = search.columns[index].move, search.top - search.columns[index].loss
        target = ring + count_ones(move)
        layer = sweep.layers + (target if target <= search.family.k else target - search.family.k - 1)
        if move == 0 or promise <= layer.cutoff:
            continue
        if layer.count >= 2 * sweep.width + 2:
            status = trim_layer(search, sweep, layer) or index_nodes(layout, layer, 2 * sweep.width + 2, &search.clock)
            if status:
                return status
            if promise <= layer.cutoff:
                continue
        status = make_room(layout, layer, &search.clock)
        if status:
            return status
        score = follow(search, node, move, key)
        child = node_at(layout, layer, find_node(layout, layer, key))
        search.generated += 1
        search.clock.work += 32
        if score > child.score:
            child[0] = Node(score, promise, <uint64_t>sweep.trail_length << 16 | move)
            has_children = True
    (<uint64_t*>sweep.trail.data)[sweep.trail_length] = node.link
    sweep.trail_length += has_children
    return OUT_OF_TIME if tick(&search.clock, 0) else FINISHED


cdef int run_sweep(Search* search, Sweep* sweep) except -1 nogil:
    """Returns why it ended. Unless it finished, `dropped` is not a bound."""
    cdef Layout* layout = &search.layout
    cdef uint64_t[KEY_WORDS] origin = [0, 0, 0, 0, 0]
    cdef int k = search.family.k, total = 0, depth, ring, status
    cdef int64_t index
    cdef Nodes* layer = sweep.layers
    cdef Node* node
    for ring in range(k):
        total += search.family.n[ring]
    for ring in range(k + 1):
        sweep.layers[ring].cutoff = -DEAD
    status = make_room(layout, layer, &search.clock)
    if status:
        return status
    node_at(layout, layer, find_node(layout, layer, origin))[0] = Node(0, DEAD, 0)
    for depth in range(total):
        ring = depth % (k + 1)
        layer = sweep.layers + ring
        sweep.cells += layer.cells
        if layer.count > sweep.width and trim_layer(search, sweep, layer):
            return OUT_OF_MEMORY
        for index in range(layer.count):
            status = expand_into_layers(search, sweep, node_at(layout, layer, index), ring)
            if status:
                return status
        index, layer.count, layer.cells, layer.cutoff = layer.count, 0, 0, -DEAD
        status = index_nodes(layout, layer, index, &search.clock)
        if status:
            return status
    layer = sweep.layers + total % (k + 1)
    sweep.cells += layer.cells
    for index in range(layer.count):
        node = node_at(layout, layer, index)
        if node.score > sweep.score:
            sweep.score, sweep.link = node.score, node.link
    return FINISHED


cdef int64_t best_waiting(const Search* search, const Sweep* sweep) noexcept nogil:
    """The best promise in the layers of a sweep that was stopped."""
    cdef int64_t best = -DEAD if search.expanded else DEAD, index
    cdef int ring
    for ring in range(search.family.k + 1):
        for index in range(sweep.layers[ring].count):
            best = max(best, node_at(&search.layout, sweep.layers + ring, index).promise)
    return best
