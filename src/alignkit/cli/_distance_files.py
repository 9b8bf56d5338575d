"""Distance matrices in PHYLIP's format: the number of rows, then each row's name and its distances."""

from __future__ import annotations

import math
from typing import IO

import numpy as np

from alignkit.core._errors import FormatError
from alignkit.formats._input import Text
from alignkit.formats._names import unique_names


def holds_distances(text: Text) -> bool:
    """Whether the first line is one whole number, and a table follows."""
    lines = [line for _, line in text.head()[:3]]
    if not (len(lines) > 1 and lines[0].isascii() and lines[0].isdigit()) or lines[1].startswith(">"):
        return False
    return len(lines) == 2 or not math.isnan(_number(lines[2].split()[-1]))


def read_distances(text: Text) -> tuple[np.ndarray, list[str]]:
    """A square or lower-triangular table, whose rows may be wrapped. A name is one word."""
    words = [(number, word) for number, line in text.lines() for word in line.split()]
    count = int(words[0][1][:18])
    layouts = {  # the number of words, and how many distances the first row has
        count * (count + 1) // 2: 0,
        count * (count + 3) // 2: 1,
        count * (count + 1): count,
    }
    if not count or len(words) - 1 not in layouts:
        raise text.error(
            words[0][0],
            f"a table of {count} rows needs a one-word name and {count} distances in each, or their lower "
            f"triangle; found {len(words) - 1} words in all",
        )
    table, names, place = np.zeros((count, count)), [], 1
    for row in range(count):
        size = min(row + layouts[len(words) - 1], count)
        names.append(words[place][1])
        for column, (number, word) in enumerate(words[place + 1 : place + 1 + size]):
            table[row, column] = _number(word)
            if not 0 <= table[row, column] < 1e300:
                raise text.error(number, f"{word[:20]!r} is not a distance such as 0.25")
        place += 1 + size
    if layouts[len(words) - 1] < count:
        table += np.tril(table, -1).T
    if len(unequal := np.argwhere(~np.isclose(table, table.T))):
        first, second = (names[row] for row in unequal[0])
        raise FormatError(f"{text.name}: {first!r} to {second!r} is not the same distance as the way back")
    return table, names


def _number(word: str) -> float:
    try:
        return float(word.replace(",", ".")) if word.isascii() and "_" not in word else math.nan
    except ValueError:
        return math.nan


def write_distances(table: np.ndarray, names: list[str], stream: IO[str]) -> None:
    names = unique_names(names, "phylip")
    width = max(10, *map(len, names))
    stream.write(f"{len(names):>5}\n")
    for name, row in zip(names, table.tolist(), strict=True):
        stream.write(f"{name:<{width}}{''.join(f' {value:.6f}' for value in row)}\n")
