"""Positions as north, east and down from an origin."""

from typing import Any, Generic, NamedTuple

from grs80._core_calls import on_shape
from grs80._dispatch.call import ANGLE, Call, Result, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.simd import core
from grs80.catalog import GRS80
from grs80.coordinates import Ecef, Geodetic
from grs80.ellipsoid import Ellipsoid

_NED = int(core.LocalForm.NORTH_EAST_DOWN)
_ANGLES_AND_LENGTH = (ANGLE, ANGLE, "m")


class Ned(NamedTuple, Generic[Result]):
    """Components in a local frame whose down is the ellipsoid's normal."""

    north: Result
    east: Result
    down: Result


@point_function("lat lon h lat0 lon0 h0", "m", Ned)
def geodetic_to_ned(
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
    """Convert latitude, longitude and height to north, east and down from an origin.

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
    Ned
        `north`, `east` and `down`, in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.geodetic_to_ned(45.001, 7.001, 110, 45, 7, 100)]
    [111.134, 78.847, -9.999]
    """
    return on_shape("geodetic_to_local", ellipsoid, deg, wanted=_NED)


@point_function("north east down lat0 lon0 h0", _ANGLES_AND_LENGTH, Geodetic)
def ned_to_geodetic(
    north: Values,
    east: Values,
    down: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert north, east and down from an origin to latitude, longitude and height.

    Parameters
    ----------
    north, east, down : float or array_like
        Distances from the origin, in metres. Down is along the ellipsoid's normal there.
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
    >>> [round(value, 6) for value in grs80.ned_to_geodetic(100, 200, 30, 45, 7, 100)]
    [45.0009, 7.002537, 70.003916]
    """
    return on_shape("local_to_geodetic", ellipsoid, deg, given=_NED)


@point_function("x y z lat0 lon0 h0", "m", Ned)
def ecef_to_ned(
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
    """Convert Earth-fixed coordinates to north, east and down from an origin.

    Parameters
    ----------
    x, y, z : float or array_like
        Earth-centred, Earth-fixed coordinates, in metres.
    lat0, lon0, h0 : float or array_like
        The origin's latitude, longitude and height above the ellipsoid: one for all the points, or one for each.

    Returns
    -------
    Ned
        `north`, `east` and `down`, in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.ecef_to_ned(4484e3, 551e3, 4488e3, 45, 7, 100)]
    [364.526, 430.794, -456.963]
    """
    return on_shape("ecef_to_local", ellipsoid, deg, wanted=_NED)


@point_function("north east down lat0 lon0 h0", "m", Ecef)
def ned_to_ecef(
    north: Values,
    east: Values,
    down: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert north, east and down from an origin to Earth-fixed coordinates.

    Parameters
    ----------
    north, east, down : float or array_like
        Distances from the origin, in metres. Down is along the ellipsoid's normal there.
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
    >>> [round(value, 3) for value in grs80.ned_to_ecef(100, 200, 30, 45, 7, 100)]
    [4483872.013, 550751.758, 4487468.617]
    """
    return on_shape("local_to_ecef", ellipsoid, deg, given=_NED)
