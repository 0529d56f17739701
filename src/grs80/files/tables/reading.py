"""From an open table, through the resolver, to the numbers that a job needs, a batch of rows at a time."""

import contextlib
import gc
import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.datums.epochs import decimal_years
from grs80.files import resolver
from grs80.files.meaning import HEIGHTS, Fact, Heights, Meaning, Origin, Statements, TableColumn, Unread
from grs80.files.options import Options
from grs80.files.report import OptionError, Report, counted
from grs80.files.systems import PLAIN_DEGREES
from grs80.files.tables import evidence
from grs80.files.tables.batch import Batch
from grs80.files.tables.columns import (
    Item,
    Needs,
    assign_roles,
    default_header,
    find_column,
    first_result_place,
    height_added_by_heights,
    listed,
    needs_for_header,
    parse_items,
    zone_column,
)
from grs80.files.tables.headers import NAMED_ROLES, UNITS, VALUE, projected_axis, read_heading
from grs80.files.tables.notation import rough_number
from grs80.files.tables.opening import TableSource, name_of, open_table
from grs80.files.tables.table import Table
from grs80.files.tables.tally import Tally
from grs80.files.tables.values import column_readers, decimal_mark_of_table
from grs80.files.tables.writing import Layout, Style
from grs80.files.words import FEET, HeightSurface

Inputs = dict[str, Array]
BATCH_ROWS = 8192
_AXES = ("easting", "northing")


@contextlib.contextmanager
def table_reader(
    source: TableSource, needs: Needs, options: Options, report: Report, output: str = ""
) -> Iterator["TableReader"]:
    """Within the block, what is found wrong with the content is told with the table's name."""
    given = resolver.stated_by(options)
    is_projected = any(isinstance(each, Fact) and each.value.is_projected for each in given.systems)
    # Rows are many small lists, which the collector would search for cycles in vain.
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        with (
            report.about(name_of(source)),
            open_table(source, needs.projected() if is_projected else needs, options, report, output) as table,
        ):
            yield TableReader(table, needs, given, options, report)
    finally:
        gc.set_threshold(*thresholds)


class TableReader:
    """First `columns` tells what the table has; then `settle` gives its meaning, and `batches` reads it."""

    def __init__(self, table: Table, needs: Needs, given: Statements, options: Options, report: Report) -> None:
        self.table, self.given, self.options, self.report = table, given, options, report
        self.tally = Tally(options.keep_going, table.row_word, report)
        self._system = resolver.resolve_system(given, table.stated, report, PLAIN_DEGREES)
        self.system = self._system.value
        if not (self.system.is_projected or self.system.is_plain_degrees):
            raise ContentError(f"{self.system} is not projected, and not in degrees from Greenwich: convert it first")
        needs = needs.projected() if self.system.is_projected else needs
        self.needs = needs = needs_for_header(table.header or (), options, needs)
        items = parse_items(options, needs)
        self.header = table.header or default_header(items, table, needs, report)
        if not table.header:
            items = [item if item.column else item._replace(column=str(k + 1)) for k, item in enumerate(items)]
            items = [item for item in items if item.role in (*needs.roles, *NAMED_ROLES)]
        if VALUE in needs.roles:
            if needs.value is None or find_column(needs.value, self.header) is None:
                raise ContentError(f"which column is to be drawn? Give `column` one of {listed(self.header)}")
            items.append(Item(VALUE, VALUE, "", needs.value))
        self._declined = {item.role for item in items if item.column == "-"}
        self._with_own_unit = {item.role.replace("depth", "elevation") for item in items if item.unit}
        self._zone = zone_column(self.header, items) if self.system.zone else None
        self.columns = assign_roles(table, self.header, items, needs, self._role_of_plain_height(), report)
        self._surfaces = {}
        heights = {role: self.columns.pop(role) for role in HEIGHTS if role in self.columns}
        for role, column in heights.items():
            surface = self._surface_of(role, column, is_only=len(heights) == 1)
            self._surfaces[surface.value.role], self.columns[surface.value.role] = surface, column

    def _role_of_plain_height(self) -> str:
        # With `to`, the system that `crs` names may be the one to convert to.
        given = [] if self.needs.expected_height and not self.options.height_is else self.given.surfaces
        stated = [*given, *evidence.stated_of_plain_height(self.table).surfaces]
        if first := next((each for each in stated if isinstance(each, Fact)), None):
            return str(first.value.role)
        # `grs80 heights` adds an elevation only to h.
        was_h = self.needs.wants_h and height_added_by_heights(self.header) == "elevation"
        return self.needs.expected_height or "h" * was_h

    def _surface_of(self, role: str, column: TableColumn, is_only: bool) -> Fact[HeightSurface]:
        """An option can overrule the heading of a table's only height."""
        own = Fact(HeightSurface(role), Origin.FILE, f"the heading {column.name!r}")
        is_certain = (
            column.is_named or not is_only or (role == self.needs.expected_height and not self.options.height_is)
        )
        given = [each for each in self.given.surfaces if isinstance(each, Fact)]
        if is_certain:
            given = [each for each in given if each.value.role == role]
        if column.is_named:
            given.insert(0, own._replace(origin=Origin.OPTION, evidence="`columns`"))
        stated = evidence.stated_surfaces(self.table, self.header, role, column).surfaces
        if column.is_named or read_heading(column.name).role in HEIGHTS:
            stated.append(own)
        elif not (given or stated):
            stated += evidence.stated_of_plain_height(self.table).surfaces
        surface = resolver.resolve_surface([*given, *stated], f"the heights in {column.name!r}", self.report)
        return surface or own._replace(origin=Origin.ASSUMED)

    def settle(self, unused: Collection[str] = ()) -> Meaning:
        """`unused` are the roles that the table may have, and that need not be read."""
        missing = set(self.needs.roles) - set(self.columns) - self._declined
        missing -= set(HEIGHTS) if self._declined & set(HEIGHTS) else set()
        evidence.report_spare_columns(self.header, self.columns, self.table.first_rows, missing, self.report)
        columns = {role: self.columns[role] for role in self.needs.roles if role in self.columns and role not in unused}
        evidence.check_angles(columns, self.table.first_rows, self.report)
        evidence.report_doubts(self.table, columns, self.report)
        heights = {
            role: Heights(self._unit_of(role, columns), self._surfaces[role]) for role in HEIGHTS if role in columns
        }
        for role, column in columns.items():
            if role in heights and heights[role].unit.origin is not Origin.ASSUMED:
                columns[role] = column._replace(unit=heights[role].unit.value)
            elif role in _AXES and column.unit in FEET and self.system.unit in FEET:
                # A heading's "ft" does not say which foot.
                columns[role] = column._replace(unit="")
            elif role == "geoid_height" and not column.unit:
                of_heights = (each.unit.value for each in heights.values())
                columns[role] = column._replace(unit=next(of_heights, self.options.unit or "m"))
            elif role == "free_air_anomaly" and not column.unit:
                columns[role] = column._replace(unit="mgal")
        named = (each for each in self.given.surfaces if isinstance(each, Fact) and each.value.name)
        height_system = heights["elevation"].surface if "elevation" in heights else next(named, None)
        self.meaning = Meaning(self._system, heights, resolver.ASSUMED_HOLES, height_system, self._place(), columns)
        if "elevation" in columns:
            own = evidence.geoid_height_beside(self.header, self.table.first_rows, columns["elevation"])
            self.meaning = self.meaning._replace(geoid_height=own)
        self._readers = column_readers(
            self.meaning,
            self.table,
            self.options.decimal,
            self.needs.gravity,
            first_result_place(self.header),
            self.report,
        )
        return self.meaning

    def _place(self) -> tuple[float, float] | None:
        """By the first row, if its position is in plain numbers."""
        axes = _AXES if self.needs.is_projected else ("lon", "lat")
        if not (self.table.first_rows and self.columns.keys() >= set(axes)):
            return None
        for column in (self.columns[axis] for axis in axes):
            if column.unit not in ("", "deg", self.system.unit) or column.pieces or column.sign_place is not None:
                return None
        first = Statements()
        first.set_extent(*([rough_number(self.table.first_rows[0][self.columns[axis].place])] for axis in axes))
        return resolver.middle_of(first, self.system)

    def _unit_of(self, role: str, columns: Mapping[str, TableColumn]) -> Fact[str]:
        """In a table, `unit` and `crs` speak only of the columns that have no unit of their own."""
        column = columns[role]
        stated: list[Fact[str] | Unread] = evidence.stated_units(self.table, self.header, column).units
        if role in self._with_own_unit:
            heading = evidence.stated_units(
                self.table, self.header, column._replace(unit=read_heading(column.name).unit)
            )
            stated = [Fact(column.unit, Origin.OPTION, "`columns`"), *(heading.units if self.table.header else [])]
        own = {each.value for each in stated if isinstance(each, Fact)}
        # A heading's "ft" does not say which foot.
        given = [each for each in self.given.units if isinstance(each, Fact)]
        if not own or (own == {"ft"} and given and given[0].value == "usft"):
            stated = [*given, *stated]
        stated = stated or list(evidence.hints_of_feet(self.table, self.header, columns, role, self.report))
        return resolver.resolve_unit(stated, self.system, f"the heights in {column.name!r}", self.report)

    def layout(self, styles: Mapping[str, Style]) -> Layout:
        """Of this table, with more columns."""
        dialect = self.table.dialect._replace(decimal_mark=decimal_mark_of_table(self._readers, self.table.first_rows))
        return Layout(self.header, styles, dialect, [column.place for column in self.columns.values()])

    def batches(self, most_rows: int = BATCH_ROWS) -> Iterator[tuple[Batch, Inputs]]:
        """Each batch with its values by role, in SI and degrees. A projected table's have "lat" and "lon"."""
        epochs = np.asarray(decimal_years(self.options.epoch), float) if np.ndim(self.options.epoch) else None
        used = [column.place for column in self.meaning.columns.values()]
        for batch in self.table.batches(self.header, used, most_rows):
            start, inputs = self.tally.rows, self.tally.read(batch, self._readers)
            if self.needs.is_projected:
                inputs["lat"], inputs["lon"] = self._unprojected(batch, inputs)
            elif self._system.origin is not Origin.ASSUMED and "lon" in inputs:
                resolver.check_area(self.system, inputs["lat"], inputs["lon"], self.report)
            if epochs is not None:
                if self.tally.rows > len(epochs):
                    break
                inputs["epoch"] = epochs[start : self.tally.rows]
            yield batch, inputs
        if epochs is not None and len(epochs) != self.tally.rows:
            raise OptionError(f"`epoch` has {len(epochs)} values, which is not one for each row")

    def _unprojected(self, batch: Batch, inputs: Inputs) -> tuple[Array, Array]:
        system, (east, north) = self.system, (self.meaning.columns[axis] for axis in _AXES)
        # A column that states its unit has been read in metres.
        x, y = (
            inputs[axis] / (system.unit_size if self.meaning.columns[axis].unit in UNITS[axis] else 1) for axis in _AXES
        )
        lat, lon = system.to_lat_lon(x, y)
        given, fits = np.isfinite(x + y), system.is_meant_for(lat, lon)
        is_doubtful = system.x_is_north and not east.is_named and projected_axis(east.name) == (2, "easting")
        if (
            given.any()
            and (is_doubtful or not fits.any())
            and system.is_meant_for(*system.to_lat_lon(y, x))[given].all()
        ):
            swap = f"`columns=easting={north.place + 1},northing={east.place + 1}`"
            if not fits.any():
                raise ContentError(f"its points lie in the area of {system} only with their axes swapped: add {swap}")
            raise ContentError(
                f"{system} calls its northing X, but most programs write the easting so. If {east.name!r} is the "
                f"northing, add {swap}; if it is the easting, `columns=easting={east.place + 1}`"
            )
        for row in np.flatnonzero(given & np.isnan(lat)).tolist():
            self.tally.reject(batch, row, east, f"and its northing lie outside the projection {system}")
        for row in self._rows_of_other_zones(batch, self._zone) if self._zone else ():
            assert self._zone
            advice = "convert each zone by itself, or if that column means something else, add `columns=zone=-`"
            self.tally.reject(batch, row, self._zone, f"is not the zone of {system}: {advice}")
            lat[row] = lon[row] = np.nan
        resolver.check_area(system, lat, lon, self.report)
        return lat, lon

    def _rows_of_other_zones(self, batch: Batch, column: TableColumn) -> list[int]:
        zones, others = batch.numbers(column.place, ".")
        for row in others:
            found = re.fullmatch(r"\s*(\d\d?) ?[A-Za-z]?\s*", batch.rows[row][column.place])
            zones[row] = int(found[1]) if found else np.nan
        return np.flatnonzero(np.isfinite(zones) & (abs(zones) != self.system.zone)).tolist()

    def conclude(self, written: str = "", frame: str = "") -> None:
        """Say what was understood. `frame` is the one that positions are taken to be in if they state none."""
        self.tally.conclude()
        parts = []
        for role, column in self.meaning.columns.items():
            name = f'{"depth" if column.is_depth else role} "{column.name[:40]}"'
            unit = column.unit or (self._readers[role].unit if role == "gravity" else "")
            if role in HEIGHTS:
                parts.append(self.meaning.heights[role].described(name))
            else:
                is_assumed = role == "free_air_anomaly" and not self.columns[role].unit
                parts.append(f"{name} ({unit}{', assumed' * is_assumed})" if unit else name)
        if "x" not in self.meaning.columns:
            is_assumed = self._system.origin is Origin.ASSUMED
            parts.append(f"in {frame or 'degrees'} (assumed)" if is_assumed else f"in {self.system}")
        left_out = "".join(f", besides {counted(count, kind)}" for kind, count in self.table.left_out.items())
        wrote = f"; {'would write' if self.options.dry_run else 'wrote'} {written}" * bool(written)
        self.report.say(f"read {counted(self.tally.rows, 'row')}{left_out}: {', '.join(parts)}{wrote}")
