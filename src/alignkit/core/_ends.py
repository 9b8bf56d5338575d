"""Modes and free ends, as the flags of kernels/problem.pxd."""

QUERY_START, QUERY_END, TARGET_START, TARGET_END, LOCAL = 1, 2, 4, 8, 16

ENDS = {
    "query_start": QUERY_START,
    "query_end": QUERY_END,
    "target_start": TARGET_START,
    "target_end": TARGET_END,
}
_ALL_ENDS = sum(ENDS.values())
MODES = {
    "global": 0,
    "local": LOCAL | _ALL_ENDS,
    "semiglobal": TARGET_START | TARGET_END,
    "overlap": _ALL_ENDS,
}
