"""Where named files are on this machine: in our own folder, or in those of PROJ and GeographicLib."""

import errno
import functools
import importlib.util
import os
import sys
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from grs80._engine import ItemWatch, Watch
from grs80._files import check_path
from grs80.named.published import Kind, PublishedFile, advice_on_unknown, published_named

# The folders that hold other programs' data, each under the program's name.
_SHARED_FOLDERS = (
    (
        os.path.join(sys.prefix, "Library", "share"),
        r"C:\OSGeo4W\share",
        os.environ.get("PROGRAMDATA", r"C:\ProgramData"),
    )
    if sys.platform == "win32"
    else (os.path.join(sys.prefix, "share"), "/usr/local/share", "/opt/homebrew/share", "/usr/share")
)
# GeographicLib's folder, the variable that overrides it, and the suffix that its names leave out.
_GEOGRAPHICLIB = {
    "geoid": ("geoids", "GEOGRAPHICLIB_GEOID_PATH", ".pgm"),
    "model": ("gravity", "GEOGRAPHICLIB_GRAVITY_PATH", ".egm"),
}
# Every variable that decides which folders are searched.
_VARIABLES = (
    *("GRS80_DATA", "PROJ_USER_WRITABLE_DIRECTORY", "PROJ_DATA", "PROJ_LIB"),
    *("GEOGRAPHICLIB_DATA", "GEOGRAPHICLIB_GEOID_PATH"),
    *(("LOCALAPPDATA", "USERPROFILE") if sys.platform == "win32" else ("XDG_CACHE_HOME", "XDG_DATA_HOME", "HOME")),
)

# Whoever remembers what a name stood for adds a way to forget it here, since a fetched file comes before all others.
AFTER_FETCHING: list[Callable[[], None]] = []


class Found(NamedTuple):
    """`published` is None unless the file was found by a name in the catalogue."""

    path: str
    published: PublishedFile | None = None


def _user_folder(on_mac: str, variable: str, elsewhere: str) -> str:
    if sys.platform == "win32":
        return os.environ.get("LOCALAPPDATA") or os.path.expanduser(r"~\AppData\Local")
    return os.path.expanduser(on_mac if sys.platform == "darwin" else os.environ.get(variable) or elsewhere)


def own_folder() -> str:
    """Where fetched files are kept."""
    cache = _user_folder("~/Library/Caches", "XDG_CACHE_HOME", "~/.cache")
    return os.path.abspath(os.path.expanduser(os.environ.get("GRS80_DATA") or os.path.join(cache, "grs80")))


@functools.cache
def _pyproj_folders() -> list[str]:
    try:
        package = importlib.util.find_spec("pyproj")
    except (ImportError, ValueError):
        return []
    places = package.submodule_search_locations if package else None
    return [os.path.join(place, "proj_dir", "share", "proj") for place in places or ()]


def _proj_folders() -> list[str]:
    data = _user_folder("~/Library/Application Support", "XDG_DATA_HOME", "~/.local/share")
    return [
        os.environ.get("PROJ_USER_WRITABLE_DIRECTORY") or os.path.join(data, "proj"),
        *os.environ.get("PROJ_DATA", "").split(os.pathsep),
        *os.environ.get("PROJ_LIB", "").split(os.pathsep),
        *_pyproj_folders(),
        *(os.path.join(shared, "proj") for shared in _SHARED_FOLDERS),
    ]


def _geographiclib_folders(kind: Kind) -> list[str]:
    part, variable, _ = _GEOGRAPHICLIB[kind]
    roots = [os.environ.get("GEOGRAPHICLIB_DATA"), *(os.path.join(each, "GeographicLib") for each in _SHARED_FOLDERS)]
    return [os.environ.get(variable, ""), *(os.path.join(root, part) for root in roots if root)]


def folders(kind: Kind) -> list[str]:
    """Those that exist, in the order in which they are searched."""
    candidates = [own_folder(), *(_proj_folders() if kind == "geoid" else ()), *_geographiclib_folders(kind)]
    return list(filter(os.path.isdir, dict.fromkeys(candidates)))


def watch_search() -> Watch:
    """For a kernel that is kept for a geoid's name: of the variables that decide where the name is looked for."""
    # A watch runs no Python, so it needs the plain dict behind os.environ.
    variables = getattr(os.environ, "_data", None)
    return ItemWatch(variables, tuple(map(os.environ.encodekey, _VARIABLES))) if type(variables) is dict else Watch()


def first_present(files: Iterable[str], searched: list[str]) -> str | None:
    paths = (os.path.join(folder, file) for file in files for folder in searched)
    return next(map(os.path.abspath, filter(os.path.isfile, paths)), None)


def is_a_file(path: str) -> bool:
    """Pipes and devices count. A folder does not, so that one called EGM2008 cannot hide that name."""
    return os.path.exists(path) and not os.path.isdir(path)


def locate(argument: str, given: Any, kind: Kind) -> Found:
    """The file that a path or a name stands for. A path that exists always wins, and nothing is ever downloaded."""
    path = check_path(argument, given)
    if not isinstance(given, str) or os.path.dirname(path) or is_a_file(path):
        return Found(path)
    published = published_named(given, kind)
    if published:
        # The very file that was named comes before its equals.
        files = sorted(published.files, key=lambda file: file.lower() != given.lower())
    else:
        files = [given, given + _GEOGRAPHICLIB[kind][2]]
    if present := first_present(files, folders(kind)):
        return Found(present, published)
    if published:
        raise FileNotFoundError(
            errno.ENOENT,
            f"the {kind} {given} is not on this machine. To download {published.file} ({published.terms}), run "
            f"'grs80 fetch {published.name_to_fetch}', or in Python grs80.fetch(\"{published.name_to_fetch}\")",
        )
    if os.path.isdir(path):
        return Found(path)
    message = f"No such file, and no {kind} has this name. {advice_on_unknown(given, kind)}"
    raise FileNotFoundError(errno.ENOENT, message, given)
