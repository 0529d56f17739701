"""Excel workbooks, through openpyxl."""

import contextlib
import datetime
import functools
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator, Sequence
from typing import IO, Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80._files import ContentError, check_unpacked_size, size_of
from grs80.files.report import OptionError, Report
from grs80.files.tables.batch import Batch
from grs80.files.tables.headers import read_heading
from grs80.files.tables.notation import is_numeric
from grs80.files.tables.records import split
from grs80.files.tables.source import LONGEST_LINE, Lines
from grs80.files.tables.structure import SAMPLE_LINES, StatedStructure, find_structure
from grs80.files.tables.table import Dialect, TextTable
from grs80.files.tables.typed_writing import TypedWriter, as_text
from grs80.files.words import unit_named

# Excel's limits.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT, _MOST_DIGITS = 1_048_576, 16_384, 32_767, 15
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# What a number format shows as it is written: text in quotes, a character after a backslash, and a degree sign.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|(°)')
_CELL_TAG, _ROW_END = re.compile(rb"<(?:\w+:)?c[\s/>]"), re.compile(rb"</(?:\w+:)?row>")


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    """openpyxl raises whatever its parsers do, and warns of styles and extensions, which are not read here."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (ContentError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise ContentError(f"this workbook or archive is damaged ({error or type(error).__name__})") from None


class _TypedBatch(Batch):
    def __init__(self, text: Batch, columns: list[list[Any]]) -> None:
        super().__init__(text.rows, text.line_numbers)
        self.columns = columns

    def numbers(self, place: int, decimal_mark: str) -> tuple[Array, Sequence[int]]:
        cells = self.columns[place]
        values = np.array([cell if type(cell) is float else math.nan for cell in cells], dtype=float)
        return values, np.flatnonzero(np.isnan(values)).tolist()

    def typed_columns(self) -> list[list[Any]]:
        return self.columns


class Sheet(TextTable):
    """A sheet is read as lines of text, so that titles, headers and units are found as in any other table."""

    row_word, size_unit, is_text = "row", " rows", False

    def __init__(self, sheet: Any, stated: StatedStructure) -> None:
        size = sheet.max_row
        # Many programs record a wrong size.
        sheet.reset_dimensions()
        self.typed_rows: dict[int, Sequence[Any]] = {}
        # For each row, by place: the cells whose number format says more than their value, as Excel shows them.
        self.shown: dict[int, dict[int, str]] = {}
        self.rows_read = 0
        lines = self._lines(sheet.iter_rows(), max(stated.skip_lines, stated.header_line or 0))
        super().__init__(find_structure(lines, stated._replace(delimiter="\t")), lines)
        self.size, self.dialect = size, Dialect()

    def _lines(self, rows: Iterator[Sequence[Any]], skipped: int) -> Lines:
        width, count = 0, skipped + 2 * SAMPLE_LINES
        while True:
            with _reading():
                some = list(itertools.islice(rows, count))
            if not some:
                return
            width = width or max(map(len, some))
            for row in some:
                self.rows_read += 1
                if self.rows_read > _MOST_ROWS:
                    raise ContentError("this workbook is damaged: it has more rows than a sheet can")
                if any(cell.value is not None for cell in row):
                    yield self.rows_read, self._line_of(row, width)

    def _line_of(self, row: Sequence[Any], width: int) -> str:
        with _reading():
            # An array formula that was never computed is an object.
            values = self.typed_rows[self.rows_read] = [getattr(cell.value, "text", cell.value) for cell in row]
            shown = self.shown[self.rows_read] = {k: text for k, cell in enumerate(row) if (text := _as_shown(cell))}
        cells = [_quoted(shown.get(place) or as_text(value)) for place, value in enumerate(values)]
        if len(line := "\t".join(cells + [""] * (width - len(row))) + "\n") > LONGEST_LINE:
            raise ContentError(f"row {self.rows_read} is longer than the limit of {LONGEST_LINE:,} characters")
        return line

    def batches(self, header: list[str], used: Collection[int], most_rows: int) -> Iterator[Batch]:
        for batch in super().batches(header, used, most_rows):
            typed = [
                [*self.typed_rows.pop(number), *[None] * self.width][: self.width] for number in batch.line_numbers
            ]
            for number, texts, values in zip(batch.line_numbers, batch.rows, typed, strict=True):
                # What a format says is read, and written out, only in the columns whose numbers are used.
                for place, shown in self.shown.pop(number).items():
                    if place in used:
                        values[place] = shown
                    elif place < self.width:
                        texts[place] = as_text(values[place])
            yield _TypedBatch(batch, [[row[place] for row in typed] for place in range(self.width)])

    def amount_read(self) -> int:
        return self.rows_read

    def is_comment(self, line: str, used: Collection[int]) -> bool:
        cells = split(line, "\t")
        return not any(is_numeric(cells[place]) for place in used if place < len(cells))


def _as_shown(cell: Any) -> str:
    """A number with the unit or hemisphere of its format, or a time as hours, minutes and seconds; otherwise ""."""
    value = cell.value
    if isinstance(value, datetime.datetime) and value.year == 1900 and not re.search("[dy]", cell.number_format):
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        # Excel keeps a typed 47:22:36.84 as a duration.
        minutes, microseconds = divmod(abs(value) // datetime.timedelta(microseconds=1), 60_000_000)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{microseconds / 1e6:09.6f}"
    if type(value) not in (int, float) or not (words := _words_of_format(cell.number_format))[0] + words[1]:
        return ""
    if value < 0 and re.fullmatch("°? ?[NSEW]", words[1]):
        return f"{-value} {words[1]}"
    return f"{value} {words[0]}" if unit_named(words[0]) not in ("m", "deg") and words[0] else ""


@functools.lru_cache(maxsize=256)
def _words_of_format(number_format: str) -> tuple[str, str]:
    """Those that it shows with a positive number, and those that take the place of a minus sign."""
    sections = ["".join(map("".join, _LITERAL.findall(section))).strip() for section in number_format.split(";")]
    positive, negative = (text if any(map(str.isalpha, text)) or text == "'" else "" for text in (*sections, "")[:2])
    return positive, negative


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search('[\t\r\n"]', text) else text


@contextlib.contextmanager
def open_sheet(file: IO[bytes], wanted: str | None, stated: StatedStructure, report: Report) -> Iterator[Sheet]:
    is_computed = _inspect(file)
    openpyxl = require("openpyxl", "excel", "reading an Excel workbook")
    with _reading():
        book = openpyxl.load_workbook(file, read_only=True, data_only=is_computed, keep_links=False)
    with contextlib.closing(book):
        sheet = _chosen_sheet(book.worksheets, wanted, stated.projected, report)
        try:
            yield Sheet(sheet, stated)
        except ContentError as error:
            if wanted is not None or len(book.worksheets) == 1:
                raise
            raise ContentError(f"in the sheet {sheet.title!r} (`sheet` chooses another): {error}") from None


def _inspect(file: IO[bytes]) -> bool:
    """Check the archive, and tell whether its formulas have been computed. Programs that cannot do that store 0."""
    try:
        archive = zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        raise ContentError("this is a spreadsheet or a zip archive that is damaged or cut short") from None
    with archive, _reading():
        names = archive.namelist()
        if not (books := [name for name in names if re.fullmatch(r"xl/workbook\w*\.xml", name)]):
            if {"content.xml", "xl/workbook.bin"} & set(names):
                raise ContentError(
                    "this is an OpenDocument (.ods) or binary (.xlsb) spreadsheet: save it as .xlsx or CSV"
                )
            raise ContentError("this is a zip archive: unpack it first")
        check_unpacked_size(sum(member.file_size for member in archive.infolist()), size_of(file))
        for name in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, names):
            with archive.open(name) as sheet:
                _check_row_lengths(sheet)
        return not re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(books[0]))


def _check_row_lengths(sheet: IO[bytes]) -> None:
    """openpyxl builds a whole row in memory before anything can be known of it."""
    cells = 0
    # A row that lies within one piece cannot have too many.
    while piece := sheet.read(4 * _MOST_COLUMNS):
        cells = 0 if _ROW_END.search(piece) else cells + len(_CELL_TAG.findall(piece))
        if cells > _MOST_COLUMNS:
            raise ContentError(f"a row has more cells than Excel's limit of {_MOST_COLUMNS:,}")


def _chosen_sheet(sheets: Sequence[Any], wanted: str | None, projected: bool, report: Report) -> Any:
    listed = ", ".join(repr(sheet.title) for sheet in sheets)
    if wanted is not None:
        named = [sheet for sheet in sheets if sheet.title.strip().lower() == wanted.strip().lower()]
        if found := named or (sheets[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else []):
            return found[0]
        raise ContentError(f"it has no sheet {wanted!r}; `sheet` takes a number or one of {listed}")
    with _reading():
        tops = {sheet: _first_rows(sheet) for sheet in sheets if sheet.sheet_state == "visible"}
    if not (filled := [sheet for sheet, rows in tops.items() if rows]):
        raise ContentError("the workbook is empty")
    # A cover page often comes first.
    chosen = next((sheet for sheet in filled if any(_is_header(row, projected) for row in tops[sheet])), filled[0])
    if len(filled) > 1:
        report.note(f"reading the sheet {chosen.title!r}; `sheet` chooses among {listed}")
    return chosen


def _first_rows(sheet: Any) -> list[Sequence[Any]]:
    rows = sheet.iter_rows(max_row=SAMPLE_LINES, values_only=True)
    return [row for row in rows if any(cell is not None for cell in row)]


def _is_header(row: Sequence[Any], projected: bool) -> bool:
    return sum(bool(isinstance(cell, str) and read_heading(cell, projected).role) for cell in row) > 1


class WorkbookWriter(TypedWriter):
    most_digits = _MOST_DIGITS

    def prepare(self) -> None:
        self.openpyxl = require("openpyxl", "excel", "writing an Excel workbook")

    def write(self, batch: Batch, results: Sequence[Any]) -> None:
        super().write(batch, results)
        if self.row_count >= _MOST_ROWS or len(self.names) > _MOST_COLUMNS:
            raise OptionError(
                f"a workbook holds at most {_MOST_ROWS:,} rows and {_MOST_COLUMNS:,} columns: write .parquet or .csv"
            )

    def finish(self) -> None:
        book = self.openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet("results")
        sheet.freeze_panes = "A2"
        for place, name in enumerate(self.names, 1):
            sheet.column_dimensions[self.openpyxl.utils.get_column_letter(place)].width = min(
                max(len(name) + 2, 15), 40
            )
        formats = ["0." + "0" * style.decimals for style in self.styles]
        try:
            sheet.append([self._cell(sheet, name) for name in self.names])
            for columns, results in self.typed_batches():
                for place, numbers in enumerate(results.T.tolist()):
                    cells = [self._cell(sheet, column[place]) for column in columns]
                    sheet.append(cells + [self._result(sheet, *each) for each in zip(numbers, formats, strict=True)])
        finally:
            # Otherwise the sheet complains when it is collected.
            with contextlib.suppress(OSError):
                sheet.close()
        book.save(self.file)

    def _result(self, sheet: Any, number: float, number_format: str) -> Any:
        if not math.isfinite(number):
            return None
        cell = self.openpyxl.cell.WriteOnlyCell(sheet, number)
        cell.number_format = number_format
        return cell

    def _cell(self, sheet: Any, value: Any) -> Any:
        if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
            return None
        if _is_held_exactly(value):
            return value
        text = _NOT_IN_XML.sub(lambda letter: f"_x{ord(letter[0]):04X}_", as_text(value))
        if len(text) > _LONGEST_TEXT:
            raise OptionError(f"a workbook's cell holds at most {_LONGEST_TEXT:,} characters: write .parquet or .csv")
        cell = self.openpyxl.cell.WriteOnlyCell(sheet, text)
        # Otherwise =1+1 would become a formula, and #N/A an error.
        cell.data_type = "s"
        return cell


def _is_held_exactly(value: Any) -> bool:
    if isinstance(value, (datetime.date, datetime.time, datetime.timedelta)):
        return getattr(value, "tzinfo", None) is None and getattr(value, "year", 1900) >= 1900
    return (
        abs(value) < 10**_MOST_DIGITS if isinstance(value, int) else isinstance(value, float) and math.isfinite(value)
    )
