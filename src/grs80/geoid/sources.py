"""Where grids come from: files, and the built-in geoid."""

import functools
import os

from grs80._files import FilePath, check_path
from grs80.geoid._egm96 import ATTRS, egm96_raster
from grs80.geoid.grid import Grid


def egm96(method: str = "spline") -> Grid:
    """NGA's EGM96 geoid above the WGS 84 ellipsoid, on its 15′ grid. It is part of the package.

    >>> round(egm96().interpolate(27.988, 86.925), 2)
    -28.74
    """
    return Grid._of([egm96_raster()], method, "strict", ATTRS, "egm96")


def read_grid(path: FilePath, *, method: str = "bilinear", nodata: str = "strict") -> Grid:
    """Read a GTX, GeoTIFF, PGM, NGS `.bin`, BYN, ISG, NTv2, GRAVSOFT, NGA or ICGEM grid, gzipped or not.

    Large uncompressed binary files are mapped into memory, not read. A bad file raises `FormatError`.
    `method` and `nodata` are as for `Grid`.
    """
    from grs80.geoid.formats import read_rasters

    path = check_path("path", path)
    identity = _identity(path)
    rasters, attrs = read_rasters(path)
    return Grid._of(rasters, method, nodata, {"name": os.path.basename(path)} | attrs, identity)


def _identity(path: str) -> tuple[str, int, int, int, int]:
    status = os.stat(path)
    return os.path.abspath(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


@functools.lru_cache(maxsize=8)
def _remembered(identity: tuple[str, int, int, int, int] | None) -> Grid:
    return read_grid(identity[0]) if identity else egm96()


def _grid_named(name: FilePath) -> Grid:
    """The built-in grid, or the one in a file, which is read again only once it has changed."""
    if isinstance(name, str) and name.lower() == "egm96":
        return _remembered(None)
    try:
        return _remembered(_identity(check_path("geoid", name)))
    except FileNotFoundError as error:
        raise FileNotFoundError(
            error.errno, "there is no such geoid file, and only 'egm96' is built in", name
        ) from None
