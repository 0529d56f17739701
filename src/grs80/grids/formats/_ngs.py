"""The geoids of the US National Geodetic Survey, binary or as text, and those that Japan's GSI publishes in that text.

The header is the south, the west, their steps, the rows, the columns and a 1. Then come the rows from the south.
"""

import re
import struct
from typing import IO

from grs80._files import ContentError, plain_text
from grs80.grids.formats._common import (
    NUMBER,
    Content,
    check_node_count,
    from_south_west,
    raster_from_corner,
    read_header,
    read_nodes,
    read_numbers,
    read_text,
    tidy_angle,
)
from grs80.grids.raster import Coding

# GSI adds the model's version, such as "ver2.2".
TEXT_HEADER = (
    rb"\A\s*" + rb"(%b)[\s,]+" % NUMBER * 4 + rb"(\d{1,18})[\s,]+(\d{1,18})[\s,]+1(?:[ \t]+[A-Za-z]\S*)?[ \t\r]*\n"
)
# Some models mark holes with ±999 or ±9999, far beyond any geoid height.
_CODING = Coding(limit=998.0)
_QUARTER_MINUTES = 240


def read(file: IO[bytes]) -> Content:
    is_text = re.match(TEXT_HEADER, plain_text(file.read(1024)))
    file.seek(0)
    return _read_text(read_text(file)) if is_text else _read_binary(file)


def _read_binary(file: IO[bytes]) -> Content:
    header = read_header(file, 44, "NGS")
    order = {b"\0\0\0\1": ">", b"\1\0\0\0": "<"}.get(header[40:])
    if order is None:
        raise ContentError("not an NGS geoid grid: its header is not four angles, two counts and the kind 1")
    stored = read_nodes(file, order + "f4", struct.unpack_from(order + "2i", header, 32))
    return from_south_west(stored, header, order, _CODING)


def _read_text(text: bytes) -> Content:
    header = re.match(TEXT_HEADER, text)
    if not header:
        raise ContentError("line 1: expected south, west, two steps, rows, columns and 1")
    south, west, lat_step, lon_step = read_numbers(text, 0, 4, last=False)[0].tolist()
    rows, columns = int(header[5]), int(header[6])
    if not (max(abs(south), abs(west)) < 1e12 and 0 < lat_step <= 180 and 0 < lon_step <= 360 and rows and columns):
        raise ContentError("line 1: the corner, steps and counts are not those of a grid in degrees (projected?)")
    check_node_count(rows, columns)
    values, _ = read_numbers(text, header.end(), rows * columns, hole=999)
    steps = _exact_step(lat_step, header[3]), _exact_step(lon_step, header[4])
    return [
        raster_from_corner(values.reshape(rows, columns), (tidy_angle(south), tidy_angle(west)), steps, _CODING)
    ], {}


def _exact_step(step: float, printed: bytes) -> float:
    """GSI prints 1′ as 0.016667, which would put its last row 67 m too far north. The header has no north."""
    places = len(printed.partition(b".")[2]) if re.fullmatch(rb"\d*\.\d+", printed) else 0
    nearest = round(step * _QUARTER_MINUTES) / _QUARTER_MINUTES
    # It may be rounded or cut off.
    if places >= 4 and abs(nearest - step) < 0.7 * 10.0**-places:
        return nearest
    return tidy_angle(step) or step
