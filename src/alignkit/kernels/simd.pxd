# Vector primitives, declared once for every lane type (simd.h defines them).
#
# Where no argument fixes the type of the result, the first argument is a null pointer that names it:
# `splat(<V*>NULL, 3)`. Vectors reached through a `V*` must be aligned, as Arena memory is; `load` and
# `store` take any address. A mask has all bits of a lane set or clear.

from libc.stdint cimport int8_t, int64_t, uint32_t, uint64_t


cdef extern from "simd.h" namespace "ak" nogil:
    const bint HAS_VECTORS      # false in the portable build, whose primitives are plain loops
    const int VECTOR_BYTES      # 16 or 32

    # A kernel that assumes a number of lanes says so with this, and other numbers then fail to compile.
    void static_assert "AK_ASSERT"(bint constant)

    ctypedef struct I8:
        pass
    ctypedef struct U8:
        pass
    ctypedef struct I16:
        pass
    ctypedef struct I32:
        pass
    ctypedef struct U64:
        pass
    ctypedef struct F32:        # eight lanes on every instruction set
        pass

    int lane_count[V](V* kind)
    V load[V](V* kind, const void* source)
    void store[V](void* destination, V a)
    V splat[V](V* kind, int64_t value)                  # integers only
    F32 splat_float(float value)
    V lane_numbers[V](V* kind)                          # 0, 1, 2, ...
    V recast[V, W](V* kind, W a)                        # the same bits as another integer type

    V vadd[V](V a, V b)                                 # wraps
    V vsub[V](V a, V b)
    V adds[V](V a, V b)                                 # saturates on I8, U8 and I16; wraps on wider lanes
    V subs[V](V a, V b)
    V subtract_to_zero[V](V a, V b)                     # max(a - b, 0) of I8 or I16 that are not negative
    V vmax[V](V a, V b)                                 # signed on U64
    V vmin[V](V a, V b)
    V vmul[V](V a, V b)                                 # I16, I32, F32
    V vdiv[V](V a, V b)                                 # F32
    V vand[V](V a, V b)
    V vor[V](V a, V b)
    V vxor[V](V a, V b)
    V vandnot[V](V a, V b)                              # ~a & b
    V shift_bits_left[V](V a, int count)                # I16, I32, U64; zeros come in
    V shift_bits_right[V](V a, int count)

    V equal[V](V a, V b)
    V greater[V](V a, V b)                              # signed on U64
    V blend[V](V mask, V yes, V no)
    uint32_t mask_bits[V](V mask)                       # one bit per byte; for F32, one per lane

    V shift_up[V](V a, V below)                         # lane k takes lane k-1; lane 0 the last of `below`
    V shift_up_2[V](V a, V below)                       # likewise by 2 and 4 lanes
    V shift_up_4[V](V a, V below)
    V shift_down[V](V a, V above)                       # lane k takes lane k+1; the last, lane 0 of `above`

    # Prefix maxima: lane k becomes the best of lane k-d plus d times `step`, over all d. Sums are those of
    # `adds`, and `floor` stands for the lanes that do not exist. `scan_down` looks at lane k+d instead.
    V scan_up[V](V a, V step, V floor)
    V scan_down[V](V a, V step, V floor)

    int64_t get_lane[V](V a, int index)
    int64_t max_lane[V](V a)
    float get_float "ak::get_lane"(F32 a, int index)
    float max_float "ak::max_lane"(F32 a)
    float sum_lanes(F32 a)                              # in a fixed order

    V load_table[V](V* kind, const void* sixteen_bytes)
    V lookup[V](V table, V index)                       # table[index & 15] per byte; 0 if index's top bit is set
    V lookup_32[V](const void* table, V codes)          # table[code] per byte; 0 for codes from 144 up
    V lookup_halves[V](V low, V high, V in_low, V in_high)  # the same from `load_table` of each half,
    V low_index[V](V codes)                             # and these two of the codes, where they can be kept
    V high_index[V](V codes)
    V interleave_low[V](V a, V b)                       # a0 b0 a1 b1 ... from the low half of each 16 bytes
    V interleave_high[V](V a, V b)
    V average[V](V a, V b)                              # (a + b + 1) / 2 per unsigned byte
    V load_halves[V](V* kind, const void* low, const void* high)    # 16 bytes each; `low` alone if 16 fill it
    V load_widened[V](V* kind, const int8_t* source)    # one signed byte per lane

    void prefetch(const void* address)

    int trailing_zeros(uint64_t bits)                   # `bits` is not 0
    int leading_zeros(uint64_t bits)
    int count_ones(uint64_t bits)

    cppclass FlushToZero:       # while on, denormal results are 0. Leaving the function turns it off
        void on()
        void off()
