"""The errors that bad input raises, and the warning that carries notices."""

from __future__ import annotations

import operator
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from alignkit.core._pickles import pickled_under


@pickled_under("alignkit")
class AlignkitError(Exception):
    """Base of every error that input can cause. The message names the cause and the way out."""


@pickled_under("alignkit")
class SequenceError(AlignkitError, ValueError):
    """A sequence or an alignment cannot be used as given."""


@pickled_under("alignkit")
class ScoringError(AlignkitError, ValueError):
    """A matrix, a gap cost or a preset is invalid, or does not suit the task."""


@pickled_under("alignkit")
class ParameterError(AlignkitError, ValueError):
    """An argument has an invalid value, or conflicts with another."""


@pickled_under("alignkit")
class FormatError(AlignkitError, ValueError):
    """A file cannot be read, or a result cannot be written in the format asked for."""


@pickled_under("alignkit")
class InputError(SequenceError, ParameterError, FormatError):
    """A gate was given the wrong thing: an argument, a file's name and sequences can each be at fault."""


@pickled_under("alignkit")
class LimitError(AlignkitError):
    """The task is larger than a limit allows."""


@pickled_under("alignkit")
class MissingDependencyError(AlignkitError, ImportError):
    """An optional package is needed and is not installed."""


@pickled_under("alignkit")
class AlignkitWarning(UserWarning):
    """The input was usable, with something about it that the user should know."""


_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


@contextmanager
def collected_notices() -> Iterator[list[str]]:
    """Keep this thread's notices in a list, for a task that runs out of the user's sight."""
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def notify(message: str) -> None:
    """Warn, in the name of the first caller outside this package."""
    if (notices := _collected.get()) is not None:
        return notices.append(message)
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "alignkit":
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AlignkitWarning, stacklevel=level)


def listed(names: Sequence[str], most: int, spell: Callable[[str], str] = repr) -> str:
    """For a message: "'a', 'b' and 'c'", or "'a', 'b' and 5 more"."""
    parts = [spell(name) for name in names[:most]] + [f"{len(names) - most:,} more"] * (len(names) > most)
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def unknown_name(kind: str, name: object, choices: Iterable[str]) -> str:
    """The message for a mistyped name, with the nearest valid one."""
    from difflib import get_close_matches

    by_lower = {choice.lower(): choice for choice in choices}
    close = get_close_matches(str(name).lower(), by_lower, n=1)
    hint = f" (did you mean {by_lower[close[0]]!r}?)" if close else ""
    listed = f"; choose from {', '.join(by_lower.values())}" if len(by_lower) <= 24 else ""
    return f"unknown {kind} {name!r}{hint}{listed}"


def whole_number(name: str, value: Any, minimum: int = 0) -> int:
    """`value` as an int, or a ParameterError that names the argument."""
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or number < minimum or isinstance(value, bool):
        raise ParameterError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    return number
