"""Each .pxi says which others it needs, and its .pyx includes them first.

Cython pastes included files together, so nothing else would notice a cycle. Run this module as a script to
bring the `# Needs:` lines up to date.
"""

import os
import re
import textwrap
from pathlib import Path

import pytest

KERNELS = Path(__file__).resolve().parents[2] / "src/alignkit/kernels"
DECLARATIONS = [KERNELS / name for name in ("problem.pxd", "simd.pxd", "support.pxd", "model.pxd")]
NEEDS = re.compile(r"^#\n# Needs: (.*(?:\n#  .*)*)\n", re.M)


def code_of(path):
    return re.sub(r'""".*?"""|#[^\n]*|"[^"\n]*"', "", path.read_text("utf-8"), flags=re.S)


def defined_in(path):
    names = set()
    for block in re.split(r"\n(?=\S)", code_of(path)):
        head, _, body = block.partition("\n")
        if head.startswith("cdef enum"):
            names.update(re.findall(r"(?:^ +|, )([A-Z]\w*)", body, re.M))
        elif head.startswith("cdef extern"):
            names.update(re.findall(r"^    \w.*?(\w+) *(?:[(\[:]|$)", body, re.M))
        elif (
            found := re.match(r"(?:cdef struct|cdef class|ctypedef fused|ctypedef .*?\(\*) ?(\w+)", head)
        ) or (found := re.match(r"cdef [^=]*?(\w+)\(", head)):
            names.add(found[1])
        elif head.startswith("cdef"):
            names.update(re.findall(r"(\w+) =", head))
    return names


def used_in(path):
    """Calls, types and constants. Variables are in lower case, and fields follow a dot."""
    code = code_of(path)
    return set(re.findall(r"(?<![.\w])(\w+(?=\()|[A-Z]\w+)", code)) - defined_in(path)


def included_by(module):
    names = re.findall(r'^include "(.*)"', module.read_text("utf-8"), re.M)
    return [(module.parent / name).resolve() for name in names]


def needs_of(part, module):
    used = used_in(part)
    return [other for other in [*DECLARATIONS, *included_by(module), module] if used & defined_in(other)]


def spelled(part, needs):
    names = [path.name if path in DECLARATIONS else os.path.relpath(path, part.parent) for path in needs]
    return (", ".join(names) or "nothing") + "."


PARTS = [(part, module) for module in sorted(KERNELS.rglob("*.pyx")) for part in included_by(module)]


@pytest.mark.parametrize(("part", "module"), PARTS, ids=lambda path: path.name)
def test_a_part_names_what_it_needs_and_is_included_after_it(part, module):
    text, needs, order = part.read_text("utf-8"), needs_of(part, module), included_by(module)
    assert not re.search(r"^\s*include ", text, re.M)
    assert set(needs) <= {*DECLARATIONS, *order[: order.index(part)]}
    assert re.sub(r"\n# +", " ", NEEDS.search(text)[1]) == spelled(part, needs)


def test_every_part_is_included():
    assert {part for part, _ in PARTS} == set(KERNELS.rglob("*.pxi"))


if __name__ == "__main__":
    for part, module in PARTS:
        header, _, body = NEEDS.sub("", part.read_text("utf-8")).partition("\n\n")
        needs = spelled(part, needs_of(part, module))
        lines = textwrap.fill(needs, 110, initial_indent="# Needs: ", subsequent_indent="#        ")
        part.write_text(f"{header}\n#\n{lines}\n\n{body}", "utf-8")
