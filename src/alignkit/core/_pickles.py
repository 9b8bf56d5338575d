"""The names that pickles know our classes by. A pickle made by any release has to load in all later ones."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar, get_type_hints

Class = TypeVar("Class", bound=type)

# The first release pickled its classes under their private modules. These of them are gone, with all that was
# below them, and their names are now found in the public module on the right.
_OLD_MODULES = {
    "alignkit._search": "alignkit",
    "alignkit.core._alignment": "alignkit",
    "alignkit.core._multiple_alignment": "alignkit",
    "alignkit.database._hits": "alignkit.database",
    "alignkit.multiple._classic": "alignkit.multiple",
    "alignkit.multiple._default": "alignkit.multiple",
    "alignkit.multiple._tree": "alignkit.multiple",
    "alignkit.pairwise._classic": "alignkit.pairwise",
    "alignkit.pairwise._edit": "alignkit.pairwise",
}


def pickled_under(module: str) -> Callable[[Class], Class]:
    """Make a class pickle as a member of a public module, so that its own file is free to move."""

    def rename(kind: Class) -> Class:
        if hasattr(kind, "__dataclass_fields__") or tuple in kind.__bases__:
            # From now on, the names in the fields' types would be looked for in the public module.
            with suppress(NameError):
                kind.__annotations__ = get_type_hints(kind)
        kind.__module__ = module
        return kind

    return rename


class _OldModules:
    """An importer of last resort, which answers for `_OLD_MODULES` alone."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        for old, new in _OLD_MODULES.items():
            if f"{name}.".startswith(f"{old}."):
                return ModuleSpec(name, self, loader_state=new, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        public = import_module(module.__spec__.loader_state)

        def find(name: str) -> Any:
            if name.startswith("__"):
                raise AttributeError(name)
            return getattr(public, name)

        vars(module)["__getattr__"] = find


def answer_for_old_modules() -> None:
    sys.meta_path.append(_OldModules())
