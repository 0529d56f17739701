"""Act on a module once the program has imported it.

Importing it for the program would fix settings that the program has yet to make, such as where PROJ looks for grids.
"""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_actions: dict[str, list[Callable[[ModuleType], object]]] = {}


def when_imported(name: str, action: Callable[[ModuleType], object]) -> None:
    """Call `action(module)` now if it has been imported, and otherwise at the end of its import."""
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
    if action not in _actions.setdefault(name, []):
        _actions[name].append(action)
    if sys.modules.get(name):
        # This waits for another thread that is still importing it.
        action(importlib.import_module(name))


class _Finder:
    @classmethod
    def find_spec(cls, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        # An earlier finder that wraps loaders as this one does may be the caller.
        for finder in sys.meta_path[sys.meta_path.index(cls) + 1 :] if name in _actions else ():
            if hasattr(finder, "find_spec") and (spec := finder.find_spec(name, path, target)):
                spec.loader = spec.loader and _Loader(spec.loader)  # type: ignore[assignment]
                return spec
        return None


class _Loader:
    def __init__(self, usual: Any) -> None:
        self.usual = usual

    def __getattr__(self, name: str) -> Any:
        return getattr(self.usual, name)

    def exec_module(self, module: Any) -> None:
        name = module.__spec__.name
        module.__spec__.loader = module.__loader__ = self.usual
        self.usual.exec_module(module)
        for action in _actions[name]:
            action(module)
