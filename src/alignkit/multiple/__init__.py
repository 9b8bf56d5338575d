"""Aligning many sequences, and what is computed from their alignment."""

from typing import TYPE_CHECKING

from alignkit.core._lazy import lazy_names

if TYPE_CHECKING:
    from alignkit.multiple._classic import *  # noqa: F403
    from alignkit.multiple._default import *  # noqa: F403
    from alignkit.multiple._exact import *  # noqa: F403

__getattr__, __dir__ = lazy_names(__name__, parts=("_default", "_exact", "_classic"))
