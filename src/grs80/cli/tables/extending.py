"""Stream a table through a command, a batch of rows at a time."""

import contextlib
import gc
import itertools
import re
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Set
from typing import IO, NamedTuple

from grs80._files import ContentError, extension, naming
from grs80.cli._console import byte_progress, holding_notes, open_output
from grs80.cli.tables import doubts
from grs80.cli.tables.columns import Column, Needs, assign_roles, default_header, parse_items
from grs80.cli.tables.layout import SAMPLE_LINES, Layout, find_layout, take_sample
from grs80.cli.tables.notation import is_missing, is_numeric
from grs80.cli.tables.records import SPACES, batches, split
from grs80.cli.tables.source import Lines, Source, open_source
from grs80.cli.tables.tally import Compute, Tally
from grs80.cli.tables.values import column_readers
from grs80.cli.tables.writing import Style, TableWriter

__all__ = ["Job", "Needs", "extend_table"]

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}


class Job(NamedTuple):
    """The new columns, and how to compute them from the inputs by role."""

    styles: Mapping[str, Style]
    compute: Compute
    unused: Set[str] = frozenset()
    batch_rows: int = 8192


def extend_table(options: Namespace, needs: Needs, plan: Callable[[set[str]], Job]) -> None:
    """`plan` is told which roles the table has."""
    if (options.table is None) == (options.point is None):
        raise ValueError("give either a TABLE, - for standard input, or one --point")
    if options.output and extension(options.output) in (".tif", ".tiff", ".gtx", ".xlsx", ".xls"):
        raise ValueError(f"cannot write {options.output}: the result is a CSV table")
    # The input closes first, since Windows cannot replace an open file.
    with open_output(options.output) as file, _without_cycle_collection(), contextlib.ExitStack() as stack:
        with holding_notes():
            source: Source | None = None
            lines: Lines
            if options.point:
                stack.enter_context(naming("--point"))
                layout, lines = _point_layout(options, needs), iter(())
            else:
                stack.enter_context(naming("standard input" if options.table == "-" else options.table))
                source = stack.enter_context(open_source(options.table, options.encoding))
                lines = source.lines()
                layout = find_layout(take_sample(lines), _delimiter(options), _wanted_names(options))
            steps = _extend(options, needs, plan, layout, lines, file)
            next(steps)
        shown = bool(source) and (bool(options.output) or not sys.stdout.isatty())
        with byte_progress(source.size if source else None, shown) as report:
            for _ in steps:
                report(source.packed.position if source else 0)


def _wanted_names(options: Namespace) -> set[str]:
    names = {(item.column or item.text).lower() for item in parse_items(options.columns)}
    return {name for name in names if name not in ("", "-") and not name.isdecimal()}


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
) -> Iterator[None]:
    """Yields after each batch, and at the end."""
    items = parse_items(options.columns)
    header = layout.header or default_header(items, layout.width, needs)
    if not layout.header:
        items = [item if item.column else item._replace(column=str(k + 1)) for k, item in enumerate(items)]
        items = [item for item in items if item.role in needs.roles]
    columns = assign_roles(header, items, needs)
    found = set(columns)
    job = plan(found)
    columns = {role: column for role, column in columns.items() if role not in job.unused}
    stream = batches(
        itertools.chain(layout.sample, lines), layout.delimiter, header, _comment_test(layout, columns), job.batch_rows
    )
    first = next(stream)
    rows = first.rows[:SAMPLE_LINES]
    doubts.check_not_packed(columns, rows)
    settled = items or job.unused >= {"h", "elevation"}
    doubts.note_spare_columns(header, columns, rows, set() if settled else set(needs.roles) - found)
    doubts.note_doubtful_heights(columns, rows, layout.title)
    readers = column_readers(columns, rows, layout.delimiter, options.decimal, needs.gravity)
    writer, tally = TableWriter(file, header, job.styles, options.verbatim), Tally(options.keep_going)
    for batch in itertools.chain([first], stream):
        inputs = tally.read(batch, readers)
        writer.write(batch.rows, tally.compute(batch, job.compute, inputs))
        yield
    tally.conclude()
    yield
