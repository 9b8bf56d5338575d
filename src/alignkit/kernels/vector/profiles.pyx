"""Profiles, their match posteriors under a pair model, and alignments of maximum expected accuracy."""

cimport cython
from libc.math cimport fabs, frexp, ldexp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

from array import array

# The steps of a path: a column of both profiles, of the first alone, of the second alone.
cdef enum:
    BOTH, FIRST, SECOND


cdef inline F32 floats(const float* source) noexcept nogil:
    return load(<F32*>NULL, source)


cdef inline F32 plus_product(F32 total, F32 a, F32 b) noexcept nogil:
    return vadd(total, vmul(a, b))


cdef inline object as_array(str typecode, const void* source, int64_t size):
    return array(typecode, (<const char*>source)[:size])


include "profile/counts.pxi"
include "profile/features.pxi"
include "profile/forward_backward.pxi"
include "profile/wide_range.pxi"
include "profile/links.pxi"
include "profile/expected_accuracy.pxi"
