"""Text with one node to a line: latitude, longitude and value. The lines may come in any order."""

import re
from typing import IO, Any

import numpy as np

from grs80 import _text
from grs80._axis_names import LATITUDE, LONGITUDE
from grs80._dispatch.arguments import Array
from grs80._files import ContentError, check_last_number, decode
from grs80.errors import with_advice
from grs80.grids.formats._common import FORMAT_OPTIONS, Content, NotInDegrees, Reference, raster_from_corner, read_text
from grs80.grids.formats.meaning import to_si
from grs80.grids.raster import Coding

# It begins with a digit, or a sign or point before one: a rule of dashes is no row.
_FIRST_ROW = re.compile(rb"(?im)^[ \t]*[-+]?\.?\d[-+.\ded]*(?:[ \t,;]+(?:[-+.\d][-+.\ded]*|nan)){2,}[ \t,;\r]*$")
# A spreadsheet's error, such as #N/A, is no comment.
_COMMENT = r"#(?!(?:N/A|NV|[A-Z/0]+[!?])(?:[,;\s]|$)).*"
_LONGEST_HEADER = 1 << 16
_ROLES = {"lat": f"{LATITUDE}|y", "lon": f"{LONGITUDE}|x"}
# Marks for holes, of either sign: rows of nines with or without decimals, the ends of the integer types, and GTX's.
_NINES = [float(f"{'9' * digits}.{'9' * decimals}") for digits in range(2, 11) for decimals in range(7)]
_HOLES = (*(nines for nines in _NINES if nines > 1000), 32767, 32768, 2**31 - 1, 2**31, 88.8888)
# These may also be heights, where other values come within a tenth of them.
_SMALL_HOLES = [nines for nines in _NINES if nines < 1000]
_KNOWN_UNITS = ("m", "m s-2")
_DEGREES = re.compile(r"(?i)[(\[]?(?:°|dd|grad|(?:dec\w*\W?)?deg[\w. ]*)[)\]]?")
_OTHER_ANGLES = re.compile(r"(?i)(?:^|[\W_])(rad|radians?|gons?|grads|gradians?)[)\]]?$")
# A list that fills less of its rows and columns than this is taken for scattered points.
_LEAST_FILLED = 0.05
# In steps. Positions are rounded in print.
_FARTHEST_FROM_NODE = 0.07


def read(file: IO[bytes], columns: str, reference: Reference | None) -> Content:
    roles = _roles_asked(columns) if columns else None
    text = read_text(file).replace(b'"', b"")
    first = _FIRST_ROW.search(text, 0, 2 * _LONGEST_HEADER)
    if not first or first.start() > _LONGEST_HEADER:
        raise ContentError(
            "it has no lines of three or more numbers alone, such as latitude, longitude and value "
            "(cut short, with a column of text or an empty one, or the wrong format?)"
        )
    header = decode(text[: first.start()])
    table = _table(text, first)
    _refuse_spoilt_row(header, table.shape[1])
    labels = _labels(header, table.shape[1])
    names = next((cells for cells in labels if {"lat", "lon"} <= set(map(_role, cells))), [])
    if roles and len(roles) > table.shape[1]:
        raise ContentError(f"format names {len(roles)} columns, but it has {table.shape[1]}")
    roles = roles or _roles_named(names) or _roles_evident(table, reference)
    lat, lon, values = (table[:, roles.index(role)] for role in ("lat", "lon", "value"))
    if not (np.isfinite(lat).all() and np.isfinite(lon).all()):
        raise ContentError("a latitude or longitude is not a number")
    if abs(lat).max() > 90 or abs(lon).max() > 720:
        raise ContentError("its positions are not latitudes and longitudes in degrees (swapped, or projected?)")
    factor, attrs = _meaning(names[roles.index("value")]) if names else (1.0, {})
    for cells in labels:
        *angles, label = (cells[roles.index(role)] for role in ("lat", "lon", "value"))
        if all(map(_OTHER_ANGLES.search, angles)):
            raise ContentError(f"its positions must be in degrees, but its header has {angles[0]!r} over them")
        if "units" not in attrs and (stated := _stated_unit(label, angles)):
            factor, attrs["units"] = stated
    stored, origin, steps = _arrange(lat, lon, _without_holes(values))
    return [raster_from_corner(stored, origin, steps, Coding(scale=factor))], attrs


def _table(text: bytes, first: re.Match[bytes]) -> Array:
    """The numbers from the first row on, with as many in each line as in that one."""
    before, body, row = text.count(b"\n", 0, first.start()), text[first.start() :], first[0]
    if b";" in row or re.fullmatch(rb"\s*[^\s,]+(,\d+)?(\s+[^\s,]+(,\d+)?){2,}\s*", row):
        decimal_commas = bytes.maketrans(b",;", b". ")
        body, row = body.translate(decimal_commas), row.translate(decimal_commas)
    if b"#" in body:
        body = re.sub(_COMMENT.encode(), b"", body)
    width = len(row.replace(b",", b" ").split())
    values = np.empty(min(width * (body.count(b"\n") + 1), len(body) // 2 + 1))
    found, end = _text.scan_numbers(body, 0, values)
    filled_lines = body.count(b"\n") + 1 - len(re.findall(rb"\n[ \t\r,\x1a]*(?=\n|\Z)", body))
    if end < len(body) or found != width * filled_lines:
        raise _bad_line(body, before, width)
    if abs(values[found - 1]) not in _HOLES:
        check_last_number(body[-4000:].replace(b",", b" "), before + body.count(b"\n") + 1)
    return values[:found].reshape(-1, width)


def _bad_line(body: bytes, before: int, width: int) -> ContentError:
    room = np.empty(width)
    for number, line in enumerate(body.split(b"\n"), before + 1):
        if _text.scan_numbers(line, 0, room) not in ((0, len(line)), (width, len(line))):
            return ContentError(f"line {number}: {decode(line[:80]).strip()!r} is not {width} numbers, as the first is")
    return ContentError("not a list of latitude, longitude and value")


def _refuse_spoilt_row(header: str, width: int) -> None:
    """A first row with one bad cell must not pass for a line of the header."""
    *above, last = header.rstrip().split("\n")
    for separator in (";", ",", None):
        cells = last.split(separator)
        numbers = sum(bool(re.fullmatch(r"\s*[-+]?\d[.,\d]*\s*", cell)) for cell in cells)
        if numbers >= width - 1 and len(cells) <= width and not re.match(rf"\s*(%|{_COMMENT})", last):
            raise ContentError(f"line {len(above) + 1}: {last.strip()[:80]!r} is not {width} numbers, as the next is")


def _roles_asked(columns: str) -> list[str]:
    roles = [word if word == "-" else _role(word) for word in map(str.strip, columns.split(","))]
    if sorted(role for role in roles if role != "-") != ["lat", "lon", "value"]:
        raise ValueError(f"format must name lat, lon and value once each, and other columns '-'; not {columns!r}")
    return roles


def _role(name: str) -> str:
    word = re.split(r"[\W_]", name.lower())[0]
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, word)), "value")


def _labels(header: str, width: int) -> list[list[str]]:
    """The lines above the numbers that have a cell for each column, such as names or units; the last line first."""
    found = []
    for line in reversed(header.splitlines()):
        line = line.strip(" \t#%!/,;")
        # A unit may stand apart from its name, as in "N (cm)" or "N in cm".
        joined = re.sub(r"\s+(?=[(\[])", "", re.sub(r" in (\w+)(?=$|[\s,;])", _bracketed_unit, line))
        splits = (split for text in (joined, line) for split in (re.split(r"\s*[,;\t]\s*", text), text.split()))
        found += [cells for cells in splits if len(cells) == width]
    return found


def _bracketed_unit(words: re.Match[str]) -> str:
    return f"({words[1]})" if to_si(words[1])[1] in _KNOWN_UNITS else words[0]


def _roles_named(names: list[str]) -> list[str] | None:
    roles = list(map(_role, names))
    # Surveyors in much of Europe put x to the north, so x and y settle nothing.
    if sorted(roles) != ["lat", "lon", "value"] or {"x", "y"} & {re.split(r"[\W_]", name.lower())[0] for name in names}:
        return None
    return roles


def _roles_evident(table: Array, reference: Reference | None) -> list[str]:
    """The order of the columns, if only one keeps latitudes within ±90°, or only one agrees with the reference."""
    if table.shape[1] != 3:
        raise _asking_for_columns(f"it has {table.shape[1]} columns")
    reach = abs(table[:, :2]).max(axis=0)
    if reach.min() > 90 or reach.max() > 720:
        raise NotInDegrees("its first two columns are not latitudes and longitudes in degrees (projected?)")
    lat_first = [reach[0] <= 90, reach[1] <= 90]
    if all(lat_first) and reference:
        sample = table[:: len(table) // 500 + 1]
        values = _without_holes(sample[:, 2])
        sample = sample[np.isfinite(values)]
        # Small values may be corrections or errors, and agree by chance.
        if len(sample) and np.median(abs(sample[:, 2])) > 5:
            misfits = [np.median(abs(reference(sample[:, k], sample[:, 1 - k]) - sample[:, 2])) for k in (0, 1)]
            lat_first = [misfits[k] < 3 and misfits[1 - k] > 10 for k in (0, 1)]
    if sum(lat_first) != 1:
        raise _asking_for_columns("either of its first two columns could be the latitude")
    return ["lat", "lon", "value"] if lat_first[0] else ["lon", "lat", "value"]


def _meaning(name: str) -> tuple[float, dict[str, Any]]:
    """From the name of a column, such as "N (cm)" or "geoid_ft"."""
    if parts := re.fullmatch(r"(.+?)(?:[(\[](.+)[)\]]|[_ /]((?:us[_ ]?(?:survey[_ ])?)?[a-z]+(?:_us)?))", name, re.I):
        factor, unit = to_si(parts[2] or parts[3])
        if parts[2] or unit in _KNOWN_UNITS:
            return factor, {"long_name": parts[1], "units": unit}
    return 1.0, {"long_name": name}


def _stated_unit(label: str, angles: list[str]) -> tuple[float, str] | None:
    """From a line of units, or of names that were not understood. `angles` stand over the positions in that line.

    They tell it from a remark with as many words, such as "accuracy 2 cm".
    """
    if all(map(_DEGREES.fullmatch, angles)):
        factor, unit = to_si(label.strip("()[]"))
    elif all(_role(angle) != "value" or re.match(r"(?i)[bl](?![a-z])", angle) for angle in angles):
        factor, attrs = _meaning(label)
        unit = attrs.get("units", "")
    else:
        return None
    return (factor, unit) if unit in _KNOWN_UNITS else None


def _without_holes(values: Array) -> Array:
    size = abs(values)
    holes = np.isin(size, _HOLES) | (size > 1e30)
    doubtful = np.isin(size, _SMALL_HOLES)
    others = values[~holes & ~doubtful]
    lowest, highest = (extreme.reduce(others, initial=0) for extreme in (np.fmin, np.fmax))
    holes |= doubtful & ((0.9 * values < lowest) | (0.9 * values > highest))
    return np.where(holes, np.nan, values)


def _axis(name: str, positions: Array) -> tuple[Array, float, float]:
    """Each position's index, the first node, and the step."""
    nodes, which = np.unique(positions.round(9), return_inverse=True)
    if nodes.size < 2:
        raise ContentError(f"not a grid, or cut short: it has only one {name}")
    gaps = np.diff(nodes)
    indices = np.r_[0, np.cumsum(np.rint(gaps / gaps[gaps < 1.5 * gaps.min()].mean()))]
    first, step = nodes[0], (nodes[-1] - nodes[0]) / indices[-1]
    astray = abs(first + step * indices - nodes).max()
    if astray > _FARTHEST_FROM_NODE * step:
        raise ContentError(f"its {name}s are not evenly spaced: these are scattered points, not a grid")
    # Print rounds 47°01′ to 47.0167. Take the round angles if they fit as well.
    for parts in (60, 240, 7200):
        round_first, round_step = (round(angle * parts) / parts for angle in (first, step))
        if abs(round_first + round_step * indices - nodes).max() <= astray + 1e-9:
            return indices[which], round_first, round_step
    return indices[which], first, step


def _arrange(lat: Array, lon: Array, values: Array) -> tuple[Array, tuple[float, float], tuple[float, float]]:
    """The values in rows and columns, with holes where a node has no line; the first node; and the steps."""
    meridians = np.unique(lon)
    if meridians.size > 1 and (gaps := np.diff(meridians)).max() > 180:
        # The grid lies across the meridian at which its longitudes start again.
        lon = np.where(lon <= meridians[gaps.argmax()], lon + 360, lon)
    (rows, south, lat_step), (columns, west, lon_step) = _axis("latitude", lat), _axis("longitude", lon)
    if (rows.max() + 1) * (columns.max() + 1) * _LEAST_FILLED > values.size:
        raise ContentError("its points fill too little of a grid: these are scattered points, not a grid")
    rows, columns = rows.astype(np.intp), columns.astype(np.intp)
    stored = np.full((rows.max() + 1, columns.max() + 1), np.nan)
    stored[rows, columns] = values
    kept = stored[rows, columns]
    differs = (kept != values) & ~(np.isnan(kept) & np.isnan(values))
    if differs.any():
        at = differs.argmax()
        raise ContentError(f"the node at latitude {lat[at]:g}, longitude {lon[at]:g} has two different values")
    return stored, (south, west), (lat_step, lon_step)


def _asking_for_columns(trouble: str) -> ContentError:
    return with_advice(
        ContentError(f"{trouble}. Name its columns in a first line, or say what they are ('-' skips one) with "),
        python="format='lat,lon,value' or format='lon,lat,value'",
        shell=f"lat,lon,value or lon,lat,value after {FORMAT_OPTIONS}",
    )
