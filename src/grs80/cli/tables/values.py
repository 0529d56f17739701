"""A column's cells as degrees or SI."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from grs80 import _cells
from grs80._dispatch.arguments import Array
from grs80.cli.tables import notation
from grs80.cli.tables.columns import Column
from grs80.cli.tables.headers import DMS, NMEA, PACKED, UNITS, unit_named
from grs80.cli.tables.notation import NotationError

_HEMISPHERES = {"lat": "NS", "lon": "EW"}
_LIMITS = {
    "lat": (90, "is beyond ±90° (latitude and longitude swapped, or projected? See --columns)"),
    "lon": (720, "is beyond ±720° (projected? See --columns)"),
}
# How far observed gravity may be from normal gravity at the equator: a fifth, as at 750 km.
_GRAVITY_RANGE = 0.2

# Why each bad cell is bad, by its row in the batch.
Faults = dict[int, str]


class ColumnReader:
    def __init__(self, role: str, column: Column, mark: str, may_group: bool, gravity: float) -> None:
        self.role, self.column, self.mark, self.may_group, self.gravity = role, column, mark, may_group, gravity
        self.scale = UNITS[role].get(column.unit, None if role == "gravity" else 1.0)

    def read(self, rows: list[list[str]]) -> tuple[Array, Faults]:
        values, faults = np.empty(len(rows)), {}
        # With no known mark, only whole numbers are plain.
        others = _cells.read_column(rows, self.column.place, self.mark.encode() or b"\0", values)
        scales = np.full(len(rows), self.scale or math.nan)
        every_row = self.column.pieces or self.column.unit in (PACKED, NMEA, DMS)
        for row in range(len(rows)) if every_row else others:
            try:
                values[row], scales[row] = self._read_cell(rows[row])
            except NotationError as error:
                values[row], faults[row] = math.nan, str(error)
        if self.scale is None:
            self.scale = self._unit_of_gravity(values[np.isnan(scales)])
            scales[np.isnan(scales)] = self.scale or 0.0
        with np.errstate(over="ignore"):
            values *= scales
        wrong, cause = self._impossible(values)
        values[wrong] = math.nan
        return values, faults | dict.fromkeys(np.flatnonzero(wrong).tolist(), cause)

    def _read_cell(self, row: Sequence[str]) -> tuple[float, float]:
        """The number, and what to multiply it by."""
        text, scale = notation.tidy(row[self.column.place]), self.scale or math.nan
        if notation.is_missing(text):
            return math.nan, 1.0
        if self.role in _HEMISPHERES:
            return self._read_angle(text, [notation.tidy(row[place]) for place in self.column.pieces]), scale
        number, suffix = notation.split_unit(text)
        if unit := unit_named(suffix):
            if unit not in UNITS[self.role] or self.column.unit not in ("", unit):
                raise NotationError("is not in the column's unit")
            text, scale = number, UNITS[self.role][unit]
        return notation.read_number(text, self.mark, self.may_group), scale

    def _read_angle(self, text: str, pieces: Sequence[str]) -> float:
        if any(pieces) and not all(pieces):
            return math.nan
        text, unit = " ".join([text, *pieces]).strip(), self.column.unit
        single = notation.is_one_number(text)
        if single and unit == DMS and re.search(r"[.,]\d*[1-9]", text):
            options = f"'{self.role}[{PACKED}]' or '{self.role}[deg]'"
            raise NotationError(f"may be packed or decimal degrees: in --columns, write {options}")
        if single and unit == NMEA:
            text = re.sub(r"(\d*)(\d\d(?:[.,]\d+)?)(?!\d)", lambda parts: f"{parts[1] or 0}°{parts[2]}", text, count=1)
        angle, in_degrees = notation.read_angle(text, _HEMISPHERES[self.role])
        if in_degrees and self.scale != 1:
            raise NotationError(f"is written in degrees, in a column of {unit}")
        return notation.unpack_angle(angle) if single and unit == PACKED else angle

    def _unit_of_gravity(self, values: Array) -> float | None:
        """Gravity's units lie so far apart that its size tells which it is in."""
        for value in values[np.isfinite(values)]:
            for scale in UNITS["gravity"].values():
                if abs(value * scale / self.gravity - 1) < _GRAVITY_RANGE:
                    return scale
        return None

    def _impossible(self, values: Array) -> tuple[Array, str]:
        if self.role == "gravity":
            unit = f"in {self.column.unit}" if self.column.unit else "in the column's unit"
            wrong = abs(values / self.gravity - 1) > _GRAVITY_RANGE
            return wrong, f"is not absolute gravity {unit} (an anomaly? See --columns)"
        limit, cause = _LIMITS.get(self.role, (1e300, "is too large"))
        if self.column.unit == "rad":
            # A right angle in radians may be rounded up.
            np.clip(values, -limit, limit, out=values, where=abs(values) < limit + 1e-6)
        return abs(values) > limit, cause


def column_readers(
    columns: Mapping[str, Column], rows: Sequence[Sequence[str]], delimiter: str, decimal: str | None, gravity: float
) -> dict[str, ColumnReader]:
    """`rows` are the table's first. They tell each column's decimal mark, or failing that the other columns do."""
    cells = {role: [notation.tidy(row[column.place]) for row in rows] for role, column in columns.items()}
    marks = {role: {notation.decimal_mark(cell, role in _HEMISPHERES) for cell in cells[role]} - {""} for role in cells}
    anywhere = set().union(*marks.values())
    readers = {}
    for role, column in columns.items():
        proven = marks[role] or anywhere
        usual = "." if not proven and delimiter != ";" else ""
        mark = decimal or (next(iter(proven)) if len(proven) == 1 else usual)
        # Spreadsheets quote 1,234 in a table whose own decimals are points.
        may_group = bool(decimal) or (delimiter == "," and proven == {"."})
        readers[role] = ColumnReader(role, column, mark, may_group, gravity)
    return readers
