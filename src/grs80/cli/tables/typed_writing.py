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
        missing = "|".join(sorted(_NO_NUMBER, reverse=True))
        # Each matches a whole column at once, with a null after each cell.
        self.patterns = {
            kind: re.compile(f"(?:(?:{number}|{missing})\0)*+", re.A)
            for kind, number in ((type(None), ""), (int, whole), (float, f"{fraction}|{whole}"))
        }

    def prepare(self) -> None:
        """Import what the format needs, so that its absence is told before the work is done."""

    def write(self, batch: Batch, results: Sequence[Any]) -> None:
        typed = batch.typed_columns()
        if typed:
            for kinds, cells in zip(self.kinds, typed, strict=True):
                kinds |= {float if type(cell) is int and abs(cell) >> 63 else type(cell) for cell in cells}
        # A text table holds no nulls.
        texts = [] if typed else ["\0".join(map(str.strip, cells)) + "\0" for cells in zip(*batch.rows, strict=True)]
        for kinds, text in zip(self.kinds, texts, strict=False):
            if str not in kinds:
                kinds.add(next((kind for kind, pattern in self.patterns.items() if pattern.fullmatch(text)), str))
        for kinds in self.kinds:
            kinds.discard(type(None))
        pickle.dump((typed, texts, self.in_columns_units(batch, results)), self.waiting)
        self.batch_count, self.row_count = self.batch_count + 1, self.row_count + len(batch.line_numbers)

    def typed_batches(self) -> Iterator[tuple[list[list[Any]], Array]]:
        """The input's columns and the results, for each batch that was written."""
        self.waiting.seek(0)
        for _ in range(self.batch_count):
            typed, texts, results = pickle.load(self.waiting)
            yield typed or list(map(_converted, texts or [""] * len(self.kinds), self.kinds)), results

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self.waiting.close()


def _converted(text: str, kinds: set[type]) -> list[Any]:
    if str in kinds or not kinds:
        return text.split("\0")[:-1]
    kind = float if float in kinds else int
    return [None if cell in _NO_NUMBER else kind(cell) for cell in text.replace(",", ".").split("\0")[:-1]]
