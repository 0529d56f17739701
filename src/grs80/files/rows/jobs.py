"""Read a whole table, or stream one through a computation that adds columns to it."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import FilePath, check_path
from grs80.catalog import GRS80
from grs80.files.meaning import HEIGHTS, Meaning
from grs80.files.options import FOR_READING_TABLES, Options, check_keywords
from grs80.files.report import OptionError, Report
from grs80.files.rows.reading import BATCH_ROWS, TableReader, table_reader
from grs80.files.rows.tally import Compute
from grs80.files.separation import Separation
from grs80.files.tables.columns import Needs, parse_items
from grs80.files.tables.headers import read_heading
from grs80.files.tables.opening import TableSource, TypedPoint
from grs80.files.tables.output import Destination, TableOutput
from grs80.files.tables.writing import DEGREES, Style
from grs80.files.words import FEET


class TableValues(dict[str, Array]):
    """A table's numbers by role, in degrees and SI."""

    # Of each row, counted from 1 as in messages.
    line_numbers: Array
    report: Report


def read_table(
    path: FilePath, *, columns: Any = None, crs: Any = None, unit: str | None = None, **others: Any
) -> TableValues:
    """Read the positions, heights and gravity in a table, as the command does.

    The layout, the columns' roles and their units are found from the file. Where they cannot be, the error names the
    keyword that settles the matter.

    Parameters
    ----------
    path : str or path
        A text file, gzipped or not, an Excel workbook, or a Parquet file or folder.
    columns : str or mapping, optional
        Which column is which, as in ``"h=Height,lat=3"`` or ``{"h[ft]": "Height"}``. For a table without a header, all
        its columns in order: ``"name,lon,lat,-,h"``.
    crs : str or pyproj.CRS, optional
        The coordinate system of eastings and northings, which are turned into latitude and longitude on its datum.
    unit : {"m", "ft", "usft"}, optional
        The unit of the heights that state none.
    **others
        The command's other options for reading, with underscores: `height_is`, `sheet`, `header_line`, `no_header`,
        `skip_lines`, `delimiter`, `decimal`, `encoding` and `keep_going`.

    Returns
    -------
    dict of ndarray
        "lat" and "lon" in degrees, and as far as the table has them, "h" and "elevation" in metres and "gravity" in
        m/s². A missing value is NaN. ``pandas.DataFrame(table)`` takes it. Its `report`, as text, says what was
        understood, and its `line_numbers` where each row stands.

    Raises
    ------
    FormatError
        If the file cannot be read, or if what its numbers mean is not settled.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import grs80
    >>> path = pathlib.Path(tempfile.mkdtemp(), "survey.csv")
    >>> _ = path.write_text("Point;Latitude;Longitude;Ell. Height (ft)\\nA;33:30:00 S;18,25;1000\\n")
    >>> {role: values.tolist() for role, values in grs80.read_table(path).items()}
    {'lat': [-33.5], 'lon': [18.25], 'h': [304.8]}
    """
    check_keywords("read_table", others, (*FOR_READING_TABLES, "height_is", "keep_going"))
    options, report = Options(columns=columns, crs=crs, unit=unit, **others), Report()
    needs = Needs(("lat", "lon"), (*HEIGHTS, "gravity"), GRS80.gamma_e)
    named = [item.text for item in parse_items(options, needs.projected()) if item.column]
    roles = {text if text == "epoch" else read_heading(text).role for text in named}
    asked = [role for role in ("geoid_height", "free_air_anomaly", "epoch") if role in roles]
    with table_reader(
        check_path("path", path), needs._replace(optional=(*needs.optional, *asked)), options, report
    ) as reader:
        reader.settle()
        table = read_all(reader)
        reader.conclude()
    report.release()
    return table


def read_all(reader: TableReader) -> TableValues:
    """For the jobs that need all rows at once, from a reader that is settled."""
    parts, numbers = [], []
    for batch, inputs in reader.batches():
        parts.append(inputs)
        numbers.append(np.asarray(batch.line_numbers, np.int64))
    roles = sorted(parts[0].keys() - {"easting", "northing"}, key=["lat", "lon", *parts[0]].index)
    table = TableValues((role, np.concatenate([part[role] for part in parts])) for role in roles)
    table.line_numbers, table.report = np.concatenate(numbers), reader.report
    return table


class NewColumns(NamedTuple):
    """The columns to add, and how to compute them from the inputs by role."""

    styles: Mapping[str, Style]
    compute: Compute
    # For the report: what they are, if their names do not say enough; and the frame that the positions must be in.
    description: str = ""
    frame: str = ""
    batch_rows: int = BATCH_ROWS
    # Whether the first batch alone may take long.
    is_slow: bool = False


def add_columns(
    source: TableSource,
    destination: Destination,
    needs: Needs,
    plan: Callable[[TableReader], NewColumns],
    options: Options,
    report: Report,
) -> None:
    """`plan` sees which columns the table has, settles its meaning, and decides on the new ones."""
    output = TableOutput(destination, options, report)
    with output.opened(), table_reader(source, needs, options, report, output.path) as reader:
        new = plan(reader)
        note_change_of_unit(reader.meaning, new.styles, options, report)
        position = ("lat", "lon") if reader.needs.is_projected else ()
        layout = reader.layout(dict.fromkeys(position, DEGREES) | dict(new.styles))
        # On a terminal, the rows show the progress themselves.
        is_seen = isinstance(source, TypedPoint) or not (new.is_slow or output.path or not output.file.isatty())
        size, unit = reader.table.size, reader.table.size_unit
        bar = contextlib.nullcontext(lambda _: None) if is_seen else report.progress(size, unit, at_once=new.is_slow)
        with output.writer(layout) as writer, bar as advance:
            for batch, inputs in reader.batches(new.batch_rows):
                if not options.dry_run:
                    results = reader.tally.compute(batch, new.compute, inputs)
                    writer.write(batch, [*(inputs[role] for role in position), *results])
                elif reader.tally.rows == len(batch.line_numbers):
                    # What a computation has to report, it does at its first point.
                    reader.tally.compute(batch, new.compute, {role: each[:1] for role, each in inputs.items()})
                report.release()
                advance(reader.table.amount_read())
    reader.conclude(new.description or ", ".join(layout.names[len(layout.header) :]), new.frame)


def note_change_of_unit(meaning: Meaning, styles: Mapping[str, Style], options: Options, report: Report) -> None:
    has_feet = any(
        column.unit in FEET for role, column in meaning.columns.items() if role in (*HEIGHTS, "geoid_height")
    )
    if has_feet and (in_metres := [name for name, style in styles.items() if style[:3] == (4, 1, "")]):
        advice = "" if options.unit in FEET or "x" in in_metres else "; `unit=ft` or `unit=usft` gives feet"
        report.note(f"the heights are read in feet, and the results ({', '.join(in_metres)}) are in metres{advice}")


class EllipsoidalHeights:
    """h for the jobs that need it: the table's own, or from its elevations through `geoid`, or else 0."""

    def __init__(self, reader: TableReader, options: Options, report: Report) -> None:
        """This settles the table's meaning."""
        if options.geoid is not None and "elevation" not in reader.columns:
            raise OptionError(
                "`geoid` converts elevations above sea level, and the table has none: "
                "leave out `geoid`, or name their column with `columns=elevation=NAME`"
            )
        if options.geoid is None and "elevation" in reader.columns and "h" not in reader.columns:
            raise OptionError(
                "the table has elevations above sea level, but this needs heights above the ellipsoid: convert them "
                "with `geoid=egm96`, or if they are above the ellipsoid after all, say so with `columns=h=NAME`"
            )
        meaning = reader.settle(unused={"elevation" if options.geoid is None else "h"})
        self.separation = None if options.geoid is None else Separation.of(meaning, options, report)
        self.frame = self.separation.geoid.frame_name if self.separation else ""
        # For the report, after the names of the results.
        self.remark = "" if meaning.heights else ", at h = 0 (assumed)"
        if self.separation:
            self.remark = f", through {self.separation.geoid.name}"

    @staticmethod
    def needs(options: Options) -> Needs:
        has_geoid = options.geoid is not None
        return Needs(
            ("lat", "lon"), (*HEIGHTS, "epoch"), wants_h=not has_geoid, expected_height="elevation" * has_geoid
        )

    def __call__(self, inputs: Mapping[str, Array]) -> Any:
        if self.separation:
            return inputs["elevation"] + self.separation(inputs["lat"], inputs["lon"], inputs.get("epoch"))
        return inputs.get("h", 0.0)
