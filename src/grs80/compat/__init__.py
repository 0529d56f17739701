"""Speed up code written for pymap3d, Boule, pyerfa or pyproj without changing it."""

import functools
import importlib
import importlib.util
import sys
import threading
import warnings
from typing import TYPE_CHECKING, Any

from grs80.compat._importing import when_imported
from grs80.compat._workers import tell_new_workers

if TYPE_CHECKING:
    from grs80.compat._patching import Replacement

__all__ = ["Acceleration", "accelerate", "restore"]

_LIBRARIES = ("pymap3d", "boule", "erfa", "pyproj")
_lock = threading.RLock()
# From accelerate() to restore(): for each library met so far, its replaced functions, or why it is left alone.
_in_place: "dict[str, list[Replacement] | str] | None" = None


class Acceleration:
    """What `accelerate()` has done so far. Use it in a `with` statement to undo that at the end.

    Printed, it says how many calls this process has had served, and how many were left to each library, and why.

    Attributes
    ----------
    changed : dict
        For each library, the names of its functions that grs80 serves. There are none until the program imports it.
    skipped : dict
        For each library that is left alone, the reason.

    Examples
    --------
    >>> from grs80.compat import accelerate, restore
    >>> report = accelerate()
    >>> "pyproj" in report.changed or "pyproj" in report.skipped
    True
    >>> restore()
    """

    def __init__(self) -> None:
        self._libraries: dict[str, list[Replacement] | str] = {}
        self._is_outermost = False

    def _states(self) -> "list[tuple[str, list[Replacement] | str]]":
        return [(name, self._libraries.get(name) or ([] if _exists(name) else "not installed")) for name in _LIBRARIES]

    @property
    def changed(self) -> dict[str, tuple[str, ...]]:
        states = self._states()
        return {name: tuple(each.label for each in state) for name, state in states if not isinstance(state, str)}

    @property
    def skipped(self) -> dict[str, str]:
        return {name: state for name, state in self._states() if isinstance(state, str)}

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {_account(state)}" for name, state in self._states())

    def __enter__(self) -> "Acceleration":
        return self

    def __exit__(self, *_: object) -> None:
        with _lock:
            if self._is_outermost and self._libraries is _in_place:
                restore()


def _exists(library: str) -> bool:
    return bool(sys.modules[library] if library in sys.modules else importlib.util.find_spec(library))


def _account(state: "list[Replacement] | str") -> str:
    if isinstance(state, str) or not state:
        return f"left alone, {state}" if state else "not imported by the program"
    from grs80.compat._patching import LEFT_POINTS, SERVED

    lines, all_served, all_left = [], 0, 0
    for each in state:
        counts = each.counts()
        served, points, _ = (counts.pop(key, 0) for key in (SERVED, LEFT_POINTS, ""))
        if served:
            lines.append(f"  {each.label}: {served:,} served" + f", but for {points:,} of their points" * (points > 0))
        lines += [f"  {each.label}: {count:,} left, since {reason}" for reason, count in counts.most_common()]
        all_served, all_left = all_served + served, all_left + counts.total()
    return "\n".join([f"{all_served:,} call{'s' * (all_served != 1)} served, {all_left:,} left to it", *lines])


def accelerate() -> Acceleration:
    """Have grs80 do the conversions and normal gravity of pymap3d, Boule, pyerfa and pyproj.

    It holds for the whole program, including functions that were imported earlier and worker processes that are
    started later. It imports none of the libraries: each is changed when the program imports it. Calling it again
    changes nothing. A version that has not been tested with grs80 is left alone, with a warning.

    Returns
    -------
    Acceleration
        Print it to see which calls were served. At the end of a `with` statement it undoes the change.

    Examples
    --------
    >>> from grs80.compat import accelerate
    >>> with accelerate() as report:
    ...     sorted([*report.changed, *report.skipped])
    ['boule', 'erfa', 'pymap3d', 'pyproj']
    """
    global _in_place
    report = Acceleration()
    with _lock:
        if _in_place is None:
            _in_place, report._is_outermost = report._libraries, True
            tell_new_workers(accelerate)
        report._libraries = _in_place
    for library in [each for each in _LIBRARIES if each not in report._libraries]:
        when_imported(library, _PATCHERS[library])
    return report


def restore() -> None:
    """Undo `accelerate()`, here and for worker processes that are started later.

    Workers that are already running stay as they are. If nothing is accelerated, this does nothing.

    Examples
    --------
    >>> from grs80.compat import accelerate, restore
    >>> report = accelerate()
    >>> restore()
    """
    global _in_place
    with _lock:
        if _in_place is None:
            return
        for state in _in_place.values():
            for replacement in () if isinstance(state, str) else state:
                replacement.undo()
        _in_place = None
        tell_new_workers(None)


def _patch(library: str, module: Any) -> None:
    if _in_place is None:
        return
    from grs80.compat._patching import DeclinedError

    patches = importlib.import_module(f"grs80.compat._patch_{library}")
    version = str(getattr(module, "__version__", "of unknown version")).removeprefix("v")
    with _lock:
        if _in_place is None or library in _in_place:
            return
        try:
            if ".".join(version.split(".")[:2]) not in patches.VERSIONS:
                raise DeclinedError(f"version {version} is not one that grs80 knows ({', '.join(patches.VERSIONS)})")
            _in_place[library] = replacements = list(patches.replacements(module))
        except DeclinedError as obstacle:
            _in_place[library] = str(obstacle)
            warnings.warn(f"{library} is left alone: {obstacle}", stacklevel=4)
        else:
            for replacement in replacements:
                replacement.apply()


_PATCHERS = {library: functools.partial(_patch, library) for library in _LIBRARIES}


def __getattr__(name: str) -> Any:
    if name == "pymap3d":
        return importlib.import_module(f"{__name__}.pymap3d")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
