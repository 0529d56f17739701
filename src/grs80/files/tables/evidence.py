"""What a table states besides its columns' roles, and what its first rows show that its header does not say."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.constants import MGAL
from grs80.files.meaning import HEIGHTS, Origin, Statements, TableColumn, Unread
from grs80.files.report import Report
from grs80.files.tables.columns import first_result_place, height_options, listed
from grs80.files.tables.headers import mentions_depth, mentions_height, read_heading
from grs80.files.tables.notation import (
    is_missing,
    is_numeric,
    is_one_number,
    rough_number,
    split_unit,
    tidy,
    with_symbols,
)
from grs80.files.tables.table import Table
from grs80.files.tables.wide_columns import is_date_and_time
from grs80.files.words import DMS, ELLIPSOID, LENGTHS, PACKED, SEA_LEVEL, height_systems_in, unit_named
from grs80.geoid.sources import egm96

Rows = Sequence[Sequence[str]]
Columns = Mapping[str, TableColumn]

_FEET = re.compile(r"(?i)\b(ft|feet|foot|usft)\b")
# As in the name of a coordinate system: "NAD83 / Wisconsin South (ftUS) + NAVD88 height (ftUS)".
_FEET_IN_A_NAME = re.compile(r"(?i)\((ft|feet|foot)\)|\b(ftus|usft|us survey f(ee|oo)t|international f(ee|oo)t)\b")
_HEIGHT_IN_FEET = re.compile(r"(?i)height \((ftus|ft)\)")
_DECIMAL = re.compile(r"[-+]?\d+[.,]\d+(?![\d.])")
_NAME_OF_A_POINT = re.compile(r"(?i)lon|lng|id$|no$|nr$|name|station|point|$")
# The rows that are enough to show a unit or a layout.
_FEW_ROWS = 20


def stated_of_plain_height(table: Table) -> Statements:
    """What the file says of a column that is called just "height"."""
    stated = Statements()
    # In RTKLIB's legend, "geodetic" means above the geoid.
    if legend := re.search(r"lat/lon/height=\w+/(ellipsoidal|geodetic)", table.title):
        stated.add_surface(ELLIPSOID if legend[1] == "ellipsoidal" else SEA_LEVEL, "its legend")
    if {"LATDD", "LATMN", "HGT(m)"} <= {name.replace(" ", "") for name in table.header}:
        stated.add_surface(ELLIPSOID, "its layout, which is that of CSRS-PPP,")
    for place, each in table.stated_of_columns.items():
        if read_heading(table.header[place]).role not in HEIGHTS:
            stated.surfaces += each.surfaces
    return stated


def stated_surfaces(table: Table, header: Sequence[str], role: str, column: TableColumn) -> Statements:
    """Which height system a column of elevations is in: by its heading, or else by the title or a column of such."""
    stated = Statements()
    stated.surfaces += table.stated_of_columns.get(column.place, Statements()).surfaces
    if role == "elevation":
        row = table.first_rows[0] if table.first_rows else header
        cells = [
            cell
            for name, cell in zip(header, row, strict=True)
            if re.search("(?i)datum|system|height|crs|cs", name + cell)
        ]
        for evidence, text in (
            (f"the heading {column.name!r}", column.name),
            ("the table", " ".join([table.title, *cells])),
        ):
            if len(systems := height_systems_in(text[:5000])) == 1:
                stated.add_surface(systems[0], evidence)
                break
    return stated


def stated_units(table: Table, header: Sequence[str], column: TableColumn) -> Statements:
    """The unit that a column of heights has of its own: in its heading, in its cells, or by results beside it."""
    stated = Statements()
    stated.units += table.stated_of_columns.get(column.place, Statements()).units
    rows = table.first_rows[:_FEW_ROWS]
    cells = [cell for row in rows if not is_missing(cell := tidy(row[column.place]))]
    if column.unit:
        stated.add_unit(column.unit, f"the heading {column.name!r}")
    elif len(units := {unit_named(split_unit(cell)[1]) for cell in cells}) == 1 and units <= LENGTHS.keys():
        stated.add_unit(units.pop(), f"the cells of {column.name!r}")
    elif not stated.units and (unit := _unit_shown_by_results(header, rows, column.place)):
        stated.add_unit(unit, "the results beside it")
    return stated


def _unit_shown_by_results(header: Sequence[str], rows: Rows, place: int) -> str:
    """A table that we wrote keeps its own headings, which may lack the unit. Its results tell what they came from."""
    heights = _numbers(rows, place)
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
        return _numbers(rows, other) * LENGTHS.get(read_heading(header[other].removesuffix("_new")).unit, 1.0)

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

        yield ecef_to_geodetic(*(_numbers(rows, k) for k in (z - 2, z - 1, z))).h, 3e-4
    lat = next((k for k, name in enumerate(header) if read_heading(name).role == "lat"), None)
    if (normal := last("normal_gravity_mgal")) is not None and lat is not None:
        from grs80.gravity import normal_gravity

        angles, heights = np.clip(_numbers(rows, lat), -90, 90), np.clip(_numbers(rows, place), -1e5, 1e7)
        for size in (LENGTHS[unit] for unit in ("m", "ft", "usft")):
            if not (abs(normal_gravity(angles, heights * size) / MGAL - _numbers(rows, normal)) > 1e-4).any():
                yield heights * size + 0 * angles + 0 * _numbers(rows, normal), 5e-4


def geoid_height_beside(header: Sequence[str], rows: Rows, elevation: TableColumn) -> float | None:
    """In the first row. Text cannot name the geoid of the elevations that we add, but has its height before them."""
    place = first_result_place(header)
    if not rows or elevation.place != place + 1:
        return None
    return float(_numbers(rows[:1], place)[0] * LENGTHS.get(read_heading(header[place]).unit, 1.0))


def _numbers(rows: Rows, place: int) -> Array:
    values = np.array([rough_number(row[place]) for row in rows])
    return np.where(abs(values) < 1e12, values, np.nan)


def hints_of_feet(table: Table, header: Sequence[str], columns: Columns, role: str, report: Report) -> list[Unread]:
    """For heights whose unit nothing states. A table that shows them to be feet does not say which foot."""
    column, rows = columns[role], table.first_rows[:_FEW_ROWS]
    if column.is_empty or (shown := _unit_shown_by_geoid(header, columns, rows)) == "m":
        return []
    cells = [cell.strip() for row in rows[:5] for cell in row]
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
    points = np.array([_numbers(rows, places[role]) for role in ("lat", "lon", *HEIGHTS)])
    lat, lon, h, elevation = points[:, np.isfinite(points).all(axis=0) & (abs(points[0]) <= 90)]
    geoid = egm96("bilinear").interpolate(lat, lon)
    # National datums and geoids lie within about 3 m of WGS 84 and EGM96.
    misfits = {unit: abs((h - elevation) * LENGTHS[unit] - geoid) for unit in ("m", "ft")}
    for unit, other in (("m", "ft"), ("ft", "m")):
        if lat.size and (misfits[unit] < 3).all() and (misfits[other] > 6).all():
            return unit
    return ""


def check_angles(columns: Columns, rows: Rows, report: Report) -> None:
    """Stop at what would be read as degrees, and looks like something else."""
    angles = {role: columns[role] for role in ("lat", "lon") if role in columns}
    plain = [column for column in angles.values() if not (column.unit or column.pieces)]
    if len(angles) == 2:
        _check_no_time_as_angle(angles, rows[:_FEW_ROWS])
    if len(plain) == 2:
        _check_no_minutes_dropped(columns, rows[:_FEW_ROWS])
    _check_not_packed(plain, rows, report)


def _check_no_time_as_angle(angles: Columns, rows: Rows) -> None:
    """10:00:00 could be an angle, but not after a date, in a table whose other angle has no colons."""
    for row in rows:
        for (role, column), other in zip(angles.items(), reversed(list(angles.values())), strict=True):
            after_date = column.place and is_date_and_time(row[column.place - 1], row[column.place])
            if after_date and column.unit != DMS and ":" not in row[other.place]:
                raise ContentError(
                    f"{column.name} {row[column.place].strip()!r} looks like a time of day, so the header may not fit "
                    f"the rows: give the columns' numbers with `columns=lat=NUMBER,lon=NUMBER,h=NUMBER`, or if it is "
                    f"an angle, add `columns={role}[{DMS}]={column.place + 1}`"
                )


def _check_no_minutes_dropped(columns: Columns, rows: Rows) -> None:
    """Both angles are whole, and each is followed by an unused column of numbers under 60."""
    used = {column.place for column in columns.values()}
    for place in (columns[role].place for role in ("lat", "lon")):
        if not rows or place + 1 in used or place + 1 == len(rows[0]):
            return
        minutes = _numbers(rows, place + 1)
        if (
            not all(re.fullmatch(r"[-+]?\d+", tidy(row[place])) for row in rows)
            or not ((minutes >= 0) & (minutes < 60)).all()
        ):
            return
    raise ContentError(
        "its latitudes and longitudes are whole degrees, and seem to have their minutes in the next columns: name them "
        "in order, as in `no_header=True` with `columns=name,lat,min,sec,lon,min,sec,h`; or if they have none, "
        "write lat[deg] in `columns`"
    )


def _check_not_packed(plain: Sequence[TableColumn], rows: Rows, report: Report) -> None:
    """In decimal degrees, each pair of decimals is under 60 only six times in ten."""
    cells = [tidy(row[column.place]).replace(",", ".") for column in plain for row in rows]
    decimals = {cell.strip("NSEWnsew ").partition(".")[2].ljust(4, "0")[:4] for cell in cells if is_one_number(cell)}
    minutes, seconds = ({each[k : k + 2] for each in decimals if each.isdecimal()} - {"00"} for k in (0, 2))
    if not seconds or max(minutes | seconds) >= "60":
        return
    # Nearby points share their first decimals, so those count only as far as the next ones do.
    chance = 0.6 ** (len(seconds) + min(len(minutes), len(seconds)))
    message = (
        f"{plain[0].name!r} looks like packed degrees, minutes and seconds: in `columns`, write "
        f"'lat[{PACKED}]' and 'lon[{PACKED}]' if it is, or 'lat[deg]' and 'lon[deg]' if not"
    )
    if chance < 1e-6:
        raise ContentError(message)
    if chance < 5e-3:
        report.warn(message)


def report_doubts(table: Table, columns: Columns, report: Report) -> None:
    rows = table.first_rows
    if rows and re.fullmatch(r"(?i)(grand )?totals?|sum|mean|average", label := rows[-1][0].strip(" :")):
        report.warn(f"the row {label!r} is read as a point like the others; if it is none, delete it")
    for role, column in columns.items():
        if column.is_empty:
            report.warn(f"{column.name!r} is empty in the table's first rows, so their results are empty too")
        counts_down = mentions_depth(column.name) and (_numbers(rows, column.place) > 0).any()
        if role in HEIGHTS and counts_down and not column.is_depth:
            report.warn(
                f"{column.name!r} is read as a height, which counts upward; if it counts downward from sea level, "
                f"write `columns=depth={column.name}`"
            )
    if re.search("lat/lon/height=Tokyo", table.title):
        report.warn("the solution is on the Tokyo datum, some 450 m from WGS 84; no datum shift is applied")


def report_spare_columns(
    header: Sequence[str], columns: Columns, rows: Rows, missing: Collection[str], report: Report
) -> None:
    """Name the columns that may have one of the `missing` roles, or a hemisphere."""
    used = {place for column in columns.values() for place in (column.place, *column.pieces, column.sign_place)}
    spare = {
        k: [cell for row in rows[:_FEW_ROWS] if (cell := tidy(row[k]))] for k in range(len(header)) if k not in used
    }
    numeric = [
        k
        for k, cells in spare.items()
        if any(is_numeric(split_unit(cell)[0]) or _DECIMAL.match(cell) for cell in cells)
    ]
    lacking, is_chosen = [role for role in HEIGHTS if role in missing], any(each.is_named for each in columns.values())
    for place in numeric if "gravity" in missing else ():
        if all(re.fullmatch(r"9[78]\d{4}([.,]\d*)?", cell) for cell in spare[place]):
            report.note(f"if {header[place]!r} is observed gravity, add `columns=gravity={place + 1}` for anomalies")
            break
    if len(lacking) == 2 and (names := [header[k] for k in numeric if not _NAME_OF_A_POINT.match(header[k])]):
        likeliest = max(names, key=lambda name: mentions_height(name) or mentions_depth(name))
        report.note(
            f"no column is known as a height, so none is used. The unused columns of numbers are {listed(names)}. "
            f"If {likeliest!r} is a height: {height_options(likeliest)}"
        )
    elif len(lacking) == 1 and "gravity" in columns and not is_chosen:
        for place in [k for k in numeric if mentions_height(header[k])][:1]:
            surface = ELLIPSOID if lacking == ["h"] else SEA_LEVEL
            known = [f"{role}={column.place + 1}" for role, column in columns.items() if role in HEIGHTS]
            both = ",".join([*known, f"{lacking[0]}={place + 1}"])
            report.note(f"{header[place]!r} is not used; if it is the height above {surface}, add `columns={both}`")
    for place, cells in spare.items() if "lat" in columns else ():
        if (letters := set(map(with_symbols, cells))) <= set("NSEW") and letters & set("SW"):
            role = "ns" if "S" in letters else "ew"
            report.warn(
                f"{header[place]!r} is not read as a hemisphere; if it is one, add `columns={role}={place + 1}`"
            )


def report_unlikely_ecef(x: Array, y: Array, z: Array, h: Array, radius: float, report: Report) -> None:
    """`h` is what they give as geocentric coordinates, on an ellipsoid of this equatorial radius."""
    if (h < -0.005 * radius).any():
        report.warn(
            "some points lie deep inside the ellipsoid: if x, y, z are projected, name their system with `crs`; "
            "if they are in kilometres, add `columns=x[km],y[km],z[km]`"
        )
    # A map's coordinates all land within 9 km of the equator, and in space or the Indian Ocean.
    x, y, z, h = np.compress(np.isfinite(h), [x, y, z, h], axis=1)
    like_a_map = (np.minimum(x, y) > 1e4) & (np.minimum(x, y) < 1e7) & (z > -500) & (z < 9000)
    if h.size and (like_a_map & (h > -3.2e4) & ((abs(h) > 1e4) | (x < 9e5))).all():
        report.warn(
            "x, y, z are read as geocentric, but they look like a projected easting, northing and height: "
            "if they are, name their system with `crs`"
        )
