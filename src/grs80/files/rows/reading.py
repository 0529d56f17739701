"""From an open table, through the resolver, to the numbers that a job needs, a batch of rows at a time."""

import contextlib
import gc
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.datums.epochs import decimal_years
from grs80.files.meaning import AXES, HEIGHTS, Fact, Meaning, Origin, Statements
from grs80.files.options import Options
from grs80.files.report import OptionError, Report, counted
from grs80.files.resolver.facts import stated_by
from grs80.files.resolver.places import check_area, check_order_of_axes, rows_of_other_zones
from grs80.files.resolver.tables import TableResolver
from grs80.files.rows.tally import Tally
from grs80.files.rows.values import column_readers, decimal_mark_of_table
from grs80.files.tables.batch import Batch
from grs80.files.tables.columns import Needs, first_result_place
from grs80.files.tables.headers import UNITS
from grs80.files.tables.opening import TableSource, name_of, open_table
from grs80.files.tables.table import Table
from grs80.files.tables.writing import Layout, Style

Inputs = dict[str, Array]
BATCH_ROWS = 8192


@contextlib.contextmanager
def table_reader(
    source: TableSource, needs: Needs, options: Options, report: Report, output: str = ""
) -> Iterator["TableReader"]:
    """Within the block, what is found wrong with the content is told with the table's name."""
    given = stated_by(options)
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
        self.table, self.options, self.report = table, options, report
        self.tally = Tally(options.keep_going, table.row_word, report)
        self._resolver = found = TableResolver(table, needs, given, options, report)
        self.system, self.needs, self.header, self.columns = found.system, found.needs, found.header, found.columns

    def settle(self, unused: Collection[str] = ()) -> Meaning:
        """`unused` are the roles that the table may have, and that need not be read."""
        self.meaning = self._resolver.meaning(unused)
        self._readers = column_readers(
            self.meaning,
            self.table,
            self.options.decimal,
            self.needs.gravity,
            first_result_place(self.header),
            self.report,
        )
        return self.meaning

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
            elif self.meaning.system.origin is not Origin.ASSUMED and "lon" in inputs:
                check_area(self.system, inputs["lat"], inputs["lon"], self.report)
            if epochs is not None:
                if self.tally.rows > len(epochs):
                    break
                inputs["epoch"] = epochs[start : self.tally.rows]
            yield batch, inputs
        if epochs is not None and len(epochs) != self.tally.rows:
            raise OptionError(f"`epoch` has {len(epochs)} values, which is not one for each row")

    def _unprojected(self, batch: Batch, inputs: Inputs) -> tuple[Array, Array]:
        system, (east, north) = self.system, (self.meaning.columns[axis] for axis in AXES)
        # A column that states its unit has been read in metres.
        x, y = (
            inputs[axis] / (system.unit_size if self.meaning.columns[axis].unit in UNITS[axis] else 1) for axis in AXES
        )
        lat, lon = system.to_lat_lon(x, y)
        check_order_of_axes(system, east, north, x, y, lat, lon)
        for row in np.flatnonzero(np.isfinite(x + y) & np.isnan(lat)).tolist():
            self.tally.reject(batch, row, east, f"and its northing lie outside the projection {system}")
        if zones := self._resolver.zones:
            for row, cause in rows_of_other_zones(system, batch, zones).items():
                self.tally.reject(batch, row, zones, cause)
                lat[row] = lon[row] = np.nan
        check_area(system, lat, lon, self.report)
        return lat, lon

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
            is_assumed = self.meaning.system.origin is Origin.ASSUMED
            unstated = self.meaning.named_frame or f"{frame or 'degrees'} (assumed)"
            parts.append(f"in {unstated if is_assumed else self.system}")
        left_out = "".join(f", besides {counted(count, kind)}" for kind, count in self.table.left_out.items())
        wrote = f"; {'would write' if self.options.dry_run else 'wrote'} {written}" * bool(written)
        self.report.say(f"read {counted(self.tally.rows, 'row')}{left_out}: {', '.join(parts)}{wrote}")
