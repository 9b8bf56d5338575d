"""BLOSUM80 (Henikoff and Henikoff, 1992) in half bits, as NCBI's BLAST has it.

The table that EMBOSS, Biopython and parasail call BLOSUM80 is in third bits: its scores are higher.
"""

from __future__ import annotations

NAME = "BLOSUM80-BLAST"
_LOWER_TRIANGLE = """\
A  5
R -2  6
N -2 -1  6
D -2 -2  1  6
C -1 -4 -3 -4  9
Q -1  1  0 -1 -4  6
E -1 -1 -1  1 -5  2  6
G  0 -3 -1 -2 -4 -2 -3  6
H -2  0  0 -2 -4  1  0 -3  8
I -2 -3 -4 -4 -2 -3 -4 -5 -4  5
L -2 -3 -4 -5 -2 -3 -4 -4 -3  1  4
K -1  2  0 -1 -4  1  1 -2 -1 -3 -3  5
M -1 -2 -3 -4 -2  0 -2 -4 -2  1  2 -2  6
F -3 -4 -4 -4 -3 -4 -4 -4 -2 -1  0 -4  0  6
P -1 -2 -3 -2 -4 -2 -2 -3 -3 -4 -3 -1 -3 -4  8
S  1 -1  0 -1 -2  0  0 -1 -1 -3 -3 -1 -2 -3 -1  5
T  0 -1  0 -1 -1 -1 -1 -2 -2 -1 -2 -1 -1 -2 -2  1  5
W -3 -4 -4 -6 -3 -3 -4 -4 -3 -3 -2 -4 -2  0 -5 -4 -4 11
Y -2 -3 -3 -4 -3 -2 -3 -4  2 -2 -2 -3 -2  3 -4 -2 -2  2  7
V  0 -3 -4 -4 -1 -3 -3 -4 -4  3  1 -3  1 -1 -3 -2  0 -3 -2  4
B -2 -1  5  5 -4  0  1 -1 -1 -4 -4 -1 -3 -4 -2  0 -1 -5 -3 -4  5
J -2 -3 -4 -5 -2 -3 -4 -5 -4  3  3 -3  2  0 -4 -3 -1 -3 -2  2 -4  3
Z -1  0  0  1 -4  4  5 -3  0 -4 -3  1 -1 -4 -2  0 -1 -3 -3 -3  0 -3  5
X -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1 -1
* -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6 -6  1
"""


def table() -> tuple[list[str], list[list[int]]]:
    """The symbols and their rows."""
    lines = [line.split() for line in _LOWER_TRIANGLE.splitlines()]
    places = range(len(lines))
    rows = [[int(lines[max(row, column)][1 + min(row, column)]) for column in places] for row in places]
    return [line[0] for line in lines], rows
