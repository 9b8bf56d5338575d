"""Size limits. Each has an environment variable that overrides it, read at the time of the check."""

from __future__ import annotations

import os

from alignkit.core._errors import LimitError
from alignkit.core._quantities import as_size

DEFAULTS = {
    "SEQUENCE_LENGTH": 2_000_000_000,
    "LINE_LENGTH": 2_000_000_000,
    "RECORD_COUNT": 1_000_000_000,
    "DECOMPRESSED_SIZE": 1_000_000_000_000,
    "MEMORY": 8_000_000_000,  # bytes for one table, lattice or set of posteriors
}


def limit(name: str) -> int:
    text = os.environ.get(f"ALIGNKIT_MAX_{name}")
    return as_size(f"ALIGNKIT_MAX_{name}", text) if text else DEFAULTS[name]


def check_limit(name: str, value: int, subject: str, way_out: str = "") -> None:
    """Refuse `value` if it is past the limit. `subject` says what was counted: "the size in bytes"."""
    allowed = limit(name)
    if value > allowed:
        size = f"{value:,}" if value < 10**18 else f"about 10^{int(value.bit_length() * 0.30103)}"
        advice = f"{way_out}, or raise" if way_out else "raise"
        raise LimitError(f"{subject} is {size}, over the limit of {allowed:,}; {advice} ALIGNKIT_MAX_{name}")
