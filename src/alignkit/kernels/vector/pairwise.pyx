"""One pair in, one optimal score or path out. The engines are in pair/; choice.pxi picks among them."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.pycapsule cimport PyCapsule_New
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport *
from libc.string cimport memcpy, memset

from alignkit.kernels.plain.model cimport Model
from alignkit.kernels.problem cimport *
from alignkit.kernels.simd cimport *
from alignkit.kernels.support cimport *

include "pair/path.pxi"
include "pair/gotoh.pxi"
include "pair/striped.pxi"
include "pair/hirschberg.pxi"
include "pair/choice.pxi"

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

cdef tuple ENGINE_NAMES = ("auto", "full", "hirschberg", "scalar")
ENGINES = ENGINE_NAMES

# For other kernels: `solve` as an Engine.
SOLVE = PyCapsule_New(<void*>solve, b"solve", NULL)

cdef enum:
    STACK_CODES = 2048
    # Below this, handing the GIL over costs more than the alignment.
    FEW_CELLS = 4096


cdef inline bint encode(const uint8_t* table, const char* text, int64_t length, uint8_t* codes) noexcept:
    """Whether every letter has a code."""
    cdef int64_t k
    cdef unsigned int seen = 0
    for k in range(length):
        codes[k] = table[<uint8_t>text[k]]
        seen |= codes[k] + 1
    return seen <= UNKNOWN_SYMBOL


def run(Model model not None, query, target, int ends, bint wants_path, int64_t band, int engine, int64_t memory):
    """The raw score, or with a path (raw score, query start, target start, operations, engine).

    The sequences are two ASCII strings, which are encoded here, or both `Encoded`.
    Anything else returns None, as do strings that call for an error. A band below 0 means none, and a
    memory budget below 0 the default.
    """
    cdef uint8_t[STACK_CODES] small
    cdef uint8_t* codes = small
    cdef const char* query_text
    cdef const char* target_text
    cdef Py_ssize_t n, m, width
    cdef int64_t work = 0
    cdef Problem problem
    cdef Result result
    cdef Arena arena = new_arena()
    try:
        if type(query) is str and type(target) is str and PyUnicode_IS_ASCII(query) and PyUnicode_IS_ASCII(target):
            query_text, target_text = PyUnicode_AsUTF8AndSize(query, &n), PyUnicode_AsUTF8AndSize(target, &m)
            if n + m + 64 > STACK_CODES:
                codes = <uint8_t*>allocate(&arena, n + m, 1)
            if not (encode(model.codes, query_text, n, codes) and encode(model.codes, target_text, m, codes + n)):
                return None
            problem = new_problem(&model.costs, codes, n, codes + n, m, ends, wants_path, &work)
            if not within_score_range(&problem):
                return None
        elif type(query) is Encoded and type(target) is Encoded:
            query, target = (<Encoded>query).codes, (<Encoded>target).codes
            n, m, width = len(query), len(target), 1 if type(query) is bytes else 4
            # Copied, so that engines may read a vector's length past the end of either sequence.
            codes = <uint8_t*>allocate(&arena, n + m, width)
            memcpy(codes, readable(query, width), n * width)
            memcpy(codes + n * width, readable(target, width), m * width)
            problem = new_problem(&model.costs, codes, n, codes + n * width, m, ends, wants_path, &work)
            problem.wide = width == 4
        else:
            return None
        if 0 <= band < max(n, m):
            problem.banded, problem.low, problem.high = True, max(-band, -n), min(band, m)
        if memory >= 0:
            problem.memory = memory
        problem.engine = engine
        if n + m < FEW_CELLS and n * m < FEW_CELLS:
            solve(&problem, &result, &arena)
        else:
            with nogil:
                solve(&problem, &result, &arena)
        if not wants_path:
            return result.score
        return (result.score, result.query_start, result.target_start,
                PyBytes_FromStringAndSize(result.path, result.path_length), ENGINE_NAMES[result.engine])
    finally:
        release(&arena)


cdef class Encoded:
    """Marks bytes or an array("I") as a model's codes, as against a user's letters."""

    cdef object codes

    def __init__(self, codes):
        self.codes = codes
