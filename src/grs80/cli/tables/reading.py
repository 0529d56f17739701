"""From an open table to the numbers that a command needs, a batch of rows at a time."""

import contextlib
import gc
import itertools
import re
from argparse import Namespace
from collections.abc import Iterator, Set

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.cli._console import note, noting_once
from grs80.cli._lengths import FEET
from grs80.cli._projection import CoordinateSystem, stated_system
from grs80.cli.tables import clues
from grs80.cli.tables.batch import Batch
from grs80.cli.tables.columns import (
    Column,
    Item,
    Needs,
    assign_roles,
    default_header,
    find_column,
    first_result_place,
    listed,
    parse_items,
)
from grs80.cli.tables.headers import HEIGHTS, UNITS, VALUE, projected_axis
from grs80.cli.tables.opening import open_table
from grs80.cli.tables.structure import SAMPLE_LINES
from grs80.cli.tables.table import Table
from grs80.cli.tables.tally import Tally
from grs80.cli.tables.values import column_readers, decimal_mark_of_table

Inputs = dict[str, Array]
BATCH_ROWS = 8192
_AXES = ("easting", "northing")


@contextlib.contextmanager
def read_table(options: Namespace, needs: Needs) -> Iterator["TableReader"]:
    system = stated_system(options.crs)
    if system and not (system.is_projected or system.is_plain_degrees):
        raise ValueError(
            f"--crs {options.crs} is not projected, and not in degrees from Greenwich: convert the table first"
        )
    needs = needs.projected() if system and system.is_projected else needs
    # Rows are many small lists, which the collector would search for cycles in vain.
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        with open_table(options, needs) as table:
            yield TableReader(table, options, needs, system)
    finally:
        gc.set_threshold(*thresholds)


class TableReader:
    """First `columns` tells what the table has; then `start` settles how it is read, and `batches` reads it."""

    def __init__(self, table: Table, options: Namespace, needs: Needs, system: CoordinateSystem | None) -> None:
        self.table, self.options, self.needs, self.system = table, options, needs, system
        self.tally, self.warn = Tally(options.keep_going, table.row_word), noting_once()
        items = parse_items(options.columns, needs)
        self.header = table.header or default_header(items, table, needs)
        if not table.header:
            items = [item if item.column else item._replace(column=str(k + 1)) for k, item in enumerate(items)]
            items = [item for item in items if item.role in (*needs.roles, "ns", "ew") and item.role]
        self.columns_are_named = bool(items)
        if VALUE in needs.roles:
            items.append(self._value_item())
        self.columns = assign_roles(table, self.header, items, needs, self._stated_height_role())

    def _value_item(self) -> Item:
        if self.options.column is None or find_column(self.options.column, self.header) is None:
            raise ContentError(f"which column is to be drawn? Give --column one of {listed(self.header)}")
        return Item(VALUE, VALUE, "", self.options.column)

    def _stated_height_role(self) -> str:
        if target := getattr(self.options, "to", None):
            return "h" if target == "elevation" else "elevation"
        if self.system and (self.system.vertical or self.system.has_ellipsoidal_heights):
            return "elevation" if self.system.vertical else "h"
        return ""

    def start(self, unused: Set[str] = frozenset(), batch_rows: int = BATCH_ROWS) -> None:
        missing = set(self.needs.roles) - set(self.columns)
        self.columns = {role: self._with_unit(role, each) for role, each in self.columns.items() if role not in unused}
        stream = self.table.batches(self.header, [column.place for column in self.columns.values()], batch_rows)
        first = next(stream)
        self.stream = itertools.chain([first], stream)
        rows = self.table.first_rows[:SAMPLE_LINES]
        clues.check_no_time_as_angle(self.columns, rows)
        clues.check_not_packed(self.columns, rows)
        clues.note_row_of_totals(rows)
        settled = self.columns_are_named or unused >= set(HEIGHTS)
        clues.note_spare_columns(self.header, self.columns, rows, set() if settled else missing)
        clues.note_empty_columns(self.columns)
        clues.check_heights_are_metres(self.header, self.columns, rows, self.table.title)
        clues.note_no_data_markers(self.columns, rows)
        if self.system:
            self.system.note_local_datum()
        elif re.search("lat/lon/height=Tokyo", self.table.title):
            note("the solution is on the Tokyo datum, some 450 m from WGS 84; no datum shift is applied", "warning")
        self.has_feet = any(clues.is_in_feet(self.columns[role], rows) for role in HEIGHTS if role in self.columns)
        delimiter, results = self.table.dialect.delimiter, first_result_place(self.header)
        self.readers = column_readers(self.columns, rows, delimiter, self.options.decimal, self.needs.gravity, results)
        self.dialect = self.table.dialect._replace(decimal_mark=decimal_mark_of_table(self.readers, rows))

    def _with_unit(self, role: str, column: Column) -> Column:
        """A column's own unit holds, except that "ft" does not say which foot it is."""
        if role in _AXES and self.system and column.unit in FEET and self.system.unit in FEET:
            return column._replace(unit="")
        if role not in HEIGHTS:
            return column
        given = getattr(self.options, "unit", None) or (self.system.height_unit if self.system else "")
        if not (given or column.unit) and self.system and self.system.unit in FEET:
            raise ContentError(
                f"{self.system.name} is in feet, and {column.name!r} states no unit: "
                f"add --unit {self.system.unit} if the heights are in feet too, or --unit m"
            )
        return column._replace(unit=given) if not column.unit or (column.unit, given) == FEET else column

    def batches(self) -> Iterator[tuple[Batch, Inputs]]:
        """Each batch with its values by role, in SI and degrees. A projected table's have "lat" and "lon"."""
        for batch in self.stream:
            inputs = self.tally.read(batch, self.readers)
            if self.system and self.needs.is_projected:
                inputs["lat"], inputs["lon"] = self._unprojected(self.system, batch, inputs)
            yield batch, inputs

    def everything(self, unused: Set[str] = frozenset()) -> Inputs:
        """For the commands that need all rows at once."""
        self.start(unused)
        parts = [inputs for _, inputs in self.batches()]
        self.tally.conclude()
        return {role: np.concatenate([part[role] for part in parts]) for role in parts[0]}

    def _unprojected(self, system: CoordinateSystem, batch: Batch, inputs: Inputs) -> tuple[Array, Array]:
        # A column that states its unit has been read in metres.
        x, y = (inputs[axis] / (system.unit_size if self.columns[axis].unit in UNITS[axis] else 1) for axis in _AXES)
        lat, lon = system.to_lat_lon(x, y)
        given, fits = np.isfinite(x + y), system.is_meant_for(lat, lon)
        east, north = (self.columns[axis] for axis in _AXES)
        swap = f"--columns easting={north.place + 1},northing={east.place + 1}"
        if given.any() and not fits.any() and system.is_meant_for(*system.to_lat_lon(y, x))[given].all():
            raise ContentError(f"its points lie in the area of {system.name} only with their axes swapped: add {swap}")
        for row in np.flatnonzero(given & np.isnan(lat)).tolist():
            self.tally.reject(batch, row, east, f"and its northing lie outside the projection {system.name}")
        self.warn(
            np.isfinite(lat) & ~fits,
            f"some points lie outside the area for which {system.name} is meant: "
            f"is --crs right, and is the table in its unit ({system.unit_name})?",
        )
        self.warn(
            system.x_is_north and not self.columns_are_named and projected_axis(east.name) == (2, "easting"),
            f"{east.name!r} is read as the easting, but {system.name} calls its northing X: "
            f"if the table does too, add {swap}",
        )
        return lat, lon
