"""What the writers of Parquet and of workbooks share: telling the columns of numbers from those of text."""

import contextlib
import pickle
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

from grs80._dispatch.arguments import Array
from grs80.cli.tables.batch import Batch
from grs80.cli.tables.writing import Style, Writer

_NO_NUMBER = {"", "NA", "NaN", "nan"}


def as_text(cell: Any) -> str:
    return "" if cell is None else cell.hex() if isinstance(cell, bytes) else str(cell)


class TypedWriter(Writer):
    """A column of a text table holds numbers if all its cells do, so the rows wait in a temporary file until the last.

    Cells such as 007, or with more digits than the format keeps, are names, and make their column text.
    """

    most_digits = 18

    def __init__(self, file: IO[bytes], header: Sequence[str], styles: Mapping[str, Style], decimal_mark: str) -> None:
        super().__init__(file, header, styles)
        self.prepare()
        self.waiting = tempfile.TemporaryFile()  # noqa: SIM115
        self.batch_count = self.row_count = 0
        # The types that each column's cells have had so far.
        self.kinds: list[set[type]] = [set() for _ in header]
        whole = rf"[-+]?(?:0|[1-9]\d{{0,{self.most_digits - 1}}})"
        # Without a decimal mark or a signed exponent, 1E5 is more likely a name.
        fraction = rf"(?:{whole}|[-+]?(?=.\d))(?:{re.escape(decimal_mark)}\d*(?:[eE][-+]?\d\d?)?|[eE][-+]\d\d?)"
        self.patterns = {int: re.compile(whole, re.A), float: re.compile(f"{fraction}|{whole}", re.A)}

    def prepare(self) -> None:
        """Import what the format needs, so that its absence is told before the work is done."""

    def write(self, batch: Batch, results: Sequence[Any]) -> None:
        typed = batch.typed_columns()
        columns = typed or [[row[place].strip() for row in batch.rows] for place in range(len(self.kinds))]
        for kinds, cells in zip(self.kinds, columns, strict=True):
            if typed:
                kinds |= {float if type(cell) is int and abs(cell) >> 63 else type(cell) for cell in cells}
                kinds.discard(type(None))
            elif str not in kinds and (filled := set(cells) - _NO_NUMBER):
                fitting = (kind for kind, pattern in self.patterns.items() if all(map(pattern.fullmatch, filled)))
                kinds.add(next(fitting, str))
        pickle.dump((bool(typed), columns, self.in_columns_units(batch, results)), self.waiting)
        self.batch_count, self.row_count = self.batch_count + 1, self.row_count + len(batch.line_numbers)

    def typed_batches(self) -> Iterator[tuple[list[list[Any]], Array]]:
        """The input's columns and the results, for each batch that was written."""
        self.waiting.seek(0)
        for _ in range(self.batch_count):
            typed, columns, results = pickle.load(self.waiting)
            yield columns if typed else list(map(_converted, columns, self.kinds)), results

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.waiting.close()


def _converted(cells: list[str], kinds: set[type]) -> list[Any]:
    if str in kinds or not kinds:
        return cells
    kind = float if float in kinds else int
    return [None if cell in _NO_NUMBER else kind(cell.replace(",", ".")) for cell in cells]
