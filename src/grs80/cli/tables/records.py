"""From lines to rows of cells."""

import csv
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from grs80._files import ContentError
from grs80.cli.tables.source import LONGEST_LINE, Lines

SPACES = " "
COMMENT_MARKS = ("#", "%", "//", "```")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')


class Batch(NamedTuple):
    rows: list[list[str]]
    line_numbers: list[int]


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
    return line.lstrip(' \t"').startswith(COMMENT_MARKS)


def fitted(cells: list[str], line: str, delimiter: str, width: int) -> list[str]:
    """The row with exactly `width` cells."""
    if len(cells) == width:
        return cells
    if delimiter == SPACES:
        # In aligned columns, a single space is part of a cell.
        if len(aligned := re.split(r"\s{2,}|\t", line.strip())) == width:
            return aligned
        cause = "between spaces, a cell cannot be empty, and one with spaces needs quotes"
    elif is_blank(cells[width:]):
        return cells[:width] + [""] * (width - len(cells))
    else:
        cause = "a decimal comma or a delimiter outside quotes? See --delimiter"
    raise ContentError(f"it has {len(cells)} cells, and the table {width} columns ({cause})")


def batches(
    lines: Lines, delimiter: str, header: list[str], is_comment: Callable[[str], bool], most_rows: int
) -> Iterator[Batch]:
    """At least one. Empty rows, comments and repeats of the header are no rows."""
    batch, width, room = Batch([], []), len(header), 250 * most_rows
    separator = None if delimiter == SPACES else delimiter
    # A row that starts with any of these gets a closer look.
    doubtful = {"", " ", "\t", "\r", "\n", "\x1a", "\ufeff", delimiter, header[0][:1], *"#%/\"'"}
    for number, line in lines:
        cells = line.rstrip("\r\n").split(separator)
        if len(cells) != width or '"' in line or line[0] in doubtful:
            line = line.strip("\x1a\ufeff")
            if is_commented(line) and is_comment(line):
                continue
            try:
                cells = split(line, delimiter, lines)
                if is_blank(cells) or (cells[:1] == header[:1] and list(map(str.strip, cells)) == header):
                    continue
                cells = fitted(cells, line, delimiter, width)
            except ContentError as error:
                raise ContentError(f"line {number}: {error}") from None
            room -= sum(map(len, cells))
        batch.rows.append(cells)
        batch.line_numbers.append(number)
        room -= len(line) + 8 * width
        if room < 0 or len(batch.rows) == most_rows:
            yield batch
            batch, room = Batch([], []), 250 * most_rows
    yield batch
