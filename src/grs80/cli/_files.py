"""From the command line to what the library's jobs on files take."""

import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import AbstractContextManager

from grs80.cli._ellipsoids import ellipsoid_named
from grs80.files.options import NAMES, Options
from grs80.files.report import Report
from grs80.files.rows import jobs
from grs80.files.rows.reading import TableReader, table_reader
from grs80.files.tables.columns import Needs
from grs80.files.tables.opening import TableSource, TypedPoint
from grs80.files.tables.output import Destination


def file_options(options: Namespace) -> Options:
    given = {name: getattr(options, name) for name in NAMES if getattr(options, name, None) is not None}
    return Options(**given)._replace(ellipsoid=ellipsoid_named(options.ellipsoid) if options.ellipsoid else None)


def source_of(options: Namespace) -> TableSource:
    if (options.table is None) == (options.point is None):
        raise ValueError("give either a TABLE (a file, or - for standard input) or one --point")
    if options.table == "-" and sys.stdin is None:
        raise ValueError("standard input is closed, so there is no table to read")
    return TypedPoint(options.point) if options.point else sys.stdin.buffer if options.table == "-" else options.table


def destination_of(path: str | None) -> Destination:
    return sys.stdout.buffer if path in (None, "-") else str(path)


def open_table(options: Namespace, needs: Needs, report: Report) -> AbstractContextManager[TableReader]:
    return table_reader(source_of(options), needs, file_options(options), report)


def add_columns(
    options: Namespace, needs: Needs, plan: Callable[[TableReader], jobs.NewColumns], report: Report
) -> None:
    jobs.add_columns(source_of(options), destination_of(options.output), needs, plan, file_options(options), report)
