"""An open table, whatever its format; and the one made of lines of text."""

import contextlib
import functools
import itertools
import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from grs80._files import ContentError
from grs80.files.meaning import Statements
from grs80.files.tables import _cells
from grs80.files.tables.batch import Batch, PlainBatch
from grs80.files.tables.notation import is_missing, is_numeric
from grs80.files.tables.records import SPACES, batches, is_blank, is_commented, row_of, split
from grs80.files.tables.source import LONGEST_LINE, Lines, Source
from grs80.files.tables.structure import TableStructure

Rows = Sequence[Sequence[str]]
# So many are enough to show a unit or a layout.
FEW_ROWS = 20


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
    # What messages call a row; empty for the one row of --point.
    row_word = "row"
    # The table's size, if known, in the unit in which `amount_read` counts.
    size: int | None = None
    size_unit = " rows"
    # Whether its numbers are text, and so show its decimal mark.
    is_text = False

    def __init__(self) -> None:
        # What the file states besides its cells: of its positions, and of the heights in some columns, by place.
        self.stated = Statements()
        self.stated_of_columns: dict[int, Statements] = {}
        # The lines among the rows that are none, by their kind.
        self.left_out: Counter[str] = Counter()

    def batches(self, header: list[str], used: Collection[int], most_rows: int) -> Iterator[Batch]:
        """At least one. `used` are the places of the columns that will be read as numbers."""
        raise NotImplementedError

    def amount_read(self) -> int:
        raise NotImplementedError


class TextTable(Table):
    row_word, size_unit, is_text = "line", "B", True

    def __init__(self, structure: TableStructure, later_lines: Lines, source: Source | None = None) -> None:
        super().__init__()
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
        delimiter, fields, sample = self.structure.delimiter, self.structure.fields_per_column, self.structure.sample
        last_sampled = sample[-1][0] if sample else math.inf
        lines = itertools.chain(sample, self.later_lines)
        is_comment = functools.partial(self.is_comment, used=used)
        for batch in batches(lines, delimiter, header, fields, is_comment, most_rows, self.left_out):
            yield batch
            if self.source and batch.rows and batch.line_numbers[-1] > last_sampled:
                yield from self._plain_batches(self.source, header, most_rows)

    def _plain_batches(self, source: Source, header: list[str], most_rows: int) -> Iterator[Batch]:
        """As many as come next."""
        delimiter, fields, sample = self.structure.delimiter, self.structure.fields_per_column, self.structure.sample
        if not delimiter.isascii() or (fields and delimiter != SPACES):
            return
        counts = np.array(fields or [1] * self.width, np.intp)
        characters = min(most_rows * min(sum(len(line) for _, line in sample) // len(sample), 250), 1 << 24)
        while plain := _cells.plain_rows(
            source.peek(characters).encode(), delimiter.encode(), counts, header[0].encode(), LONGEST_LINE
        ):
            batch = PlainBatch(plain, source.line_number + 1)
            source.skip_peeked(len(plain))
            yield batch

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
