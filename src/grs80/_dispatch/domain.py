"""Warnings about the points of a call."""

import sys
import warnings
from collections.abc import Sequence
from types import FrameType

from grs80.errors import DomainWarning

# In the order of Cause in _kernels/driver.pxi.
_CAUSES = (
    "",
    "",
    "a latitude beyond ±90° (latitude and longitude swapped?)",
    "an infinite value",
    "no defined result there",
    "a negative distance from the centre",
    "gravity over 50 times normal (in mGal or Gal? It must be in m/s²: multiply mGal by grs80.MGAL)",
    "e2 outside 0 <= e2 < 1",
    "defining values that fit no level ellipsoid",
    "a position outside the grid (latitude and longitude swapped?)",
    "a position in a hole of the grid",
    "a position too deep inside the body for its series (kilometres for metres?)",
    "no memory left to compute them",
    "a spherical distance that is not above 0° and up to 180°",
)
_BAD_RADIANS = "a latitude beyond ±π/2 (degrees passed with deg=False, or latitude and longitude swapped?)"


def warn_caller(message: str, category: type[Warning]) -> None:
    """Warn at the first line outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "grs80":
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)


def report_impossible_points(
    name: str, deg: bool, tallies: Sequence[Sequence[int]], size: int, *, strict: bool = False
) -> None:
    causes = _CAUSES if deg else (*_CAUSES[:2], _BAD_RADIANS, *_CAUSES[3:])
    counts = [sum(column) for column in zip(*tallies, strict=True)]
    details = "; ".join(f"{count} with {cause}" for count, cause in zip(counts, causes, strict=True) if count)
    if strict:
        raise ValueError(f"{name}: {sum(counts)} of {size} points are impossible: {details}")
    warn_caller(f"{name}: {sum(counts)} of {size} points gave NaN: {details}", DomainWarning)
