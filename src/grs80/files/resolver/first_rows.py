"""Whether a table's first rows fit the roles of its columns."""

import re
from collections.abc import Collection, Sequence

from grs80._files import ContentError
from grs80.files.meaning import HEIGHTS, Columns, TableColumn
from grs80.files.report import Report
from grs80.files.resolver.roles import height_options, listed
from grs80.files.tables.headers import mentions_depth, mentions_height
from grs80.files.tables.notation import is_numeric, is_one_number, rough_numbers, split_unit, tidy, with_symbols
from grs80.files.tables.table import FEW_ROWS, Rows, Table
from grs80.files.tables.wide_columns import is_date_and_time
from grs80.files.words import DMS, PACKED

_DECIMAL = re.compile(r"[-+]?\d+[.,]\d+(?![\d.])")
_NAME_OF_A_POINT = re.compile(r"(?i)lon|lng|id$|no$|nr$|name|station|point|$")


def check_angles(columns: Columns, rows: Rows, report: Report) -> None:
    """Stop at what would be read as degrees, and looks like something else."""
    angles = {role: columns[role] for role in ("lat", "lon") if role in columns}
    plain = [column for column in angles.values() if not (column.unit or column.pieces)]
    if len(angles) == 2:
        _check_no_time_as_angle(angles, rows[:FEW_ROWS])
    if len(plain) == 2:
        _check_no_minutes_dropped(columns, rows[:FEW_ROWS])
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
        minutes = rough_numbers(rows, place + 1)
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
    for role, column in columns.items():
        if column.is_empty:
            report.warn(f"{column.name!r} is empty in the table's first rows, so their results are empty too")
        counts_down = mentions_depth(column.name) and (rough_numbers(rows, column.place) > 0).any()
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
        k: [cell for row in rows[:FEW_ROWS] if (cell := tidy(row[k]))] for k in range(len(header)) if k not in used
    }
    names = [
        header[k]
        for k, cells in spare.items()
        if any(is_numeric(split_unit(cell)[0]) or _DECIMAL.match(cell) for cell in cells)
        and not _NAME_OF_A_POINT.match(header[k])
    ]
    unused = f"so none is used. The unused columns of numbers are {listed(names)}"
    if names and set(missing) >= set(HEIGHTS):
        likeliest = max(names, key=lambda name: mentions_height(name) or mentions_depth(name))
        report.note(
            f"no column is known as a height, {unused}. If {likeliest!r} is a height: {height_options(likeliest)}"
        )
    if names and "gravity" in missing and "free_air_anomaly" not in columns:
        report.note(f"no column is known as observed gravity, {unused}. For anomalies, add `columns=gravity=NAME`")
    for place, cells in spare.items() if "lat" in columns else ():
        if (letters := set(map(with_symbols, cells))) <= set("NSEW") and letters & set("SW"):
            role = "ns" if "S" in letters else "ew"
            report.warn(
                f"{header[place]!r} is not read as a hemisphere; if it is one, add `columns={role}={place + 1}`"
            )
