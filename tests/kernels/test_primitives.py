"""Each vector primitive against NumPy, on every instruction set."""

from itertools import accumulate

import numpy as np
import pytest

from alignkit import kernels

NARROW = ["int8", "uint8", "int16"]
ORDERED = [*NARROW, "int32"]
INTEGERS = [*ORDERED, "uint64"]


def bits(values):
    return values.view(f"u{values.itemsize}")


def signed(values):
    return values.view("int64") if values.dtype == "uint64" else values


def mask(condition, like):
    return (-condition.astype(f"i{like.itemsize}")).view(like.dtype)


def saturated(values, like):
    return np.clip(values, np.iinfo(like.dtype).min, np.iinfo(like.dtype).max).astype(like.dtype)


def shifted_up(lanes):
    return lambda a, b: np.concatenate([b, a])[max(len(a) - lanes, 0) :][: len(a)]


def interleaved(half):
    def expected(a, b):
        blocks = [values.reshape(-1, 2, 8 // a.itemsize)[:, half] for values in (a, b)]
        return np.stack(blocks, axis=-1).ravel()

    return expected


def byte_mask_bits(a, b):
    flags = a > b if a.dtype == "float32" else np.repeat(a > b, a.itemsize)
    return sum(int(flag) << place for place, flag in enumerate(flags))


def tree_sum(a, _):
    while len(a) > 1:
        a = a[: len(a) // 2] + a[len(a) // 2 :]
    return a[0]


PRIMITIVES = {
    "add": ([*INTEGERS, "float32"], np.add),
    "sub": ([*INTEGERS, "float32"], np.subtract),
    "adds": (NARROW, lambda a, b: saturated(a.astype(int) + b, a)),
    "subs": (NARROW, lambda a, b: saturated(a.astype(int) - b, a)),
    "subtract_to_zero": (["int8", "int16"], lambda a, b: bits(a) - np.minimum(bits(a), bits(b))),
    "max": ([*INTEGERS, "float32"], lambda a, b: np.where(signed(a) > signed(b), a, b)),
    "min": ([*INTEGERS, "float32"], lambda a, b: np.where(signed(a) > signed(b), b, a)),
    "mul": (["int16", "int32", "float32"], np.multiply),
    "div": (["float32"], np.divide),
    "and": ([*INTEGERS, "float32"], lambda a, b: bits(a) & bits(b)),
    "or": ([*INTEGERS, "float32"], lambda a, b: bits(a) | bits(b)),
    "xor": ([*INTEGERS, "float32"], lambda a, b: bits(a) ^ bits(b)),
    "andnot": ([*INTEGERS, "float32"], lambda a, b: ~bits(a) & bits(b)),
    "equal": ([*INTEGERS, "float32"], lambda a, b: mask(a == b, a)),
    "greater": ([*ORDERED, "float32"], lambda a, b: mask(a > b, a)),
    "blend": ([*ORDERED, "float32"], np.minimum),
    "mask_bits": ([*ORDERED, "float32"], byte_mask_bits),
    "shift_up": ([*INTEGERS, "float32"], shifted_up(1)),
    **{f"shift_up_{lanes}": ([*INTEGERS, "float32"], shifted_up(lanes)) for lanes in (2, 4)},
    "shift_down": ([*INTEGERS, "float32"], lambda a, b: np.append(a[1:], b[:1])),
    "lane_numbers": ([*INTEGERS, "float32"], lambda a, _: np.arange(len(a), dtype=a.dtype)),
    "splat": ([*INTEGERS, "float32"], lambda a, _: np.full_like(a, a[1])),
    "max_lane": ([*ORDERED, "float32"], lambda a, _: a.max()),
    "sum_lanes": (["float32"], tree_sum),
    "bits_left": (["int16", "int32", "uint64"], lambda a, _: bits(a) * bits(a).dtype.type(8)),
    "bits_right": (["int16", "int32", "uint64"], lambda a, _: bits(a) // bits(a).dtype.type(8)),
    "lookup": (["uint8"], lambda a, b: a[b & 15] * (b < 128)),
    "interleave_low": (INTEGERS, interleaved(0)),
    "interleave_high": (INTEGERS, interleaved(1)),
    "average": (["uint8"], lambda a, b: ((a.astype(int) + b + 1) // 2).astype("uint8")),
    "halves": (["uint8"], lambda a, b: np.append(a[:16], b[:16])[: len(a)]),
    "widen": (["int8", "int16", "int32", "uint64"], lambda a, _: a.view("int8")[: len(a)].astype(a.dtype)),
}


@pytest.mark.parametrize("name", PRIMITIVES)
def test_primitive_equals_its_definition(isa, name):
    primitives, rng = kernels.active.primitives, np.random.default_rng(1)
    types, definition = PRIMITIVES[name]
    for lanes in types * 10:
        if lanes == "float32":
            a, b = rng.normal(size=(2, 8)).astype(lanes)
        else:
            a, b = rng.integers(0, 256, (2, primitives.vector_bytes()), dtype="uint8").view(lanes)
        b[::3] = a[::3]
        out = bytearray(a.nbytes)
        scalar = primitives.apply(name, lanes, a.tobytes(), b.tobytes(), b.tobytes(), out)
        expected = definition(a, b)
        assert (scalar == expected) if scalar is not None else (out == expected.tobytes()), lanes


@pytest.mark.parametrize("direction", ["up", "down"])
@pytest.mark.parametrize(
    ("lanes", "step"), [("int8", -3), ("int16", -7), ("int32", 0), ("int32", -40), ("float32", -0.5)]
)
def test_a_scan_gives_each_lane_the_best_that_reaches_it(isa, direction, lanes, step):
    primitives, rng = kernels.active.primitives, np.random.default_rng(2)
    count = 8 if lanes == "float32" else primitives.vector_bytes() // np.dtype(lanes).itemsize
    order = slice(None, None, 1 if direction == "up" else -1)
    for _ in range(20):
        values, out = (
            rng.integers(-100, 100, count).astype(lanes),
            bytearray(count * np.dtype(lanes).itemsize),
        )
        expected = list(accumulate(values[order].tolist(), lambda before, here: max(before + step, here)))[
            order
        ]
        steps, floor = (np.full(count, value, lanes).tobytes() for value in (step, -120))
        primitives.apply(f"scan_{direction}", lanes, values.tobytes(), steps, floor, out)
        assert np.frombuffer(out, lanes).tolist() == expected


def test_a_table_of_32_scores_its_codes_and_gives_0_for_padding(isa):
    primitives, table = kernels.active.primitives, bytes(range(101, 133))
    size, expected = primitives.vector_bytes(), dict.fromkeys(range(144, 256), 0) | dict(enumerate(table))
    for start in range(len(expected) - size + 1):
        codes, out = bytes(sorted(expected)[start : start + size]), bytearray(size)
        primitives.apply("lookup_32", "uint8", table, codes, codes, out)
        assert list(out) == [expected[code] for code in codes]
