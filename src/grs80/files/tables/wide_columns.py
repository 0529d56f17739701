"""Columns that have one name and several fields, as a time and an angle have in RTKLIB's solutions."""

import re
from collections import Counter
from collections.abc import Sequence

_DATE_AND_TIME = re.compile(r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}) \d\d?:\d\d\S*")
_WEEK_AND_SECONDS = re.compile(r"\d{1,4} \d{1,6}(\.\d*)?")
_TIME_SCALE = re.compile(r"GPST|UTC|JST|GST|BDT")
_SEXAGESIMAL_NAME = re.compile(r"""(?i).*[([](?:\W*d ?m ?s|d'")[)\]]""")
_DEGREES_MINUTES_SECONDS = re.compile(r"[-+]?\d{1,3} \d\d? \d\d?(\.\d*)?")


def fields_per_column(names: Sequence[str], rows: Sequence[Sequence[str]]) -> tuple[int, ...]:
    """How many of a row's fields belong to each name, if that explains why most rows have more fields than names."""
    if not names:
        return ()
    explained = Counter(_fields_in(names, row) for row in rows)
    return next((counts for counts, times in explained.items() if counts and 2 * times >= len(rows)), ())


def is_date_and_time(first: str, second: str) -> bool:
    return bool(_DATE_AND_TIME.fullmatch(f"{first.strip()} {second.strip()}"))


def _fields_in(names: Sequence[str], row: Sequence[str]) -> tuple[int, ...]:
    if len(row) <= len(names):
        return ()
    counts, start = [], 0
    for name in names:
        two, three = (" ".join(field.strip() for field in row[start : start + count]) for count in (2, 3))
        is_date = _DATE_AND_TIME.fullmatch(two) and " " not in row[start].strip()
        is_week = _TIME_SCALE.fullmatch(name) and _WEEK_AND_SECONDS.fullmatch(two)
        is_angle = _SEXAGESIMAL_NAME.fullmatch(name) and _DEGREES_MINUTES_SECONDS.fullmatch(three)
        counts.append(2 if is_date or is_week else 3 if is_angle else 1)
        start += counts[-1]
    return tuple(counts) if start == len(row) else ()
