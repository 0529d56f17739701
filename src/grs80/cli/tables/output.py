"""The writer that the output's name asks for."""

import contextlib
import gzip
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, cast

from grs80._files import extension
from grs80.cli._console import open_output
from grs80.cli.tables.other_formats import OTHER_ENDINGS
from grs80.cli.tables.table import Dialect
from grs80.cli.tables.writing import Style, TextWriter, Writer

_PARQUET, _TABS = (".parquet", ".parq", ".pq"), (".tsv", ".tab")
TABLE_ENDINGS = (".csv", ".txt", ".xlsx", *_TABS, *_PARQUET)


class TableOutput:
    """Where a table goes. Any name that promises no particular format gets CSV."""

    def __init__(self, path: str | None) -> None:
        self.path, self.ending = path, extension(path or "")
        self.gzipped = (path or "").lower().endswith(".gz")
        self.is_text = self.ending not in (".xlsx", *_PARQUET)
        if self.ending in OTHER_ENDINGS or (self.gzipped and not self.is_text):
            raise ValueError(
                f"cannot write {path}: the result is a table, so end the name in .csv, .tsv, .csv.gz, .parquet or .xlsx"
            )

    @contextlib.contextmanager
    def opened(self) -> Iterator[None]:
        with open_output(self.path) as self.file:
            if not self.gzipped:
                yield
                return
            name = os.path.basename(self.path or "")
            with gzip.GzipFile(name, "wb", compresslevel=4, fileobj=self.file, mtime=0) as packed:
                self.file = cast("IO[bytes]", packed)
                yield

    def writer(
        self,
        header: Sequence[str],
        styles: Mapping[str, Style],
        inputs_dialect: Dialect,
        *,
        like_input: bool = False,
        verbatim: bool = False,
    ) -> Writer:
        if self.ending == ".xlsx":
            from grs80.cli.tables.workbook import WorkbookWriter

            return WorkbookWriter(self.file, header, styles, inputs_dialect.decimal_mark)
        if self.ending in _PARQUET:
            from grs80.cli.tables.parquet import ParquetWriter

            return ParquetWriter(self.file, header, styles, inputs_dialect.decimal_mark)
        dialect = inputs_dialect if like_input else Dialect()
        if self.ending in _TABS:
            dialect = dialect._replace(delimiter="\t")
        return TextWriter(self.file, header, styles, dialect, verbatim)
