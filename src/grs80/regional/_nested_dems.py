"""A fine DEM with coarser ones beyond it, of which the finest that has a place counts there."""

import math
import weakref
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.simd import core
from grs80._files import FilePath
from grs80.grids.grid import Grid, grid_of, rasters_of, surface_kernel
from grs80.grids.raster import Raster
from grs80.regional._dem import as_dem

# What `dem=` takes.
Dems: TypeAlias = Grid | FilePath | Sequence[Grid | FilePath]

# Cells that are decoded at a time, since a fine DEM may be too large for a copy as float64.
_CHUNK = 1 << 20
# For each DEM: the coarser ones that it was last used with, and its copy without holes, or None if it has no holes.
_FILLED: weakref.WeakKeyDictionary[Raster, tuple[list[weakref.ref[Grid]], Grid | None]] = weakref.WeakKeyDictionary()


def as_dems(dem: Any) -> tuple[Grid, ...]:
    """From the finest to the coarsest."""
    if not isinstance(dem, (list, tuple)):
        return (as_dem(dem),)
    if not dem:
        raise ValueError("dem is an empty list")
    # Of DEMs whose cells differ only by rounding, the first one given comes first.
    *finer, coarsest = sorted(map(as_dem, dem), key=_cell_area)
    for each in finer:
        if _cell_area(each) > 0.99 * _cell_area(coarsest) and not is_within(coarsest, each.lat.mean(), each.lon.mean()):
            raise ValueError(
                f"a list as dem is a fine DEM and coarser ones around it, but one covers {extent_of(each)}, and "
                f"another with cells as large {extent_of(coarsest)}. If they are tiles, join them with read_dem"
            )
    return (*finer, coarsest)


def _cell_area(dem: Grid) -> float:
    return float(np.float32(math.prod(rasters_of(dem)[0].steps)))


def extent_of(dem: Grid) -> str:
    return f"lat {dem.lat[0]:g} to {dem.lat[-1]:g} and lon {dem.lon[0]:g} to {dem.lon[-1]:g}"


def is_within(dem: Grid, lat: Array, lon: Array) -> Array:
    """Whether these places lie in a cell of the DEM, be that a hole."""
    lat_step, lon_step = rasters_of(dem)[0].steps
    rows, columns = (lat - dem.lat[0]) / lat_step + 0.5, (lon - dem.lon[0] + lon_step / 2) % 360 / lon_step
    return np.asarray((rows >= 0) & (rows <= dem.lat.size) & (columns <= dem.lon.size))


def elevations_at(dems: Sequence[Grid], lat: Array | float, lon: Array) -> Array:
    """Interpolated in the finest DEM that has each place, and NaN if none has. `lon` has one dimension."""
    lat, lon = np.array(np.broadcast_arrays(lat, lon), dtype=np.float64)
    elevations = np.full(lon.shape, np.nan)
    for dem in dems:
        unknown = np.isnan(elevations)
        found = np.empty(np.count_nonzero(unknown))
        core.run(surface_kernel(dem), [lat[unknown], lon[unknown], found])
        elevations[unknown] = found
    return elevations


def with_holes_filled(dems: Sequence[Grid]) -> tuple[Grid, ...]:
    """Each DEM with its holes filled from the coarser ones. One that has no holes is not copied."""
    return (*(_filled(dem, dems[k + 1 :]) for k, dem in enumerate(dems[:-1])), dems[-1])


def _filled(dem: Grid, coarser: Sequence[Grid]) -> Grid:
    raster = rasters_of(dem)[0]
    known = _FILLED.get(raster)
    if known is None or (known[1] is not None and [each() for each in known[0]] != list(coarser)):
        known = _FILLED[raster] = [weakref.ref(each) for each in coarser], _fill(raster, coarser)
    return known[1] or dem


def _fill(raster: Raster, coarser: Sequence[Grid]) -> Grid | None:
    step = math.ceil(_CHUNK / raster.lon.size)
    bands = [slice(start, start + step) for start in range(0, raster.lat.size, step)]

    def decoded(rows: slice) -> Array:
        return Raster(raster.stored[rows], raster.lat[rows], raster.lon, raster.coding, raster.steps).values

    if not any(np.isnan(decoded(rows)).any() for rows in bands):
        return None
    cells = np.empty(raster.stored.shape, np.promote_types(raster.stored.dtype, np.float32))
    for rows in bands:
        cells[rows] = decoded(rows)
        row, column = np.nonzero(np.isnan(cells[rows]))
        cells[rows][row, column] = elevations_at(coarser, raster.lat[rows][row], raster.lon[column])
    return grid_of([Raster(cells, raster.lat, raster.lon)], "bilinear", "strict", {})
