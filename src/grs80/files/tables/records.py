"""From lines to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from grs80._files import ContentError
from grs80.files.tables.batch import Batch
from grs80.files.tables.notation import is_plain_number
from grs80.files.tables.source import LONGEST_LINE, Lines

SPACES = " "
COMMENT_MARKS = ("#", "%", "//", "```")
# What a spreadsheet saves for a formula that failed, in any language: #N/A, #NV, #VALUE!, #DIV/0!, #NAME?, #¡REF!;
# and for a number that is wider than its column.
_SPREADSHEET_ERROR = re.compile(
    r'[ \t"]*#(N[ADV]\b|N/[A-Z]\b|Н/Д|[¡¿]?[A-ZÀ-ÞĀ-žΆ-ΩЀ-Я/0]{3,12}[!?]|#{3,}"?[,;\t]"?[-+]?\d)'
)
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


def split(line: str, delimiter: str, more: Lines | None = None) -> list[str]:
    """The cells of one row. A quoted cell may go on into `more` lines."""
    if '"' not in line:
        return line.split() if delimiter == SPACES else line.rstrip("\r\n").split(delimiter)
    if delimiter == SPACES:
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    length = len(line)

    def continued() -> Iterator[str]:
        nonlocal length
        yield line
        for _, following in more or ():
            length += len(following)
            if length > LONGEST_LINE:
                return
            yield following

    try:
        return next(csv.reader(continued(), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        if more is not None and (length > len(line) or line.count('"') % 2):
            raise ContentError("a quote is opened and not properly closed") from None
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def is_blank(cells: list[str]) -> bool:
    return not any(map(str.strip, cells))


def is_commented(line: str) -> bool:
    return line.lstrip(' \t"').startswith(COMMENT_MARKS) and not _SPREADSHEET_ERROR.match(line)


def aligned_cells(line: str, width: int) -> list[str] | None:
    """A row's cells in aligned columns, where one space may be part of a cell; None unless `width` of them."""
    cells = re.split(r"\s{2,}|\t", line.strip())
    if len(cells) < width:
        # A number that fills its column leaves only one space before it.
        parts = (words if all(map(is_plain_number, words := cell.split())) else [cell] for cell in cells)
        cells = [cell for part in parts for cell in part]
    return cells if len(cells) == width else None


def joined(fields: list[str], fields_per_column: Sequence[int]) -> list[str]:
    """The row's cells, where some columns take several fields. It changes `fields`."""
    if len(fields) != sum(fields_per_column):
        raise ContentError(f"it has {len(fields)} values, where the first rows have {sum(fields_per_column)}")
    for place, count in enumerate(fields_per_column):
        if count > 1:
            fields[place : place + count] = [" ".join(map(str.strip, fields[place : place + count]))]
    return fields


def fitted(cells: list[str], line: str, delimiter: str, width: int) -> list[str]:
    """The row with exactly `width` cells."""
    if len(cells) == width:
        return cells
    if delimiter == SPACES:
        if aligned := aligned_cells(line, width):
            return aligned
        cause = "where spaces separate the cells, none can be empty, and one that holds a space needs quotes"
    elif is_blank(cells[width:]):
        return cells[:width] + [""] * (width - len(cells))
    else:
        cause = "a cell that holds the delimiter needs quotes; `delimiter` names another delimiter"
    raise ContentError(f"it has {len(cells)} cells, but the table has {width} columns ({cause})")


def batches(
    lines: Lines,
    delimiter: str,
    header: list[str],
    fields_per_column: Sequence[int],
    is_comment: Callable[[str], bool],
    most_rows: int,
    left_out: Counter[str],
) -> Iterator[Batch]:
    """At least one. Empty rows, comments and repeats of the header are no rows; `left_out` counts the last two."""
    rows: list[list[str]] = []
    numbers: list[int] = []
    width, room = sum(fields_per_column) or len(header), 250 * most_rows
    separator = None if delimiter == SPACES else delimiter
    # A row that starts with any of these gets a closer look.
    unusual = {"", " ", "\t", "\r", "\n", "\x1a", "\ufeff", delimiter, header[0][:1], *"#%/\"'"}
    for number, line in lines:
        cells = line.rstrip("\r\n").split(separator)
        if len(cells) != width or '"' in line or line[0] in unusual:
            line = line.strip("\x1a\ufeff")
            if is_commented(line) and is_comment(line):
                left_out["comment"] += 1
                continue
            try:
                cells = split(line, delimiter, lines)
                if is_blank(cells):
                    continue
                if cells[:1] == header[:1] and list(map(str.strip, cells)) == header:
                    left_out["repeated header"] += 1
                    continue
                cells = row_of(cells, line, delimiter, len(header), fields_per_column)
            except ContentError as error:
                raise ContentError(f"line {number}: {error}") from None
            room -= sum(map(len, cells))
        elif fields_per_column:
            joined(cells, fields_per_column)
        rows.append(cells)
        numbers.append(number)
        room -= len(line) + 8 * width
        if room < 0 or len(rows) == most_rows:
            yield Batch(rows, numbers)
            rows, numbers, room = [], [], 250 * most_rows
    yield Batch(rows, numbers)


def row_of(fields: list[str], line: str, delimiter: str, width: int, fields_per_column: Sequence[int]) -> list[str]:
    if not fields_per_column:
        return fitted(fields, line, delimiter, width)
    if delimiter == SPACES and len(fields) > sum(fields_per_column) and (aligned := aligned_cells(line, width)):
        return aligned
    return joined(fields, fields_per_column)
