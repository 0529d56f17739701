"""Open a table, whatever its format."""

import contextlib
import os
from collections.abc import Iterator, Sequence
from typing import IO, NamedTuple

from grs80._files import ContentError, check_path
from grs80.files.options import Options
from grs80.files.report import OptionError, Report
from grs80.files.tables.columns import Needs, parse_items
from grs80.files.tables.other_formats import refuse_other_formats
from grs80.files.tables.records import SPACES, split
from grs80.files.tables.source import Source
from grs80.files.tables.structure import StatedStructure, TableStructure, find_structure
from grs80.files.tables.table import Dialect, Table, TextTable

_NAMED_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": SPACES, "comma": ",", "semicolon": ";"}


class TypedPoint(NamedTuple):
    """One row, as it was typed in place of a file's name."""

    words: Sequence[str]


# A path, standard input, or one point.
TableSource = str | IO[bytes] | TypedPoint


def name_of(source: TableSource) -> str:
    return source if isinstance(source, str) else "`point`" if isinstance(source, TypedPoint) else "standard input"


@contextlib.contextmanager
def open_table(given: TableSource, needs: Needs, options: Options, report: Report, output: str = "") -> Iterator[Table]:
    """`output` is the file that the job will write, if any."""
    if isinstance(given, TypedPoint):
        table = TextTable(_structure_of_point(given.words, options, needs), iter(()))
        table.dialect, table.row_word = Dialect(), ""
        yield table
        return
    stated, path = _stated_structure(options, needs), check_path("path", given) if isinstance(given, str) else ""
    with contextlib.ExitStack() as stack:
        if os.path.isdir(path):
            yield _parquet(path, options)
            return
        source = Source(
            stack.enter_context(open(path, "rb")) if isinstance(given, str) else given, options.encoding, report
        )
        if source.head.startswith(b"PK\3\4"):
            from grs80.files.tables.workbook import open_sheet

            _refuse_to_replace(source, output)
            sheet = None if options.sheet is None else str(options.sheet)
            yield stack.enter_context(open_sheet(stack.enter_context(source.seekable()), sheet, stated, report))
        elif source.head.startswith(b"PAR1") and not source.head[4:5].isalnum():
            yield _parquet(stack.enter_context(source.seekable()), options)
        else:
            options.refuse(["sheet"], "is for Excel workbooks (.xlsx), and this is not one")
            refuse_other_formats(path or "FILE", source.head, bool(options.columns))
            lines = source.lines()
            yield TextTable(find_structure(lines, stated), lines, source)


def _parquet(content: str | IO[bytes], options: Options) -> Table:
    from grs80.files.tables.parquet import ParquetTable

    options.refuse(
        ["sheet", "header_line", "no_header", "skip_lines"], "is not for Parquet, which has no sheets or lines"
    )
    return ParquetTable(content)


def _refuse_to_replace(workbook: Source, path: str) -> None:
    if os.path.exists(path) and os.path.samestat(os.stat(path), os.fstat(workbook.file.fileno())):
        raise ContentError(
            "replacing this workbook would lose its other sheets, formulas and formatting: "
            "give `destination` another name"
        )


def _stated_structure(options: Options, needs: Needs) -> StatedStructure:
    delimiter: str | None = _NAMED_DELIMITERS.get(options.delimiter or "", options.delimiter)
    if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
        raise OptionError(f"`delimiter` must be one character, 'tab' or 'space', not {delimiter!r}")
    if options.header_line is not None and options.no_header:
        raise OptionError("give either `header_line` or `no_header=True`; `skip_lines` leaves out lines above the rows")
    if options.header_line is not None and options.header_line <= max(options.skip_lines, 0):
        raise OptionError("`header_line` counts the file's lines from 1, including any that `skip_lines` leaves out")
    given = {(item.column or item.text).lower() for item in parse_items(options, needs)}
    names = {name for name in given if name not in ("", "-") and not name.isdecimal()}
    return StatedStructure(
        delimiter, options.header_line, options.no_header, options.skip_lines, names, needs.is_projected
    )


def _structure_of_point(cells: Sequence[str], options: Options, needs: Needs) -> TableStructure:
    if len(cells) == 1:
        cells = split(cells[0], next((mark for mark in ";," if mark in cells[0]), SPACES))
    cells = [cell.strip(", ") for cell in cells]
    full = ["x", "y", "z"] if "x" in needs.roles else ["lat", "lon", "h"]
    full[:2] = ["easting", "northing"] if needs.is_projected else full[:2]
    shortest = list(needs.required)
    if options.columns and "=" not in str(options.columns):
        return TableStructure("\t", [], len(cells), [(1, "\t".join(cells))])
    if len(cells) not in (len(shortest), 3):
        usual = " or ".join(dict.fromkeys(map(",".join, (shortest, full))))
        raise ContentError(f"it has {len(cells)} values: give {usual}, or name them with `columns`")
    return TableStructure("\t", full[: len(cells)], len(cells), [(1, "\t".join(cells))])
