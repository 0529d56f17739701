"""What the writers of Parquet and of workbooks share: telling the columns of numbers from those of text."""

import contextlib
import pickle
import re
import tempfile
from collections.abc import Iterator, Sequence
from typing import IO, Any

from grs80._dispatch.arguments import Array
from grs80.files.tables.batch import Batch
from grs80.files.tables.headers import read_heading
from grs80.files.tables.writing import Layout, Writer

_NO_NUMBER = {"", "NA", "NaN", "nan"}
_NAME = re.compile(r"(?i)(^|[\W_])(name|id|no|nr|number|point|pt|station|code|label)\W*$")


def as_text(cell: Any) -> str:
    return "" if cell is None else cell.hex() if isinstance(cell, bytes) else str(cell)


class TypedWriter(Writer):
    """A column of a text table holds numbers if all its cells do, so the rows wait in a temporary file until the last.

    Cells such as 007, or with more digits than the format keeps, are names, and make their column text. So do
    1.1 and 1.10, in a column that was not read as numbers.
    """

    most_digits = 18

    def __init__(self, file: IO[bytes], layout: Layout) -> None:
        super().__init__(file, layout)
        header, decimal_mark = layout.header, layout.dialect.decimal_mark
        # For each column that may hold names: how many decimals its cells have, and whether any ends in a needless 0.
        self.decimals: dict[int, set[int]] = {
            place: set()
            for place, name in enumerate(header)
            if place not in layout.numeric and not read_heading(name).role
        }
        self.padded: set[int] = set()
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
        for place in self.decimals if texts else ():
            if float in self.kinds[place] and str not in self.kinds[place] and self._holds_names(place, texts[place]):
                self.kinds[place].add(str)
        for kinds in self.kinds:
            kinds.discard(type(None))
        pickle.dump((typed, texts, self.in_columns_units(batch, results)), self.waiting)
        self.batch_count, self.row_count = self.batch_count + 1, self.row_count + len(batch.line_numbers)

    def _holds_names(self, place: int, text: str) -> bool:
        """Measurements are all padded to the same decimals, or none is."""
        decimals = re.findall(r"[.,](\d+)\0", text)
        self.decimals[place] |= set(map(len, decimals))
        if re.search(r"[.,]\d+0\0", text):
            self.padded.add(place)
        return bool(_NAME.search(self.names[place])) or (place in self.padded and len(self.decimals[place]) > 1)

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
