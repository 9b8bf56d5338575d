"""What the command line shows of an exact search: the gap closing, and whether the result is proved."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from alignkit.results._multiple_alignment import MultipleAlignment

_OBSTACLES = {
    "time": " (stopped at the time limit)",
    "memory": " (stopped at the memory limit)",
    "slack": " (the search kept within --slack)",
}


def _number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def _difference(score: float, bound: float) -> str:
    return str(abs(bound - score)) if isinstance(score, int) else f"{abs(bound - score):.8g}"


@contextmanager
def gap_display(quiet: bool = False) -> Iterator[Callable[[float, float], None] | None]:
    """An `on_bounds` callback that keeps one line up to date, or None if standard error is no terminal."""
    if quiet or not sys.stderr.isatty():
        yield None
        return

    from rich import progress as widgets
    from rich.console import Console

    columns = (
        widgets.TextColumn("{task.description}", markup=False),
        widgets.BarColumn(),
        widgets.TimeElapsedColumn(),
    )
    with widgets.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("aligning pairs", total=None)
        widest = 0.0

        def update(score: float, bound: float) -> None:
            nonlocal widest
            widest = max(widest, abs(bound - score))
            text = f"score {_number(score)}, bound {_number(bound)}, gap {_difference(score, bound)}"
            bar.update(task, description=text, total=widest, completed=widest - abs(bound - score))

        yield update


def verdict(alignment: MultipleAlignment) -> str | None:
    """One line on what was proved, or None if the method proves nothing."""
    details = alignment.details
    if not {"score", "bound", "optimal"} <= details.keys():
        return None
    score, bound = details["score"], details["bound"]
    if details["optimal"]:
        line = f"score {_number(score)}, proved optimal"
    else:
        line = (
            f"score {_number(score)}, NOT proved optimal{_OBSTACLES.get(details.get('stopped_by', ''), '')}; "
            f"the bound is {_number(bound)}, a gap of {_difference(score, bound)}"
        )
    if "visited_cells" in details:
        percent = 100 * details["visited_share"]
        line += f"; visited {details['visited_cells']:,} cells, {percent:.3g}% of the lattice"
    return line
