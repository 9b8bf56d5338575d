# Viterbi and forward for a profile HMM (Durbin, Eddy, Krogh and Mitchison 1998, chapter 5), in log-odds. With
# (+) the maximum or the log of the sum, over the states s in M, I, D, for residue i and node k:
#
#     M[i,k] = emit[k, residue i] + (+) s[i-1,k-1] + t[k-1, s, M]
#     I[i,k] =                      (+) s[i-1,k]   + t[k, s, I]
#     D[i,k] =                      (+) s[i,k-1]   + t[k-1, s, D]
#
# M of node 0 is the begin state, and the last node's transitions to M lead to the end.

from libc.math cimport INFINITY, exp, log, log1p
from libc.stdint cimport int64_t, uint8_t

from alignkit.kernels.support cimport Arena, allocate, new_arena, pulse, readable, release

cdef enum:
    MATCH, INSERT, DELETE, ENTERED

cdef enum:
    GLOBAL, SEMIGLOBAL, LOCAL


cdef inline double gather(double total, double other, bint summed, int state, int* source) noexcept nogil:
    if other > total:
        total, other, source[0] = other, total, state
    return total + log1p(exp(other - total)) if summed and other > total - 40 else total


cdef inline double arrive(const double* cell, const double* to, bint summed, int* source) noexcept nogil:
    source[0] = MATCH
    cdef double total = gather(cell[0] + to[0], cell[1] + to[3], summed, INSERT, source)
    return gather(total, cell[2] + to[6], summed, DELETE, source)


def run(emissions, transitions, bytes codes, int mode, bint summed):
    """The score in nats and, for Viterbi, the states and the residue and node before the first of them.

    `emissions` is float64 [nodes, codes] and `transitions` float64 [nodes + 1, 3, 3], both as logs.
    """
    cdef int64_t nodes = emissions.shape[0], letters = emissions.shape[1], length = len(codes)
    cdef const double* emit = <const double*>readable(emissions, 8)
    cdef const double* t = <const double*>readable(transitions, 8)
    cdef const uint8_t* residues = codes
    cdef double entry = log(2.0 / nodes / (nodes + 1)), best = -INFINITY, value
    cdef int64_t i, k, last_i = 0, last_k = 0, work = 0, width = nodes + 1
    cdef int state = ENTERED, to_match = 0, to_insert = 0, to_delete = 0, ignored
    cdef double* row
    cdef double* above
    cdef uint8_t* trace
    cdef Arena arena = new_arena()
    try:
        with nogil:
            row, above = <double*>allocate(&arena, 3 * width, 8), <double*>allocate(&arena, 3 * width, 8)
            trace = <uint8_t*>allocate(&arena, 1 if summed else length + 1, width)
            for i in range(length + 1):
                row, above = above, row
                for k in range(width):
                    row[3 * k] = row[3 * k + 1] = row[3 * k + 2] = -INFINITY
                    if k == 0 and (mode == SEMIGLOBAL or (mode == GLOBAL and i == 0)):
                        row[0] = 0
                    if i and k:
                        value = arrive(above + 3 * (k - 1), t + 9 * (k - 1), summed, &to_match)
                        if mode == LOCAL:
                            value = gather(value, entry, summed, ENTERED, &to_match)
                        row[3 * k] = value + emit[(k - 1) * letters + residues[i - 1]]
                    if i and (mode == GLOBAL or 0 < k < nodes):
                        row[3 * k + 1] = arrive(above + 3 * k, t + 9 * k + 1, summed, &to_insert)
                    if k:
                        row[3 * k + 2] = arrive(row + 3 * (k - 1), t + 9 * (k - 1) + 2, summed, &to_delete)
                    if not summed:
                        trace[i * width + k] = <uint8_t>(to_match | to_insert << 2 | to_delete << 4)
                    if mode == LOCAL:
                        if row[3 * k] > best:
                            last_i, last_k, state = i, k, MATCH
                        best = gather(best, row[3 * k], summed, 0, &ignored)
                if mode == SEMIGLOBAL or (mode == GLOBAL and i == length):
                    value = arrive(row + 3 * nodes, t + 9 * nodes, summed, &to_match)
                    if value > best:
                        last_i, last_k, state = i, nodes, to_match
                    best = gather(best, value, summed, 0, &ignored)
                pulse(&work, 16 * width)
        states = []
        i, k = last_i, last_k
        while not summed and state != ENTERED and (k or state != MATCH):
            states.append("MID"[state])
            state, i, k = trace[i * width + k] >> 2 * state & 3, i - (state != DELETE), k - (state != INSERT)
        return best, "".join(reversed(states)), i, k
    finally:
        release(&arena)
