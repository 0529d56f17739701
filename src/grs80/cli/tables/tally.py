"""Read and compute a batch, and report the rows that get no result."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.cli._console import note
from grs80.cli.tables.records import Batch
from grs80.cli.tables.values import ColumnReader
from grs80.errors import DomainWarning

Compute = Callable[[Mapping[str, Array]], Sequence[Any]]
_MOST_WARNINGS = 20


class Tally:
    def __init__(self, keep_going: bool) -> None:
        self.keep_going = keep_going
        self.bad_values = self.impossible = self.first_impossible = 0
        self.causes: dict[str, None] = {}

    def read(self, batch: Batch, readers: Mapping[str, ColumnReader]) -> dict[str, Array]:
        inputs, faults = {}, []
        for role, reader in readers.items():
            inputs[role], causes = reader.read(batch.rows)
            faults += [(row, reader.column, cause) for row, cause in causes.items()]
        for row, column, cause in sorted(faults):
            message = f"line {batch.line_numbers[row]}: {column.name} {column.text_in(batch.rows[row])[:40]!r} {cause}"
            if not self.keep_going:
                raise ContentError(message)
            self.bad_values += 1
            if self.bad_values <= _MOST_WARNINGS:
                note(message, "warning")
        return inputs

    def compute(self, batch: Batch, compute: Compute, inputs: Mapping[str, Array]) -> Sequence[Any]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DomainWarning)
            results = compute(inputs)
        if caught:
            self.causes |= dict.fromkeys(
                re.findall(r"\d+ with ([^;]+)", "; ".join(str(each.message) for each in caught))
            )
            lost = np.flatnonzero(_any_nan(results) & ~_any_nan(inputs.values()))
            self.impossible += lost.size
            if lost.size and not self.first_impossible:
                self.first_impossible = batch.line_numbers[lost[0]]
        return results

    def conclude(self) -> None:
        if self.bad_values > _MOST_WARNINGS:
            note(f"{self.bad_values} bad values in all", "warning")
        if self.impossible:
            causes = "; ".join(self.causes)
            note(
                f"{self.impossible} rows have no result, the first on line {self.first_impossible}: {causes}", "warning"
            )


def _any_nan(arrays: Iterable[Any]) -> Any:
    return np.isnan(list(arrays)).any(axis=0)
