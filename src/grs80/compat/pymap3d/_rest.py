"""Take whatever the stand-in lacks from the real pymap3d, if that is installed."""

import importlib
import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = __name__.rpartition(".")[0]


def _real_module(name: str) -> ModuleType:
    """`name` is that of the stand-in or of a module in it."""
    wanted = "pymap3d" + name.removeprefix(_PACKAGE)
    try:
        # A program may have put the stand-in there.
        is_installed = importlib.import_module("pymap3d").__name__ == "pymap3d"
    except ImportError:
        is_installed = False
    if not is_installed:
        raise ModuleNotFoundError(f"grs80 has no {wanted} of its own: install pymap3d to use it from there", name=name)
    try:
        return importlib.import_module(wanted)
    except ModuleNotFoundError as error:
        if error.name != wanted:
            raise
        raise ModuleNotFoundError(f"neither grs80 nor pymap3d has {wanted}", name=name) from None


def missing_names(module: str) -> Callable[[str], Any]:
    """The `__getattr__` of one of the stand-in's modules."""

    def find(name: str) -> Any:
        package = sys.modules[_PACKAGE]
        if name.startswith("_"):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        if name in vars(package).get("__all__", ()):
            return vars(package)[name]
        try:
            real = _real_module(module)
        except ModuleNotFoundError:
            raise AttributeError(f"{module} has no {name} of its own: install pymap3d to use it from there") from None
        try:
            return getattr(real, name) if hasattr(real, name) else _real_module(f"{module}.{name}")
        except ModuleNotFoundError:
            raise AttributeError(f"neither {module} nor pymap3d has {name}") from None

    return find


class MissingModules:
    """Serves `import grs80.compat.pymap3d.vincenty` and its like. It comes last, so our own files are found first."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if not name.startswith(f"{_PACKAGE}."):
            return None
        _real_module(name)
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = _real_module(module.__name__)
