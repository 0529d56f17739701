"""The text format of the International Service for the Geoid, versions 1 and 2."""

import itertools
import math
import re
from typing import IO

import grs80.constants as constants
from grs80._files import ContentError
from grs80.grids.formats._common import (
    Content,
    check_node_count,
    raster_from_corner,
    read_numbers,
    read_text,
    split_head,
    tidy_angle,
)
from grs80.grids.raster import Coding

_METRES_PER_UNIT = {"meters": 1.0, "metres": 1.0, "meter": 1.0, "m": 1.0, "feet": constants.INTERNATIONAL_FOOT}
_REQUIRED = {"data format": "grid", "coord type": "geodetic", "data ordering": "n-to-s,w-to-e"}


def _number(fields: dict[str, str], key: str) -> float:
    text = fields.get(key, "")
    if sexagesimal := re.fullmatch(r"([-+]?)(\d{1,3})°(\d{1,2})'(\d{1,2}(?:\.\d*)?)\"", text):
        sign, degrees, minutes, seconds = sexagesimal.groups()
        return float(sign + "1") * (int(degrees) + int(minutes) / 60 + float(seconds) / 3600)
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) or math.isinf(float(text)):
        raise ContentError(f"the header's '{key}' is {f'not a number: {text!r}' if text else 'missing'}")
    return float(text)


def _axis(fields: dict[str, str], name: str, size: int) -> tuple[float, float]:
    """The lowest node and the step. The limits are the cells' edges or the nodes, whichever fits the step."""
    low, high = (tidy_angle(_number(fields, f"{name} {end}")) for end in ("min", "max"))
    stated = _number(fields, f"delta {name}")
    if not (low <= high and stated > 0):
        raise ContentError(f"{name} min, {name} max and delta {name} are out of order")
    by_edges = low + (high - low) / size / 2, (high - low) / size
    by_nodes = low, (high - low) / (size - 1) if size > 1 else stated if low == high else math.inf
    text = fields[f"delta {name}"]
    last_place = 1 / 3600 if "°" in text else 10.0 ** -max(len(text.rstrip("0").partition(".")[2]), 3)
    # The step may be exact, rounded or cut off. Where both fit as well, version 1 means edges, and version 2 nodes.
    readings = (by_edges, by_nodes) if fields.get("isg format", "1").startswith("1") else (by_nodes, by_edges)
    for tolerance, (first, step) in itertools.product((0, 0.505 * last_place, last_place), readings):
        if abs(step - stated) <= tolerance + 1e-6 / size:
            return first, step
    raise ContentError(f"{name} from {low:g} to {high:g} in steps of {stated:g} does not make {size} nodes")


def read(file: IO[bytes]) -> Content:
    text = read_text(file)
    head, start = split_head(text, "ISG")
    pairs = (re.split("[:=]", line, maxsplit=1) for line in head.splitlines())
    fields = {" ".join(pair[0].lower().split()): pair[1].strip() for pair in pairs if len(pair) == 2}
    fields = {key: value for key, value in fields.items() if value != "---"}
    for key, wanted in _REQUIRED.items():
        if fields.get(key, wanted).lower().replace(" ", "") != wanted:
            raise ContentError(f"its {key} is {fields[key]!r}; only a geodetic grid, N-to-S, W-to-E, can be read")
    unit = fields.get("data units", fields.get("units", "meters")).lower()
    if unit not in _METRES_PER_UNIT:
        raise ContentError(f"unknown data units {unit!r}")
    rows, columns = (int(_number(fields, key)) for key in ("nrows", "ncols"))
    if min(rows, columns) < 1:
        raise ContentError("nrows and ncols must be positive")
    check_node_count(rows, columns)
    (south, lat_step), (west, lon_step) = _axis(fields, "lat", rows), _axis(fields, "lon", columns)
    coding = Coding(_number(fields, "nodata") if "nodata" in fields else math.nan, scale=_METRES_PER_UNIT[unit])
    stored = read_numbers(text, start, rows * columns, hole=coding.hole)[0].reshape(rows, columns)[::-1]
    notes = {"name": "model name", "ellipsoid": "ref ellipsoid", "tide_system": "tide system"}
    attrs = {name: fields[key] for name, key in notes.items() if key in fields} | {"units": "m"}
    if re.fullmatch("[0-9]+", fields.get("epsg code", "")):
        attrs["horizontal_crs"] = f"EPSG:{fields['epsg code']}"
    if "tide_system" in attrs:
        attrs["tide_system"] = attrs["tide_system"].replace("-", "_")
    return [raster_from_corner(stored, (south, west), (lat_step, lon_step), coding)], attrs
