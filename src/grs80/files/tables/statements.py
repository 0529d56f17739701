"""What a table states besides its columns' roles: in its headings, in its title, and in columns of labels."""

import re
from collections.abc import Iterator, Sequence

from grs80.files.meaning import HEIGHTS, SURFACE_TAGS, Columns, Fact, Statements, TableColumn, Unread
from grs80.files.tables.headers import read_heading
from grs80.files.tables.notation import is_missing, split_unit, tidy
from grs80.files.tables.table import FEW_ROWS, Table
from grs80.files.words import ELLIPSOID, LENGTHS, SEA_LEVEL, height_systems_in, names_a_frame, surface_named, unit_named

_TITLE_LINE = re.compile(r'(?m)^[#%/" \t]*(\w[\w ]{0,40}?)[ "]*[:=,;\t][,;\t" ]*([^\r\n]{1,100})')
_SURFACE_LABEL = re.compile(r"(?i)(vert(ical)?|v|height|elevation|altitude|z)[ _]?(datum|ref|reference|system|type)")
_SURFACE_IN_PROSE = re.compile(r"(?i)\b(?:height|altitude|elevation)s? (?:are |is )?above ([\w ]{1,40})")
_FRAME_LABEL = re.compile(r"(?i)(ref(erence)?|horizontal)?[ _]?(frame|datum|crs)")
_ITRF = re.compile(r"(?i)(?<![a-z])ITRF[ _-]?(?:19|20)?(\d\d)(?!\d)")


def _labels(table: Table, header: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Names with their texts: the title's lines such as "Units: feet", and the first cells under their headings."""
    for line in _TITLE_LINE.finditer(table.title[:20_000]):
        yield line[1], line[2].strip(',;\t" ')
    for place, name in enumerate(header):
        for cell in dict.fromkeys(row[place].strip() for row in table.first_rows[:FEW_ROWS]):
            if not is_missing(cell):
                yield name, cell


def labelled_heights(table: Table, header: Sequence[str]) -> Statements:
    """What it says of its heights without saying of which column."""
    stated = Statements()
    for name, text in _labels(table, header):
        evidence = f"its label {name!r}"
        stated.add_unit_tag(name, text, evidence)
        if _SURFACE_LABEL.fullmatch(name) and (surface := surface_named(text)):
            stated.add_surface(surface, evidence)
        elif SURFACE_TAGS.fullmatch(name) and not names_a_frame(text):
            stated.add_surface(text, evidence)
    for text in _SURFACE_IN_PROSE.findall(table.title):
        stated.add_surface(surface_named(text) or "", "its title")
    return stated


def frame_named(table: Table, header: Sequence[str], columns: Columns) -> str:
    """The one realisation of the ITRF that its labels, or these columns' headings, name; or ""."""
    texts = [column.name for column in columns.values()]
    texts += [text for name, text in _labels(table, header) if _FRAME_LABEL.fullmatch(name)]
    frames = {f"ITRF{year}" if year >= "88" else f"ITRF20{year}" for text in texts for year in _ITRF.findall(text)}
    return frames.pop() if len(frames) == 1 else ""


def stated_of_plain_height(table: Table) -> Statements:
    """What the file says of a column that is called just "height"."""
    stated = labelled_heights(table, table.header)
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


def stated_units(table: Table, column: TableColumn) -> list[Fact[str] | Unread]:
    """The unit that a column of heights has of its own: in its metadata, in its heading, or in its cells."""
    stated = Statements()
    stated.units += table.stated_of_columns.get(column.place, Statements()).units
    cells = [cell for row in table.first_rows[:FEW_ROWS] if not is_missing(cell := tidy(row[column.place]))]
    units = {unit_named(split_unit(cell)[1]) for cell in cells}
    if column.unit:
        stated.add_unit(column.unit, f"the heading {column.name!r}")
    elif len(units) == 1 and units <= LENGTHS.keys():
        stated.add_unit(units.pop(), f"the cells of {column.name!r}")
    return stated.units
