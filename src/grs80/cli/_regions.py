"""A region as the command line gives it."""

from collections.abc import Sequence
from typing import NamedTuple


class Region(NamedTuple):
    south: float
    north: float
    west: float
    # Not less than west, so beyond 180 where the region crosses the antimeridian.
    east: float


def region_from(words: Sequence[str]) -> Region:
    try:
        south, north, west, east = map(float, " ".join(words).replace(",", " ").split())
    except ValueError:
        raise ValueError("--region must be SOUTH,NORTH,WEST,EAST in degrees, such as -35,-22,16,33") from None
    east += 360 * (east < west)
    if not (-90 <= south <= north <= 90 and -360 <= west <= east <= west + 360 <= 720):
        raise ValueError("--region must be SOUTH,NORTH,WEST,EAST, with latitudes within ±90°")
    return Region(south, north, west, east)
