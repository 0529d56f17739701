"""What a geopotential model consists of, as the readers give it and the kernels take it."""

from typing import Any, NamedTuple

from grs80._dispatch.arguments import Array, check_whole
from grs80.ellipsoid import LevelEllipsoid

MAX_DEGREE = 10800
TIDE_SYSTEMS = ("tide_free", "zero_tide", "mean_tide")


class GeoidRule(NamedTuple):
    """NGA's way from a model to the geoid. The correction series is in metres, and its degree 0 holds the offset."""

    ellipsoid: LevelEllipsoid
    c: Array
    s: Array


class Coefficients(NamedTuple):
    """`c[n, m]` and `s[n, m]` are fully normalised, finite, square and in Fortran order."""

    c: Array
    s: Array
    gm: float
    radius: float
    tide_system: str | None
    name: str
    geoid: GeoidRule | None = None

    @property
    def max_degree(self) -> int:
        return len(self.c) - 1

    def checked_degrees(self, min_degree: Any, max_degree: Any) -> tuple[int, int]:
        low = check_whole("min_degree", min_degree)
        high = self.max_degree if max_degree is None else check_whole("max_degree", max_degree)
        if high > self.max_degree:
            raise ValueError(f"max_degree is {high}, but the model ends at degree {self.max_degree}")
        if low > high:
            raise ValueError(f"min_degree is {low}, above the highest degree, {high}")
        return low, high
