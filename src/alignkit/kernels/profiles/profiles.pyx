"""Profiles, their match posteriors under a pair model, and alignments of maximum expected accuracy."""

cimport cython
from libc.math cimport fabs, frexp, ldexp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memset

from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

from array import array

include "shared.pxi"
include "counts.pxi"
include "features.pxi"
include "forward_backward.pxi"
include "forward_backward_scalar.pxi"
include "posteriors.pxi"
include "consistency.pxi"
include "expected_accuracy.pxi"
