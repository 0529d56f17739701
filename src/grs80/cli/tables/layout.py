"""From a table's first lines: its delimiter, its header, and where its rows start."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from grs80._files import ContentError
from grs80.cli.tables.headers import meaning_of, unit_named
from grs80.cli.tables.notation import is_numeric
from grs80.cli.tables.records import SPACES, is_blank, is_commented, split
from grs80.cli.tables.source import Lines

# The lines, not counting empty ones and comments, in which the header must be; and the most text to hold for that.
SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 2_000_000
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_DECIMAL_COMMA = re.compile(r"[^,]*|[-+]?[\d.]*\d,\d+([eE][-+]?\d+)?")

Sample = list[tuple[int, str]]


class Layout(NamedTuple):
    delimiter: str
    # Empty for a table that has none.
    header: list[str]
    width: int
    # The first lines of the rows.
    sample: Sample
    # All that comes before them.
    title: str = ""


def take_sample(lines: Lines) -> Sample:
    sample: Sample = []
    count = size = 0
    for number, line in lines:
        sample.append((number, line))
        count, size = count + bool(line.strip() and not is_commented(line)), size + len(line) + 50
        if count == SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
            break
    return sample


def _names(line: str, delimiter: str) -> list[str]:
    line = line.lstrip().lstrip("#%/ \t") if is_commented(line) and re.match(r"\s*[#%/]+\s*\w", line) else line
    if delimiter != SPACES:
        return [cell.strip() for cell in split(line, delimiter)]
    # A unit in brackets belongs to the name before it.
    names = split(
        re.sub(r"(?<=\S) ?([([][^()[\]]{0,30}[)\]])", lambda unit: "\0" + unit[1].replace(" ", "\0"), line), SPACES
    )
    return [name.replace("\0", " ") for name in names]


def _rows(sample: Sample, start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row from `start` with its place in the sample."""
    for place in range(start, len(sample)):
        line = sample[place][1]
        if not is_commented(line) and not is_blank(cells := split(line, delimiter)):
            yield place, cells


def _named_header(
    sample: Sample, delimiters: Collection[str], wanted: Collection[str]
) -> tuple[int, str, list[str]] | None:
    """The last line before the rows that has two known names or more. A title may have them too."""
    found, known = None, []
    for place, (_, line) in enumerate(sample):
        commented = is_commented(line)
        if found and not commented:
            cells = split(line, found[1])
            if any(is_numeric(cells[column]) for column in known if column < len(cells)):
                break
        if commented and found and not is_commented(sample[found[0]][1]):
            continue
        most = 1
        for delimiter in delimiters:
            options = [_names(line, delimiter)]
            if delimiter == SPACES:
                options.insert(0, re.split(r"\s{2,}", line.strip()))
            for names in options:
                columns = [k for k, name in enumerate(names[:2000]) if name.lower() in wanted or meaning_of(name).role]
                if len(columns) > most and _has_rows_to_match(sample, place, delimiter, names):
                    found, known, most = (place, delimiter, names), columns, len(columns)
    return found


def _has_rows_to_match(sample: Sample, place: int, delimiter: str, names: list[str]) -> bool:
    rows = [cells for _, cells in itertools.islice(_rows(sample, place + 1, delimiter), 20)]
    if not rows:
        return not is_commented(sample[place][1])
    if delimiter == SPACES:
        aligned = (re.split(r"\s{2,}", line.strip()) for _, line in sample[place + 1 : place + 20])
        return any(len(cells) == len(names) for cells in itertools.chain(rows, aligned))
    return any(len(cells) == len(names) or (len(cells) > 1 and not is_commented(sample[place][1])) for cells in rows)


def _delimiter_of_rows(sample: Sample) -> str:
    lines = [line for _, line in sample if re.search(r"\d", line) and not is_commented(line)][-50:]
    for delimiter in _DELIMITERS[:-1]:
        rows = [split(line, delimiter) for line in lines]
        if 2 * sum(len(cells) > 1 and any(map(is_numeric, cells)) for cells in rows) > len(rows):
            words = [line.split() for line in lines if "," in line]
            spaced = delimiter == "," and all(
                len(each) > 1 and all(map(_DECIMAL_COMMA.fullmatch, each)) for each in words
            )
            return SPACES if spaced else delimiter
    return SPACES


def _is_row(cells: list[str], width: int) -> bool:
    """As against a title, which may have a number among its words."""
    numbers = sum(map(is_numeric, cells))
    return numbers > 0 and (len(cells) == width or 2 * numbers > len(cells))


def _by_its_rows(sample: Sample, delimiter: str) -> tuple[int, list[str], int]:
    """Where the rows start, the header if there is one, and the width."""
    rows = list(_rows(sample, 0, delimiter))
    widths = Counter(len(cells) for _, cells in rows if any(map(is_numeric, cells)))
    if not widths:
        raise ContentError(
            f"no header with known names, and no row of numbers, in its first {SAMPLE_LINES} lines: see --delimiter"
            if rows
            else "the table is empty"
        )
    width = widths.most_common(1)[0][0]
    first = next(k for k, (_, cells) in enumerate(rows) if _is_row(cells, width))
    for place, _ in reversed(rows[max(first - 2, 0) : first]):
        names = _names(sample[place][1], delimiter)
        if len(names) == width and (width == 1 or sum(map(bool, names)) > 1) and not _is_unit_row(names):
            return place + 1, names, width
    # The first rows may have only a name, or one such as #12.
    while first and len(rows[first - 1][1]) == width and delimiter != SPACES and not is_numeric(rows[first][1][0]):
        first -= 1
    start = rows[first][0]
    while start and is_commented(sample[start - 1][1]):
        start -= 1
    return start, [], width


def _is_unit_row(cells: list[str]) -> bool:
    units = [unit_named(cell) for cell in cells if cell.strip(" -()[]")]
    return not any(map(is_numeric, cells)) and any(units) and 2 * sum(map(bool, units)) >= len(units)


def find_layout(sample: Sample, delimiter: str | None, wanted: Collection[str]) -> Layout:
    """`wanted` are names, in lower case, that the caller looks for besides the usual ones."""
    if found := _named_header(sample, [delimiter] if delimiter else _DELIMITERS, wanted):
        place, delimiter, header = found
        start, width = place + 1, len(header)
        for earlier, cells in _rows(sample[:place], 0, delimiter):
            if len(cells) == width and sum(map(is_numeric, cells)) > max(1, width / 2):
                raise ContentError(
                    f"line {sample[earlier][0]} is a row, but the header follows on line {sample[place][0]}"
                )
    else:
        delimiter = delimiter or _delimiter_of_rows(sample)
        start, header, width = _by_its_rows(sample, delimiter)
    for place in range(start, min(start + 2, len(sample)) if header else 0):
        units = _names(sample[place][1], delimiter)
        if len(units) == width and _is_unit_row(units):
            units = [unit.strip(" -()[]") for unit in units]
            header, start = (
                [f"{name} ({unit})" if unit else name for name, unit in zip(header, units, strict=True)],
                place + 1,
            )
        elif re.fullmatch(r"[-=+|\s]*[-=]{3}[-=+|\s]*", sample[place][1][:2000]):
            start = place + 1
        else:
            break
    # A delimiter at the end of every line makes no column.
    rows = [cells for _, cells in _rows(sample, start, delimiter)] + [header]
    while width > 1 and all(is_blank(cells[width - 1 :]) for cells in rows):
        width -= 1
    return Layout(
        delimiter, header[:width], width, sample[start:], "".join(line for _, line in sample[: start - bool(header)])
    )
