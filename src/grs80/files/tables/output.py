"""The writer that the output's name asks for."""

import contextlib
import gzip
import os
from collections.abc import Iterator
from typing import IO, cast

from grs80._atomic import write_atomically
from grs80._files import check_path, extension
from grs80.files.options import Options
from grs80.files.report import OptionError, Report
from grs80.files.tables.other_formats import OTHER_ENDINGS
from grs80.files.tables.table import Dialect
from grs80.files.tables.writing import Layout, TextWriter, Writer

_PARQUET, _TABS = (".parquet", ".parq", ".pq"), (".tsv", ".tab")
TABLE_ENDINGS = (".csv", ".txt", ".xlsx", *_TABS, *_PARQUET)
# A file's name, or a stream that gets text.
Destination = str | IO[bytes]


class TableOutput:
    """Where a table goes. Any name that promises no particular format gets CSV."""

    def __init__(self, destination: Destination, options: Options, report: Report) -> None:
        self.destination, self.options, self.report = destination, options, report
        self.path = path = check_path("destination", destination) if isinstance(destination, str) else ""
        self.ending, self.gzipped = extension(path), path.lower().endswith(".gz")
        self.is_text = self.ending not in (".xlsx", *_PARQUET)
        if self.ending in OTHER_ENDINGS or (self.gzipped and not self.is_text):
            raise OptionError(
                f"cannot write {path}: the result is a table, so end the name in .csv, .tsv, .csv.gz, .parquet or .xlsx"
            )

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        """It is opened before the input, which must close first: Windows cannot replace an open file."""
        with contextlib.ExitStack() as stack:
            if self.options.dry_run:
                self.file: IO[bytes] = stack.enter_context(open(os.devnull, "wb"))
            elif isinstance(self.destination, str):
                self.file = stack.enter_context(write_atomically(self.path))
            else:
                self.file = self.destination
            if self.gzipped:
                packed = gzip.GzipFile(os.path.basename(self.path), "wb", compresslevel=4, fileobj=self.file, mtime=0)
                self.file = cast("IO[bytes]", stack.enter_context(packed))
            yield

    @contextlib.contextmanager
    def writer(self, layout: Layout) -> Iterator[Writer]:
        if renamed := [name for name in layout.names[len(layout.header) :] if name.endswith("_new")]:
            self.report.note(
                f"the table already has columns named like the results, so the new ones are {', '.join(renamed)}"
            )
        with contextlib.closing(self._writer(layout)) as writer:
            yield writer
            if not self.options.dry_run:
                writer.finish()

    def _writer(self, layout: Layout) -> Writer:
        if self.ending == ".xlsx":
            from grs80.files.tables.workbook import WorkbookWriter

            return WorkbookWriter(self.file, layout)
        if self.ending in _PARQUET:
            from grs80.files.tables.parquet import ParquetWriter

            return ParquetWriter(self.file, layout)
        if layout.dialect.delimiter == ";" and not self.options.like_input:
            self.report.note(
                "the input has semicolons and the output does not; `like_input=True` keeps the delimiter and the "
                "decimal mark"
            )
        dialect = layout.dialect if self.options.like_input else Dialect()
        if self.ending in _TABS:
            dialect = dialect._replace(delimiter="\t")
        return TextWriter(self.file, layout, dialect, self.options.verbatim)
