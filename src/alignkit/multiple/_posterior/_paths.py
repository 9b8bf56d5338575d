"""The path along which two profiles are merged, and the settings that it is found under."""

LEAST_POSTERIOR = 0.01
JUMP_COST = 0.05  # in expected correct pairs, for each break in a run of matched columns

# The steps of a path: a column of both profiles, of the first alone, of the second alone.
BOTH, FIRST, SECOND = range(3)
SWAP_SIDES = bytes.maketrans(b"\1\2", b"\2\1")

WHOLE_CELLS = 9_000_000  # a larger pair of profiles is split at anchors
