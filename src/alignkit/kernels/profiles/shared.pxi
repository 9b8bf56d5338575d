# What the parts of profiles.pyx have in common.
#
# Needs: simd.pxd.

# The steps of a path: a column of both profiles, of the first alone, of the second alone.
cdef enum:
    BOTH, FIRST, SECOND


cdef inline F32 floats(const float* source) noexcept nogil:
    static_assert(sizeof(F32) == 8 * sizeof(float))     # columns are padded and striped by eight
    return load(<F32*>NULL, source)


cdef inline F32 plus_product(F32 total, F32 a, F32 b) noexcept nogil:
    return vadd(total, vmul(a, b))


cdef inline object as_array(str typecode, const void* source, int64_t size):
    return array(typecode, (<const char*>source)[:size])
