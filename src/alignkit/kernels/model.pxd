from libc.stdint cimport int8_t, uint8_t

from alignkit.kernels.problem cimport Costs


cdef class Model:
    cdef Costs costs
    cdef uint8_t[256] codes         # a letter's code, or UNKNOWN_SYMBOL
    cdef int8_t[32 * 32] by_target
    cdef readonly object table      # owns costs.table
    cdef readonly object numerator, denominator     # a raw score of 1 is this fraction in the user's units
    cdef readonly dict plain_modes  # the ends of each mode that may run with no further check
