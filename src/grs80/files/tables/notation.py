"""The ways in which people write one number or angle."""

import math
import re
from collections.abc import Sequence

import numpy as np

from grs80._dispatch.arguments import Array

_SAME = str.maketrans(
    dict.fromkeys("−–‐", "-")
    | dict.fromkeys("\xa0\u2009\u202f\t", " ")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("\u200b\ufeff\u200e\u200f")
)
_MISSING = {"", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-", "\\n"}
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+|[dD][-+]\d+)?", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2})([ ',.])(\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?", re.ASCII)
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"(?P<before>[NSEW]?) ?(?P<sign>[-+]?) ?{_PART}"
    rf"(?:(?: ?[°d:*] ?|[ -]){_PART}(?:(?: ?['m:] ?|[ -]){_PART}(?: ?(?:\"|''|(?-i:s)))?| ?['m])?| ?[°d])?"
    r" ?(?P<after>[NSEW]?)",
    re.ASCII | re.IGNORECASE,
)
_ANGLE_WORDS = {"deg(rees?)?": "°", "min(utes?)?": "'", "sec(onds?)?": '"'}
_ANGLE_WORDS |= {"north": "N", "south": "S", "east": "E", "west": "W"}
_ANGLE_WORD = re.compile(
    "(?<![a-z])(?:" + "|".join(f"({word.replace('(', '(?:')})" for word in _ANGLE_WORDS) + r")\b", re.I
)
_SEA_LEVEL = re.compile(r"(.*?) ?(above|below) sea level", re.I)
_WITH_UNIT = re.compile(r"([-+\d.,' ]*\d) ?([a-df-zA-DF-Zµμ].*)")
_NMEA_ADVICE = "; if degrees and minutes are run together as in NMEA, write lat[ddmm.mm] and lon[ddmm.mm] in `columns`"


class NotationError(Exception):
    """Why a cell cannot be read, to follow the cell in a message."""


def tidy(cell: str) -> str:
    # A spreadsheet keeps a number as text by an apostrophe.
    return " ".join(cell.translate(_SAME).split()).removeprefix("'")


def with_symbols(text: str) -> str:
    """An angle with symbols for its words: 33 deg 55' South becomes 33 ° 55' S."""
    return _ANGLE_WORD.sub(lambda word: list(_ANGLE_WORDS.values())[(word.lastindex or 1) - 1], text)


def split_sea_level(text: str) -> tuple[str, bool]:
    """A height without the words that ExifTool puts after it, and whether they said "below"."""
    match = _SEA_LEVEL.fullmatch(text[:100])
    return (match[1], match[2].lower() == "below") if match else (text, False)


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def is_numeric(cell: str) -> bool:
    """Whether it is a number or an angle in any notation."""
    text = tidy(cell)
    return len(text) < 400 and bool(
        _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text) or _SEXAGESIMAL.fullmatch(with_symbols(text))
    )


def is_plain_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text[:400]))


def rough_number(cell: str) -> float:
    """The cell's value if it is a plain number, and otherwise NaN: for clues, never for results."""
    text = tidy(cell)
    return (
        float(text.lower().replace(",", ".").replace("d", "e"))
        if len(text) < 400 and is_plain_number(text)
        else math.nan
    )


def rough_numbers(rows: Sequence[Sequence[str]], place: int) -> Array:
    """Those of a column, without any that are too large to compute with."""
    values = np.array([rough_number(row[place]) for row in rows])
    return np.where(abs(values) < 1e12, values, np.nan)


def is_one_number(text: str) -> bool:
    """With or without a hemisphere."""
    return bool(_PLAIN.fullmatch(text[:400].strip("NSEWnsew ")))


def is_ambiguous(text: str) -> bool:
    """As 1,234 is, which may have decimals or thousands."""
    grouped = _GROUPED.fullmatch(text)
    return bool(grouped and grouped[2] in ".," and len(grouped[3]) == 3 and not grouped[4])


def decimal_mark(text: str, is_angle: bool) -> str:
    """The mark that this cell proves, or ""."""
    if not is_numeric(text) or (is_ambiguous(text) and not is_angle):
        return ""
    if not is_angle and (grouped := _GROUPED.fullmatch(text)):
        return grouped[4] or {".": ",", ",": "."}.get(grouped[2], "")
    return "," if "," in text else "." if "." in text else ""


def split_unit(text: str) -> tuple[str, str]:
    with_unit = _WITH_UNIT.fullmatch(text[:60])
    return (with_unit[1], with_unit[2]) if with_unit else (text, "")


def read_number(text: str, mark: str, may_group: bool) -> float:
    """`mark` is the decimal mark, or "" if it is not known. `may_group` trusts the other to separate thousands."""
    if len(text) > 400:
        raise NotationError("is not a number")
    if text.startswith("="):
        raise NotationError("is a formula that was never computed: open the file in a spreadsheet, and save it")
    if is_ambiguous(text) and not (mark and (mark in text or may_group)):
        raise NotationError("may have decimals or thousands: give the decimal mark, with `decimal=.` or `decimal=,`")
    if (grouped := _GROUPED.fullmatch(text)) and not (is_ambiguous(text) and mark in text):
        text = f"{grouped[1]}{grouped[3].replace(grouped[2], '')}.{grouped[5] or ''}"
    if not _PLAIN.fullmatch(text) or math.isinf(value := float(text.lower().replace(",", ".").replace("d", "e"))):
        raise NotationError("is not a number")
    return value


def read_angle(text: str, hemispheres: str) -> tuple[float, bool]:
    """The angle, and whether its notation makes it degrees. `hemispheres` is "NS" or "EW"."""
    if _PLAIN.fullmatch(text[:400]):
        return read_number(text.replace(",", "."), ".", False), False
    if not (match := _SEXAGESIMAL.fullmatch(text)):
        raise NotationError("is not an angle" + _NMEA_ADVICE * is_one_number(text))
    letter = (match["before"] + match["after"]).upper()
    parts = [part.replace(",", ".") for part in match.groups()[2:5] if part]
    if letter not in hemispheres or len(letter) > 1:
        raise NotationError(
            f"is not {' or '.join(hemispheres)} (if latitude and longitude are swapped, name them with `columns`)"
        )
    if letter and match["sign"]:
        raise NotationError("has both a sign and a hemisphere")
    negative = match["sign"] == "-" or letter == hemispheres[1]
    return _sexagesimal(parts, negative), True


def unpack_angle(value: float) -> float:
    """From DD.MMSSss."""
    degrees, digits = f"{abs(value):.12f}".split(".")
    return _sexagesimal([degrees, digits[:2], f"{digits[2:4]}.{digits[4:]}"], value < 0)


def _sexagesimal(parts: list[str], negative: bool) -> float:
    degrees, minutes, seconds = (*map(float, parts), 0.0, 0.0)[:3]
    if any("." in part for part in parts[:-1]) or minutes >= 60 or seconds > 60:
        raise NotationError("has impossible minutes or seconds")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)
