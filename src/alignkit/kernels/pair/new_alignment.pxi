# Making an Alignment without calling its __init__, which costs as much as a short alignment does.
#
# Needs: problem.pxd.

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.object cimport Py_TYPE, PyObject

cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* instance)


cdef tuple slots_of(kind):
    """For `new_alignment`, from the class Alignment."""
    return (kind._query, kind._target, kind._score, kind._query_start, kind._target_start, kind._operations,
            kind._scoring, kind._mode, kind._engine, kind._strand, kind, kind.__new__)


cdef inline int set_slot(slot, instance, value) except -1:
    return Py_TYPE(slot).tp_descr_set(slot, instance, value)


cdef object new_alignment(tuple slots, query, target, score, const Result* result, scoring, mode, engine, strand):
    alignment = slots[11](slots[10])
    set_slot(slots[0], alignment, query)
    set_slot(slots[1], alignment, target)
    set_slot(slots[2], alignment, score)
    set_slot(slots[3], alignment, result.query_start)
    set_slot(slots[4], alignment, result.target_start)
    set_slot(slots[5], alignment, PyBytes_FromStringAndSize(result.path, result.path_length))
    set_slot(slots[6], alignment, scoring)
    set_slot(slots[7], alignment, mode)
    set_slot(slots[8], alignment, engine)
    set_slot(slots[9], alignment, strand)
    if type(query) is not tuple and type(target) is not tuple:
        # Text is part of no cycle, and the collector would go over a long list of results again and again.
        PyObject_GC_UnTrack(<PyObject*>alignment)
    return alignment
