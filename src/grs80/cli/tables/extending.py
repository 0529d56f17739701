"""Stream a table through a command, a batch of rows at a time."""

import contextlib
import gc
import itertools
import re
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from typing import IO, Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError, extension, naming
from grs80.cli._console import byte_progress, note, open_output
from grs80.cli.tables.columns import Column, Needs, assign_roles, default_header, parse_items
from grs80.cli.tables.layout import SAMPLE_LINES, Layout, find_layout, take_sample
from grs80.cli.tables.notation import is_missing, is_numeric
from grs80.cli.tables.records import SPACES, Batch, batches, split
from grs80.cli.tables.source import Lines, open_source
from grs80.cli.tables.values import ColumnReader, column_readers
from grs80.cli.tables.writing import Style, TableWriter
from grs80.errors import DomainWarning

__all__ = ["Job", "Needs", "extend_table"]

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}
_MOST_WARNINGS = 20


class Job(NamedTuple):
    """The new columns, and how to compute them from the inputs by role."""

    styles: Mapping[str, Style]
    compute: Callable[[Mapping[str, Array]], Sequence[Any]]
    unused: Set[str] = frozenset()
    batch_rows: int = 8192


def extend_table(options: Namespace, needs: Needs, plan: Callable[[set[str]], Job]) -> None:
    """`plan` is told which roles the table has."""
    if (options.table is None) == (options.point is None):
        raise ValueError("give either a TABLE, - for standard input, or one --point")
    if options.output and extension(options.output) in (".tif", ".tiff", ".gtx", ".xlsx", ".xls"):
        raise ValueError(f"cannot write {options.output}: the result is a CSV table")
    # The input closes first, since Windows cannot replace an open file.
    with open_output(options.output) as file, _without_cycle_collection():
        if options.point:
            with naming("--point"):
                _extend(options, needs, plan, _point_layout(options, needs), iter(()), file, lambda: None)
            return
        name = "standard input" if options.table == "-" else options.table
        with naming(name), open_source(options.table, options.encoding) as source:
            lines = source.lines()
            wanted = {(item.column or item.text).lower() for item in parse_items(options.columns)} - {"", "-"}
            layout = find_layout(
                take_sample(lines), _delimiter(options), {each for each in wanted if not each.isdecimal()}
            )
            with byte_progress(source.size, bool(options.output) or not sys.stdout.isatty()) as report:
                _extend(options, needs, plan, layout, lines, file, lambda: report(source.packed.position))


@contextlib.contextmanager
def _without_cycle_collection() -> Iterator[None]:
    # Rows are many small lists, which it would search in vain.
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _delimiter(options: Namespace) -> str | None:
    delimiter: str | None = _NAMED_DELIMITERS.get(options.delimiter, options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}")
    return delimiter


def _point_layout(options: Namespace, needs: Needs) -> Layout:
    cells = options.point
    if len(cells) == 1:
        cells = split(cells[0], next((mark for mark in ";," if mark in cells[0]), SPACES))
    cells = [cell.strip(", ") for cell in cells]
    names = list(needs.required) if "x" in needs.roles else ["lat", "lon", "h"][: len(cells)]
    if options.columns and "=" not in options.columns:
        names = []
    elif len(cells) != len(names) or len(cells) < len(needs.required) or (len(cells) == 2 and "lon" not in needs.roles):
        usual = ",".join(needs.required) + ("" if "x" in needs.roles else " or lat,lon,h")
        raise ContentError(f"it has {len(cells)} values: give {usual}, or name them with --columns")
    return Layout("\t", names, len(cells), [(1, "\t".join(cells))])


def _comment_test(layout: Layout, columns: Mapping[str, Column]) -> Callable[[str], bool]:
    """A name such as #12 may start a row, which must not be lost as a comment."""

    def is_comment(line: str) -> bool:
        cells = [cell.strip() for cell in split(line, layout.delimiter)]
        fewest = layout.width if layout.delimiter == SPACES else 2
        if not fewest <= len(cells) <= layout.width or not re.match(r'\s*"?[#%]([^\s#%]|$)', line):
            return True
        used = [column.place for column in columns.values()]
        return not (
            (0 not in used or is_missing(cells[0])) and any(is_numeric(cells[k]) for k in used if k < len(cells))
        )

    return is_comment


def _extend(
    options: Namespace,
    needs: Needs,
    plan: Callable[[set[str]], Job],
    layout: Layout,
    lines: Lines,
    file: IO[bytes],
    report: Callable[[], object],
) -> None:
    items = parse_items(options.columns)
    header = layout.header or default_header(items, layout.width, needs)
    if not layout.header:
        items = [item if item.column else item._replace(column=str(k + 1)) for k, item in enumerate(items)]
        items = [item for item in items if item.role in needs.roles]
    columns = assign_roles(header, items, needs)
    job = plan(set(columns))
    columns = {role: column for role, column in columns.items() if role not in job.unused}
    stream = batches(
        itertools.chain(layout.sample, lines), layout.delimiter, header, _comment_test(layout, columns), job.batch_rows
    )
    first = next(stream)
    rows = first.rows[:SAMPLE_LINES]
    if "h" in needs.roles and not (items or columns.keys() & {"h", "elevation"} or job.unused >= {"h", "elevation"}):
        _note_unused_numbers(header, columns, rows)
    readers = column_readers(columns, rows, layout.delimiter, options.decimal, needs.gravity)
    writer, tally = TableWriter(file, header, job.styles, options.verbatim), _Tally(options.keep_going)
    for batch in itertools.chain([first], stream):
        inputs = tally.read(batch, readers)
        writer.write(batch.rows, tally.compute(batch, job, inputs))
        report()
    tally.conclude()


def _note_unused_numbers(header: Sequence[str], columns: Mapping[str, Column], rows: Sequence[Sequence[str]]) -> None:
    used = {column.place for column in columns.values()}
    spare = [name for k, name in enumerate(header) if k not in used and any(is_numeric(row[k]) for row in rows[:5])]
    if spare := [name for name in spare if not re.match("(?i)lon|lng|id$|no$|name|station|point", name)]:
        note(f"no column is known as a height, so none is used; if {spare[0]!r} is one, add --columns h={spare[0]}")


class _Tally:
    """Reports the rows that get no result."""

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
            message = (
                f"line {batch.line_numbers[row]}: {column.name} {batch.rows[row][column.place].strip()[:40]!r} {cause}"
            )
            if not self.keep_going:
                raise ContentError(message)
            self.bad_values += 1
            if self.bad_values <= _MOST_WARNINGS:
                note(message, "warning")
        return inputs

    def compute(self, batch: Batch, job: Job, inputs: Mapping[str, Array]) -> Sequence[Any]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DomainWarning)
            results = job.compute(inputs)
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
