"""Heights above the geoid and above the ellipsoid: H = h − N."""

from typing import Any

from grs80._dispatch.call import Call, Kernel, Signature, Values
from grs80._dispatch.containers import evaluate
from grs80._files import FilePath
from grs80.geoid.fitting import GeoidFit, fitted_kernel
from grs80.geoid.sources import as_geoid_grid
from grs80.grids.grid import Grid, origin_of, surface_kernel

Geoid = Grid | GeoidFit | FilePath

_GEOID_HEIGHT = Signature("geoid_height", ("lat", "lon"), ("geoid_height",), ("m",))
_ORTHOMETRIC_HEIGHT = Signature("orthometric_height", ("lat", "lon", "h"), ("elevation",), ("m",))
_ELLIPSOIDAL_HEIGHT = Signature("ellipsoidal_height", ("lat", "lon", "elevation"), ("h",), ("m",))


def _bind(geoid: Geoid, _version: Any, sign: int, deg: bool) -> Kernel:
    if isinstance(geoid, GeoidFit):
        return fitted_kernel(geoid, sign, deg)
    return surface_kernel(as_geoid_grid(geoid), sign, deg)


def _evaluate(signature: Signature, sign: int, inputs: Any, geoid: Geoid, deg: bool, out: Any, threads: Any) -> Values:
    origin = None
    if not isinstance(geoid, GeoidFit):
        grid = as_geoid_grid(geoid)
        # Dask's workers are sent a file's path, not its values; its identity keeps their results apart from older ones.
        origin = None if grid is geoid else origin_of(grid)
        geoid = origin.path if origin else grid
    return evaluate(Call(signature, _bind, (geoid, origin, sign, deg), deg), inputs, out, threads)[0]


def geoid_height(
    lat: Values, lon: Values, *, geoid: Geoid = "egm96", deg: bool = True, out: Any = None, threads: int | None = None
) -> Values:
    """N, the height of the geoid above the ellipsoid, in metres.

    `geoid` is "egm96", a `Grid`, the result of `fit_geoid`, or the path of a grid file, which is interpolated
    bilinearly. A point outside the grid or in a hole gives NaN and a `DomainWarning`.

    >>> round(geoid_height(38.628155, 269.779155), 2)
    -31.63
    """
    return _evaluate(_GEOID_HEIGHT, 0, (lat, lon), geoid, deg, out, threads)


def orthometric_height(
    lat: Values,
    lon: Values,
    h: Values,
    *,
    geoid: Geoid = "egm96",
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """H = h − N: the elevation above the geoid, from a GNSS height `h` above the ellipsoid.

    >>> round(orthometric_height(38.628155, 269.779155, 100), 2)
    131.63
    """
    return _evaluate(_ORTHOMETRIC_HEIGHT, -1, (lat, lon, h), geoid, deg, out, threads)


def ellipsoidal_height(
    lat: Values,
    lon: Values,
    elevation: Values,
    *,
    geoid: Geoid = "egm96",
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """h = H + N: the height above the ellipsoid, from an elevation above the geoid."""
    return _evaluate(_ELLIPSOIDAL_HEIGHT, 1, (lat, lon, elevation), geoid, deg, out, threads)
