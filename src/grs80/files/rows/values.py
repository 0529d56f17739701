"""A column's cells as degrees or SI."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.datums.epochs import decimal_years
from grs80.files.meaning import HEIGHTS, Meaning, TableColumn
from grs80.files.report import Report
from grs80.files.resolver.numbers import find_holes, find_impossible, unit_of_gravity
from grs80.files.tables import notation
from grs80.files.tables.batch import Batch
from grs80.files.tables.headers import UNITS, VALUE
from grs80.files.tables.notation import NotationError
from grs80.files.tables.table import Table
from grs80.files.words import DMS, FEET, NMEA, PACKED, unit_named

_HEMISPHERES = {"lat": "NS", "lon": "EW"}

# Why each bad cell is bad, by its row in the batch.
Faults = dict[int, str]


class ColumnReader:
    def __init__(self, role: str, meaning: Meaning, mark: str, may_group: bool, gravity: float, report: Report) -> None:
        self.role, self.column, self.holes, self.report = role, meaning.columns[role], meaning.holes, report
        self.mark, self.may_group, self.gravity = mark, may_group, gravity
        self.scale = UNITS[role].get(self.column.unit, None if role == "gravity" else 1.0)

    @property
    def unit(self) -> str:
        """That of gravity is known only once some has been read."""
        return self.column.unit or next((unit for unit, size in UNITS[self.role].items() if size == self.scale), "")

    def read(self, batch: Batch) -> tuple[Array, Faults]:
        (values, others), faults = batch.numbers(self.column.place, self.mark), {}
        scales = np.full(values.size, self.scale or math.nan)
        in_parts = self.column.pieces or self.column.sign_place is not None
        for row in range(values.size) if in_parts or self.column.unit in (PACKED, NMEA, DMS) else others:
            try:
                values[row], scales[row] = self._read_cell(batch.rows[row])
            except NotationError as error:
                values[row], faults[row] = math.nan, str(error)
        if (
            self.role in HEIGHTS
            and (holes := find_holes(values, self.holes, self.report, repr(self.column.name))) is not None
        ):
            values[holes] = math.nan
        if self.scale is None:
            self.scale = unit_of_gravity(values[np.isnan(scales)], self.gravity)
            scales[np.isnan(scales)] = self.scale or 0.0
        with np.errstate(over="ignore"):
            values *= -scales if self.column.is_depth else scales
        wrong, cause = find_impossible(values, self.role, self.column.unit, self.gravity)
        values[wrong] = math.nan
        return values, faults | dict.fromkeys(np.flatnonzero(wrong).tolist(), cause)

    def _read_cell(self, row: Sequence[str]) -> tuple[float, float]:
        """The number, and what to multiply it by."""
        text, scale = notation.tidy(row[self.column.place]), self.scale or math.nan
        if notation.is_missing(text):
            return math.nan, 1.0
        if self.role == "epoch" and not notation.is_plain_number(text):
            return _year_of(text), 1.0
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
            options = f"{self.role}[{PACKED}] or {self.role}[deg]"
            raise NotationError(f"may be packed or decimal degrees: in `columns`, write {options}")
        if single and unit == NMEA:
            text = re.sub(r"(\d*)(\d\d(?:[.,]\d+)?)(?!\d)", lambda parts: f"{parts[1] or 0}°{parts[2]}", text, count=1)
        angle, in_degrees = notation.read_angle(text, _HEMISPHERES[self.role])
        if in_degrees and self.scale != 1:
            raise NotationError(f"is written in degrees, in a column of {unit}")
        return notation.unpack_angle(angle) if single and unit == PACKED else angle


def _year_of(date: str) -> float:
    try:
        return float(decimal_years(re.sub(r"^(\d{4})/(\d\d)/", r"\1-\2-", date)))
    except ValueError:
        raise NotationError("is neither a year such as 2024.5 nor a date such as 2024-07-02") from None


def _proven_marks(columns: Mapping[str, TableColumn], rows: Sequence[Sequence[str]]) -> dict[str, set[str]]:
    return {
        role: {notation.decimal_mark(notation.tidy(row[column.place]), role in _HEMISPHERES) for row in rows} - {""}
        for role, column in columns.items()
    }


def column_readers(
    meaning: Meaning, table: Table, decimal: str | None, gravity: float, first_result_place: int, report: Report
) -> dict[str, ColumnReader]:
    """The table's first rows tell each column's decimal mark, or failing that the other columns do.

    Results that were added to it say nothing of the mark in the columns before them.
    """
    columns, delimiter = meaning.columns, table.dialect.delimiter
    marks = _proven_marks(columns, table.first_rows)
    elsewhere = set().union(*(marks[role] for role, column in columns.items() if column.place < first_result_place))
    readers = {}
    for role in columns:
        proven = marks[role] or elsewhere
        usual = "." if not proven and delimiter != ";" else ""
        mark = decimal or (next(iter(proven)) if len(proven) == 1 else usual)
        # Spreadsheets quote 1,234 in a table whose own decimals are points.
        may_group = bool(decimal) or (table.is_text and delimiter == "," and proven == {"."})
        readers[role] = ColumnReader(role, meaning, mark, may_group, gravity, report)
    return readers


def decimal_mark_of_table(readers: Mapping[str, ColumnReader], rows: Sequence[Sequence[str]]) -> str:
    """That of the columns that are read, or where they hold only whole numbers, that of the others."""
    if len(marks := {reader.mark for reader in readers.values()} - {""}) == 1:
        return marks.pop()
    marks = {notation.decimal_mark(notation.tidy(cell), False) for row in rows[:20] for cell in row}
    return "," if "," in marks and "." not in marks else "."
