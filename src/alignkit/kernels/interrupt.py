"""Cancelling worker threads.

Python delivers Ctrl-C to the main thread alone. A worker watches an event instead, which kernels check
through `pulse` in support.pxd.
"""

from __future__ import annotations

import threading

_thread = threading.local()


class Cancelled(BaseException):
    """Unwinds a worker whose result is no longer wanted."""


def watch(cancelled: threading.Event) -> None:
    """Make this thread's kernels stop once `cancelled` is set."""
    _thread.cancelled = cancelled


def raise_if_cancelled() -> None:
    cancelled = getattr(_thread, "cancelled", None)
    if cancelled is not None and cancelled.is_set():
        raise Cancelled
