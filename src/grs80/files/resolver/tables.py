"""The meaning of a table."""

from collections.abc import Collection

from grs80._files import ContentError
from grs80.files.meaning import AXES, HEIGHTS, Columns, Fact, Heights, Meaning, Origin, Statements, TableColumn, Unread
from grs80.files.options import Options
from grs80.files.report import OptionError, Report
from grs80.files.resolver import clues, first_rows
from grs80.files.resolver.facts import resolve_surface, resolve_system, resolve_unit
from grs80.files.resolver.numbers import ASSUMED_HOLES
from grs80.files.resolver.places import middle_of
from grs80.files.resolver.roles import assign_roles, default_header, listed, needs_for_header, zone_column
from grs80.files.systems import PLAIN_DEGREES
from grs80.files.tables.columns import Item, Needs, find_column, height_added_by_heights, parse_items
from grs80.files.tables.headers import NAMED_ROLES, VALUE, read_heading
from grs80.files.tables.notation import rough_number
from grs80.files.tables.statements import (
    frame_named,
    labelled_heights,
    stated_of_plain_height,
    stated_surfaces,
    stated_units,
)
from grs80.files.tables.table import FEW_ROWS, Table
from grs80.files.words import ELLIPSOID, FEET, HeightSurface, surface_named


class TableResolver:
    """First `columns` tells what the table has, from which a job chooses; then `meaning` settles what it means."""

    def __init__(self, table: Table, needs: Needs, given: Statements, options: Options, report: Report) -> None:
        self.table, self.given, self.options, self.report = table, given, options, report
        self._system = resolve_system(given, table.stated, report, PLAIN_DEGREES)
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
        self.zones = zone_column(self.header, items) if self.system.zone else None
        self.columns = assign_roles(table, self.header, items, needs, self._role_of_plain_height(), report)
        if "epoch" in self.columns and options.epoch is not None:
            raise OptionError("give either `epoch` or a column of epochs in `columns`")
        self._surfaces = {}
        heights = {role: self.columns.pop(role) for role in HEIGHTS if role in self.columns}
        for role, column in heights.items():
            surface = self._surface_of(role, column, is_only=len(heights) == 1)
            self._surfaces[surface.value.role], self.columns[surface.value.role] = surface, column

    def _role_of_plain_height(self) -> str:
        # With `to`, the system that `crs` names may be the one to convert to.
        given = [] if self.needs.expected_height and not self.options.height_is else self.given.surfaces
        stated = [*given, *stated_of_plain_height(self.table).surfaces]
        if first := next((each for each in stated if isinstance(each, Fact)), None):
            return str(first.value.role)
        # `grs80 heights` adds an elevation only to h.
        was_h = self.needs.wants_h and height_added_by_heights(self.header) == "elevation"
        return self.needs.expected_height or "h" * was_h

    def _surface_of(self, role: str, column: TableColumn, is_only: bool) -> Fact[HeightSurface]:
        """`height_is` can overrule the heading of a table's only height, and `crs` settles one that is in doubt."""
        own = Fact(HeightSurface(role), Origin.FILE, f"the heading {column.name!r}")
        spelled = surface_named(column.name)
        # `crs` may name the system to convert to, as it does if `to` or the heading leaves no doubt of the column.
        is_asked_for = role == self.needs.expected_height
        is_plain = is_asked_for or role == (spelled.role if spelled else read_heading(column.name).role)
        is_certain = column.is_named or not is_only or (is_plain and not self.options.height_is)
        given = [each for each in self.given.surfaces if isinstance(each, Fact)]
        if is_certain:
            is_bare = role == "elevation" and is_only and not (column.is_named or is_asked_for or spelled)
            if is_bare and given and given[0].value == ELLIPSOID:
                self.report.warn(
                    f"{given[0].evidence} has heights above the ellipsoid, but {column.name!r} is read as above sea "
                    "level, by its name: if it is from GNSS, add `height_is=h`"
                )
            given = [each for each in given if each.value.role == role]
        if column.is_named:
            given.insert(0, own._replace(origin=Origin.OPTION, evidence="`columns`"))
        stated = stated_surfaces(self.table, self.header, role, column).surfaces
        if spelled and column.is_named:
            stated.append(own._replace(value=spelled))
        elif column.is_named or read_heading(column.name).role in HEIGHTS:
            stated.append(own)
            if role == "elevation" and is_only and not spelled:
                # Many programs call any height an elevation.
                labels = labelled_heights(self.table, self.header).surfaces
                stated += [each for each in labels if isinstance(each, Fact) and each.value == ELLIPSOID]
        elif not (given or stated):
            stated += stated_of_plain_height(self.table).surfaces
        surface = resolve_surface([*given, *stated], f"the heights in {column.name!r}", self.report)
        return surface or own._replace(origin=Origin.ASSUMED)

    def meaning(self, unused: Collection[str]) -> Meaning:
        """`unused` are the roles that the table may have, and that need not be read."""
        missing = set(self.needs.roles) - set(self.columns) - self._declined
        missing -= set(HEIGHTS) if self._declined & set(HEIGHTS) else set()
        rows = self.table.first_rows
        first_rows.report_spare_columns(self.header, self.columns, rows, missing, self.report)
        columns = {role: self.columns[role] for role in self.needs.roles if role in self.columns and role not in unused}
        first_rows.check_angles(columns, rows, self.report)
        first_rows.report_doubts(self.table, columns, self.report)
        heights = {
            role: Heights(self._unit_of(role, columns), self._surfaces[role]) for role in HEIGHTS if role in columns
        }
        for role, column in columns.items():
            if role in heights and heights[role].unit.origin is not Origin.ASSUMED:
                columns[role] = column._replace(unit=heights[role].unit.value)
            elif role in AXES and column.unit in FEET and self.system.unit in FEET:
                # A heading's "ft" does not say which foot.
                columns[role] = column._replace(unit="")
            elif role == "geoid_height" and not column.unit:
                of_heights = (each.unit.value for each in heights.values())
                columns[role] = column._replace(unit=next(of_heights, self.options.unit or "m"))
            elif role == "free_air_anomaly" and not column.unit:
                columns[role] = column._replace(unit="mgal")
        named = (each for each in self.given.surfaces if isinstance(each, Fact) and each.value.name)
        height_system = heights["elevation"].surface if "elevation" in heights else next(named, None)
        meaning = Meaning(self._system, heights, ASSUMED_HOLES, height_system, self._place(), columns)
        if "elevation" in columns:
            meaning = meaning._replace(geoid_height=clues.geoid_height_beside(self.header, rows, columns["elevation"]))
        if self._system.origin is Origin.ASSUMED:
            meaning = meaning._replace(named_frame=frame_named(self.table, self.header, columns))
        return meaning

    def _place(self) -> tuple[float, float] | None:
        """By the first row, if its position is in plain numbers."""
        axes = AXES if self.needs.is_projected else ("lon", "lat")
        if not (self.table.first_rows and self.columns.keys() >= set(axes)):
            return None
        for column in (self.columns[axis] for axis in axes):
            if column.unit not in ("", "deg", self.system.unit) or column.pieces or column.sign_place is not None:
                return None
        first = Statements()
        first.set_extent(*([rough_number(self.table.first_rows[0][self.columns[axis].place])] for axis in axes))
        return middle_of(first, self.system)

    def _unit_of(self, role: str, columns: Columns) -> Fact[str]:
        """In a table, `unit` and `crs` speak only of the columns that have no unit of their own."""
        column = columns[role]
        stated: list[Fact[str] | Unread]
        if role in self._with_own_unit:
            heading = stated_units(self.table, column._replace(unit=read_heading(column.name).unit))
            stated = [Fact(column.unit, Origin.OPTION, "`columns`"), *(heading if self.table.header else [])]
        elif not (stated := stated_units(self.table, column)):
            shown = clues.unit_shown_by_results(self.header, self.table.first_rows[:FEW_ROWS], column.place)
            stated = [Fact(shown, Origin.FILE, "the results beside it")] if shown else []
        own = {each.value for each in stated if isinstance(each, Fact)}
        # A heading's "ft" does not say which foot.
        given = [each for each in self.given.units if isinstance(each, Fact)]
        if not own or (own == {"ft"} and given and given[0].value == "usft"):
            stated = [*given, *stated]
        if not own:
            stated += labelled_heights(self.table, self.header).units
        if not stated:
            stated = [*clues.hints_of_feet(self.table, self.header, columns, role, self.report)]
        return resolve_unit(stated, self.system, f"the heights in {column.name!r}", self.report)
