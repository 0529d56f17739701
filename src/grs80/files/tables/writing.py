"""The output table: the input's cells as they were, then the results. This writes it as text."""

import codecs
import re
from collections.abc import Collection, Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.constants import MGAL
from grs80.files.report import OptionError
from grs80.files.tables import _cells
from grs80.files.tables.batch import Batch
from grs80.files.tables.notation import is_numeric
from grs80.files.tables.records import SPACES
from grs80.files.tables.table import Dialect
from grs80.files.words import FEET, LENGTHS

# A row from a workbook may start so, and would be skipped when the output is read.
_LIKE_A_COMMENT = re.compile(r"[#%][\s#%]|//|```")


class Style(NamedTuple):
    decimals: int
    # The column's unit in SI or degrees, and the ending that names it.
    unit: float = 1.0
    suffix: str = ""
    # The geoid that an elevation is above, for the formats that can record it.
    geoid: str = ""


METRES, DEGREES, MILLIGALS = Style(4), Style(10), Style(4, MGAL, "_mgal")


def height_style(unit: str | None) -> Style:
    """For heights, by the option `unit`."""
    return Style(4, LENGTHS[unit], f"_{unit}") if unit in FEET else METRES


class Layout(NamedTuple):
    """The columns of an output table."""

    header: Sequence[str]
    styles: Mapping[str, Style]
    # That of the input.
    dialect: Dialect = Dialect()
    # The places of the input's columns that were read as numbers.
    numeric: Collection[int] = ()

    @property
    def names(self) -> list[str]:
        names = list(self.header)
        for name in (name + style.suffix for name, style in self.styles.items()):
            while name in names:
                name += "_new"
            names.append(name)
        return names


class Writer:
    def __init__(self, file: IO[bytes], layout: Layout) -> None:
        self.file, self.styles, self.names = file, list(layout.styles.values()), layout.names

    def in_columns_units(self, batch: Batch, results: Sequence[Any]) -> Array:
        table = np.empty((len(self.styles), len(batch.line_numbers)))
        for line, values, style in zip(table, results, self.styles, strict=True):
            np.divide(values, style.unit, out=line)
        return table

    def write(self, batch: Batch, results: Sequence[Any]) -> None:
        """Called at least once. `results` are in SI or degrees."""
        raise NotImplementedError

    def finish(self) -> None:
        """Called after the last batch."""

    def close(self) -> None:
        """Called at the end, also after an error."""


class TextWriter(Writer):
    def __init__(self, file: IO[bytes], layout: Layout, dialect: Dialect, verbatim: bool) -> None:
        super().__init__(file, layout)
        self.dialect, self.verbatim = dialect, verbatim
        if not dialect.delimiter.isascii():
            raise OptionError(f"`like_input=True` cannot write the delimiter {dialect.delimiter!r}, which is not ASCII")
        self.encoder: codecs.IncrementalEncoder | None = None
        self.encoding = "utf-8"
        marked = dialect.encoded_like and dialect.encoded_like.has_byte_order_mark
        # Held back, so that an error in the first rows leaves no output.
        self.pending = codecs.BOM_UTF8 * bool(marked) + self._formatted([self.names], np.empty((0, 1)), [])

    def write(self, batch: Batch, results: Sequence[Any]) -> None:
        decimals = [style.decimals for style in self.styles]
        content = self.pending + self._formatted(batch.rows_to_write, self.in_columns_units(batch, results), decimals)
        self.file.write(self._encoded(content))
        self.pending = b""

    def _formatted(self, rows: list[list[str]] | _cells.PlainRows, results: Array, decimals: list[int]) -> bytes:
        delimiter, decimal_mark, line_end = (mark.encode() for mark in self.dialect[:3])
        return _cells.format_rows(rows, results, decimals, self._escape, delimiter, decimal_mark, line_end)

    def _escape(self, cell: str, starts_line: bool) -> str:
        formula = cell.lstrip().startswith(("=", "+", "-", "@")) and cell != "-" and not is_numeric(cell)
        if (formula or (starts_line and _LIKE_A_COMMENT.match(cell + self.dialect.delimiter))) and not self.verbatim:
            cell = "'" + cell
        would_split = cell.split() != [cell] if self.dialect.delimiter == SPACES else self.dialect.delimiter in cell
        return '"' + cell.replace('"', '""') + '"' if would_split or any(mark in cell for mark in '"\r\n') else cell

    def _encoded(self, content: bytes) -> bytes:
        source = self.dialect.encoded_like
        if source and source.encoding_so_far() != self.encoding:
            self.encoding = source.encoding_so_far()
            self.encoder = codecs.getincrementalencoder(self.encoding)()
        try:
            return self.encoder.encode(content.decode()) if self.encoder else content
        except UnicodeEncodeError as error:
            letter = error.object[error.start]
            raise OptionError(f"{letter!r} cannot be written in {self.encoding}: leave out `like_input=True`") from None
