"""ICGEM's .gdf: one line for each node, with longitude, latitude and value. Values are converted to SI."""

import math
from typing import IO

import numpy as np

from grs80._files import ContentError
from grs80.constants import MGAL
from grs80.grids.formats._common import (
    Content,
    check_node_count,
    raster_from_corner,
    read_numbers,
    read_text,
    split_head,
)
from grs80.grids.raster import Coding

_TO_SI = {
    "meter": (1.0, "m"),
    "m": (1.0, "m"),
    "mgal": (MGAL, "m s-2"),
    "m/s**2": (1.0, "m s-2"),
    "m**2/s**2": (1.0, "m2 s-2"),
    "eotvos": (1e-9, "s-2"),
    "arcsec": (math.pi / 648000, "radians"),
}
_NOTES = {"model": "modelname", "quantity": "functional", "ellipsoid": "refsysname", "tide_system": "tide_system"}


def read(file: IO[bytes]) -> Content:
    text = read_text(file)
    head, start = split_head(text, "ICGEM")
    fields = {words[0].lower(): words[1] for words in map(str.split, head.splitlines()) if len(words) > 1}
    try:
        rows, columns = int(fields["latitude_parallels"]), int(fields["longitude_parallels"])
        hole = float(fields.get("gapvalue", "nan"))
    except (KeyError, ValueError):
        raise ContentError("latitude_parallels, longitude_parallels or gapvalue is missing or not a number") from None
    unit, layout = fields.get("unit", "").lower(), fields.get("grid_format", "long_lat_value").split("_")
    if unit not in _TO_SI:
        raise ContentError(f"unknown unit {unit!r}")
    if layout[:2] != ["long", "lat"] or layout[-1] != "value" or min(rows, columns) < 1:
        raise ContentError("not a grid of the form long_lat_value")
    check_node_count(rows, columns)
    table = read_numbers(text, start, rows * columns * len(layout), hole=hole)[0].reshape(rows, columns, -1)
    lon, lat = table[..., 0], table[..., 1]
    if not (abs(table[..., :2]) <= 720).all():
        raise ContentError("the positions are not in degrees")
    steps = (lat[-1, 0] - lat[0, 0]) / max(rows - 1, 1) or 1, (lon[0, -1] - lon[0, 0]) / max(columns - 1, 1) or 1
    # Positions are printed to four decimals.
    astray = abs(lat - lat[0, 0] - steps[0] * np.arange(rows)[:, None]) + abs(
        lon - lon[0, 0] - steps[1] * np.arange(columns)
    )
    if astray.max() > 3e-4:
        raise ContentError(f"node {np.argmax(astray > 3e-4) + 1} is not where a regular grid has it")
    scale, units = _TO_SI[unit]
    raster = raster_from_corner(table[..., -1].copy(), (lat[0, 0], lon[0, 0]), steps, Coding(hole, scale=scale))
    attrs = {name: fields[key] for name, key in _NOTES.items() if key in fields} | {"units": units}
    if fields.get("product_type", "").lower() == "topography" and "topography" not in attrs.get("quantity", ""):
        attrs["quantity"] = "topography"
    return [raster], attrs
