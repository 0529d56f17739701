"""From a table's first lines: its delimiter, its header, and where its rows start."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from grs80._files import ContentError
from grs80.files.tables.headers import is_piece, mentions_height, read_heading
from grs80.files.tables.notation import is_missing, is_numeric
from grs80.files.tables.records import SPACES, aligned_cells, is_blank, is_commented, split
from grs80.files.tables.source import Lines
from grs80.files.tables.wide_columns import fields_per_column
from grs80.files.words import unit_named

# The lines, not counting empty ones and comments, in which the header must be; and the most text to hold for that.
SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 2_000_000
_DELIMITERS = ("\t", ";", "|", ",", SPACES)
_DECIMAL_COMMA = re.compile(r"[^,]*|[-+]?[\d.]*\d,\d+([eE][-+]?\d+)?")

_RULE = re.compile(r"[-=+|\s]*[-=]{3}[-=+|\s]*")
# In the files of ICGEM and ISG, all before this line is description.
_END_OF_HEAD = re.compile(r"\s*end_of_head\b")

Sample = list[tuple[int, str]]


class StatedStructure(NamedTuple):
    """What the user has said of the table."""

    delimiter: str | None = None
    header_line: int | None = None
    no_header: bool = False
    skip_lines: int = 0
    # Names of columns, in lower case, to look for besides the usual ones.
    names: Collection[str] = ()
    projected: bool = False


class TableStructure(NamedTuple):
    delimiter: str
    # Empty for a table that has none.
    header: list[str]
    width: int
    # The first lines of the rows.
    sample: Sample
    # All that comes before them.
    title: str = ""
    # Empty where each column is one field.
    fields_per_column: tuple[int, ...] = ()
    line_end: str = "\n"


class _Header(NamedTuple):
    place: int
    delimiter: str
    names: list[str]


def _take_sample(lines: Lines, skipped: int) -> tuple[Sample, str]:
    """The first lines after those that are skipped, and the text of those."""
    sample: Sample = []
    count, size, before = 0, 0, ""
    for number, line in lines:
        if number <= skipped:
            before += line if len(before) < _SAMPLE_CHARACTERS else ""
            continue
        sample.append((number, line))
        count, size = count + bool(line.strip() and not is_commented(line)), size + len(line) + 50
        if count == SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
            break
    return sample, before


def _names(line: str, delimiter: str) -> list[str]:
    line = line.lstrip().lstrip("#%/ \t") if is_commented(line) and re.match(r"\s*[#%/]+\s*\w", line) else line
    if delimiter != SPACES:
        return [cell.strip() for cell in split(line, delimiter)]
    if re.fullmatch(r"(?:\s*[([][^()[\]]*[)\]])+\s*", line):
        return re.findall(r"[([][^()[\]]*[)\]]", line)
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


def _readings(line: str, stated: StatedStructure) -> Iterator[tuple[str, list[str], list[int]]]:
    """Each way to split a line into names: the delimiter, the names, and the places of those that are known."""
    for delimiter in [stated.delimiter] if stated.delimiter else _DELIMITERS:
        options = [_names(line, delimiter)]
        if delimiter == SPACES:
            # A lone # may head a column of numbers, but % only marks a comment.
            aligned = re.split(r"\s{2,}", line.strip())
            options = [*options, aligned[1:]] if aligned[0] == "%" else [aligned, *options]
        for names in options:
            known = (name.lower() in stated.names or read_heading(name, stated.projected).role for name in names[:2000])
            yield delimiter, names, [place for place, is_known in enumerate(known) if is_known]


def _named_header(sample: Sample, stated: StatedStructure) -> _Header | None:
    """The last line before the rows that has two known names or more. A title may have them too."""
    found, known = None, []
    for place, (_, line) in enumerate(sample):
        commented = is_commented(line)
        if found and not commented:
            cells = split(line, found.delimiter)
            if any(is_numeric(cells[column]) for column in known if column < len(cells)):
                break
        if commented and found and not is_commented(sample[found.place][1]):
            continue
        most = 1
        for delimiter, names, columns in _readings(line, stated):
            if len(columns) > most and _has_rows_to_match(sample, _Header(place, delimiter, names), columns):
                found, known, most = _Header(place, delimiter, names), columns, len(columns)
    return found


def _header_at(sample: Sample, place: int, stated: StatedStructure) -> _Header | None:
    """That line's names, split so that they fit the rows below."""
    best, best_score = None, (-1, 0)
    usual = stated.delimiter or _delimiter_of_rows(sample[place + 1 :])
    for delimiter, names, known in _readings(sample[place][1], stated):
        header, score = _Header(place, delimiter, names), (len(known) if len(names) > 1 else 0, min(len(names), 2))
        fits = len(names) > 1 or all(len(cells) == 1 for cells in _first_rows(sample, header._replace(delimiter=usual)))
        if names and score > best_score and fits and _has_rows_to_match(sample, header, ()):
            best, best_score = header, score
    return best


def _first_rows(sample: Sample, header: _Header) -> list[list[str]]:
    return [cells for _, cells in itertools.islice(_rows(sample, header.place + 1, header.delimiter), 20)]


def _has_rows_to_match(sample: Sample, header: _Header, known: Collection[int]) -> bool:
    place, delimiter, names = header
    rows, width, commented = _first_rows(sample, header), len(names), is_commented(sample[place][1])
    if not rows:
        return not commented
    start, with_units = _below_header(sample, place + 1, delimiter, names)
    if fields_per_column(with_units, rows[start - place - 1 :]):
        return True
    if delimiter != SPACES:
        return any(len(cells) == width or (len(cells) > 1 and not commented) for cells in rows)
    # Any prose splits at spaces, so here the known columns must also hold something that could be a value.
    aligned = (aligned_cells(line, width) or [] for _, line in sample[place + 1 : place + 20])
    return any(
        len(cells) == width and (not known or any(_may_be_value(cells[column]) for column in known))
        for cells in itertools.chain(rows, aligned)
    )


def _may_be_value(cell: str) -> bool:
    return is_numeric(cell) or is_missing(cell) or cell[:1].isdecimal()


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


def _by_its_rows(sample: Sample, delimiter: str, may_have_header: bool) -> tuple[int, list[str], int]:
    """Where the rows start, the header if there is one, and the width."""
    rows = list(_rows(sample, 0, delimiter))
    widths = Counter(len(cells) for _, cells in rows if any(map(is_numeric, cells)))
    if not widths:
        raise ContentError(
            f"its first {SAMPLE_LINES} lines have no header with known names and no row of numbers: "
            "say where the header is with `header_line`, or what separates the cells with `delimiter`"
            if rows
            else "the table is empty"
        )
    width = widths.most_common(1)[0][0]
    first = next(k for k, (_, cells) in enumerate(rows) if _is_row(cells, width))
    for place, _ in reversed(rows[max(first - 2, 0) : first] if may_have_header else []):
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
    filled = [cell for cell in cells if cell.strip(" -()[]")]
    units = [unit_named(cell) or is_piece(cell, "minutes") or is_piece(cell, "seconds") for cell in filled]
    return not any(map(is_numeric, cells)) and any(units) and 2 * sum(map(bool, units)) >= len(units)


def _header_above_end_of_head(sample: Sample, end: int, stated: StatedStructure) -> _Header | None:
    """The names stand on the last line of the description, or above a line of units."""
    for place in range(max(end - 2, 0), end):
        if sample[place][1].strip() and (header := _header_at([sample[place], *sample[end + 1 :]], 0, stated)):
            between = [_names(line, header.delimiter) for _, line in sample[place + 1 : end]]
            if all(map(_is_unit_row, between)) and not any(map(is_numeric, header.names)):
                return header._replace(place=place)
    return None


def _stated_header(sample: Sample, stated: StatedStructure) -> _Header:
    if not sample or sample[0][0] != stated.header_line or not sample[0][1].strip():
        raise ContentError(f"`header_line={stated.header_line}`: that line is empty, or past the table's end")
    if header := _header_at(sample, 0, stated):
        return header
    raise ContentError(
        f"line {stated.header_line} does not have one name for each column of the rows below it: "
        f"add `delimiter`, or write `skip_lines={stated.header_line}` and `no_header=True`, "
        "and name the columns with `columns`"
    )


def _check_no_row_above(sample: Sample, header: _Header) -> None:
    for earlier, cells in _rows(sample[: header.place], 0, header.delimiter):
        if len(cells) == len(header.names) and sum(map(is_numeric, cells)) > max(1, len(cells) / 2):
            number = sample[header.place][0]
            raise ContentError(
                f"line {sample[earlier][0]} is a row, but the header follows on line {number}: "
                f"to leave out all that is above the header, add `header_line={number}`"
            )


def _below_header(sample: Sample, start: int, delimiter: str, header: list[str]) -> tuple[int, list[str]]:
    """Where the rows start, past a line of units or a rule; and the header with those units."""
    for place in range(start, min(start + 2, len(sample))):
        line = sample[place][1]
        if len(units := _names(line, delimiter)) == len(header) and _is_unit_row(units):
            units = [unit.strip(" -()[]") for unit in units]
            header = [
                f"{name} ({unit})" if name and unit else name or unit for name, unit in zip(header, units, strict=True)
            ]
        elif not (_RULE.fullmatch(line[:2000]) or _END_OF_HEAD.match(line)):
            break
        start = place + 1
    return start, header


def _with_upper_row(sample: Sample, place: int, delimiter: str, header: list[str]) -> list[str]:
    """A heading that is merged over two rows stands in the upper one, above nothing or above its unit."""
    upper = _names(sample[place - 1][1], delimiter) if place and delimiter != SPACES else []
    over_gaps = {k: name for k, name in enumerate(upper[: len(header)]) if not header[k] or unit_named(header[k])}
    over_gaps = {k: name for k, name in over_gaps.items() if name and not read_heading(header[k], True).role}
    # Otherwise that row is a title.
    if not any(read_heading(name).role or (k and mentions_height(name)) for k, name in over_gaps.items()):
        return header
    return [f"{over_gaps[k]} {name}".strip() if k in over_gaps else name for k, name in enumerate(header)]


def find_structure(lines: Lines, stated: StatedStructure) -> TableStructure:
    """This takes the table's first lines from `lines`, and gives back those that are rows as `sample`."""
    sample, skipped = _take_sample(lines, max(stated.skip_lines, (stated.header_line or 1) - 1))
    end = next((place for place, (_, line) in enumerate(sample) if _END_OF_HEAD.match(line)), -1)
    found = None
    if stated.header_line:
        found = _stated_header(sample, stated)
    elif end >= 0 and not stated.no_header:
        found = _header_above_end_of_head(sample, end, stated)
    elif not stated.no_header and (found := _named_header(sample, stated)):
        _check_no_row_above(sample, found)
    if found:
        delimiter, header, width, start = found.delimiter, found.names, len(found.names), found.place + 1
    else:
        delimiter = stated.delimiter or _delimiter_of_rows(sample[end + 1 :])
        start, header, width = _by_its_rows(sample[end + 1 :], delimiter, not stated.no_header)
        start += end + 1
    if header:
        header = header if stated.header_line else _with_upper_row(sample, start - 1, delimiter, header)
        start, header = _below_header(sample, start, delimiter, header)
    rows = [cells for _, cells in _rows(sample, start, delimiter)]
    fields = fields_per_column(header, rows[:20])
    # A delimiter at the end of every line makes no column.
    while width > 1 and all(is_blank(cells[width - 1 :]) for cells in [*rows, header]):
        width -= 1
    title = skipped + "".join(line for _, line in sample[: start - bool(header)])
    line_end = re.search(r"\r?\n$|\r$|$", sample[0][1])[0]  # type: ignore[index]
    return TableStructure(delimiter, header[:width], width, sample[start:], title, fields, line_end or "\n")
