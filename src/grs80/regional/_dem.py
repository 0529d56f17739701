"""What a `dem=` argument stands for, and where its ground lies."""

import os
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.options import check_number
from grs80.grids.formats.meaning import to_si
from grs80.grids.grid import Grid, rasters_of

# Above Olympus Mons, in metres; and the usual marks that are within that.
_GREATEST_RELIEF, _MARKS_FOR_HOLES = 25000, (-9999,)
# Every attribute that `as_dem` looks at.
CHECKED_ATTRS = ("units", "quantity", "positive", "standard_name")


def as_dem(dem: Any) -> Grid:
    """One grid of elevations in metres, read if it is a path."""
    if not isinstance(dem, (Grid, str, os.PathLike)):
        advice = ": see Grid.from_xarray" if hasattr(dem, "coords") else ""
        raise TypeError(f"dem must be a Grid or a path, not {type(dem).__name__}{advice}")
    if isinstance(dem, Grid):
        grid = dem
    else:
        from grs80.files.dem import read_dem

        grid = read_dem(dem)
    if (units := str(grid.attrs.get("units", ""))) and to_si(units) != (1.0, "m"):
        raise ValueError(f"dem must be in metres, but this grid is in {units}")
    if grid.attrs.get("quantity") in ("geoid_height", "height_anomaly"):
        raise ValueError("dem must hold the ground's elevations, but this grid is a geoid")
    # The CF conventions have two ways to say so.
    direction = grid.attrs.get("positive", "down" if "depth" in str(grid.attrs.get("standard_name", "")) else "up")
    if str(direction).lower() == "down":
        raise ValueError(
            "dem must hold elevations, but its attrs say that it holds depths, which count downward. "
            "Use grs80.Grid(-dem.values, dem.lat, dem.lon)"
        )
    raster, *subgrids = rasters_of(grid)
    if subgrids or min(raster.stored.shape) < 2:
        raise ValueError("dem must be one grid, with at least 2 rows and 2 columns")
    return grid


def check_density(name: str, given: Any) -> float:
    density = check_number(name, given)
    # Nothing that fills a valley is as light as 25 kg/m³, nor as heavy as 25 g/cm³.
    if density < 0 or 0 < density < 25:
        raise ValueError(f"{name} must be in kg/m³ (1000 times g/cm³) and not negative, but it is {density:g}")
    return density


def check_elevations(lowest: float, highest: float, name: str = "dem") -> None:
    if lowest in _MARKS_FOR_HOLES or max(-lowest, highest) > _GREATEST_RELIEF:
        value = highest if highest > _GREATEST_RELIEF else lowest
        raise ValueError(f"{name} holds {value:g}, which is no elevation in metres. If it marks holes, make them NaN")


def ground_of(elevations: Array, water_density: float) -> Array:
    """The surface on which gravity is measured: the land, or the sea above its floor."""
    check_elevations(np.fmin.reduce(elevations, axis=None), np.fmax.reduce(elevations, axis=None))
    return np.maximum(elevations, 0) if water_density else elevations
