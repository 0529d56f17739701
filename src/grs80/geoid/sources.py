"""Where grids come from: files, names, and the built-in geoid."""

import functools
import os
import re
from typing import Any

from grs80._dispatch.arguments import Array
from grs80._dispatch.domain import warn_caller
from grs80._files import FileIdentity, FilePath, identity_of
from grs80.geoid._egm96 import ATTRS, egm96_raster
from grs80.grids import formats
from grs80.grids.formats.meaning import DECIDING_ATTRS, why_no_geoid
from grs80.grids.grid import Grid, Method, Nodata, grid_of, origin_of
from grs80.named.folders import AFTER_FETCHING, is_a_file, locate
from grs80.named.height_systems import attrs_of_system
from grs80.named.published import HeightSystem, geoid_in_file, published_named, system_named

CHECKED_ATTRS = DECIDING_ATTRS
BUILT_IN = "EGM96"
_BUILT_IN_ATTRS = ATTRS | {"horizontal_crs": "EPSG:4979", "vertical_crs": "EPSG:5773"}
# Files that stand in for a named grid, with the largest error of bilinear interpolation that GeographicLib states.
_COARSER = {"egm2008-5.pgm": "0.48 m"}


def egm96(method: Method = "spline") -> Grid:
    """NGA's EGM96 geoid above the WGS 84 ellipsoid, on its 15′ grid. It is part of the package.

    Parameters
    ----------
    method : {"spline", "cubic", "bilinear"}
        How it is interpolated, as for `Grid`. "bilinear" gives PROJ's values.

    Returns
    -------
    Grid
        The geoid's height in metres.

    References
    ----------
    Lemoine et al. (1998), The development of the joint NASA GSFC and NIMA geopotential model EGM96,
    NASA/TP-1998-206861.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.egm96().interpolate(27.988, 86.925), 2)
    -28.74
    """
    return grid_of([egm96_raster()], method, "strict", _BUILT_IN_ATTRS)


def read_grid(
    path: FilePath, *, method: Method | None = None, nodata: Nodata = "strict", format: str | None = None
) -> Grid:
    """Read a geoid, a terrain model or any other grid in latitude and longitude, from a file or by its name.

    The file may be GeoTIFF, GTX, netCDF, PGM, NGS's `.bin` or `.asc`, the `.asc` of Japan's GSI, BYN, ISG, NTv2,
    GRAVSOFT, NGA's `.GRD` or `.DAC`, ICGEM's `.gdf`, ESRI ASCII, Surfer, or a list of latitude, longitude and value.
    Any of them may be gzipped. A mask, or a sidecar that states holes, a scale or a unit, needs the extra `raster`.

    Parameters
    ----------
    path : str or path
        A file, or a published geoid's name ("EGM2008"), EPSG code ("EPSG:3855") or file name in PROJ. A file that
        exists wins over a name. Nothing is downloaded: see `fetch` and `find_geoids`.
    method : {"bilinear", "cubic", "spline"}, optional
        How the grid is interpolated, as for `Grid`. By default it is "bilinear", and "spline" for the built-in EGM96.
    nodata : {"strict", "reweight"}
        How holes are treated, as for `Grid`.
    format : str, optional
        Overrides the file's suffix: "geotiff", "gtx", "netcdf", "pgm", "ngs", "byn", "isg", "ntv2", "gravsoft", "dac",
        "gdf", "esri", "surfer" or "list". For a list, it may name the columns, as in "lon,lat,value" or
        "-,lat,lon,value", where "-" skips one. "netcdf:NAME" chooses one of several variables.

    Returns
    -------
    Grid
        The values are in SI wherever the file states its unit. A published geoid has `attrs` that name its
        `horizontal_crs` and `vertical_crs`.

    Raises
    ------
    FormatError
        If the file is damaged, projected, too large or of another kind, or leaves the unit of its values in doubt.
    FileNotFoundError
        If there is no such file. For a known name, the message gives the command that fetches it.

    References
    ----------
    PROJ, Geodetic TIFF grids: https://proj.org/specifications/geodetictiffgrids.html

    Examples
    --------
    >>> import grs80
    >>> grid = grs80.read_grid("EPSG:5773", method="cubic")
    >>> grid.attrs["name"], round(grid.interpolate(27.988, 86.925), 1)
    ('EGM96', -28.8)
    """
    if _is_built_in(path):
        return grid_of([egm96_raster()], "spline" if method is None else method, nodata, _BUILT_IN_ATTRS)
    found, published = locate("path", path, "geoid")
    # A name may be answered with a file in any format.
    name, format = (str(path), None) if published else (None, format)
    return _read(identity_of(found), found, name, "bilinear" if method is None else method, nodata, format)


def _is_built_in(name: Any) -> bool:
    """EGM96 by its name or code. PROJ's names for its file mean that file."""
    is_named = isinstance(name, str) and re.fullmatch(r"egm[ _-]?96( height)?|epsg[: ]*5773", name.strip(), re.I)
    return bool(is_named) and not is_a_file(name)


def _read(identity: FileIdentity, path: str, name: str | None, method: str, nodata: str, format: str | None) -> Grid:
    """`name` is that of a published geoid, if the file was found by it."""
    rasters, attrs = formats.read_rasters(path, format, _rough_geoid)
    file = os.path.basename(path)
    if name and (published := published_named(name, "geoid")):
        notes = {key: published.row[key] for key in ("name", "ellipsoid", "publisher", "licence") if published.row[key]}
        attrs = _with_system(attrs | notes | {"units": "m"}, system_named(published, name))
        if file in _COARSER:
            warn_caller(
                f"{published.name} is taken from the coarser {path}, which can be {_COARSER[file]} off in mountains; "
                f"'grs80 fetch {published.name}' gets the finer grid",
                UserWarning,
            )
    elif published := geoid_in_file(path, identity.size):
        attrs = _with_system(attrs | {"published_as": published.name}, published.height_systems[0])
    if published and published.is_withdrawn:
        warn_caller(f"the publisher has withdrawn {published.name}; 'grs80 geoids' lists its successors", UserWarning)
    if format and re.search("[,:]", format):
        # Dask tells grids apart by their file and attrs, and these formats take different grids from one file.
        attrs["read_as"] = format
    return grid_of(rasters, method, nodata, {"name": file} | attrs, identity)


def _with_system(attrs: dict[str, Any], system: HeightSystem) -> dict[str, Any]:
    """The catalogue's word replaces the file's, even where it gives no code."""
    return {key: value for key, value in attrs.items() if key != "vertical_crs"} | attrs_of_system(system)


def _rough_geoid(lat: Array, lon: Array) -> Array:
    heights: Array = egm96("bilinear").interpolate(lat, lon)
    return heights


@functools.lru_cache(maxsize=8)
def _latest(_name_or_path: str) -> list[Grid]:
    """Holds one grid at most. The kernels that point functions keep go with the grid that a newer one replaces."""
    return []


AFTER_FETCHING.append(_latest.cache_clear)
_built_in = functools.cache(egm96)


def grid_named(name: FilePath) -> Grid:
    """The built-in grid, or the one in a file, which is read again only once it has changed."""
    if (isinstance(name, str) and name.lower() == "egm96") or _is_built_in(name):
        return _built_in()
    path, published = locate("geoid", name, "geoid")
    identity, asked = identity_of(path), str(name) if published else None
    latest = _latest(asked or identity.path)
    grid = next((grid for grid in latest if origin_of(grid) == identity), None)
    if grid is None:
        grid = _read(identity, identity.path, asked, "bilinear", "strict", None)
        latest[:] = [grid]
    return grid


def as_geoid_grid(geoid: Grid | FilePath) -> Grid:
    """The grid that a `geoid=` argument stands for, if it can be a geoid.

    Only the attributes in `CHECKED_ATTRS` may decide that: repeated calls on single points watch them for a change.
    """
    if not isinstance(geoid, (Grid, str, os.PathLike)):
        raise TypeError(
            f"geoid must be a Grid, a fit, a name or a path, not {type(geoid).__name__}. Of a result of find_geoids, "
            "pass its .name; of a geopotential model, make a Grid with model.grid"
        )
    grid = geoid if isinstance(geoid, Grid) else grid_named(geoid)
    if objection := why_no_geoid(grid.attrs):
        raise ValueError(objection)
    return grid
