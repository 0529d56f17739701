"""CSV in UTF-8: the input's cells as they were, then the results."""

from collections.abc import Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from grs80 import _cells
from grs80.cli._console import note
from grs80.cli.tables.notation import is_numeric
from grs80.constants import MGAL


class Style(NamedTuple):
    decimals: int
    # The column's unit in SI or degrees, and the ending that names it.
    unit: float = 1.0
    suffix: str = ""


METRES, DEGREES, MILLIGALS = Style(4), Style(10), Style(4, MGAL, "_mgal")


class TableWriter:
    def __init__(
        self, file: IO[bytes], header: Sequence[str], styles: Mapping[str, Style], verbatim: bool = False
    ) -> None:
        self.file, self.styles, self.verbatim = file, list(styles.values()), verbatim
        names = list(header)
        for name in (name + style.suffix for name, style in styles.items()):
            while name in names:
                name += "_new"
            names.append(name)
        if renamed := [name for name in names[len(header) :] if name.endswith("_new")]:
            note(f"the table has columns of the results' names, so these are {', '.join(renamed)}")
        # Held back, so that an error in the first rows leaves no output.
        self.pending = _cells.format_rows([names], np.empty((0, 1)), (), self._escape)

    def _escape(self, cell: str) -> str:
        formula = cell.lstrip().startswith(("=", "+", "-", "@")) and cell != "-" and not is_numeric(cell)
        cell = "'" + cell if formula and not self.verbatim else cell
        return '"' + cell.replace('"', '""') + '"' if any(mark in cell for mark in ',"\r\n') else cell

    def write(self, rows: list[list[str]], results: Sequence[Any]) -> None:
        table = np.empty((len(self.styles), len(rows)))
        for line, values, style in zip(table, results, self.styles, strict=True):
            np.divide(values, style.unit, out=line)
        decimals = [style.decimals for style in self.styles]
        self.file.write(self.pending + _cells.format_rows(rows, table, decimals, self._escape))
        self.pending = b""
