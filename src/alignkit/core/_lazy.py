"""Public names that are imported on first use, so that `import alignkit` stays quick."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def lazy_names(
    package: str,
    *,
    names: Mapping[str, str] | None = None,
    submodules: tuple[str, ...] = (),
    parts: tuple[str, ...] = (),
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of `package`.

    `names` maps a name to the submodule that has it, `submodules` are public themselves, and everything
    in the `__all__` of each submodule in `parts` is exported.
    """
    known = dict(names or {})

    def load(submodule: str) -> Any:
        return import_module(f"{package}.{submodule}")

    def find(name: str) -> Any:
        if name in submodules:
            return load(name)
        if name in known:
            return getattr(load(known[name]), name)
        if name == "__all__":
            return [entry for entry in listing() if entry not in submodules]
        if not name.startswith("_"):
            for part in map(load, parts):
                if name in part.__all__:
                    return getattr(part, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    def get(name: str) -> Any:
        value = find(name)
        setattr(sys.modules[package], name, value)
        return value

    def listing() -> list[str]:
        declared = vars(sys.modules[package]).get("__all__", ())
        exported = [name for part in parts for name in load(part).__all__]
        return sorted({*declared, *known, *submodules, *exported})

    return get, listing
