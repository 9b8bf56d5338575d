# One column of Myers's bit vectors (see ../pair/myers.pxi), with an unrelated word of 16 rows in each lane.
#
# Needs: simd.pxd.

cdef inline void next_bits(I16 matches, I16* rises, I16* falls, I16* no_rise, I16* fall) noexcept nogil:
    """`no_rise` and `fall` bring the step from the word before in bit 0, and return this word's."""
    matches = vor(vor(matches, fall[0]), falls[0])
    cdef I16 same = vor(vxor(vadd(vand(matches, rises[0]), rises[0]), rises[0]), matches)
    cdef I16 row_no_rise = vandnot(falls[0], vor(same, rises[0])), row_fall = vand(rises[0], same)
    cdef I16 above_no_rise = vor(vadd(row_no_rise, row_no_rise), no_rise[0])
    rises[0] = vor(vor(vadd(row_fall, row_fall), fall[0]), vandnot(same, above_no_rise))
    falls[0] = vandnot(above_no_rise, same)
    no_rise[0], fall[0] = shift_bits_right(row_no_rise, 15), shift_bits_right(row_fall, 15)
