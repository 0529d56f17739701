"""Values at evenly spaced latitudes and longitudes, kept as their file stores them."""

import math
import sys
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array
from grs80.grids._spline import spline_coefficients
from grs80.grids.compiled import grid_core


class Coding(NamedTuple):
    """A stored value is a hole if it equals `hole` or exceeds `limit` in size, and else means value*scale + offset."""

    hole: float = math.nan
    limit: float = sys.float_info.max
    scale: float = 1.0
    offset: float = 0.0


_AS_STORED = Coding()


def regular_axis(name: str, given: Any) -> Array:
    """Evenly spaced coordinates, rising or falling, rid of any rounding from float32 or from text."""
    axis = np.array(as_float_array(name, given))
    if axis.ndim != 1 or axis.size == 0 or not np.isfinite(axis).all():
        raise ValueError(f"{name} must be a one-dimensional axis of finite numbers")
    if axis.size == 1:
        return axis
    even, step = np.linspace(axis[0], axis[-1], axis.size, retstep=True)
    deviation = abs(axis - even).max()
    rounding = 2 * float(np.spacing(np.float32(abs(axis).max())))
    if step == 0 or deviation > max(1e-3 * abs(step), min(rounding, 0.1 * abs(step))):
        raise ValueError(
            f"{name} must be evenly spaced, but its steps run from {np.diff(axis).min():g} to {np.diff(axis).max():g}"
        )
    return axis if deviation <= 1e-10 * abs(step) else even


def _float32_rounding(ends: Array) -> float:
    narrow = ends.astype(np.float32)
    return float(np.spacing(abs(narrow).max())) if (narrow == ends).all() and (ends * 256 % 1).any() else 0.0


def _read_only(array: Array) -> Array:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


class Raster:
    """`stored[i, j]` lies at `lat[i]`, `lon[j]`, in degrees. Falling axes are turned round."""

    # For a raster that is part of the package: the function that gives it, which a pickle holds in place of its nodes.
    loader: Callable[[], "Raster"] | None = None
    # For a part of a larger raster: that one's spline coefficients around it.
    inherited_spline: Array | None = None

    def __init__(
        self,
        stored: Array,
        lat: Array,
        lon: Array,
        coding: Coding = _AS_STORED,
        lone_steps: tuple[float, float] = (1, 1),
    ) -> None:
        """`lone_steps` are the steps along an axis that has only one node."""
        if stored.shape != (lat.size, lon.size):
            hint = " (transposed?)" if stored.shape == (lon.size, lat.size) else ""
            raise ValueError(f"values has the shape {stored.shape}, but lat and lon give {(lat.size, lon.size)}{hint}")
        if lat[0] > lat[-1]:
            stored, lat = stored[::-1], lat[::-1]
        if lon[0] > lon[-1]:
            stored, lon = stored[:, ::-1], lon[::-1]
        lat_step, lon_step = (
            float(axis[-1] - axis[0]) / (axis.size - 1) if axis.size > 1 else abs(lone)
            for axis, lone in zip((lat, lon), lone_steps, strict=True)
        )
        if not (min(lat_step, lon_step) > 1e-12 and max(lat_step, lon_step) <= 360):
            raise ValueError(f"lat and lon have impossible steps, {lat_step:g}° and {lon_step:g}°")
        if not -90 - 1e-3 * lat_step <= lat[0] <= lat[-1] <= 90 + 1e-3 * lat_step:
            raise ValueError(f"lat runs from {lat[0]:g} to {lat[-1]:g}, beyond ±90° (swapped with lon, or projected?)")
        if not (-720 <= lon[0] <= lon[-1] <= 720 and lon[-1] - lon[0] <= 360 + 4.001 * lon_step):
            raise ValueError(f"lon runs from {lon[0]:g} to {lon[-1]:g}, more than one turn (projected?)")
        if stored.dtype.name.upper() not in grid_core.Storage.__members__:
            stored = stored.astype(np.int16 if stored.itemsize == 1 else np.float64)
        self.stored, self.lat, self.lon = map(_read_only, (stored, np.clip(lat, -90, 90), lon))
        self.coding, self.steps = coding, (lat_step, lon_step)
        self.storage = grid_core.Storage[stored.dtype.name.upper()]
        turn = round(360 / lon_step)
        # The columns in a full turn, or 0 if the grid does not go round.
        self.period = turn if 2 <= turn <= lon.size and abs(360 / lon_step - turn) < 1e-2 else 0
        if self.period:
            self.steps = lat_step, 360 / self.period
        # How far beyond an edge, in cells, a point is still on it: headers round their steps, and float32 its axes.
        self.slack = tuple(
            max(1e-6, min(_float32_rounding(axis[[0, -1]]) / step, 0.01))
            for axis, step in zip((lat, lon), self.steps, strict=True)
        )

    @cached_property
    def values(self) -> Array:
        values = np.empty(self.stored.shape)
        grid_core.decode(self, values)
        return _read_only(values)

    @cached_property
    def spline(self) -> Array:
        if self.inherited_spline is not None:
            return self.inherited_spline
        south, north = (abs(abs(edge) - 90) < 1e-3 * self.steps[0] for edge in self.lat[[0, -1]])
        found = spline_coefficients(partial(grid_core.decode, self), self.stored.shape, self.period, (south, north))
        # Kernels keep its address, so of several threads that get here, none may replace the first one's.
        first: Array = vars(self).setdefault("spline", found)
        return first

    def state(self) -> dict[str, Any]:
        # Stored pickles depend on these keys.
        if self.loader:
            return {"loader": self.loader}
        return {
            "stored": self.stored,
            "lat": self.lat,
            "lon": self.lon,
            "coding": tuple(self.coding),
            "steps": self.steps,
            "spline": self.inherited_spline,
        }

    @classmethod
    def from_state(cls, state: dict[str, Any]) -> "Raster":
        if "loader" in state:
            return cast(Raster, state["loader"]())
        raster = cls(state["stored"], state["lat"], state["lon"], Coding(*state["coding"]), state["steps"])
        if state.get("spline") is not None:
            raster.inherited_spline = np.require(state["spline"], np.float64, ["C", "A"])
        return raster
