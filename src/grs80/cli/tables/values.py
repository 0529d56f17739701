"""A column's cells as degrees or SI."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.cli._lengths import FEET
from grs80.cli.tables import notation
from grs80.cli.tables.batch import Batch
from grs80.cli.tables.columns import Column
from grs80.cli.tables.headers import DMS, HEIGHTS, NMEA, PACKED, UNITS, VALUE, unit_named
from grs80.cli.tables.notation import NotationError

_HEMISPHERES = {"lat": "NS", "lon": "EW"}
_LIMITS = {
    "lat": (90, "is beyond ±90° (if latitude and longitude are swapped, use --columns; if projected, --crs)"),
    "lon": (720, "is beyond ±720° (if the table is projected, name its coordinate system with --crs)"),
}
# How far observed gravity may be from normal gravity at the equator: a fifth, as at 750 km.
_GRAVITY_RANGE = 0.2

# Why each bad cell is bad, by its row in the batch.
Faults = dict[int, str]


class ColumnReader:
    def __init__(self, role: str, column: Column, mark: str, may_group: bool, gravity: float) -> None:
        self.role, self.column, self.mark, self.may_group, self.gravity = role, column, mark, may_group, gravity
        self.scale = UNITS[role].get(column.unit, None if role == "gravity" else 1.0)

    def read(self, batch: Batch) -> tuple[Array, Faults]:
        (values, others), faults = batch.numbers(self.column.place, self.mark), {}
        scales = np.full(values.size, self.scale or math.nan)
        in_parts = self.column.pieces or self.column.sign_place is not None
        for row in range(values.size) if in_parts or self.column.unit in (PACKED, NMEA, DMS) else others:
            try:
                values[row], scales[row] = self._read_cell(batch.rows[row])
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
        sign = "" if self.column.sign_place is None else notation.tidy(row[self.column.sign_place])
        if self.role in _HEMISPHERES:
            pieces = [notation.tidy(row[place]) for place in self.column.pieces]
            return self._in_hemisphere(self._read_angle(text, pieces), text, sign), scale
        text, below = notation.split_sea_level(text) if self.role in HEIGHTS else (text, False)
        number, suffix = notation.split_unit(text)
        if self.role != VALUE and (unit := unit_named(suffix)):
            # "ft" in a cell does not say which foot.
            unit = self.column.unit if unit == "ft" and self.column.unit in FEET else unit
            if unit not in UNITS[self.role] or self.column.unit not in ("", unit):
                raise NotationError("is not in the column's unit")
            text, scale = number, UNITS[self.role][unit]
        value = notation.read_number(text, self.mark, self.may_group)
        return -abs(value) if below or sign.lower() in ("1", "below sea level") else value, scale

    def _in_hemisphere(self, angle: float, text: str, hemisphere: str) -> float:
        """An angle whose hemisphere has a column of its own may have its sign as well, as ExifTool's have."""
        if notation.is_missing(hemisphere):
            return angle
        letter, (positive, negative) = notation.with_symbols(hemisphere).upper(), tuple(_HEMISPHERES[self.role])
        if letter not in (positive, negative):
            raise NotationError(f"has the hemisphere {hemisphere[:20]!r}, which is not {positive} or {negative}")
        contradicted = angle < 0 if letter == positive else positive in notation.with_symbols(text)
        if contradicted:
            raise NotationError(f"contradicts its hemisphere, {hemisphere}")
        # In a column that counts westward, the scale turns the sign again.
        return math.copysign(angle, (self.scale or 1) * (1 if letter == positive else -1))

    def _read_angle(self, text: str, pieces: Sequence[str]) -> float:
        if any(pieces) and not all(pieces):
            return math.nan
        text, unit = notation.with_symbols(" ".join([text, *pieces]).strip()), self.column.unit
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
            return wrong, f"is not absolute gravity {unit} (if it is an anomaly, leave it out with --columns)"
        limit, cause = _LIMITS.get(self.role, (1e300, "is too large"))
        if self.column.unit == "rad":
            # A right angle in radians may be rounded up.
            np.clip(values, -limit, limit, out=values, where=abs(values) < limit + 1e-6)
        return abs(values) > limit, cause


def _proven_marks(columns: Mapping[str, Column], rows: Sequence[Sequence[str]]) -> dict[str, set[str]]:
    return {
        role: {notation.decimal_mark(notation.tidy(row[column.place]), role in _HEMISPHERES) for row in rows} - {""}
        for role, column in columns.items()
    }


def column_readers(
    columns: Mapping[str, Column],
    rows: Sequence[Sequence[str]],
    delimiter: str,
    decimal: str | None,
    gravity: float,
    first_result_place: int,
) -> dict[str, ColumnReader]:
    """`rows` are the table's first. They tell each column's decimal mark, or failing that the other columns do.

    Results that the command has added say nothing of the mark in the columns before them.
    """
    marks = _proven_marks(columns, rows)
    elsewhere = set().union(*(marks[role] for role, column in columns.items() if column.place < first_result_place))
    readers = {}
    for role, column in columns.items():
        proven = marks[role] or elsewhere
        usual = "." if not proven and delimiter != ";" else ""
        mark = decimal or (next(iter(proven)) if len(proven) == 1 else usual)
        # Spreadsheets quote 1,234 in a table whose own decimals are points.
        may_group = bool(decimal) or (delimiter == "," and proven == {"."})
        readers[role] = ColumnReader(role, column, mark, may_group, gravity)
    return readers


def decimal_mark_of_table(readers: Mapping[str, ColumnReader], rows: Sequence[Sequence[str]]) -> str:
    """That of the columns that are read, or where they hold only whole numbers, that of the others."""
    if len(marks := {reader.mark for reader in readers.values()} - {""}) == 1:
        return marks.pop()
    marks = {notation.decimal_mark(notation.tidy(cell), False) for row in rows[:20] for cell in row}
    return "," if "," in marks and "." not in marks else "."
