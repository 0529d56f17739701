"""A region as the command line gives it."""

from collections.abc import Sequence

from grs80.files.regions import Region, check_region


def region_from(words: Sequence[str]) -> Region:
    try:
        south, north, west, east = map(float, " ".join(words).replace(",", " ").split())
    except ValueError:
        raise ValueError("--region must be SOUTH,NORTH,WEST,EAST in degrees, such as -35,-22,16,33") from None
    return check_region((south, north, west, east))
