"""The part of a grid's rasters that covers a region."""

import math
from collections.abc import Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.grids.raster import Raster


def cropped(
    rasters: Sequence[Raster], method: str, south: float, north: float, west: float, east: float
) -> list[Raster]:
    if not -90 <= south <= north <= 90:
        raise ValueError(f"south and north must be latitudes, in that order, not {south:g} and {north:g}")
    width = min(east - west, 360) if east >= west else (east - west) % 360
    west = west if abs(west) <= 360 else math.remainder(west, 360)
    parts = [part for raster in rasters if (part := _part(raster, method, south, north, west, width))]
    if not parts:
        lat, lon = rasters[0].lat, rasters[0].lon
        raise ValueError(
            f"the region lies outside the grid, which covers lat {lat[0]:g} to {lat[-1]:g} and "
            f"lon {lon[0]:g} to {lon[-1]:g}. The order is south, north, west, east"
        )
    return parts


def _covering(start: float, end: float, slack: float, margin: int) -> Array:
    """The whole numbers from just below `start` to just above `end`, and `margin` more at each end."""
    return np.arange(math.floor(start + slack) - margin, math.ceil(end - slack) + 1 + margin)


def _within(start: float, end: float, slack: float, margin: int, size: int) -> Array:
    if end < -slack or start > size - 1 + slack:
        return np.arange(0)
    found = _covering(max(start, 0), min(end, size - 1), slack, margin)
    return found[(found >= 0) & (found < size)]


def _part(raster: Raster, method: str, south: float, north: float, west: float, width: float) -> Raster | None:
    (lat_step, lon_step), (lat_slack, lon_slack) = raster.steps, raster.slack
    # The cubic's four nodes reach one past a cell, and at an edge of the grid three inward.
    margin = 3 if method == "cubic" else 0
    low, high = (south - raster.lat[0]) / lat_step, (north - raster.lat[0]) / lat_step
    rows = _within(low, high, lat_slack, margin, raster.lat.size)
    start, span = (west - raster.lon[0]) / lon_step, width / lon_step
    if raster.period:
        columns = _covering(start, start + span, lon_slack, margin)[: raster.period + 1]
        lon, columns = raster.lon[0] + columns * lon_step, columns % raster.period
    else:
        # The grid may count its longitudes a turn or two away from the region's.
        starts = [start + turns * 360 / lon_step for turns in range(-3, 4)]
        found = np.concatenate([_within(each, each + span, lon_slack, margin, raster.lon.size) for each in starts])
        columns = np.arange(found.min(), found.max() + 1) if found.size else found
        lon = raster.lon[columns]
    if not (rows.size and columns.size):
        return None
    part = Raster(raster.stored[np.ix_(rows, columns)], raster.lat[rows], lon, raster.coding, raster.steps)
    if method == "spline":
        # Every node bears on the spline everywhere, so the part takes its coefficients from the whole.
        around = np.arange(columns[0] - 2, columns[0] + max(columns.size, part.period + 1) + 5)
        around = around % raster.period if raster.period else around
        part.inherited_spline = np.ascontiguousarray(raster.spline[rows[0] : rows[-1] + 6, around + 2])
    return part
