"""An open table, whatever its format; and the one made of lines of text."""

import contextlib
import itertools
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from grs80._files import ContentError
from grs80.cli.tables.batch import Batch
from grs80.cli.tables.notation import is_missing, is_numeric
from grs80.cli.tables.records import SPACES, batches, is_blank, is_commented, row_of, split
from grs80.cli.tables.source import Lines, Source
from grs80.cli.tables.structure import TableStructure


class Dialect(NamedTuple):
    """How a table is written as text."""

    delimiter: str = ","
    decimal_mark: str = "."
    line_end: str = "\n"
    # Whose encoding to take in place of UTF-8.
    encoded_like: Source | None = None


class Table:
    # Empty for a table that has none.
    header: list[str]
    width: int
    first_rows: list[list[str]]
    # The text above the header.
    title = ""
    dialect = Dialect()
    # What messages call a row.
    row_word = "row"
    # The table's size, if known, in the unit in which `amount_read` counts.
    size: int | None = None
    size_unit = " rows"

    def batches(self, header: list[str], used: Collection[int], most_rows: int) -> Iterator[Batch]:
        """At least one. `used` are the places of the columns that will be read as numbers."""
        raise NotImplementedError

    def amount_read(self) -> int:
        raise NotImplementedError


class TextTable(Table):
    row_word, size_unit = "line", "B"

    def __init__(self, structure: TableStructure, later_lines: Lines, source: Source | None = None) -> None:
        self.structure, self.later_lines, self.source = structure, later_lines, source
        self.header, self.width, self.title = structure.header, structure.width, structure.title
        self.dialect = Dialect(structure.delimiter, ".", structure.line_end, source)
        self.size = source.size if source else None
        self.first_rows = []
        for _, line in structure.sample:
            fields = split(line, structure.delimiter)
            if not is_blank(fields) and not (is_commented(line) and self.is_comment(line, range(1, self.width))):
                with contextlib.suppress(ContentError):
                    self.first_rows.append(
                        row_of(fields, line, structure.delimiter, self.width, structure.fields_per_column)
                    )

    def batches(self, header: list[str], used: Collection[int], most_rows: int) -> Iterator[Batch]:
        return batches(
            itertools.chain(self.structure.sample, self.later_lines),
            self.structure.delimiter,
            header,
            self.structure.fields_per_column,
            lambda line: self.is_comment(line, used),
            most_rows,
        )

    def amount_read(self) -> int:
        return self.source.packed.position if self.source else 0

    def is_comment(self, line: str, used: Collection[int]) -> bool:
        """A name such as #12 may start a row, which must not be lost as a comment."""
        cells = [cell.strip() for cell in split(line, self.structure.delimiter)]
        fewest = self.width if self.structure.delimiter == SPACES else 2
        if not fewest <= len(cells) <= self.width or not re.match(r'\s*"?[#%]([^\s#%]|$)', line):
            return True
        return not (
            (0 not in used or is_missing(cells[0])) and any(is_numeric(cells[k]) for k in used if k < len(cells))
        )
