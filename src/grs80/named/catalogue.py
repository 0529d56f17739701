"""The published files that are known by name. data/README.md says where the facts come from."""

import csv
import functools
import os
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

Kind = Literal["geoid", "model"]

_PROJ_ADDRESS = "https://cdn.proj.org/"


class Entry(NamedTuple):
    """One published file. `row` has all of its columns in the table."""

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
        return self.row.get("vertical_datum", "").endswith(" depth")

    @property
    def terms(self) -> str:
        size = f"{readable_size(self.size)}; " if self.size else ""
        return f"{size}licence: {self.row['licence']}; from {self.row['publisher']}"


def readable_size(size: int) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{size / 1e3:.0f} kB"


def _listed(cell: str) -> list[str]:
    return cell.split("|") if cell else []


def _key(name: str) -> str:
    """Case, spaces and punctuation do not count."""
    return re.sub(r"[\W_]+", "", name.casefold())


@functools.cache
def entries(kind: Kind) -> tuple[Entry, ...]:
    with open(os.path.join(os.path.dirname(__file__), "data", f"{kind}s.csv"), encoding="utf-8", newline="") as table:
        return tuple(_entry(kind, row) for row in csv.DictReader(table))


def _entry(kind: Kind, row: dict[str, str]) -> Entry:
    size = int(row["size"]) if row["size"] else None
    return Entry(kind, row["name"], row["file"], size, row["sha256"], row.get("address", _PROJ_ADDRESS), row)


def _names(entry: Entry) -> list[str]:
    datum = entry.row.get("vertical_datum", "")
    names = [entry.name, *_listed(entry.row["other_names"]), entry.file, os.path.splitext(entry.file)[0]]
    if not entry.is_chart_datum:
        names += [datum, datum.removesuffix(" height"), entry.row.get("vertical_crs", "")]
    return [name for name in names + [file for file in entry.files if file.endswith(".gtx")] if name]


@functools.cache
def _index(kind: Kind) -> dict[str, list[Entry]]:
    index: dict[str, list[Entry]] = {}
    for entry in entries(kind):
        for key in set(map(_key, _names(entry))):
            index.setdefault(key, []).append(entry)
    return index


def matches(name: str, kind: Kind) -> list[Entry]:
    """Every entry that the name stands for. With a folder in it, it is a path and stands for none."""
    return [] if re.search(r"[/\\]", name) else _index(kind).get(_key(name), [])


def entry_named(name: str, kind: Kind) -> Entry | None:
    """The one entry with this name. Among several it never chooses."""
    found = matches(name, kind)
    if len(found) > 1:
        by_area: dict[str, list[str]] = {}
        for entry in found:
            by_area.setdefault(entry.row["area"], []).append(f"{entry.name} on {entry.row['horizontal_datum']}")
        choices = "; ".join(f"{area}: {', '.join(names)}" for area, names in by_area.items())
        raise ValueError(
            f"{name!r} stands for {len(found)} grids, which give different heights or cover different areas. "
            f"Name the one you need. {choices}"
        )
    return found[0] if found else None


def advice_on_unknown(name: str, *kinds: Kind) -> str:
    """For a name that is not in the catalogue: what may have been meant, and where the names are listed."""
    import difflib

    known = [entry for kind in kinds for entry in entries(kind)]
    for entry in known:
        if entry.is_chart_datum and _key(name) in map(_key, (entry.row["vertical_crs"], entry.row["vertical_datum"])):
            return f"That system counts depths downward. For heights above its datum, use {entry.name}"
    names = {_key(entry.name): entry.name for entry in known}
    # A country may have several grids, and naming just the most alike would be choosing for the user.
    keys = [key for key in names if len(_key(name)) > 3 and key.startswith(_key(name))]
    close = [names[key] for key in keys or difflib.get_close_matches(_key(name), names, 3, 0.75)]
    advice = [f"Did you mean {' or '.join(close)}?"] if close else []
    if "geoid" in kinds:
        advice.append("The command 'grs80 geoids' and the function grs80.find_geoids list the geoids.")
    if "model" in kinds:
        advice.append(f"The models known by name are {', '.join(entry.name_to_fetch for entry in entries('model'))}.")
    return " ".join(advice).removesuffix(".")
