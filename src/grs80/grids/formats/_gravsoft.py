"""GRAVSOFT and NGA text grids: south, north, west, east and the two steps, then rows from the north."""

import re
from typing import IO

from grs80._files import ContentError
from grs80.grids.formats._common import (
    NUMBER,
    Content,
    check_node_count,
    raster_from_corner,
    read_numbers,
    read_text,
    tidy_angle,
)
from grs80.grids.raster import Coding

_FIRST_LINE = rb"\s*" + rb"%b[ \t,]+" % NUMBER * 5 + rb"%b[ \t,\r]*\n" % NUMBER


def _is_in_degrees(south: float, north: float, west: float, east: float, lat_step: float, lon_step: float) -> bool:
    return -90 <= south <= north <= 90 and -720 <= west <= east <= 720 and lat_step > 1e-9 and lon_step > 1e-9


def has_its_header(text: bytes) -> bool:
    """Whether the first line is six numbers, which make whole rows and columns. The format has no other mark."""
    if not re.match(_FIRST_LINE, text):
        return False
    south, north, west, east, lat_step, lon_step = header = read_numbers(text, 0, 6, last=False)[0].tolist()
    if not _is_in_degrees(*header):
        return False
    counts = (north - south) / lat_step, (east - west) / lon_step
    # The steps may be rounded.
    return all(abs(count - round(count)) <= 1e-3 * count for count in counts) and max(counts) > 0


def read(file: IO[bytes]) -> Content:
    text = read_text(file)
    header, start = read_numbers(text, 0, 6, last=False)
    south, north, west, east, lat_step, lon_step = header.tolist()
    if not _is_in_degrees(south, north, west, east, lat_step, lon_step):
        raise ContentError("line 1: expected south, north, west, east and two steps in degrees (projected?)")
    south, north, west, east = map(tidy_angle, (south, north, west, east))
    rows, columns = round((north - south) / lat_step) + 1, round((east - west) / lon_step) + 1
    check_node_count(rows, columns)
    values, _ = read_numbers(text, start, rows * columns, hole=9999)
    # The limits are more exact than steps rounded to a few decimals.
    steps = (
        (south - north) / (rows - 1) if rows > 1 else lat_step,
        (east - west) / (columns - 1) if columns > 1 else lon_step,
    )
    values[(abs(values) >= 9999) & (abs(values) <= 10000)] = float("nan")
    return [raster_from_corner(values.reshape(rows, columns), (north, west), steps, Coding())], {}
