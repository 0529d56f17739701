"""What a table's first rows suggest that its header does not say."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

import grs80
from grs80._files import ContentError
from grs80.cli._console import note
from grs80.cli._lengths import FEET, LENGTHS
from grs80.cli.tables.columns import Column, first_result_place, height_options
from grs80.cli.tables.headers import DMS, HEIGHTS, PACKED, meaning_of, mentions_height, unit_named
from grs80.cli.tables.notation import is_numeric, is_one_number, rough_number, split_unit, tidy, with_symbols
from grs80.cli.tables.wide_columns import is_date_and_time

Rows = Sequence[Sequence[str]]
Columns = Mapping[str, Column]

_FEET = re.compile(r"(?i)\b(ft|feet|foot|usft)\b")
# As in the name of a coordinate system: "NAD83 / Wisconsin South (ftUS) + NAVD88 height (ftUS)".
_FEET_IN_A_NAME = re.compile(r"(?i)\((ft|feet|foot)\)|\b(ftus|usft|us survey f(ee|oo)t|international f(ee|oo)t)\b")
_HEIGHT_IN_FEET = re.compile(r"(?i)height \((ftus|ft)\)")
_UNIT_ADVICE = "add --unit usft for US survey feet or --unit ft for international feet"
_NO_DATA = re.compile(r"-(9999+|32768)([.,][09]*)?|99999+([.,][09]*)?")


def check_not_packed(columns: Columns, rows: Rows) -> None:
    """In decimal degrees, each pair of decimals is under 60 only six times in ten."""
    plain = [
        column for role, column in columns.items() if role in ("lat", "lon") and not (column.unit or column.pieces)
    ]
    cells = [tidy(row[column.place]).replace(",", ".") for column in plain for row in rows]
    decimals = {cell.strip("NSEWnsew ").partition(".")[2].ljust(4, "0")[:4] for cell in cells if is_one_number(cell)}
    minutes, seconds = ({each[k : k + 2] for each in decimals if each.isdecimal()} - {"00"} for k in (0, 2))
    if not seconds or max(minutes | seconds) >= "60":
        return
    # Nearby points share their first decimals, so those count only as far as the next ones do.
    chance = 0.6 ** (len(seconds) + min(len(minutes), len(seconds)))
    message = (
        f"{plain[0].name!r} looks like packed degrees, minutes and seconds: in --columns, write "
        f"'lat[{PACKED}]' and 'lon[{PACKED}]' if it is, or 'lat[deg]' and 'lon[deg]' if not"
    )
    if chance < 1e-6:
        raise ContentError(message)
    if chance < 5e-3:
        note(message, "warning")


def check_no_time_as_angle(columns: Columns, rows: Rows) -> None:
    """10:00:00 could be an angle, but not after a date, in a table whose other angle has no colons."""
    angles = {role: columns[role] for role in ("lat", "lon") if role in columns}
    for row in rows[:20] if len(angles) == 2 else ():
        for (role, column), other in zip(angles.items(), reversed(angles.values()), strict=True):
            after_date = column.place and is_date_and_time(row[column.place - 1], row[column.place])
            if after_date and column.unit != DMS and ":" not in row[other.place]:
                raise ContentError(
                    f"{column.name} {row[column.place].strip()!r} looks like a time of day, so the header may not fit "
                    f"the rows: give the columns' numbers with --columns lat=NUMBER,lon=NUMBER,h=NUMBER, or if it is "
                    f"an angle, add --columns '{role}[{DMS}]={column.place + 1}'"
                )


def note_row_of_totals(rows: Rows) -> None:
    if rows and re.fullmatch(r"(?i)(grand )?totals?|sum|mean|average", label := rows[-1][0].strip(" :")):
        note(f"the row {label!r} is read as a point like the others; if it is none, delete it", "warning")


def note_spare_columns(header: Sequence[str], columns: Columns, rows: Rows, missing: set[str]) -> None:
    """Point out a column that may have one of the `missing` roles, or a hemisphere."""
    used = {place for column in columns.values() for place in (column.place, *column.pieces, column.sign_place)}
    for place, name in enumerate(header):
        cells = [cell for row in rows[:20] if (cell := tidy(row[place]))]
        if place in used or not cells:
            continue
        if "gravity" in missing and all(re.fullmatch(r"9[78]\d{4}([.,]\d*)?", cell) for cell in cells):
            note(f"if {name!r} is observed gravity, add --columns gravity={place + 1} for anomalies")
            missing -= {"gravity"}
        elif {"h", "elevation"} <= missing and any(map(is_numeric, cells)):
            if not re.match(r"(?i)lon|lng|id$|no$|nr$|name|station|point|$", name):
                note(f"no column is known as a height, so none is used. If {name!r} is one: {height_options(name)}")
                missing -= {"h"}
        elif "gravity" in columns and missing & set(HEIGHTS) and mentions_height(name) and all(map(is_numeric, cells)):
            (other,), (known,) = missing & set(HEIGHTS), columns.keys() & set(HEIGHTS)
            surface = {"h": "the ellipsoid", "elevation": "sea level"}[other]
            both = f"{known}={columns[known].place + 1},{other}={place + 1}"
            note(f"{name!r} is not used; if it is the height above {surface}, add --columns {both}")
            missing -= {other}
        elif "lat" in columns and (letters := set(map(with_symbols, cells))) <= set("NSEW") and letters & set("SW"):
            role = "ns" if "S" in letters else "ew"
            note(f"{name!r} is not read as a hemisphere; if it is one, add --columns {role}={place + 1}", "warning")


def note_empty_columns(columns: Columns) -> None:
    for column in (column for column in columns.values() if column.is_empty):
        note(f"{column.name!r} is empty in the table's first rows, so their results are empty too", "warning")


def note_no_data_markers(columns: Columns, rows: Rows) -> None:
    for column in (columns[role] for role in HEIGHTS if role in columns):
        if marker := next(filter(_NO_DATA.fullmatch, (tidy(row[column.place]) for row in rows)), None):
            note(f"{column.name} {marker} is read as a height; if it means none, empty those cells", "warning")


def is_in_feet(column: Column, rows: Rows) -> bool:
    units = [column.unit] if column.unit else [unit_named(split_unit(tidy(row[column.place]))[1]) for row in rows[:20]]
    return any(unit in FEET for unit in units)


def check_heights_are_metres(header: Sequence[str], columns: Columns, rows: Rows, title: str) -> None:
    """Heights with no unit are read in metres. Stop if the table shows them to be feet; warn if it hints so."""
    bare = {role: columns[role] for role in HEIGHTS if role in columns and not columns[role].unit}
    bare = {role: column for role, column in bare.items() if not (column.is_empty or is_in_feet(column, rows))}
    if not bare or (shown := _unit_shown_by_geoid(header, columns, rows)) == "m":
        return
    cells = [cell.strip() for row in rows[:5] for cell in row]
    stated = next((found[0] for text in (title, *cells) if (found := _HEIGHT_IN_FEET.search(text))), "")
    hinted = _FEET.search(title) or any(_FEET.fullmatch(cell) or _FEET_IN_A_NAME.search(cell) for cell in cells)
    reason = f"it says {stated!r}" if stated else "its two heights differ by the geoid's height in feet"
    # That difference alone may be chance, as between a drone and the ground.
    if stated or (shown and hinted):
        raise ContentError(f"its heights seem to be in feet, since {reason}: {_UNIT_ADVICE}, or --unit m for metres")
    for role, column in bare.items() if shown or hinted else ():
        note(
            f"{column.name!r} is read in metres, though {reason if shown else 'the table mentions feet'}: if it is in "
            f"feet, {_UNIT_ADVICE}, or --columns '{role}[ft]={column.place + 1}' to have the results in metres",
            "warning",
        )


def _unit_shown_by_geoid(header: Sequence[str], columns: Columns, rows: Rows) -> str:
    """The unit, m or ft, where h − elevation is the geoid's height in it and not in the other; else empty."""
    names = header[: first_result_place(header)]
    places = {meaning.role: k for k, name in enumerate(names) if (meaning := meaning_of(name)).unit in ("", "deg")}
    places |= {role: column.place for role, column in columns.items()}
    if not places.keys() >= {"lat", "lon", *HEIGHTS} or any(columns[role].unit for role in HEIGHTS if role in columns):
        return ""
    points = [[rough_number(row[places[role]]) for role in ("lat", "lon", *HEIGHTS)] for row in rows[:20]]
    points = [point for point in points if all(map(math.isfinite, point)) and abs(point[0]) <= 90]
    if not points:
        return ""
    lat, lon, h, elevation = np.transpose(points)
    geoid = grs80.egm96("bilinear").interpolate(lat, lon)
    # National datums and geoids lie within about 3 m of WGS 84 and EGM96.
    misfits = {unit: abs((h - elevation) * LENGTHS[unit] - geoid) for unit in ("m", "ft")}
    for unit, other in (("m", "ft"), ("ft", "m")):
        if (misfits[unit] < 3).all() and (misfits[other] > 6).all():
            return unit
    return ""
