"""Which column has which role, from the header and the option `columns`. What they leave open is an error."""

import re
from collections.abc import Sequence

from grs80._files import ContentError
from grs80.files.meaning import HEIGHTS, TableColumn
from grs80.files.options import Options
from grs80.files.report import Report
from grs80.files.tables.columns import Item, Needs, find_column, parse_items
from grs80.files.tables.headers import (
    NAMED_ROLES,
    ROLES,
    SOME_HEIGHT,
    UNITS,
    VALUE,
    is_bare_capital_h,
    is_piece,
    is_zone,
    mentions_depth,
    projected_axis,
    read_heading,
    sign_column_role,
    unit_of,
)
from grs80.files.tables.notation import is_missing, rough_number, tidy, with_symbols
from grs80.files.tables.table import Table

_SKIP = ("", "-", "_")
_SPELLED = {"lat": "latitude", "lon": "longitude"}
_HEMISPHERE_ROLES = {"ns": "lat", "ew": "lon"}
_PROJECTED_ADVICE = (
    "The table looks projected: name its coordinate system with `crs`, such as `crs=EPSG:32632` for UTM zone 32N"
)


def _looks_projected(table: Table, places: Sequence[int]) -> bool:
    """Whether two of these columns hold numbers that are too large for angles."""
    rows = table.first_rows[:20]
    return sum(any(abs(rough_number(row[place])) > 1e4 for row in rows) for place in places) >= 2


def default_header(items: Sequence[Item], table: Table, needs: Needs, report: Report) -> list[str]:
    """For a table that has none."""
    width = table.width
    if not items:
        # No example, whose order of latitude and longitude would be copied.
        first_row = table.first_rows[0] if table.first_rows else []
        cells = ", ".join(f"{place} is {cell.strip()[:30]!r}" for place, cell in enumerate(first_row[:12], 1))
        usual = ("elevation", "gravity") if "gravity" in needs.roles else needs.optional[:1]
        shown = dict.fromkeys((*needs.required, *usual))
        numbers = ",".join(f"{role}=NUMBER" for role in shown if role != VALUE)
        rest = [role for role in needs.optional if role not in (*shown, *NAMED_ROLES)]
        others = f" (other roles: {', '.join(rest)})" * bool(rest)
        projected = "lat" in needs.required and _looks_projected(table, range(width))
        advice = _PROJECTED_ADVICE if projected else "If it has a header, add `header_line`"
        raise ContentError(
            f"it has no header that fits its {width} columns, so say which is which with `columns={numbers}`{others}. "
            f"In the first row, column {cells}. {advice}"
        )
    names = [item.text for item in items if item.column is None]
    if len(names) > width:
        raise ContentError(
            f"`columns` names {len(names)} columns, but the table has {width}; `delimiter` says what separates them"
        )
    if 0 < len(names) < width:
        report.note(f"`columns` names the first {len(names)} of {width} columns")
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
    roles = [read_heading(name, needs.is_projected).role for name in header]
    if needs.is_projected:
        # Beside "Northing", N is more likely the geoid's height, and y geocentric.
        axes = [projected_axis(name) for name in header]
        for place, axis in enumerate(axes):
            if axis and any(other and other[1] == axis[1] and other[0] < axis[0] for other in axes):
                roles[place] = read_heading(header[place]).role
    for place in range(len(header)):
        for piece in _pieces_after(place, header) if roles[place] in _SPELLED else ():
            roles[piece] = ""
    if {"omega", "kappa"} & {re.split(r"[\W_]", name.lower())[0] for name in header}:
        # Beside these, phi is one of a camera's angles.
        roles = ["" if re.match(r"(?i)phi", name) else role for name, role in zip(header, roles, strict=True)]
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


def needs_for_header(header: Sequence[str], options: Options, needs: Needs) -> Needs:
    """N takes the heights' place if `columns` names it, or if the table has no height: beside one, N is a model's."""
    if not needs.takes_difference:
        return needs
    instead = needs._replace(required=(*(role for role in needs.required if role not in HEIGHTS), "geoid_height"))
    heights = {*HEIGHTS, SOME_HEIGHT, "depth"}
    named = {item.role for item in parse_items(options, instead) if item.column != "-"}
    roles = named if named & {*heights, "geoid_height"} else set(_roles_in(header, needs))
    return instead if "geoid_height" in roles and not roles & heights else needs


def _picked(
    items: Sequence[Item], header: Sequence[str], roles: Sequence[str], needs: Needs
) -> dict[str, tuple[int, str]]:
    """The place and stated unit of each role that `columns` settles."""
    picked: dict[str, tuple[int, str]] = {}
    position_roles = needs.required[:2] if needs.is_projected else ("lat", "lon")
    order = (*position_roles, "elevation", "gravity") if "gravity" in needs.roles else needs.roles
    by_place = len(items) == len(header)
    for position, item in enumerate(items):
        role, named = item.role, find_column(item.text, header)
        if item.column == "-":
            continue
        if item.column is not None:
            place = find_column(item.column, header)
        elif role in (*ROLES, "depth"):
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
                f"`columns`: no single column is called {item.column or item.text!r}; write ROLE=NAME or ROLE=NUMBER, "
                f"such as {needs.required[0]}=1. The header is {listed(header)}"
            )
        if role in picked or place in (taken for taken, _ in picked.values()):
            raise ContentError(f"`columns` gives {role}, or the column {header[place]!r}, twice")
        picked[role] = place, item.unit if item.role == role else ""
    return picked


def listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:30]) for name in names[:20]) + (", ..." if len(names) > 20 else "")


def height_options(name: str) -> str:
    if mentions_depth(name):
        return f"add `columns=depth={name}` if it counts downward from sea level"
    return (
        f"add `columns=h={name}` if it is above the ellipsoid, as from GNSS, "
        f"or `columns=elevation={name}` if it is above sea level"
    )


def _which_height(name: str) -> str:
    return f"which height is {name!r}? Say so: {height_options(name)}"


def _cells_of(table: Table, place: int) -> list[str]:
    return [cell for row in table.first_rows if not is_missing(cell := tidy(row[place]))]


def _sign_place(role: str, header: Sequence[str], table: Table, pieces: Sequence[int]) -> int | None:
    """The column that is named as this one's hemisphere or sign, and holds such: RTKLIB's "ns" counts satellites."""
    pattern = {"lat": "[NS]", "lon": "[EW]"}.get(role, "[01]|(above|below) sea level")
    for place, name in enumerate(header):
        named_so = place not in pieces and sign_column_role(name) == (SOME_HEIGHT if role in HEIGHTS else role)
        if named_so and all(re.fullmatch(pattern, with_symbols(cell), re.I) for cell in _cells_of(table, place)):
            return place
    return None


def _column(role: str, picked: dict[str, tuple[int, str]], header: Sequence[str], table: Table) -> TableColumn:
    place, stated = picked[role]
    unit = "" if not UNITS[role] else stated or unit_of(header[place], role)
    if unit and unit not in UNITS[role]:
        raise ContentError(
            f"{unit!r} is no known unit of {role}: add `columns={role}[UNIT]={place + 1}` "
            f"with one of {', '.join(UNITS[role])}"
        )
    pieces = _pieces_after(place, header) if role in _SPELLED else ()
    named = [picked[word][0] for word, angle in _HEMISPHERE_ROLES.items() if angle == role and word in picked]
    if named:
        sign_place: int | None = named[0]
    elif (pieces and is_piece(header[pieces[-1]], "hemisphere")) or role not in (*_SPELLED, *HEIGHTS):
        sign_place = None
    else:
        sign_place = _sign_place(role, header, table, pieces)
        if sign_place is not None and role in HEIGHTS and not header[sign_place].startswith(header[place]):
            sign_place = None
    is_empty = bool(table.first_rows) and not _cells_of(table, place)
    return TableColumn(place, header[place], unit, pieces, sign_place, is_empty)


def _which_column(role: str, places: Sequence[int], header: Sequence[str], table: Table) -> ContentError:
    among = f"{listed([header[k] for k in places])} all could be" if places else f"The header is {listed(header)}"
    advice = f"Say which with `columns={role}=NAME` or {role}=NUMBER"
    axes = {place: axis for place, name in enumerate(header) if (axis := projected_axis(name))}
    lacks_position = not places and role in (*_SPELLED, "x") and len({axis[1] for axis in axes.values()}) == 2
    if lacks_position and (_looks_projected(table, list(axes)) or any(axis[0] == 0 for axis in axes.values())):
        may_be_geocentric = role != "x" and any(read_heading(name).role == "z" for name in header)
        geocentric = "; if x, y, z are geocentric, use grs80 geodetic" * may_be_geocentric
        return ContentError(f"it has no {_SPELLED.get(role, role)} column. {_PROJECTED_ADVICE}{geocentric}")
    return ContentError(f"which column is {_SPELLED.get(role, role)}? {among}. {advice}")


def assign_roles(
    table: Table, header: Sequence[str], items: Sequence[Item], needs: Needs, height_role: str, report: Report
) -> dict[str, TableColumn]:
    """`height_role` is what a column called just "height" is, or "" if that is not known."""
    roles = _roles_in(header, needs)
    picked = _picked(items, header, roles, needs)
    if is_depth := "depth" in picked:
        if "elevation" in picked:
            raise ContentError("`columns` gives both depth and elevation, which count the same from sea level")
        picked["elevation"] = picked.pop("depth")
    named, absent = set(picked), {item.role for item in items if item.column == "-"}
    taken = {place for place, _ in picked.values()}
    if roles.count(SOME_HEIGHT) == 1 and height_role and height_role not in roles:
        roles[roles.index(SOME_HEIGHT)] = height_role
    # A list that has all that is required leaves the other columns out.
    in_list = [item for item in items if item.role not in (VALUE, "epoch", "zone", *_HEMISPHERE_ROLES)]
    complete = picked.keys() >= set(needs.required) and all(item.column is None for item in in_list)
    chosen_height = bool(picked.keys() & set(HEIGHTS))
    for role in [] if complete else needs.roles:
        places = [k for k, each in enumerate(roles) if each == role and k not in taken and role not in absent]
        # `fit` needs both heights, where the other jobs take the one that was chosen.
        if role in picked or (chosen_height and role in HEIGHTS and role not in needs.required):
            continue
        if len(places) > 1:
            places = [place for place in places if _cells_of(table, place)] or places
        if len(places) > 1 and role == "lon" and role not in needs.required:
            continue
        if len(places) > 1 or (not places and role in needs.required):
            raise _which_column(role, places, header, table)
        if places:
            picked[role] = places[0], ""
            if role == "h" and is_bare_capital_h(header[places[0]]) and "elevation" not in roles:
                report.note(
                    "H is read as the height above the ellipsoid; if it is above sea level, add `columns=elevation=H`"
                )
    vague = [k for k, each in enumerate(roles) if each == SOME_HEIGHT and k not in taken]
    skipped_on_purpose = absent & set(HEIGHTS) or (complete and not any(item.role == SOME_HEIGHT for item in items))
    if "h" in needs.roles and vague and not picked.keys() & set(HEIGHTS) and not skipped_on_purpose:
        raise ContentError(_which_height(header[vague[0]]))
    return {
        role: _column(role, picked, header, table)._replace(
            is_named=role in named, is_depth=is_depth and role == "elevation"
        )
        for role in needs.roles
        if role in picked
    }


def zone_column(header: Sequence[str], items: Sequence[Item]) -> TableColumn | None:
    """The one that has each row's zone of a projection."""
    if named := [item.column for item in items if item.role == "zone" and item.column]:
        place = find_column(named[0], header)
    else:
        place = next((k for k, name in enumerate(header) if is_zone(name)), None)
    return None if place is None else TableColumn(place, header[place], "")
