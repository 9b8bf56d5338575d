# Plain A*: always expand the node of the best promise, and keep every successor.
#
# Needs: simd.pxd, family.pxi, nodes.pxi, successors.pxi.


cdef struct Entry:
    int64_t promise
    uint32_t depth      # the deeper of two equal promises goes first
    uint32_t index


cdef struct BestFirst:
    Nodes nodes         # a node's link holds its parent's index here
    Buffer heap
    int64_t waiting
    int64_t bound       # the promise last taken from the heap
    int64_t goal


cdef inline bint goes_before(Entry x, Entry y) noexcept nogil:
    return x.promise > y.promise or (x.promise == y.promise and x.depth > y.depth)


cdef inline void push_entry(BestFirst* state, Entry entry) noexcept nogil:
    cdef Entry* heap = <Entry*>state.heap.data
    cdef int64_t hole = state.waiting
    state.waiting += 1
    while hole and goes_before(entry, heap[(hole - 1) >> 1]):
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = entry


cdef inline Entry pop_entry(BestFirst* state) noexcept nogil:
    cdef Entry* heap = <Entry*>state.heap.data
    cdef int64_t hole = 0, child = 1
    state.waiting -= 1
    cdef Entry first = heap[0], last = heap[state.waiting]
    while child < state.waiting:
        child += child + 1 < state.waiting and goes_before(heap[child + 1], heap[child])
        if not goes_before(heap[child], last):
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap[hole] = last
    return first


cdef int run_astar(Search* search, BestFirst* state) except -1 nogil:
    """Returns why it ended."""
    cdef Layout* layout = &search.layout
    cdef uint64_t[KEY_WORDS] key = [0, 0, 0, 0, 0]
    cdef Node[3] copy       # of the node being expanded, since the nodes move as they grow
    cdef Node* child
    cdef int64_t index, column, score, promise, count
    cdef uint32_t move, total = 0
    cdef int status = make_room(layout, &state.nodes, &search.clock)
    cdef Entry entry
    if status or not reserve(layout, &state.heap, sizeof(Entry)):
        return OUT_OF_MEMORY
    for index in range(search.family.k):
        total += search.family.n[index]
    node_at(layout, &state.nodes, find_node(layout, &state.nodes, key))[0] = Node(0, DEAD, 0)
    push_entry(state, Entry(DEAD, 0, 0))
    while True:
        entry = pop_entry(state)
        child = node_at(layout, &state.nodes, entry.index)
        if child.promise != entry.promise:
            continue
        state.bound = entry.promise
        if entry.depth == total:
            state.goal = entry.index
            return FINISHED
        memcpy(copy, child, layout.node_bytes)
        count = build_columns(search, -DEAD) if weigh_node(search, child) else 0
        if not reserve(layout, &state.heap, (state.waiting + count) * sizeof(Entry)):
            return OUT_OF_MEMORY
        for column in range(count):
            move, promise = search.columns[column].move, search.top - search.columns[column].loss
            if move == 0:
                continue
            status = make_room(layout, &state.nodes, &search.clock)
            if status:
                return status
            score = copy[0].score + column_score(search, move)
            follow(search, <Node*>copy, move, key)
            index = find_node(layout, &state.nodes, key)
            child = node_at(layout, &state.nodes, index)
            search.generated += 1
            if score > child.score:
                child[0] = Node(score, promise, <uint64_t>entry.index << 16 | move)
                push_entry(state, Entry(promise, entry.depth + count_ones(move), <uint32_t>index))
        if tick(&search.clock, 64 * count):
            return OUT_OF_TIME
