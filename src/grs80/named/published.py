"""The published geoids and models that are known by name. data/README.md says where the facts come from."""

import csv
import fnmatch
import functools
import os
import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

Kind = Literal["geoid", "model"]
# South, north, west and east, in degrees. West is above east where the area crosses the antimeridian.
Bounds = tuple[float, float, float, float]

_PROJ_ADDRESS = "https://cdn.proj.org/"
# The systems that EPSG also has in feet: by the code in metres, then by the unit.
CODES_IN_FEET = {"EPSG:5703": {"usft": "EPSG:6360", "ft": "EPSG:8228"}, "EPSG:10918": {"usft": "EPSG:10919"}}


class HeightSystem(NamedTuple):
    """A vertical system that a grid leads to, from the ellipsoidal heights in `frame`.

    One that holds only on an island or the like has its `areas`. The code is "" for the few that have none.
    """

    code: str
    name: str
    frame: str
    frame_name: str
    areas: tuple[Bounds, ...] = ()

    @property
    def counts_depths(self) -> bool:
        return self.name.endswith(" depth")


class PublishedFile(NamedTuple):
    """`row` has all of the file's columns in its table."""

    kind: Kind
    name: str
    file: str
    size: int | None
    sha256: str
    address: str
    row: Mapping[str, str]

    @property
    def files(self) -> list[str]:
        """The names under which it may be on the machine, best first."""
        return [self.file, *_listed(self.row["other_files"])]

    @property
    def name_to_fetch(self) -> str:
        # EGM96 and EGM2008 are each the name of a geoid and of a model.
        return self.file if self.kind == "model" and matches(self.name, "geoid") else self.name

    @property
    def is_chart_datum(self) -> bool:
        return self.kind == "geoid" and self.height_systems[0].counts_depths

    @property
    def is_withdrawn(self) -> bool:
        return bool(self.row.get("withdrawn"))

    @property
    def bounds(self) -> Bounds:
        return _bounds(self.row)

    @property
    def frames(self) -> list[str]:
        """A geoid's own frame, and then the others in which it is applied with no shift."""
        return [self.row["horizontal_crs"], *_listed(self.row["other_frames"])]

    @property
    def height_systems(self) -> list[HeightSystem]:
        """The system that PROJ's index gives a geoid, and then the others that it serves."""
        systems: dict[str, HeightSystem] = {}
        for row in (self.row, *(row for row in _table("height_systems") if row["grid"] == self.name)):
            code, frame = row["vertical_crs"], row if row["horizontal_crs"] else self.row
            new = HeightSystem(code, row["vertical_datum"], frame["horizontal_crs"], frame["horizontal_datum"])
            system = systems.setdefault(code, new)
            if row is not self.row and row["south"]:
                systems[code] = system._replace(areas=(*system.areas, _bounds(row)))
        return list(systems.values())

    @property
    def terms(self) -> str:
        size = f"{readable_size(self.size)}; " if self.size else ""
        withdrawn = ", who has withdrawn it" if self.is_withdrawn else ""
        return f"{size}licence: {self.row['licence']}; from {self.row['publisher']}{withdrawn}"


def readable_size(size: int) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"


def width_of(bounds: Bounds) -> float:
    _, _, west, east = bounds
    return east - west + 360 * (east < west)


def is_within(bounds: Bounds, lat: Any, lon: Any) -> Any:
    """For numbers or arrays."""
    south, north, west, _ = bounds
    return (south <= lat) & (lat <= north) & ((lon - west) % 360 <= width_of(bounds))


def _bounds(row: Mapping[str, str]) -> Bounds:
    south, north, west, east = (float(row[side]) for side in ("south", "north", "west", "east"))
    return south, north, west, east


def _listed(cell: str) -> list[str]:
    return cell.split("|") if cell else []


def _key(name: str) -> str:
    """Case, spaces and punctuation do not count."""
    return re.sub(r"[\W_]+", "", name.casefold())


@functools.cache
def _table(name: str) -> list[dict[str, str]]:
    with open(os.path.join(os.path.dirname(__file__), "data", f"{name}.csv"), encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


@functools.cache
def published_files(kind: Kind) -> tuple[PublishedFile, ...]:
    return tuple(_published_file(kind, row) for row in _table(f"{kind}s"))


def _published_file(kind: Kind, row: dict[str, str]) -> PublishedFile:
    size = int(row["size"]) if row["size"] else None
    return PublishedFile(kind, row["name"], row["file"], size, row["sha256"], row.get("address", _PROJ_ADDRESS), row)


def _names_of_system(system: HeightSystem) -> list[str]:
    in_feet = CODES_IN_FEET.get(system.code, {}).values()
    return [system.code, system.name, system.name.removesuffix(" height"), *in_feet]


def _names(published: PublishedFile) -> list[str]:
    names = [published.name, published.file, os.path.splitext(published.file)[0]]
    names += [file for file in published.files if file.endswith(".gtx")]
    # A withdrawn grid answers only to the names that are its alone.
    if not published.is_withdrawn:
        names += _listed(published.row["other_names"])
        for system in published.height_systems if published.kind == "geoid" else ():
            names += [] if system.counts_depths else _names_of_system(system)
    return [name for name in names if name]


@functools.cache
def _index(kind: Kind) -> dict[str, list[PublishedFile]]:
    index: dict[str, list[PublishedFile]] = {}
    for published in published_files(kind):
        for key in set(map(_key, _names(published))):
            index.setdefault(key, []).append(published)
    return index


def matches(name: str, kind: Kind) -> list[PublishedFile]:
    """Every file that the name stands for. With a folder in it, it is a path and stands for none."""
    return [] if re.search(r"[/\\]", name) else _index(kind).get(_key(name), [])


def published_named(name: str, kind: Kind) -> PublishedFile | None:
    """The one file with this name. Among several it never chooses."""
    found = matches(name, kind)
    if len(found) > 1:
        by_area: dict[str, list[str]] = {}
        for each in found:
            by_area.setdefault(each.row["area"], []).append(f"{each.name} on {each.row['horizontal_datum']}")
        choices = "; ".join(f"{area}: {', '.join(names)}" for area, names in by_area.items())
        raise ValueError(
            f"{name!r} stands for {len(found)} grids, which give different heights or cover different areas. "
            f"Name the one you need. {choices}"
        )
    if found and any(_key(name) == _key(code) for codes in CODES_IN_FEET.values() for code in codes.values()):
        raise ValueError(f"{name!r} counts heights in feet, and a grid gives metres. Name its grid, {found[0].name}")
    return found[0] if found else None


def system_named(published: PublishedFile, name: str) -> HeightSystem:
    """The one of a geoid's systems by which it was asked for, or else its first."""
    systems = published.height_systems
    return next((each for each in systems if _key(name) in map(_key, _names_of_system(each))), systems[0])


def geoid_in_file(path: str, size: int) -> PublishedFile | None:
    """The geoid that a file holds, if it has a name that its publisher, PROJ or GeographicLib gave it, or its bytes."""
    file = os.path.basename(path).lower().removesuffix(".gz")
    stem, suffix = os.path.splitext(file)
    for published in published_files("geoid"):
        if size == published.size and (file == published.file.lower() or checksum(path) == published.sha256):
            return published
        if file in map(str.lower, published.files[1:]):
            return published
        if suffix in (".asc", ".bin", ".isg") and fnmatch.fnmatchcase(stem, published.row["publishers_files"]):
            return published
    return None


def checksum(path: str | os.PathLike[str]) -> str:
    import hashlib

    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def advice_on_unknown(name: str, *kinds: Kind) -> str:
    """For a name that is not in the catalogue: what may have been meant, and where the names are listed."""
    import difflib

    known = [each for kind in kinds for each in published_files(kind) if not each.is_withdrawn]
    for each in known:
        if each.kind == "geoid" and _is_name_of_depths(each, name):
            return f"That system counts depths downward. For heights above its datum, use {each.name}"
    names = {_key(each.name): each.name for each in known}
    # A country may have several grids, and naming just the most alike would be choosing for the user.
    keys = [key for key in names if len(_key(name)) > 3 and key.startswith(_key(name))]
    close = [names[key] for key in keys or difflib.get_close_matches(_key(name), names, 3, 0.75)]
    advice = [f"Did you mean {' or '.join(close)}?"] if close else []
    if "geoid" in kinds:
        advice.append("The command 'grs80 geoids' and the function grs80.find_geoids list the geoids.")
    if "model" in kinds:
        models = ", ".join(model.name_to_fetch for model in published_files("model"))
        advice.append(f"The models known by name are {models}.")
    return " ".join(advice).removesuffix(".")


def _is_name_of_depths(geoid: PublishedFile, name: str) -> bool:
    return any(each.counts_depths and _key(name) in (_key(each.code), _key(each.name)) for each in geoid.height_systems)
