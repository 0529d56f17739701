"""The unit of heights that state none, as far as the rest of the table shows it."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.constants import MGAL
from grs80.files.meaning import HEIGHTS, Columns, Origin, TableColumn, Unread
from grs80.files.report import Report
from grs80.files.tables.columns import first_result_place
from grs80.files.tables.headers import read_heading
from grs80.files.tables.notation import rough_numbers, split_unit, tidy
from grs80.files.tables.statements import labelled_heights
from grs80.files.tables.table import FEW_ROWS, Rows, Table
from grs80.files.words import LENGTHS
from grs80.geoid.sources import egm96

_FEET = re.compile(r"(?i)\b(ft|feet|foot|usft)\b")
# As in the name of a coordinate system: "NAD83 / Wisconsin South (ftUS) + NAVD88 height (ftUS)".
_FEET_IN_A_NAME = re.compile(r"(?i)\((ft|feet|foot)\)|\b(ftus|usft|us survey f(ee|oo)t|international f(ee|oo)t)\b")
_HEIGHT_IN_FEET = re.compile(r"(?i)height \((ftus|ft)\)")


def unit_shown_by_results(header: Sequence[str], rows: Rows, place: int) -> str:
    """A table that we wrote keeps its own headings, which may lack the unit. Its results tell what they came from."""
    heights = rough_numbers(rows, place)
    # Near sea level the two feet fit equally, and the one that the results are in is the likelier.
    units = ("m", "usft", "ft") if any(name.endswith("_usft") for name in header) else ("m", "ft", "usft")
    for metres, tolerance in _heights_implied(header, rows, place):
        known = np.isfinite(metres + heights)
        fitting = [unit for unit in units if (abs(heights * LENGTHS[unit] - metres)[known] < tolerance).all()]
        if known.any() and fitting and not {"m", "ft"} <= set(fitting):
            return fitting[0]
    return ""


def _heights_implied(header: Sequence[str], rows: Rows, place: int) -> Iterator[tuple[Array, float]]:
    """What a column's heights may be in metres, from each kind of result; and how closely its rounding tells."""

    def metres_in(other: int) -> Array:
        return rough_numbers(rows, other) * LENGTHS.get(read_heading(header[other].removesuffix("_new")).unit, 1.0)

    def last(pattern: str) -> int | None:
        return max((k for k, name in enumerate(header) if re.fullmatch(f"({pattern})(_new)*", name)), default=None)

    geoid = first_result_place(header)
    if geoid + 1 < len(header) and (added := read_heading(header[geoid + 1].removesuffix("_new")).role) in HEIGHTS:
        source = metres_in(geoid + 1) + metres_in(geoid) * (1 if added == "elevation" else -1)
        if place < geoid:
            yield source, 1.2e-4
        elif place == geoid + 1:
            # Only we write this pair of names, and we name any unit but the metre.
            yield metres_in(place), 1e-9
    if (z := last("z")) is not None and z > place + 2 and (last("x"), last("y")) == (z - 2, z - 1):
        from grs80.coordinates import ecef_to_geodetic

        yield ecef_to_geodetic(*(rough_numbers(rows, k) for k in (z - 2, z - 1, z))).h, 3e-4
    lat = next((k for k, name in enumerate(header) if read_heading(name).role == "lat"), None)
    if (normal := last("normal_gravity_mgal")) is not None and lat is not None:
        from grs80.gravity import normal_gravity

        angles, heights = np.clip(rough_numbers(rows, lat), -90, 90), np.clip(rough_numbers(rows, place), -1e5, 1e7)
        for size in (LENGTHS[unit] for unit in ("m", "ft", "usft")):
            if not (abs(normal_gravity(angles, heights * size) / MGAL - rough_numbers(rows, normal)) > 1e-4).any():
                yield heights * size + 0 * angles + 0 * rough_numbers(rows, normal), 5e-4


def geoid_height_beside(header: Sequence[str], rows: Rows, elevation: TableColumn) -> float | None:
    """In the first row. Text cannot name the geoid of the elevations that we add, but has its height before them."""
    place = first_result_place(header)
    if not rows or elevation.place != place + 1:
        return None
    return float(rough_numbers(rows[:1], place)[0] * LENGTHS.get(read_heading(header[place]).unit, 1.0))


def hints_of_feet(table: Table, header: Sequence[str], columns: Columns, role: str, report: Report) -> list[Unread]:
    """For heights whose unit nothing states. A table that shows them to be feet does not say which foot."""
    column, rows = columns[role], table.first_rows[:FEW_ROWS]
    if column.is_empty or (shown := _unit_shown_by_geoid(header, columns, rows)) == "m":
        return []
    if signs := labelled_heights(table, header).signs_of_feet:
        return signs
    cells = [cell.strip() for row in rows[:5] for cell in row]
    cells += [split_unit(tidy(row[column.place]))[1] for row in rows]
    said = next((found[0] for text in (table.title, *cells) if (found := _HEIGHT_IN_FEET.search(text))), "")
    hinted = _FEET.search(table.title) or any(_FEET.fullmatch(cell) or _FEET_IN_A_NAME.search(cell) for cell in cells)
    reason = f"it says {said!r}" if said else "its two heights differ by the geoid's height in feet"
    # That difference alone may be chance, as between a drone and the ground.
    if said or (shown and hinted):
        return [Unread(Origin.FILE, f"its heights seem to be in feet, since {reason}")]
    if shown or hinted:
        report.warn(
            f"{column.name!r} is read in metres, though {reason if shown else 'the table mentions feet'}: if it is in "
            f"feet, add `unit=usft` or `unit=ft`, or `columns={role}[ft]={column.place + 1}` for results in metres"
        )
    return []


def _unit_shown_by_geoid(header: Sequence[str], columns: Columns, rows: Rows) -> str:
    """The unit, m or ft, where h − elevation is the geoid's height in it and not in the other; else empty."""
    names = header[: first_result_place(header)]
    places = {heading.role: k for k, name in enumerate(names) if (heading := read_heading(name)).unit in ("", "deg")}
    places |= {role: column.place for role, column in columns.items()}
    if not places.keys() >= {"lat", "lon", *HEIGHTS} or any(columns[role].unit for role in HEIGHTS if role in columns):
        return ""
    points = np.array([rough_numbers(rows, places[role]) for role in ("lat", "lon", *HEIGHTS)])
    lat, lon, h, elevation = points[:, np.isfinite(points).all(axis=0) & (abs(points[0]) <= 90)]
    geoid = egm96("bilinear").interpolate(lat, lon)
    # National datums and geoids lie within about 3 m of WGS 84 and EGM96.
    misfits = {unit: abs((h - elevation) * LENGTHS[unit] - geoid) for unit in ("m", "ft")}
    for unit, other in (("m", "ft"), ("ft", "m")):
        if lat.size and (misfits[unit] < 3).all() and (misfits[other] > 6).all():
            return unit
    return ""
