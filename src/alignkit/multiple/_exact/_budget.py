"""The time and the memory that a search may take."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from time import monotonic
from typing import Any

from alignkit.core._errors import ParameterError
from alignkit.core._limits import limit
from alignkit.kernels import interrupt


class Exhausted(Exception):
    """Unwinds a step that would pass a limit. `args[0]` is "time", "memory" or "work"."""


class Budget:
    """A deadline, which starts to run at once, bytes for tables and nodes, and an amount of work.

    Work is counted from the sizes of steps, in units of very roughly a nanosecond. Unlike time it is the same
    in every run.
    """

    def __init__(self, time_limit: Any = None, memory_limit: Any = None, work: int | None = None):
        self.spent, self._work = 0, math.inf if work is None else work
        self.deadline = monotonic() + _seconds(time_limit)
        # The rest is for what is not counted: small arrays, Python objects and the allocator's own use.
        self.memory = (limit("MEMORY") if memory_limit is None else _bytes(memory_limit)) * 9 // 10

    def part(self, memory_in_use: int, work: int) -> Budget:
        """The budget of a side problem."""
        part = Budget(work=work)
        part.deadline, part.memory = self.deadline, self.memory - memory_in_use
        return part

    def spend(self, work: int) -> None:
        """Count work that is about to be done, or stop."""
        self.spent += work
        if self.spent > self._work:
            raise Exhausted("work")
        self.check_time()

    def require(self, size: int) -> None:
        if size > self.memory:
            raise Exhausted("memory")

    def check_time(self, finished: bool = True) -> None:
        """`finished` is what a kernel returned that was given the deadline."""
        if not finished or monotonic() >= self.deadline:
            raise Exhausted("time")

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Stop this thread's kernels at the deadline, for those that take none."""
        outer = getattr(interrupt._thread, "cancelled", None)
        alarm: Any = _Alarm(self.deadline, outer)
        interrupt.watch(alarm)
        try:
            yield
        except interrupt.Cancelled:
            if outer is not None and outer.is_set():
                raise
            raise Exhausted("time") from None
        finally:
            interrupt._thread.cancelled = outer


class _Alarm:
    def __init__(self, deadline: float, outer: Any):
        self._deadline, self._outer = deadline, outer

    def is_set(self) -> bool:
        return monotonic() >= self._deadline or (self._outer is not None and self._outer.is_set())


def _seconds(value: Any) -> float:
    if value is None:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= 0:
        raise ParameterError(f"time_limit must be a number of seconds, 0 or more, not {value!r}")
    return float(value)


def _bytes(value: Any) -> int:
    size = math.nan
    if isinstance(value, str):
        parts = re.fullmatch(r"(\d+\.?\d*(?:e\d{1,2})?|\.\d+) *(?:([kmgt])(i)?)?b?", value.strip().lower())
        if parts:
            size = float(parts[1]) * (1024 if parts[3] else 1000) ** " kmgt".index(parts[2] or " ")
    elif isinstance(value, Real) and not isinstance(value, bool):
        size = float(value)
    if not size >= 1:
        raise ParameterError(f"memory_limit must be a number of bytes or a size such as '4G', not {value!r}")
    return int(min(size, 2**60))
