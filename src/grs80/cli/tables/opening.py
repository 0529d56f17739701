"""Open the table that the command line gives, whatever its format."""

import contextlib
import os
import sys
from argparse import Namespace
from collections.abc import Iterator

from grs80._files import ContentError, check_path, naming
from grs80.cli.tables.columns import Needs, parse_items
from grs80.cli.tables.other_formats import refuse_other_formats
from grs80.cli.tables.records import SPACES, split
from grs80.cli.tables.source import Source
from grs80.cli.tables.structure import StatedStructure, TableStructure, find_structure
from grs80.cli.tables.table import Dialect, Table, TextTable

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}


@contextlib.contextmanager
def open_table(options: Namespace, needs: Needs) -> Iterator[Table]:
    """Within the block, what is found wrong with the content is told with the table's name."""
    if (options.table is None) == (options.point is None):
        raise ValueError("give either a TABLE (a file, or - for standard input) or one --point")
    if options.point:
        with naming("--point"):
            table = TextTable(_structure_of_point(options, needs), iter(()))
            table.dialect, table.row_word = Dialect(), ""
            yield table
        return
    stated, piped = _stated_structure(options, needs), options.table == "-"
    if piped and sys.stdin is None:
        raise ValueError("standard input is closed, so there is no table to read")
    with naming("standard input" if piped else options.table), contextlib.ExitStack() as stack:
        file = sys.stdin.buffer if piped else stack.enter_context(open(check_path("TABLE", options.table), "rb"))
        source = Source(file, options.encoding)
        if source.head.startswith(b"PK\3\4"):
            from grs80.cli.tables.workbook import open_sheet

            _refuse_to_replace(source, options.output)
            yield stack.enter_context(open_sheet(stack.enter_context(source.seekable()), options.sheet, stated))
        elif options.sheet is not None:
            raise ContentError("--sheet is for Excel workbooks (.xlsx), and this is not one")
        elif source.head.startswith(b"PAR1") and not source.head[4:5].isalnum():
            from grs80.cli.tables.parquet import ParquetTable

            if stated.header_line or stated.no_header or stated.skip_lines:
                raise ContentError("a Parquet file has no lines: leave out --header-line, --no-header and --skip-lines")
            yield ParquetTable(stack.enter_context(source.seekable()))
        else:
            refuse_other_formats(source.head, bool(options.columns))
            lines = source.lines()
            yield TextTable(find_structure(lines, stated), lines, source)


def _refuse_to_replace(workbook: Source, output: str | None) -> None:
    path = check_path("-o", output or "")
    if os.path.exists(path) and os.path.samestat(os.stat(path), os.fstat(workbook.file.fileno())):
        raise ContentError(
            "replacing this workbook would lose its other sheets, formulas and formatting: give -o another name"
        )


def _stated_structure(options: Namespace, needs: Needs) -> StatedStructure:
    delimiter: str | None = _NAMED_DELIMITERS.get(options.delimiter, options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise ValueError(f"--delimiter must be one character, 'tab' or 'space', not {delimiter!r}")
    if options.header_line is not None and options.no_header:
        raise ValueError("give either --header-line or --no-header; --skip-lines leaves out lines above the rows")
    if options.header_line is not None and options.header_line <= max(options.skip_lines, 0):
        raise ValueError("--header-line counts the file's lines from 1, including any that --skip-lines leaves out")
    given = {(item.column or item.text).lower() for item in parse_items(options.columns, needs)}
    names = {name for name in given if name not in ("", "-") and not name.isdecimal()}
    return StatedStructure(
        delimiter, options.header_line, options.no_header, options.skip_lines, names, needs.is_projected
    )


def _structure_of_point(options: Namespace, needs: Needs) -> TableStructure:
    cells = options.point
    if len(cells) == 1:
        cells = split(cells[0], next((mark for mark in ";," if mark in cells[0]), SPACES))
    cells = [cell.strip(", ") for cell in cells]
    full = ["x", "y", "z"] if "x" in needs.roles else ["lat", "lon", "h"]
    full[:2] = ["easting", "northing"] if needs.is_projected else full[:2]
    shortest = list(needs.required)
    if options.columns and "=" not in options.columns:
        return TableStructure("\t", [], len(cells), [(1, "\t".join(cells))])
    if len(cells) not in (len(shortest), 3):
        usual = " or ".join(dict.fromkeys(map(",".join, (shortest, full))))
        raise ContentError(f"it has {len(cells)} values: give {usual}, or name them with --columns")
    return TableStructure("\t", full[: len(cells)], len(cells), [(1, "\t".join(cells))])
