"""Stream a table through a command that adds columns to it."""

import contextlib
import sys
from argparse import Namespace
from collections.abc import Callable, Mapping, Set
from typing import NamedTuple

from grs80.cli._console import holding_notes, note, progress
from grs80.cli.tables.columns import Needs
from grs80.cli.tables.output import TableOutput
from grs80.cli.tables.reading import BATCH_ROWS, TableReader, read_table
from grs80.cli.tables.tally import Compute
from grs80.cli.tables.writing import DEGREES, METRES, Style, Writer


class NewColumns(NamedTuple):
    """The columns to add, and how to compute them from the inputs by role."""

    styles: Mapping[str, Style]
    compute: Compute
    # The roles that the table has, and that need not be read.
    unused: Set[str] = frozenset()
    batch_rows: int = BATCH_ROWS
    # Whether the first batch alone may take long.
    is_slow: bool = False


def add_columns(options: Namespace, needs: Needs, plan: Callable[[TableReader], NewColumns]) -> None:
    """`plan` decides on the new columns once it is known which the table has."""
    output = TableOutput(options.output)
    # The input closes first, since Windows cannot replace an open file.
    with output.opened(), contextlib.ExitStack() as stack:
        with holding_notes():
            reader = stack.enter_context(read_table(options, needs))
            new = plan(reader)
            new = _with_lat_and_lon(new) if reader.needs.is_projected else new
            report: Callable[[int], object] = lambda _: None  # noqa: E731
            if not options.point and (new.is_slow or options.output or not sys.stdout.isatty()):
                report = stack.enter_context(progress(reader.table.size, reader.table.size_unit, at_once=new.is_slow))
            reader.start(new.unused, new.batch_rows)
            writer = stack.enter_context(contextlib.closing(_writer(options, output, reader, new)))
            batches = reader.batches()
            batch, inputs = next(batches)
            writer.write(batch, reader.tally.compute(batch, new.compute, inputs))
        for batch, inputs in batches:
            writer.write(batch, reader.tally.compute(batch, new.compute, inputs))
            report(reader.table.amount_read())
        writer.finish()
        report(reader.table.amount_read())
        reader.tally.conclude()


def _with_lat_and_lon(new: NewColumns) -> NewColumns:
    return new._replace(
        styles={"lat": DEGREES, "lon": DEGREES, **new.styles},
        compute=lambda inputs: [inputs["lat"], inputs["lon"], *new.compute(inputs)],
    )


def _writer(options: Namespace, output: TableOutput, reader: TableReader, new: NewColumns) -> Writer:
    if reader.has_feet and (in_metres := [name for name, style in new.styles.items() if style == METRES]):
        advice = "" if options.unit in ("ft", "usft") or "x" in in_metres else "; --unit ft or --unit usft gives feet"
        note(f"the heights are read in feet, and the results ({', '.join(in_metres)}) are in metres{advice}")
    if reader.dialect.delimiter == ";" and output.is_text and not options.like_input:
        note("the input has semicolons and the output does not; --like-input keeps the delimiter and the decimal mark")
    return output.writer(
        reader.header, new.styles, reader.dialect, like_input=options.like_input, verbatim=options.verbatim
    )
