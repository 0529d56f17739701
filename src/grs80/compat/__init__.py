"""Speed up code written for pymap3d, Boule, pyerfa or pyproj without changing it."""

import importlib
import threading
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grs80.compat._patching import Replacement

__all__ = ["Acceleration", "accelerate", "restore"]

_LIBRARIES = ("pymap3d", "boule", "erfa", "pyproj")
_lock = threading.RLock()
_in_place: "dict[str, list[Replacement]]" = {}


class Acceleration:
    """What `accelerate()` did. Print it, or use it in a `with` statement to undo that at the end.

    Attributes
    ----------
    changed : dict
        For each library, the names of its functions that grs80 now serves.
    skipped : dict
        For each library that was left alone, the reason.

    Examples
    --------
    >>> from grs80.compat import accelerate, restore
    >>> report = accelerate()
    >>> "pyproj" in report.changed or "pyproj" in report.skipped
    True
    >>> restore()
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
    """Have grs80 do the conversions and normal gravity of whichever of pymap3d, Boule, pyerfa and pyproj is installed.

    It holds for the whole program, including functions that were imported earlier and worker processes that are
    started later. Calling it again changes nothing. A version that has not been tested with grs80 is left alone, with
    a warning.

    Returns
    -------
    Acceleration
        What was changed. At the end of a `with` statement it undoes that.

    Examples
    --------
    >>> from grs80.compat import accelerate
    >>> with accelerate() as report:
    ...     sorted([*report.changed, *report.skipped])
    ['boule', 'erfa', 'pymap3d', 'pyproj']
    """
    return _accelerate(_LIBRARIES)


def restore() -> None:
    """Undo `accelerate()`, here and for worker processes that are started later.

    Workers that are already running stay as they are. If nothing is accelerated, this does nothing.

    Examples
    --------
    >>> from grs80.compat import accelerate, restore
    >>> report = accelerate()
    >>> restore()
    """
    _undo(_LIBRARIES)


def _accelerate(libraries: Iterable[str]) -> Acceleration:
    report = Acceleration()
    with _lock:
        for library in libraries:
            if library not in _in_place:
                if obstacle := _patch(library):
                    report.skipped[library] = obstacle
                    continue
                report._newly_changed.append(library)
                _tell_workers()
            report.changed[library] = tuple(replacement.label for replacement in _in_place[library])
    return report


def _patch(library: str) -> str | None:
    """Returns why not, if the library was left alone."""
    from grs80.compat._patching import UnknownFunctionError

    try:
        module = importlib.import_module(library)
    except ImportError as error:
        return "not installed" if error.name == library else f"cannot be imported ({error})"
    patches = importlib.import_module(f"grs80.compat._patch_{library}")
    version = str(getattr(module, "__version__", "of unknown version")).removeprefix("v")
    obstacle = None
    if ".".join(version.split(".")[:2]) not in patches.VERSIONS:
        obstacle = f"version {version} is not one that grs80 knows ({', '.join(patches.VERSIONS)})"
    else:
        try:
            _in_place[library] = list(patches.replacements(module))
        except UnknownFunctionError as error:
            obstacle = str(error)
    if obstacle:
        warnings.warn(f"{library} is left alone: {obstacle}", stacklevel=4)
    for replacement in _in_place.get(library, ()):
        replacement.apply()
    return obstacle


def _undo(libraries: Iterable[str]) -> None:
    with _lock:
        for library in _in_place.keys() & libraries:
            for replacement in _in_place.pop(library):
                replacement.undo()
            _tell_workers()


def _tell_workers() -> None:
    from grs80.compat._workers import CallInWorker, tell_new_workers

    tell_new_workers(CallInWorker(_accelerate, tuple(_in_place)) if _in_place else None)


def __getattr__(name: str) -> Any:
    if name == "pymap3d":
        return importlib.import_module(f"{__name__}.pymap3d")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
