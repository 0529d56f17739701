"""The columns that a job looks for, those that the option `columns` names, and those that we have added."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from grs80.files.meaning import HEIGHTS
from grs80.files.options import Options
from grs80.files.report import OptionError
from grs80.files.tables.headers import NAMED_ROLES, ROLES, projected_axis, read_heading
from grs80.files.words import unit_named


class Needs(NamedTuple):
    """The roles that a job looks for."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # Normal gravity, by which observed gravity's unit is known.
    gravity: float = 0.0
    # Whether an elevation is of no use without h.
    wants_h: bool = False
    # What a column called just "height" is taken for, if nothing says otherwise.
    expected_height: str = ""
    # The name or number of the column that has the role VALUE.
    value: str | None = None
    # Whether N, the difference of the two heights, will do in their place.
    takes_difference: bool = False

    @property
    def roles(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def is_projected(self) -> bool:
        return "easting" in self.required

    def projected(self) -> "Needs":
        """The same, from a table that has easting and northing in place of latitude and longitude."""
        required, optional = (tuple(role for role in roles if role not in ("lat", "lon")) for roles in self[:2])
        return self._replace(required=("easting", "northing", *required), optional=optional)


class Item(NamedTuple):
    """One entry of `columns`: NAME, or ROLE=COLUMN, and in either a unit in brackets."""

    text: str
    role: str
    unit: str
    column: str | None


def parse_items(options: Options, needs: Needs) -> list[Item]:
    given = options.columns
    if isinstance(given, Mapping):
        given = [f"{role}={column}" for role, column in given.items()]
    entries = given.split(",") if isinstance(given, str) else list(given or ())
    items = []
    for entry in entries:
        text, equals, column = (part.strip() for part in entry.partition("="))
        role, unit = read_heading(text, needs.is_projected)
        role = "elevation" if re.match(r"H\b", text) and not "".join(entries).isupper() else role
        word, _, bracketed = text.partition("[")
        if (equals and word in NAMED_ROLES) or word == "depth":
            role, unit = word, unit_named(bracketed) or bracketed.strip("]")
        if equals and role not in (*ROLES, *NAMED_ROLES):
            if projected_axis(text):
                raise OptionError(f"`columns={entry}` also needs `crs`, such as `crs=EPSG:32632` for UTM zone 32N")
            raise OptionError(f"`columns={entry}`: the word before = must be one of {', '.join(ROLES + NAMED_ROLES)}")
        items.append(Item(text, role, unit, column if equals else None))
    # In a list, these may be just the names of columns that are passed on.
    idle = {"geoid_height", "free_air_anomaly"} - set(needs.roles)
    idle |= {"depth"} if any(item.role in HEIGHTS for item in items) else set()
    return [item._replace(role="") if item.column is None and item.role in idle else item for item in items]


def height_added_by_heights(header: Sequence[str]) -> str:
    """The role of the column that `grs80 heights` has added, or ""."""
    place = first_result_place(header)
    return read_heading(header[place + 1]).role if place + 1 < len(header) else ""


def first_result_place(header: Sequence[str]) -> int:
    """Where the columns start that `grs80 heights` has added, or the table's width."""
    return next((k for k, name in enumerate(header) if re.fullmatch("geoid_height(_ft|_usft)?", name)), len(header))


def find_column(name: str, header: Sequence[str]) -> int | None:
    """The one column of this name, with or without its unit or case, or of this number."""
    bare = [re.sub(r"\s*[([].*", "", each) for each in header]
    for names, wanted in ((header, name), (bare, name), ([each.lower() for each in (*header, *bare)], name.lower())):
        if len(places := {k % len(header) for k, each in enumerate(names) if each == wanted}) == 1:
            return places.pop()
    return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= len(header) else None
