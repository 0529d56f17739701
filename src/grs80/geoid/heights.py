"""Heights above the geoid and above the ellipsoid: H = h − N."""

import os
from typing import Any

from grs80._dispatch.call import Call, Kernel, Values
from grs80._dispatch.functions import point_function
from grs80._engine import FileWatch, Watch
from grs80._files import FilePath, check_path, identity_of
from grs80.geoid.fitting import GeoidFit, fitted_kernel, watches_of
from grs80.geoid.sources import CHECKED_ATTRS, as_geoid_grid
from grs80.grids.compiled import grid_core
from grs80.grids.grid import Grid, origin_of, surface_kernel, watch_attrs
from grs80.named.folders import own_folder, watch_search

Geoid = Grid | GeoidFit | FilePath


def _kernel(geoid: Geoid, _version: Any, deg: bool, reading: int) -> Kernel:
    if isinstance(geoid, GeoidFit):
        return fitted_kernel(geoid, deg, reading)
    return surface_kernel(as_geoid_grid(geoid), deg, reading)


def _watch_file(path: str) -> FileWatch:
    return FileWatch(path.encode("utf-16-le", "surrogatepass") if os.name == "nt" else os.fsencode(path))


def _on_geoid(geoid: Geoid, deg: bool, reading: int) -> Call:
    """The kernel is kept for later calls, so whatever could make it wrong is watched."""
    watches: list[Watch] = []
    source = origin = None
    if isinstance(geoid, GeoidFit):
        watches += watches_of(geoid)
    elif isinstance(geoid, Grid):
        watches += watch_attrs(as_geoid_grid(geoid), CHECKED_ATTRS)
    else:
        source = as_geoid_grid(geoid)
        if origin := origin_of(source):
            # What is now a name may become the path of another file. A change before the watches began is seen last.
            given = check_path("geoid", geoid)
            watches += map(_watch_file, [given, *(sidecar.path for sidecar in origin.sidecars)])
            if os.path.abspath(given) != origin.path:
                # A name may also come to stand for another file: through a variable, or one put in our own folder.
                watches += [_watch_file(origin.path), watch_search()]
                watches += [] if os.path.dirname(origin.path) == own_folder() else [_watch_file(own_folder())]
            watches += [] if identity_of(origin.path) == origin else [Watch()]
        # Dask's workers are sent a file's path, not its values; its identity keeps their results apart from older ones.
        geoid = origin.path if origin else geoid
    return Call(_kernel, (geoid, origin, deg, int(reading)), deg, watches=tuple(watches), source=source)


@point_function("lat lon", "m")
def geoid_height(
    lat: Values, lon: Values, *, geoid: Geoid = "egm96", deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """N, the height of the geoid above the ellipsoid.

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude.
    geoid : str, path, Grid or GeoidFit, default "egm96"
        The built-in EGM96; the name or EPSG code of a geoid that is on this machine (see `find_geoids`); a grid
        file, which is interpolated bilinearly; a `Grid`; or the result of `fit_geoid`. A point outside the grid or
        in a hole of it gets NaN and a warning. One far from a fit's benchmarks keeps its value, and warns.

    Returns
    -------
    float or ndarray
        N, in metres.

    References
    ----------
    For EGM96, Lemoine et al. (1998).

    Examples
    --------
    >>> import grs80
    >>> round(grs80.geoid_height(38.628155, 269.779155), 2)
    -31.63
    """
    return _on_geoid(geoid, deg, grid_core.Reading.SURFACE_HEIGHT)


@point_function("lat lon h", "m", "elevation")
def orthometric_height(
    lat: Values,
    lon: Values,
    h: Values,
    *,
    geoid: Geoid = "egm96",
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Turn a GNSS height into an elevation above the geoid: H = h − N.

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude.
    h : float or array_like
        Height above the ellipsoid, in metres.
    geoid : str, path, Grid or GeoidFit, default "egm96"
        The built-in EGM96; the name or EPSG code of a geoid that is on this machine (see `find_geoids`); a grid
        file, which is interpolated bilinearly; a `Grid`; or the result of `fit_geoid`. A point outside the grid or
        in a hole of it gets NaN and a warning. One far from a fit's benchmarks keeps its value, and warns.

    Returns
    -------
    float or ndarray
        The elevation H, in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §5-2.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.orthometric_height(38.628155, 269.779155, 100), 2)
    131.63
    """
    return _on_geoid(geoid, deg, grid_core.Reading.HEIGHT_LESS_SURFACE)


@point_function("lat lon elevation", "m", "h")
def ellipsoidal_height(
    lat: Values,
    lon: Values,
    elevation: Values,
    *,
    geoid: Geoid = "egm96",
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Turn an elevation above the geoid into a height above the ellipsoid: h = H + N.

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude.
    elevation : float or array_like
        Height above the geoid, in metres.
    geoid : str, path, Grid or GeoidFit, default "egm96"
        The built-in EGM96; the name or EPSG code of a geoid that is on this machine (see `find_geoids`); a grid
        file, which is interpolated bilinearly; a `Grid`; or the result of `fit_geoid`. A point outside the grid or
        in a hole of it gets NaN and a warning. One far from a fit's benchmarks keeps its value, and warns.

    Returns
    -------
    float or ndarray
        The height h, in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §5-2.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.ellipsoidal_height(38.628155, 269.779155, 100), 2)
    68.37
    """
    return _on_geoid(geoid, deg, grid_core.Reading.HEIGHT_PLUS_SURFACE)
