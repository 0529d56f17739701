"""What a table's first rows suggest that its header does not say."""

import re
from collections.abc import Mapping, Sequence

from grs80._files import ContentError
from grs80.cli._console import note
from grs80.cli.tables.columns import Column, height_options
from grs80.cli.tables.headers import PACKED
from grs80.cli.tables.notation import is_numeric, is_one_number, tidy

Rows = Sequence[Sequence[str]]
Columns = Mapping[str, Column]

_FEET = re.compile(r"(?i)\b(ft|feet|foot|usft)\b")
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


def note_spare_columns(header: Sequence[str], columns: Columns, rows: Rows, missing: set[str]) -> None:
    """Point out a column that may have one of the `missing` roles, or a hemisphere."""
    used = {place for column in columns.values() for place in (column.place, *column.pieces)}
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
        elif "lat" in columns and set(cells) <= set("NSEW") and set(cells) & set("SW"):
            note(f"{name!r} is not read as a hemisphere: that must follow its angle, and be named like N/S or E/W")


def note_doubtful_heights(columns: Columns, rows: Rows, title: str) -> None:
    for role in sorted(columns.keys() & {"h", "elevation"}):
        column = columns[role]
        cells = [tidy(row[column.place]) for row in rows]
        in_a_cell = any(_FEET.fullmatch(cell.strip()) for row in rows[:5] for cell in row)
        if not column.unit and (in_a_cell or _FEET.search(title)):
            advice = f"if it is in feet, add --columns '{role}[ft]={column.place + 1}', or [usft]"
            note(f"{column.name!r} is read in metres; {advice}", "warning")
        if marker := next(filter(_NO_DATA.fullmatch, cells), None):
            note(f"{column.name} {marker} is read as a height; if it means none, empty those cells", "warning")
