"""GRAVSOFT and NGA text grids: south, north, west, east and the two steps, then rows from the north."""

from typing import IO

from grs80._files import ContentError, plain_text
from grs80.grids.formats._common import Content, lattice, read_numbers, tidy_angle
from grs80.grids.raster import Coding


def read(file: IO[bytes]) -> Content:
    text = plain_text(file.read())
    header, start = read_numbers(text, 0, 6, last=False)
    south, north, west, east, lat_step, lon_step = header.tolist()
    if not (-90 <= south <= north <= 90 and -720 <= west <= east <= 720 and lat_step > 1e-9 and lon_step > 1e-9):
        raise ContentError("line 1: expected south, north, west, east and two steps in degrees (projected?)")
    south, north, west, east = map(tidy_angle, (south, north, west, east))
    rows, columns = round((north - south) / lat_step) + 1, round((east - west) / lon_step) + 1
    values, _ = read_numbers(text, start, rows * columns, hole=9999)
    # The limits are more exact than steps rounded to a few decimals.
    steps = (
        (south - north) / (rows - 1) if rows > 1 else lat_step,
        (east - west) / (columns - 1) if columns > 1 else lon_step,
    )
    values[(abs(values) >= 9999) & (abs(values) <= 10000)] = float("nan")
    return [lattice(values.reshape(rows, columns), (north, west), steps, Coding())], {}
