"""Heights above the geoid and above the ellipsoid: H = h − N."""

from typing import TYPE_CHECKING, Any, Union

from grs80._dispatch.call import Call, Kernel, Signature, Values
from grs80._dispatch.containers import evaluate
from grs80._files import FilePath
from grs80.geoid.grid import Grid
from grs80.geoid.sources import _grid_named

if TYPE_CHECKING:
    from grs80.geoid.fitting import GeoidFit

Geoid = Union[Grid, "GeoidFit", FilePath]

_METRES = ("", "m", "metre", "meter", "metres", "meters")
_GEOID_HEIGHT = Signature("geoid_height", ("lat", "lon"), ("geoid_height",), ("m",))
_ORTHOMETRIC_HEIGHT = Signature("orthometric_height", ("lat", "lon", "h"), ("elevation",), ("m",))
_ELLIPSOIDAL_HEIGHT = Signature("ellipsoidal_height", ("lat", "lon", "elevation"), ("h",), ("m",))


def _as_surface(geoid: Any) -> Any:
    """A Grid or a GeoidFit."""
    if hasattr(geoid, "evaluate"):
        raise TypeError("geoid must be a Grid, a fit or a path, not a model: make a Grid of it with model.grid")
    surface = geoid if hasattr(geoid, "_kernel") else _grid_named(geoid)
    if isinstance(surface, Grid):
        if str(surface.attrs.get("units", "")).lower() not in _METRES:
            raise ValueError(f"geoid must be in metres, but this grid is in {surface.attrs['units']}")
        if surface.attrs.get("quantity") == "vertical_offset":
            raise ValueError(
                "geoid is a grid of offsets between two height systems, not of heights above the ellipsoid"
            )
    return surface


def _bind(geoid: Any, _version: Any, sign: int, deg: bool) -> Kernel:
    kernel: Kernel = (_grid_named(geoid) if isinstance(geoid, str) else geoid)._kernel(sign, deg)
    return kernel


def _evaluate(signature: Signature, sign: int, inputs: Any, geoid: Geoid, deg: bool, out: Any, threads: Any) -> Values:
    surface = _as_surface(geoid)
    # Dask's workers are sent a file's path, not its values; its identity keeps their results apart from older ones.
    source = (
        (surface, None) if surface is geoid or surface._origin == "egm96" else (surface._origin[0], surface._origin)
    )
    return evaluate(Call(signature, _bind, (*source, sign, deg), deg), inputs, out, threads)[0]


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
