"""A rectangle of latitude and longitude."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.options import check_number
from grs80.files.report import OptionError


class Region(NamedTuple):
    south: float
    north: float
    west: float
    # Not less than west, so beyond 180 where the region crosses the antimeridian.
    east: float


def check_region(limits: Sequence[float]) -> Region:
    if isinstance(limits, str) or len(limits) != 4:
        raise OptionError("`region` must be four numbers: south, north, west and east, in degrees")
    south, north, west, east = (check_number("region", limit) for limit in limits)
    east += 360 * (east < west)
    if not (-90 <= south <= north <= 90 and -360 <= west <= east <= west + 360 <= 720):
        raise OptionError("`region` must be SOUTH,NORTH,WEST,EAST, with latitudes within ±90°")
    return Region(south, north, west, east)


def region_around(lat: Array, lon: Array, margin: float = 0.0) -> Region | None:
    """The smallest that reaches `margin` degrees of arc beyond these points; None if there are none."""
    known = (abs(lat) <= 90) & np.isfinite(lon)
    if not known.any():
        return None
    lat, lon = lat[known], lon[known]
    lon = min((lon, (lon + 180) % 360 - 180, lon % 360), key=lambda each: round(np.ptp(each), 6))
    south, north = max(lat.min() - margin, -90), min(lat.max() + margin, 90)
    across = margin / math.cos(math.radians(max(-south, north)))
    if np.ptp(lon) + 2 * across >= 360:
        return Region(south, north, -180, 180)
    return Region(south, north, lon.min() - across, lon.max() + across)
