"""Positions as east, north and up from an origin."""

from typing import Any

from grs80._core_calls import on_shape
from grs80._dispatch.call import ANGLE, Call, Values
from grs80._dispatch.functions import point_function
from grs80.catalog import GRS80
from grs80.coordinates import Ecef, Enu, Geodetic
from grs80.ellipsoid import Ellipsoid

_ANGLES_AND_LENGTH = (ANGLE, ANGLE, "m")


@point_function("lat lon h lat0 lon0 h0", "m", Enu)
def geodetic_to_enu(
    lat: Values,
    lon: Values,
    h: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert latitude, longitude and height to east, north and up from an origin.

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude.
    h : float or array_like
        Height above the ellipsoid, in metres.
    lat0, lon0, h0 : float or array_like
        The origin's latitude, longitude and height above the ellipsoid: one for all the points, or one for each.

    Returns
    -------
    Enu
        `east`, `north` and `up`, in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.geodetic_to_enu(45.001, 7.001, 110, 45, 7, 100)]
    [78.847, 111.134, 9.999]
    """
    return on_shape("geodetic_to_local", ellipsoid, deg)


@point_function("east north up lat0 lon0 h0", _ANGLES_AND_LENGTH, Geodetic)
def enu_to_geodetic(
    east: Values,
    north: Values,
    up: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert east, north and up from an origin to latitude, longitude and height.

    Parameters
    ----------
    east, north, up : float or array_like
        Distances from the origin, in metres. Up is along the ellipsoid's normal there.
    lat0, lon0, h0 : float or array_like
        The origin's latitude, longitude and height above the ellipsoid: one for all the points, or one for each.

    Returns
    -------
    Geodetic
        `lat`, `lon` within ±180°, and `h` above the ellipsoid in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 6) for value in grs80.enu_to_geodetic(100, 200, 30, 45, 7, 100)]
    [45.0018, 7.001268, 130.003924]
    """
    return on_shape("local_to_geodetic", ellipsoid, deg)


@point_function("x y z lat0 lon0 h0", "m", Enu)
def ecef_to_enu(
    x: Values,
    y: Values,
    z: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert Earth-fixed coordinates to east, north and up from an origin.

    Parameters
    ----------
    x, y, z : float or array_like
        Earth-centred, Earth-fixed coordinates, in metres.
    lat0, lon0, h0 : float or array_like
        The origin's latitude, longitude and height above the ellipsoid: one for all the points, or one for each.

    Returns
    -------
    Enu
        `east`, `north` and `up`, in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.ecef_to_enu(4484e3, 551e3, 4488e3, 45, 7, 100)]
    [430.794, 364.526, 456.963]
    """
    return on_shape("ecef_to_local", ellipsoid, deg)


@point_function("east north up lat0 lon0 h0", "m", Ecef)
def enu_to_ecef(
    east: Values,
    north: Values,
    up: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert east, north and up from an origin to Earth-fixed coordinates.

    Parameters
    ----------
    east, north, up : float or array_like
        Distances from the origin, in metres. Up is along the ellipsoid's normal there.
    lat0, lon0, h0 : float or array_like
        The origin's latitude, longitude and height above the ellipsoid: one for all the points, or one for each.

    Returns
    -------
    Ecef
        `x`, `y` and `z`, in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.enu_to_ecef(100, 200, 30, 45, 7, 100)]
    [4483856.126, 550649.057, 4487581.754]
    """
    return on_shape("local_to_ecef", ellipsoid, deg)
