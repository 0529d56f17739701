"""Which column has which role, from the header and --columns. What they leave open is an error."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from grs80._files import ContentError
from grs80.cli._console import note
from grs80.cli.tables.headers import ROLES, SOME_HEIGHT, UNITS, is_piece, meaning_of, unit_of

_SKIP = ("", "-", "_")
_SPELLED = {"lat": "latitude", "lon": "longitude"}


class Needs(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # Normal gravity, by which observed gravity's unit is known.
    gravity: float = 0.0

    @property
    def roles(self) -> tuple[str, ...]:
        return self.required + self.optional


class Column(NamedTuple):
    place: int
    name: str
    # A key of UNITS[role], or "" if none is stated.
    unit: str
    # The columns after it that hold its minutes, seconds or hemisphere.
    pieces: tuple[int, ...] = ()

    def text_in(self, row: Sequence[str]) -> str:
        return " ".join(row[place].strip() for place in (self.place, *self.pieces)).strip()


class Item(NamedTuple):
    """One entry of --columns: NAME, or ROLE=COLUMN, and in either a unit in brackets."""

    text: str
    role: str
    unit: str
    column: str | None


def parse_items(option: str | None) -> list[Item]:
    items = []
    for entry in [] if option is None else option.split(","):
        text, equals, column = (part.strip() for part in entry.partition("="))
        role, unit = meaning_of(text)
        role = "elevation" if re.match(r"H\b", text) and not option.isupper() else role  # type: ignore[union-attr]
        if equals and role not in ROLES:
            raise ValueError(f"--columns {entry}: before = must stand one of {', '.join(ROLES)}")
        items.append(Item(text, role, unit, column if equals else None))
    return items


def default_header(items: Sequence[Item], width: int, needs: Needs) -> list[str]:
    """For a table that has none."""
    if not items:
        example = ",".join(needs.required + needs.optional[:1]).replace("lat,h", "lat,lon,elevation,gravity")
        raise ContentError(
            f"it has no header that fits its {width} columns: name them in order, as in --columns {example}"
        )
    names = [item.text for item in items if item.column is None]
    if len(names) > width:
        raise ContentError(f"--columns names {len(names)} columns, but the table has {width} (see --delimiter)")
    if 0 < len(names) < width:
        note(f"--columns names the first {len(names)} of {width} columns")
    names += [""] * (width - len(names))
    for item in items:
        if item.column and item.column.isdecimal() and 1 <= int(item.column) <= width:
            names[int(item.column) - 1] = item.text
    return [f"column{place + 1}" if name in _SKIP else name for place, name in enumerate(names)]


def _pieces_after(place: int, header: Sequence[str]) -> tuple[int, ...]:
    pieces: list[int] = []
    for kind in ("minutes", "seconds", "hemisphere"):
        following = place + 1 + len(pieces)
        if following < len(header) and (pieces or kind != "seconds") and is_piece(header[following], kind):
            pieces.append(following)
    # A heading merged over three columns leaves two without a name.
    return (place + 1, place + 2) if list(header[place + 1 : place + 3]) == ["", ""] else tuple(pieces)


def _roles_in(header: Sequence[str], needs: Needs) -> list[str]:
    roles = [meaning_of(name).role for name in header]
    for place in range(len(header)):
        for piece in _pieces_after(place, header) if roles[place] in _SPELLED else ():
            roles[piece] = ""
    if "z" not in needs.roles and not {"x", "y"} <= set(roles):
        roles = [SOME_HEIGHT if role == "z" else role for role in roles]
    # H is the elevation by convention, but only where the header's case means something.
    capitals = [k for k, name in enumerate(header) if roles[k] == "h" and re.match(r"H($|[ _([])", name)]
    for place in (k for k in capitals if not re.search("(?i)ell|geodetic", header[k])):
        if roles.count("h") > 1:
            roles[place] = "elevation"
        elif "elevation" not in roles and any(
            name[:1].islower() for name, role in zip(header, roles, strict=True) if role
        ):
            roles[place] = SOME_HEIGHT
    return roles


def _find(name: str, header: Sequence[str]) -> int | None:
    """The one column of this name, with or without its unit or case, or of this number."""
    bare = [re.sub(r"\s*[([].*", "", each) for each in header]
    for names, wanted in ((header, name), (bare, name), ([each.lower() for each in (*header, *bare)], name.lower())):
        if len(places := {k % len(header) for k, each in enumerate(names) if each == wanted}) == 1:
            return places.pop()
    return int(name) - 1 if name.isdecimal() and 1 <= int(name) <= len(header) else None


def _picked(
    items: Sequence[Item], header: Sequence[str], roles: Sequence[str], needs: Needs
) -> dict[str, tuple[int, str]]:
    """The place and stated unit of each role that --columns settles."""
    picked: dict[str, tuple[int, str]] = {}
    order = ("lat", "lon", "elevation", "gravity") if "gravity" in needs.roles else needs.roles
    by_place = len(items) == len(header)
    for position, item in enumerate(items):
        role, named = item.role, _find(item.text, header)
        if item.column is not None:
            place = _find(item.column, header)
        elif role in ROLES:
            # By its name, as the one height of unknown kind, or by its place in a full list.
            places = [k for k, each in enumerate(roles) if each == role]
            places = places or [k for k, each in enumerate(roles) if each == SOME_HEIGHT and role in ("h", "elevation")]
            place = places[0] if len(places) == 1 else named if named is not None else position if by_place else None
        elif item.text in _SKIP or (by_place and any(each.role in ROLES for each in items)):
            continue
        else:
            # Columns' own names, in the order of the command's inputs.
            place, role = named, order[position] if position < len(order) else ""
            if role in ("h", "elevation") and place is not None:
                raise ContentError(_which_height(header[place]))
        if place is None or not role:
            raise ContentError(
                f"--columns: no one column is {item.column or item.text!r}; write ROLE=NAME or ROLE=NUMBER, "
                f"such as {needs.required[0]}=1. The header is {_listed(header)}"
            )
        if role in picked or place in (taken for taken, _ in picked.values()):
            raise ContentError(f"--columns gives {role}, or the column {header[place]!r}, twice")
        picked[role] = place, item.unit if item.role == role else ""
    return picked


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:30]) for name in names[:20]) + (", ..." if len(names) > 20 else "")


def height_options(name: str) -> str:
    quote = "" if re.fullmatch(r"\w+", name) else '"'
    return (
        f"add --columns {quote}h={name}{quote} if it is above the ellipsoid, as from GNSS, "
        f"or --columns {quote}elevation={name}{quote} if it is above sea level"
    )


def _which_height(name: str) -> str:
    return f"which height is {name!r}? Say so: {height_options(name)}"


def _column(role: str, place: int, stated: str, header: Sequence[str]) -> Column:
    unit = stated or unit_of(header[place], role)
    if unit and unit not in UNITS[role]:
        raise ContentError(
            f"{unit!r} is no known unit of {role}: add --columns '{role}[UNIT]={place + 1}' "
            f"with one of {', '.join(UNITS[role])}"
        )
    return Column(place, header[place], unit, _pieces_after(place, header) if role in _SPELLED else ())


def assign_roles(header: Sequence[str], items: Sequence[Item], needs: Needs) -> dict[str, Column]:
    roles = _roles_in(header, needs)
    picked = _picked(items, header, roles, needs)
    taken = {place for place, _ in picked.values()}
    # A list that has all that is required leaves the other columns out.
    complete = picked.keys() >= set(needs.required) and all(item.column is None for item in items)
    chosen_height = bool(picked.keys() & {"h", "elevation"})
    for role in [] if complete else needs.roles:
        places = [k for k, each in enumerate(roles) if each == role and k not in taken]
        if role in picked or (chosen_height and role in ("h", "elevation")):
            continue
        if len(places) > 1 or (not places and role in needs.required):
            among = (
                f"{_listed([header[k] for k in places])} all could be" if places else f"The header is {_listed(header)}"
            )
            options = f"--columns {role}=NAME or {role}=NUMBER"
            raise ContentError(f"which column is {_SPELLED.get(role, role)}? {among}. Say which with {options}")
        if places:
            picked[role] = places[0], ""
            if role == "h" and re.fullmatch(r"H\W*(\W\w+\W*)?", header[places[0]]) and "elevation" not in roles:
                note("H is taken for h, above the ellipsoid; if it is above sea level, add --columns elevation=H")
    vague = [k for k, each in enumerate(roles) if each == SOME_HEIGHT and k not in taken]
    skipped_on_purpose = complete and not any(item.role == SOME_HEIGHT for item in items)
    if "h" in needs.roles and vague and not picked.keys() & {"h", "elevation"} and not skipped_on_purpose:
        raise ContentError(_which_height(header[vague[0]]))
    return {role: _column(role, *picked[role], header) for role in needs.roles if role in picked}
