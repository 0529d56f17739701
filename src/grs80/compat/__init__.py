"""Speed up code written for pymap3d, Boule, pyerfa or pyproj without changing it."""

import importlib
import threading
import warnings
from typing import Any

from grs80.compat._patching import Replacement

__all__ = ["Acceleration", "accelerate", "restore"]

_LIBRARIES = ("pymap3d", "boule", "erfa", "pyproj")
_lock = threading.RLock()
_in_place: dict[str, list[Replacement]] = {}


class Acceleration:
    """What `accelerate()` did. Print it, or use it in a `with` statement to undo that at the end.

    `changed` maps each library to the names now served by grs80, and `skipped` the others to the reason.
    """

    def __init__(self) -> None:
        self.changed: dict[str, tuple[str, ...]] = {}
        self.skipped: dict[str, str] = {}
        self._newly_changed: list[str] = []

    def __repr__(self) -> str:
        lines = [f"{library}: {', '.join(names)}" for library, names in self.changed.items()]
        return "\n".join(lines + [f"{library}: left alone, {reason}" for library, reason in self.skipped.items()])

    def __enter__(self) -> "Acceleration":
        return self

    def __exit__(self, *_: object) -> None:
        _undo(self._newly_changed)


def accelerate() -> Acceleration:
    """Replace the conversions and normal gravity of whichever of the four libraries is installed, in place.

    Call it before `from pymap3d import ...`, which keeps the function it found. Calling it again changes nothing.
    A version that has not been tested with grs80 is left alone, with a warning.
    """
    report = Acceleration()
    with _lock:
        for library in _LIBRARIES:
            if library not in _in_place:
                if obstacle := _patch(library):
                    report.skipped[library] = obstacle
                    continue
                report._newly_changed.append(library)
            report.changed[library] = tuple(replacement.label for replacement in _in_place[library])
    return report


def restore() -> None:
    """Undo `accelerate()`."""
    _undo(_LIBRARIES)


def _patch(library: str) -> str | None:
    """Returns why not, if the library was left alone."""
    try:
        module = importlib.import_module(library)
    except ImportError as error:
        return "not installed" if error.name == library else f"cannot be imported ({error})"
    patches = importlib.import_module(f"grs80.compat._patch_{library}")
    version = str(getattr(module, "__version__", "of unknown version")).removeprefix("v")
    if ".".join(version.split(".")[:2]) not in patches.VERSIONS:
        obstacle = f"version {version} is not one that grs80 knows ({', '.join(patches.VERSIONS)})"
        warnings.warn(f"{library} is left alone: {obstacle}", stacklevel=3)
        return obstacle
    _in_place[library] = list(patches.replacements(module))
    for replacement in _in_place[library]:
        replacement.apply()
    return None


def _undo(libraries: Any) -> None:
    with _lock:
        for library in libraries:
            for replacement in _in_place.pop(library, ()):
                replacement.undo()


def __getattr__(name: str) -> Any:
    if name == "pymap3d":
        return importlib.import_module(f"{__name__}.pymap3d")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
