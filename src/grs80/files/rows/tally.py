"""Read and compute a batch, and report the rows that get no result."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.errors import DomainWarning
from grs80.files.meaning import TableColumn
from grs80.files.report import Report
from grs80.files.rows.values import ColumnReader
from grs80.files.tables.batch import Batch

Compute = Callable[[Mapping[str, Array]], Sequence[Any]]
_MOST_WARNINGS = 20


class Tally:
    def __init__(self, keep_going: bool, row_word: str, report: Report) -> None:
        self.keep_going, self.row_word, self.report = keep_going, row_word, report
        self.rows = self.bad_values = self.impossible = self.first_impossible = 0
        self.causes: dict[str, None] = {}

    def read(self, batch: Batch, readers: Mapping[str, ColumnReader]) -> dict[str, Array]:
        inputs, faults = {}, []
        self.rows += len(batch.line_numbers)
        for role, reader in readers.items():
            inputs[role], causes = reader.read(batch)
            faults += [(row, reader.column, cause) for row, cause in causes.items()]
        for row, column, cause in sorted(faults, key=lambda fault: (fault[0], fault[1].place)):
            self.reject(batch, row, column, cause)
        return inputs

    def reject(self, batch: Batch, row: int, column: TableColumn, cause: str) -> None:
        place = self.row_word and f"{self.row_word} {batch.line_numbers[row]}: "
        message = f"{place}{column.name} {column.text_in(batch.rows[row])[:40]!r} {cause}"
        if not self.keep_going:
            raise ContentError(message)
        self.bad_values += 1
        if self.bad_values <= _MOST_WARNINGS:
            self.report.warn(message)

    def compute(self, batch: Batch, compute: Compute, inputs: Mapping[str, Array]) -> Sequence[Any]:
        """Warnings of rows without a result are summed up at the end. All others are passed on."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DomainWarning)
            results = compute(inputs)
        lost = np.flatnonzero(_any_nan(results) & ~_any_nan(inputs.values())) if caught else np.empty(0, int)
        for warning in caught:
            if lost.size and isinstance(warning.message, DomainWarning) and warning.message.causes:
                self.causes |= dict.fromkeys(warning.message.causes)
            else:
                warnings.showwarning(warning.message, warning.category, warning.filename, warning.lineno)
        self.impossible += lost.size
        if lost.size and not self.first_impossible:
            self.first_impossible = batch.line_numbers[lost[0]]
        return results

    def conclude(self) -> None:
        if self.bad_values > _MOST_WARNINGS:
            self.report.warn(f"{self.bad_values} bad values in all")
        if self.impossible:
            rows = (
                "1 row has no result," if self.impossible == 1 else f"{self.impossible} rows have no result, the first"
            )
            causes = "; ".join(self.causes) or "see the warning above"
            which = f"{rows} on {self.row_word} {self.first_impossible}" if self.row_word else "the point has no result"
            self.report.warn(f"{which}: {causes}")


def _any_nan(arrays: Iterable[Any]) -> Any:
    return np.isnan(np.broadcast_arrays(*arrays)).any(axis=0)
