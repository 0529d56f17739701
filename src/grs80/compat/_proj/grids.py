"""The grids of a step proj=vgridshift: the files that PROJ reads, with their values as PROJ has them."""

import functools
import itertools
import os
import sys
from typing import Any

from grs80._dispatch.call import Kernel
from grs80._files import FileIdentity, identity_of
from grs80.compat._patching import DeclinedError

# PROJ unpacks only the tiles of a GeoTIFF that it needs, and we all of them. That pays only for many points.
LARGE_FILE, MANY_POINTS = 8 << 20, 1_000_000
_MOST_RASTERS = 8


def find_files(names: str, points: int) -> tuple[FileIdentity, ...]:
    """In PROJ's order of preference. It declines only those that have to wait, given the points so far."""
    if "numpy" not in sys.modules:
        raise DeclinedError("reading a grid needs NumPy, which the program has not imported")
    files = []
    for name in itertools.takewhile(lambda name: name.lstrip("@") != "null", names.split(",")):
        # PROJ knows where it looks, and which older file stands for a name.
        operation = sys.modules["pyproj"].crs.CoordinateOperation.from_string(f'+proj=vgridshift +grids="{name}"')
        path = operation.grids[0].full_name
        if path or not name.startswith("@"):
            files.append(identity_of(path))
            if points < MANY_POINTS and files[-1].size > LARGE_FILE and not path.lower().endswith(".gtx"):
                raise DeclinedError(f"{os.path.basename(path)} is unpacked only after {MANY_POINTS:,} points in arrays")
    return tuple(files)


class ShiftGrid:
    """PROJ has tolerances of its own at a raster's edges, so points within `margin` of one are left to it."""

    def __init__(self, files: tuple[FileIdentity, ...]) -> None:
        from grs80.grids.formats import read_rasters
        from grs80.grids.grid import grid_of

        rasters = [_in_float32(raster) for file in reversed(files) for raster in read_rasters(file.path)[0]]
        if not 0 < len(rasters) <= _MOST_RASTERS:
            raise DeclinedError(f"a step proj=vgridshift has {len(rasters)} grids")
        self.grid = grid_of(rasters, "bilinear", "strict", {})
        self.margin = max(max(1e-4, *raster.slack) * sum(raster.steps) for raster in rasters)
        self.lat_edges = {float(raster.lat[end]) for raster in rasters for end in (0, -1)}
        sides = [float(raster.lon[end]) for raster in rasters for end in (0, -1) if not raster.period]
        self.lon_edges = {lon + turn for lon in sides for turn in (-360, 0, 360) if abs(lon + turn) < 181}
        self.places = [place for raster in rasters for place in _trial_places(raster)]

    def kernel(self, deg: bool) -> Kernel:
        from grs80.grids.grid import surface_kernel

        return surface_kernel(self.grid, deg)


read_grid = functools.lru_cache(maxsize=8)(ShiftGrid)


def _trial_places(raster: Any) -> list[tuple[float, float]]:
    """Longitudes and latitudes spread over it, and in its outer cells, where a global one may overlap itself."""
    spread, cell = (0.031, 0.273, 0.512, 0.747, 0.969), 1 / max(len(raster.lon) - 1, 1)
    (west, east), (south, north) = raster.lon[[0, -1]].tolist(), raster.lat[[0, -1]].tolist()
    across = (*spread, 0.4 * cell, 1 - 0.4 * cell)
    return [(west + x * (east - west), south + y * (north - south)) for x in across for y in spread]


def _in_float32(raster: Any) -> Any:
    """PROJ rounds every node to that, by up to 4 µm."""
    if raster.stored.dtype.name == "float32" and (raster.coding.scale, raster.coding.offset) == (1, 0):
        return raster
    return type(raster)(raster.values.astype("float32"), raster.lat, raster.lon, lone_steps=raster.steps)
