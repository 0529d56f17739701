"""Where grids come from: files, and the built-in geoid."""

import functools
import os

from grs80._files import FileIdentity, FilePath, check_path, identity_of
from grs80.geoid._egm96 import ATTRS, egm96_raster
from grs80.grids.grid import Grid, grid_of

CHECKED_ATTRS = ("units", "quantity")
_METRES = ("", "m", "metre", "meter", "metres", "meters")


def egm96(method: str = "spline") -> Grid:
    """NGA's EGM96 geoid above the WGS 84 ellipsoid, on its 15′ grid. It is part of the package.

    >>> round(egm96().interpolate(27.988, 86.925), 2)
    -28.74
    """
    return grid_of([egm96_raster()], method, "strict", ATTRS)


def read_grid(path: FilePath, *, method: str = "bilinear", nodata: str = "strict") -> Grid:
    """Read a GTX, GeoTIFF, PGM, NGS `.bin`, BYN, ISG, NTv2, GRAVSOFT, NGA or ICGEM grid, gzipped or not.

    Large uncompressed binary files are mapped into memory, not read. A bad file raises `FormatError`.
    `method` and `nodata` are as for `Grid`.
    """
    from grs80.grids.formats import read_rasters

    path = check_path("path", path)
    identity = identity_of(path)
    rasters, attrs = read_rasters(path)
    return grid_of(rasters, method, nodata, {"name": os.path.basename(path)} | attrs, identity)


@functools.lru_cache(maxsize=8)
def _remembered(identity: FileIdentity | None) -> Grid:
    return read_grid(identity.path) if identity else egm96()


def grid_named(name: FilePath) -> Grid:
    """The built-in grid, or the one in a file, which is read again only once it has changed."""
    if isinstance(name, str) and name.lower() == "egm96":
        return _remembered(None)
    try:
        return _remembered(identity_of(check_path("geoid", name)))
    except FileNotFoundError as error:
        raise FileNotFoundError(
            error.errno, "there is no such geoid file, and only 'egm96' is built in", name
        ) from None


def as_geoid_grid(geoid: Grid | FilePath) -> Grid:
    """The grid that a `geoid=` argument stands for, if it can be a geoid.

    Only the attributes in `CHECKED_ATTRS` may decide that: repeated calls on single points watch them for a change.
    """
    if not isinstance(geoid, (Grid, str, os.PathLike)):
        raise TypeError(
            f"geoid must be a Grid, a fit, a name or a path, not {type(geoid).__name__}. "
            "For a geopotential model, make a Grid of it with model.grid"
        )
    grid = geoid if isinstance(geoid, Grid) else grid_named(geoid)
    if str(grid.attrs.get("units", "")).lower() not in _METRES:
        raise ValueError(f"geoid must be in metres, but this grid is in {grid.attrs['units']}")
    if grid.attrs.get("quantity") == "vertical_offset":
        raise ValueError("geoid is a grid of offsets between two height systems, not of heights above the ellipsoid")
    return grid
