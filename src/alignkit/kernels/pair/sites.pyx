"""Every site of a text that is within k edits of a pattern (Sellers's problem).

Let D[j] be the fewest edits between the pattern and a stretch that ends at j. A site ends where D is at most k and
has a local minimum. Ends that share their leftmost best start are one site, which is reported with the fewest
edits and then with the length closest to the pattern's.

D comes from Myers's bit vectors, in words of 64 rows. A filter spares them most of a long text: of p pieces of the
pattern, one has at most k / p edits. The text is cut into one part per byte lane, and a piece of up to 16 is sought
in all parts at once. The filter tells letters apart by their low four bits alone, which is enough for DNA in either
case, and otherwise only lets more through.
"""

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.stdint cimport *
from libc.string cimport memchr, memcpy, memset

from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

include "../batch/transposition.pxi"
include "../batch/lane_bits.pxi"

cdef enum:
    PIECE = 16
    TILE = 16               # positions of the text, which the filter marks together
    WARM_UP = 2 * PIECE     # after so many, a lane that began in mid-text has the right distances
    SHORTEST_FILTERED = 1024


cdef struct Site:
    int64_t start, end, edits
    int64_t leftmost        # of its best starts


cdef struct Search:
    const uint64_t* forward     # [letter * words + word]: the pattern's positions that accept the letter
    const uint64_t* backward    # the same for the reversed pattern
    int64_t length, words, most_edits
    const uint8_t* text
    int64_t text_length
    uint64_t* column            # `rises` and `falls` of each word, twice
    Site* sites
    int64_t count, room
    Arena* arena
    int64_t work


cdef inline void open_column(uint64_t* column, int64_t words) noexcept nogil:
    cdef int64_t word
    for word in range(words):
        column[2 * word], column[2 * word + 1] = UINT64_MAX, 0


cdef inline int next_column(uint64_t* column, const uint64_t* positions, int64_t length, uint64_t starts_anywhere) noexcept nogil:
    """Returns how the distance in the last row changes."""
    cdef uint64_t no_rise = starts_anywhere, fall = 0, matches, same, row_no_rise, row_fall
    while True:
        matches = positions[0] | fall | column[1]
        same = (((matches & column[0]) + column[0]) ^ column[0]) | matches
        row_no_rise, row_fall = ~column[1] & (same | column[0]), column[0] & same
        no_rise += 2 * row_no_rise
        column[0], column[1] = (2 * row_fall + fall) | (~same & no_rise), ~no_rise & same
        if length <= 64:
            return 1 - <int>(row_no_rise >> (length - 1) & 1) - <int>(row_fall >> (length - 1) & 1)
        no_rise, fall = row_no_rise >> 63, row_fall >> 63
        column, positions, length = column + 2, positions + 1, length - 64


cdef inline int64_t misfit(const Search* search, int64_t length) noexcept nogil:
    return max(length - search.length, search.length - length)


cdef int add_site(Search* search, int64_t end, int64_t edits) except -1 nogil:
    cdef Site site = Site(end - search.length, end, edits, end - search.length)
    cdef uint64_t* column = search.column + 2 * search.words
    cdef int64_t distance = search.length, best = INT64_MAX, taken
    open_column(column, search.words)
    for taken in range(1, min(end, search.length + edits) + 1 if edits else 0):
        distance += next_column(column, search.backward + search.text[end - taken] * search.words, search.length, 0)
        if distance == edits:
            site.leftmost = end - taken
            if misfit(search, taken) < best:
                site.start, best = end - taken, misfit(search, taken)
    pulse(&search.work, search.words * search.length)
    cdef Site* last
    if search.count and search.sites[search.count - 1].leftmost == site.leftmost:
        last = search.sites + search.count - 1
        if edits < last.edits or edits == last.edits and best < misfit(search, last.end - last.start):
            last[0] = site
        return 0
    if search.count == search.room:
        search.room *= 2
        search.sites = <Site*>memcpy(allocate(search.arena, search.room, sizeof(Site)), search.sites, search.count * sizeof(Site))
    search.sites[search.count] = site
    search.count += 1
    return 0


cdef int search_stretch(Search* search, int64_t start, int64_t stop) except -1 nogil:
    """No site ends just after the stretch, or so early in it that it might start before it."""
    cdef int64_t distance = search.length, level_from = stop + 1, j, end
    cdef int change
    open_column(search.column, search.words)
    for j in range(start, stop + 1):
        change = next_column(search.column, search.forward + search.text[j] * search.words, search.length, 1) if j < stop else 1
        if distance <= search.most_edits and change > 0:
            for end in range(level_from, j + 1):
                add_site(search, end, distance)
        level_from = j + 1 if change < 0 else stop + 1 if change > 0 else level_from
        distance += change
        if j & 1023 == 0:
            pulse(&search.work, 1024 * search.words)
    return 0


cdef struct Lanes:          # the filter's state in half of the parts
    I16 rises, falls, distance, lowest


cdef inline void filter_step(Lanes* lanes, I8 positions, I16 one) noexcept nogil:
    cdef I16 no_rise = one, fall = splat(&one, 0)
    next_bits(recast(&one, positions), &lanes.rises, &lanes.falls, &no_rise, &fall)
    lanes.distance = vsub(vadd(lanes.distance, one), vadd(no_rise, fall))
    lanes.lowest = vmin(lanes.lowest, lanes.distance)


cdef inline uint32_t close_parts(I16 first, I16 second, int64_t most_edits) noexcept nogil:
    """A bit for each part that has come close enough. Interleaving has put 8 of each 16 into either vector."""
    cdef uint32_t parts = 0, found
    cdef int half, lane
    for half in range(2):
        found = mask_bits(greater(splat(&first, most_edits + 1), second if half else first))
        while found:
            lane = take_lane(&found)
            parts |= <uint32_t>1 << ((lane & -16) + 8 * half + (lane & 15) // 2)
    return parts


cdef int mark_ends(Search* search, int64_t offset, int length, int64_t most_edits, uint8_t* marks) except -1 nogil:
    """Mark the tiles where a site may end if this piece of the pattern has at most so many edits."""
    cdef I8* kind = NULL
    cdef uint8_t[32] planes
    cdef uint32_t[16] accepted
    cdef int64_t k, letter, position, first, last
    memset(accepted, 0, sizeof(accepted))
    for letter in range(256):
        k = letter * search.words + (offset >> 6)
        accepted[letter & 15] |= <uint32_t>(search.forward[k] >> (offset & 63) | (
            search.forward[k + 1] << (-offset & 63) if (offset & 63) + length > 64 else 0))
    for letter in range(16):    # the piece takes the top bits, and the rows above it accept anything
        k = ((<int64_t>accepted[letter] + 1) << (PIECE - length)) - 1
        planes[letter], planes[16 + letter] = k & 255, k >> 8 & 255

    cdef int64_t stride = (search.text_length - WARM_UP + VECTOR_BYTES * TILE - 1) // (VECTOR_BYTES * TILE) * TILE
    cdef int64_t rest = search.length - offset - length, tiles = search.text_length // TILE
    cdef Strands parts
    parts.first_stop = stride + WARM_UP
    for k in range(VECTOR_BYTES):
        parts.origins[k] = <uintptr_t>search.text + min(k * stride, search.text_length - parts.first_stop)
    cdef I8 low = load_table(kind, planes), high = load_table(kind, planes + 16), nibble = splat(kind, 15), codes
    cdef I8[TILE] letters
    cdef I16 one = splat(<I16*>NULL, 1)
    cdef Lanes left, right
    cdef uint32_t found
    left.rises, left.falls, left.distance = splat(&one, -(1 << (PIECE - length))), splat(&one, 0), splat(&one, length)
    right = left
    position = 0
    while position < parts.first_stop:
        transpose_codes(&parts, position, 0, letters)
        left.lowest = right.lowest = splat(&one, PIECE)
        for k in range(TILE):
            codes = vand(letters[k], nibble)
            filter_step(&left, interleave_low(lookup(low, codes), lookup(high, codes)), one)
            filter_step(&right, interleave_high(lookup(low, codes), lookup(high, codes)), one)
        found = close_parts(left.lowest, right.lowest, most_edits)
        while found:
            k = <int64_t>(parts.origins[take_lane(&found)] - <uintptr_t>search.text) + position + rest
            first, last = max(0, k + 1 - search.most_edits) // TILE, min(tiles, (k + TILE + search.most_edits) // TILE)
            memset(marks + min(first, tiles), 1, max(0, last - first + 1))
        position += TILE
        pulse(&search.work, 4 * TILE)
    return 0


cdef int64_t count_pieces(int64_t length, int64_t most_edits) noexcept nogil:
    """The fewest that rarely come close enough to random DNA, or 0 if a filter would not pay."""
    cdef int64_t pieces
    for pieces in range(1, min(most_edits + 1, length // PIECE + 2) + 1):
        if 4 * (most_edits // pieces) + 3 <= min(PIECE, length // pieces):
            return pieces
    return length <= PIECE


cdef int search_text(Search* search) except -1 nogil:
    cdef int64_t pieces = count_pieces(search.length, search.most_edits), piece, start = 0, stop = 0, tile = 0
    if not (HAS_VECTORS and pieces) or search.text_length < SHORTEST_FILTERED:
        return search_stretch(search, 0, search.text_length)
    cdef int64_t tiles = search.text_length // TILE + 1, length = min(PIECE, search.length // pieces)
    cdef uint8_t* marks = <uint8_t*>allocate_zeroed(search.arena, tiles, 1)
    for piece in range(pieces):
        mark_ends(search, piece * (search.length // pieces), <int>length, search.most_edits // pieces, marks)
    cdef const uint8_t* marked = <const uint8_t*>memchr(marks, 1, tiles)
    while marked:
        tile = marked - marks
        if tile * TILE - search.length - search.most_edits > stop:
            search_stretch(search, start, stop)
            start = tile * TILE - search.length - search.most_edits
        stop = min(search.text_length, (tile + 1) * TILE)
        marked = <const uint8_t*>memchr(marked + 1, 1, tiles - tile - 1)
    return search_stretch(search, start, stop)


cdef class Pattern:
    """`accepted` has, for each position, the bytes that it matches."""

    cdef Arena arena
    cdef uint64_t* forward
    cdef uint64_t* backward
    cdef int64_t length, words

    def __cinit__(self, list accepted not None):
        cdef int64_t position, mirrored
        cdef uint8_t letter
        if not accepted:
            raise ValueError("an empty pattern")
        self.arena, self.length, self.words = new_arena(), len(accepted), (len(accepted) + 63) // 64
        self.forward = <uint64_t*>allocate_zeroed(&self.arena, 2 * 256 * self.words, 8)
        self.backward = self.forward + 256 * self.words
        for position in range(self.length):
            mirrored = self.length - 1 - position
            for letter in <bytes?>accepted[position]:
                self.forward[letter * self.words + (position >> 6)] |= <uint64_t>1 << (position & 63)
                self.backward[letter * self.words + (mirrored >> 6)] |= <uint64_t>1 << (mirrored & 63)

    def __dealloc__(self):
        release(&self.arena)

    def sites(self, text, int64_t most_edits):
        """A list of (start, end, edits), by end. The text is bytes, or a string of characters under 256."""
        cdef int64_t k
        cdef Arena arena = new_arena()
        cdef Search search = Search(self.forward, self.backward, self.length, self.words, most_edits, NULL, len(text),
                                    NULL, NULL, 0, 16, &arena, 0)
        if not 0 <= most_edits < self.length or type(text) is str and PyUnicode_KIND(text) != 1:
            raise ValueError("too many edits, or too wide a string")
        search.text = <const uint8_t*>PyUnicode_DATA(text) if type(text) is str else <const uint8_t*>readable(text, 1)
        try:
            with nogil:
                search.column = <uint64_t*>allocate(&arena, 4 * self.words, 8)
                search.sites = <Site*>allocate(&arena, search.room, sizeof(Site))
                search_text(&search)
            return [(search.sites[k].start, search.sites[k].end, search.sites[k].edits) for k in range(search.count)]
        finally:
            release(&arena)
