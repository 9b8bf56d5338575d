"""What is derived from a path: one byte per column, from `=XID`."""

from cpython.unicode cimport PyUnicode_DecodeLatin1
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from alignkit.kernels.support cimport Arena, allocate, new_arena, readable, release


cdef inline Py_ssize_t run_end(const char* path, Py_ssize_t start, Py_ssize_t length) noexcept:
    cdef uint64_t word, repeated = <uint8_t>path[start] * <uint64_t>0x0101010101010101
    cdef Py_ssize_t end = start + 1
    while end + 8 <= length:
        memcpy(&word, path + end, 8)
        if word != repeated:
            break
        end += 8
    while end < length and path[end] == path[start]:
        end += 1
    return end


def cigar(bytes operations):
    """The run-length form: `2=1I2=`."""
    cdef const char* path = operations
    cdef Py_ssize_t length = len(operations), start = 0, end, run, size = 0, digits, k
    cdef char[1024] small
    cdef char* text = small
    cdef Arena arena = new_arena()
    try:
        if 2 * length > 1024:
            text = <char*>allocate(&arena, length, 2)
        while start < length:
            end = run_end(path, start, length)
            run, digits = end - start, 1
            while run >= 10:
                run, digits = run // 10, digits + 1
            run = end - start
            for k in range(digits - 1, -1, -1):
                text[size + k] = c'0' + run % 10
                run //= 10
            text[size + digits] = path[start]
            size += digits + 1
            start = end
        return PyUnicode_DecodeLatin1(text, size, NULL)
    finally:
        release(&arena)


def gapped_row(str residues, bytes operations, char gap_operation):
    """`residues` spread over the path, with `-` in every column that has `gap_operation`."""
    cdef const char* path = operations
    cdef Py_ssize_t length = len(operations), start = 0, end, used = 0
    pieces = []
    while start < length:
        end = start
        while end < length and (path[end] == gap_operation) == (path[start] == gap_operation):
            end += 1
        if path[start] == gap_operation:
            pieces.append("-" * (end - start))
        else:
            pieces.append(residues[used:used + end - start])
            used += end - start
        start = end
    return "".join(pieces)


def match_line(bytes operations, query_codes, target_codes, similar, Py_ssize_t size):
    """`|` for identical residues, `:` where the size × size table `similar` is set, `.` or `?` for other pairs.

    The codes start at the alignment's first residues. Without a table, `size` is 0 and they are not read.
    """
    cdef const char* path = operations
    cdef const uint8_t* query = <const uint8_t*>readable(query_codes, 1)
    cdef const uint8_t* target = <const uint8_t*>readable(target_codes, 1)
    cdef const uint8_t* table = <const uint8_t*>readable(similar, 1)
    cdef int64_t i = 0, j = 0, column
    line = bytearray(b" ") * len(operations)
    cdef char* marks = line
    for column in range(len(operations)):
        if path[column] == c'=':
            marks[column] = c'|'
        elif path[column] == c'X' or path[column] == c'?':
            marks[column] = c':' if size and table[query[i] * size + target[j]] else c'.' if path[column] == c'X' else c'?'
        i += path[column] != c'D'
        j += path[column] != c'I'
    return line.decode()


def mark_ambiguous(bytes operations, bytes query_sets, bytes target_sets):
    """The path with `?` for each pair of bases that could be the same and are not known to be.

    A set has a bit for each base that a residue may be. The sets start at the alignment's first residues.
    """
    cdef const uint8_t* query = query_sets
    cdef const uint8_t* target = target_sets
    cdef int64_t i = 0, j = 0, column
    cdef uint8_t either
    marked = bytearray(operations)
    cdef char* path = marked
    for column in range(len(operations)):
        if path[column] == c'=' or path[column] == c'X':
            either = query[i] | target[j]
            if query[i] & target[j] and either & (either - 1):
                path[column] = c'?'
        i += path[column] != c'D'
        j += path[column] != c'I'
    return bytes(marked)


def md_tag(bytes operations, bytes target):
    """SAM's MD: the number of matches between the target's differing letters, with `^` before deleted ones."""
    cdef const char* path = operations
    cdef const char* letters = target
    cdef Py_ssize_t length = len(operations), start = 0, end, used = 0, matches = 0
    cdef char operation
    tag = []
    if len(target) != length - operations.count(b"I"):
        raise ValueError("expected the target's aligned letters")
    while start < length:
        operation = path[start]
        end = start + 1 if operation == c'X' else run_end(path, start, length)
        if operation == c'=':
            matches += end - start
        elif operation != c'I':
            tag.append(f"{matches}^" if operation == c'D' else f"{matches}")
            tag.append(PyUnicode_DecodeLatin1(letters + used, end - start, NULL))
            matches = 0
        used, start = used + (end - start) * (operation != c'I'), end
    tag.append(f"{matches}")
    return "".join(tag)
