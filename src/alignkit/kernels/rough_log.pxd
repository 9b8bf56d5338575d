# A logarithm that is quick, and the same to the last bit on every platform.

from libc.stdint cimport int32_t
from libc.string cimport memcpy


cdef inline float rough_log(float value) noexcept nogil:
    """Within 0.006 of the natural logarithm of a positive number, and exact at 1."""
    cdef int32_t bits
    memcpy(&bits, &value, 4)
    cdef float fraction = <float>(bits & 0x7FFFFF) * <float>(1.0 / 0x800000)
    return <float>0.693147 * (<float>((bits >> 23) - 127) + fraction + <float>0.346 * fraction * (<float>1 - fraction))
