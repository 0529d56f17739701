"""What a geopotential model consists of, as the readers give it and the kernels take it."""

from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array
from grs80._dispatch.options import check_whole
from grs80.ellipsoid import LevelEllipsoid

MAX_DEGREE = 10800
TideSystem = Literal["tide_free", "zero_tide", "mean_tide"]
TIDE_SYSTEMS: tuple[str, ...] = get_args(TideSystem)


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


def checked_triangle(name: str, given: Any) -> Array:
    """A square copy of a caller's coefficients."""
    shape = np.shape(given)
    if len(shape) != 2 or not 0 < shape[1] <= shape[0]:
        raise ValueError(f"{name} must be indexed [degree, order], with no more orders than degrees, not {shape}")
    if shape[0] > MAX_DEGREE + 1:
        raise ValueError(f"{name} goes to degree {shape[0] - 1}, past the limit of {MAX_DEGREE}")
    square = np.zeros((shape[0], shape[0]), order="F")
    square[:, : shape[1]] = as_float_array(name, given)
    for order, column in enumerate(square.T):
        if not np.isfinite(column).all():
            raise ValueError(f"{name} must be finite, and is not at order {order}")
        if column[:order].any():
            raise ValueError(f"{name} has an order, {order}, above its degree: it must be {name}[n, m] (transposed?)")
    return square


def degree_variances(c: Array, s: Array, first_zonal: int = 0) -> Array:
    """Σ (C² + S²) over the orders of each degree. Order 0 counts from the degree `first_zonal`, and has no sine."""
    variances: Array = np.einsum("nm,nm->n", c[:, 1:], c[:, 1:]) + np.einsum("nm,nm->n", s[:, 1:], s[:, 1:])
    variances[first_zonal:] += c[first_zonal:, 0] ** 2
    return variances
