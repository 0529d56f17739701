"""Some rows of a table, which are read, computed and written together."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.files.tables import _cells


class Batch:
    """Rows of text. Formats whose cells have types give more, by the methods that they override."""

    def __init__(self, rows: list[list[str]], line_numbers: Sequence[int]) -> None:
        self._rows, self.line_numbers = rows, line_numbers

    @property
    def rows(self) -> list[list[str]]:
        return self._rows

    @property
    def rows_to_write(self) -> list[list[str]] | _cells.PlainRows:
        return self.rows

    def numbers(self, place: int, decimal_mark: str) -> tuple[Array, Sequence[int]]:
        """A column's plain numbers, and the rows whose cells are something else."""
        values = np.empty(len(self.rows))
        # With no known mark, only whole numbers are plain.
        return values, _cells.read_column(self.rows, place, decimal_mark.encode() or b"\0", values)

    def typed_columns(self) -> list[list[Any]] | None:
        """Each column's numbers, dates and texts, if the file tells them apart."""
        return None


class PlainBatch(Batch):
    """Consecutive lines that need no closer look, as most of a long table's do. It saves two thirds of the time."""

    def __init__(self, plain: _cells.PlainRows, first_number: int) -> None:
        super().__init__([], range(first_number, first_number + len(plain)))
        self.plain = plain

    @functools.cached_property
    def rows(self) -> list[list[str]]:
        return self.plain.as_lists()

    @property
    def rows_to_write(self) -> _cells.PlainRows:
        return self.plain

    def numbers(self, place: int, decimal_mark: str) -> tuple[Array, Sequence[int]]:
        values = np.empty(len(self.plain))
        return values, self.plain.read_column(place, decimal_mark.encode() or b"\0", values)
