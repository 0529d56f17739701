"""The part of a grid's rasters that covers a region."""

import math
from collections.abc import Sequence

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.grids.raster import Raster


def cropped(rasters: Sequence[Raster], south: float, north: float, west: float, east: float) -> list[Raster]:
    if not -90 <= south <= north <= 90:
        raise ValueError(f"south and north must be latitudes, in that order, not {south:g} and {north:g}")
    width = min(east - west, 360) if east >= west else (east - west) % 360
    west = west if abs(west) <= 360 else math.remainder(west, 360)
    parts = [part for raster in rasters if (part := _part(raster, south, north, west, width))]
    if not parts:
        lat, lon = rasters[0].lat, rasters[0].lon
        raise ValueError(
            f"the region lies outside the grid, which covers lat {lat[0]:g} to {lat[-1]:g} and "
            f"lon {lon[0]:g} to {lon[-1]:g}. The order is south, north, west, east"
        )
    return parts


def _covering(start: float, end: float, slack: float) -> Array:
    """The whole numbers from just below `start` to just above `end`."""
    return np.arange(math.floor(start + slack), math.ceil(end - slack) + 1)


def _within(start: float, end: float, slack: float, size: int) -> Array:
    if end < -slack or start > size - 1 + slack:
        return np.arange(0)
    return _covering(max(start, 0), min(end, size - 1), slack)


def _part(raster: Raster, south: float, north: float, west: float, width: float) -> Raster | None:
    (lat_step, lon_step), (lat_slack, lon_slack) = raster.steps, raster.slack
    rows = _within((south - raster.lat[0]) / lat_step, (north - raster.lat[0]) / lat_step, lat_slack, raster.lat.size)
    start, span = (west - raster.lon[0]) / lon_step, width / lon_step
    if raster.period:
        columns = _covering(start, start + span, lon_slack)[: raster.period + 1]
        lon, columns = raster.lon[0] + columns * lon_step, columns % raster.period
    else:
        # The grid may count its longitudes a turn or two away from the region's.
        starts = [start + turns * 360 / lon_step for turns in range(-3, 4)]
        found = np.concatenate([_within(each, each + span, lon_slack, raster.lon.size) for each in starts])
        columns = np.arange(found.min(), found.max() + 1) if found.size else found
        lon = raster.lon[columns]
    if not (rows.size and columns.size):
        return None
    return Raster(raster.stored[np.ix_(rows, columns)], raster.lat[rows], lon, raster.coding, raster.steps)
