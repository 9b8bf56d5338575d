# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The gradient of the pair model's log total, for fit_pair_model.py. See forward_backward.pxi for the model."""

from libc.math cimport exp, log

import numpy as np

cdef enum:
    EXTEND, EDGE, HOLE, HEAD, TAIL


def expected_counts(float[:, ::1] match, double[:, ::1] a, double[:, ::1] b, double long_open,
                    double long_extend, double[::1] scratch):
    """The log total, and how often each score is used: matches, both profiles' gap rows, the long gap's two.

    All arguments are odds. `a` and `b` have the five rows above, with a value per column or per boundary.
    """
    cdef Py_ssize_t n = match.shape[0], m = match.shape[1], i, j, width = 5 * m
    posterior, first, second = np.empty((n, m), np.float32), np.zeros((5, n + 1)), np.zeros((5, m + 1))
    cdef float[:, ::1] P = posterior
    cdef double[:, ::1] da = first, db = second, rows = np.zeros((4, m + 1))
    cdef double[::1] scale = np.ones(n + 1), level = np.zeros(n + 1), ends = np.zeros(n)
    cdef double s, start, diagonal, M, X, U, Y, V, total, opened = 0, extended = 0
    cdef double* cell
    for i in range(n):
        s, start, diagonal, Y, V, total = scale[i], exp(level[i]) * a[HEAD, i], 0, 0, 0, 0
        for j in range(m):
            M = match[i, j] * (start * b[HEAD, j] + s * diagonal)
            X, U, diagonal = s * a[EXTEND, i] * rows[1, j], s * long_extend * rows[2, j], rows[0, j]
            Y, V = Y * b[EXTEND, j], V * long_extend
            cell = &scratch[i * width + 5 * j]
            cell[0], cell[1], cell[2], cell[3], cell[4] = M, X, Y, U, V
            rows[0, j] = (M + b[HOLE, j + 1] * (a[EDGE, i + 1] * X + long_open * U)
                          + a[HOLE, i + 1] * (b[EDGE, j + 1] * Y + long_open * V))
            rows[1, j], rows[2, j] = X + a[EDGE, i + 1] * M, U + M
            Y, V = Y + b[EDGE, j + 1] * M, V + M
            total += M * b[TAIL, j]
        ends[i] = log(total * a[TAIL, i]) - level[i]
        scale[i + 1], level[i + 1] = 1 / total, level[i] - log(total)
    cdef double log_total = np.logaddexp.reduce(ends)
    cdef double end, bT, bM, bX, bU, bY, bV, below_X, below_U, used, short_a, short_b, long_a, long_b
    cdef double extend_a, edge_a, hole_a, head_a, tail_a
    rows[:] = 0
    for i in range(n - 1, -1, -1):
        s, start, end = scale[i + 1], exp(level[i]) * a[HEAD, i], exp(-level[i] - log_total) * a[TAIL, i]
        bY = bV = extend_a = edge_a = hole_a = head_a = tail_a = diagonal = 0
        for j in range(m - 1, -1, -1):
            cell = &scratch[i * width + 5 * j]
            M, X, Y, U, V = cell[0], cell[1], cell[2], cell[3], cell[4]
            bT, diagonal = s * diagonal, rows[0, j]
            below_X, below_U = s * rows[1, j], s * rows[2, j]
            bM = end * b[TAIL, j] + bT + a[EDGE, i + 1] * below_X + below_U + b[EDGE, j + 1] * bY + bV
            short_a, long_a = bT * b[HOLE, j + 1] * a[EDGE, i + 1], bT * b[HOLE, j + 1] * long_open
            short_b, long_b = bT * a[HOLE, i + 1] * b[EDGE, j + 1], bT * a[HOLE, i + 1] * long_open
            edge_a += short_a * X + M * a[EDGE, i + 1] * below_X
            db[EDGE, j + 1] += short_b * Y + M * b[EDGE, j + 1] * bY
            hole_a += short_b * Y + long_b * V
            db[HOLE, j + 1] += short_a * X + long_a * U
            opened += long_a * U + long_b * V
            bX, bU, bY, bV = short_a + below_X, long_a + below_U, short_b + bY, long_b + bV
            extend_a += X * bX
            db[EXTEND, j] += Y * bY
            extended += U * bU + V * bV
            used = bM * match[i, j] * start * b[HEAD, j]
            head_a += used
            db[HEAD, j] += used
            used = M * end * b[TAIL, j]
            tail_a += used
            db[TAIL, j] += used
            P[i, j] = M * bM
            rows[0, j], rows[1, j], rows[2, j] = bM * match[i, j], bX * a[EXTEND, i], bU * long_extend
            bY, bV = bY * b[EXTEND, j], bV * long_extend
        da[EXTEND, i], da[HEAD, i], da[TAIL, i] = extend_a, head_a, tail_a
        da[EDGE, i + 1], da[HOLE, i + 1] = edge_a, hole_a
    return log_total, posterior, first, second, np.array([opened, extended])
