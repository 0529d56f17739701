"""Positions as azimuth, elevation angle and distance from an origin."""

from typing import Any, Generic, NamedTuple

from grs80._core_calls import on_shape
from grs80._dispatch.call import ANGLE, Call, Result, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.simd import core
from grs80.catalog import GRS80
from grs80.coordinates import Ecef, Geodetic
from grs80.ellipsoid import Ellipsoid

_AER = int(core.LocalForm.AZIMUTH_ELEVATION_DISTANCE)
_ANGLES_AND_LENGTH = (ANGLE, ANGLE, "m")


class Aer(NamedTuple, Generic[Result]):
    """The direction of a point as seen from an origin, and its distance."""

    azimuth: Result
    elevation_angle: Result
    distance: Result


@point_function("lat lon h lat0 lon0 h0", _ANGLES_AND_LENGTH, Aer)
def geodetic_to_aer(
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
    """Convert latitude, longitude and height to azimuth, elevation angle and distance from an origin.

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
    Aer
        `azimuth` clockwise from north, from 0° up to 360°; `elevation_angle` above the horizon, without refraction;
        and the straight `distance` in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.geodetic_to_aer(45.001, 7.001, 110, 45, 7, 100)]
    [35.355, 4.197, 136.629]
    """
    return on_shape("geodetic_to_local", ellipsoid, deg, wanted=_AER)


@point_function("azimuth elevation_angle distance lat0 lon0 h0", _ANGLES_AND_LENGTH, Geodetic)
def aer_to_geodetic(
    azimuth: Values,
    elevation_angle: Values,
    distance: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert azimuth, elevation angle and distance from an origin to latitude, longitude and height.

    Parameters
    ----------
    azimuth, elevation_angle, distance : float or array_like
        The direction clockwise from north, the angle above the origin's horizon, and the straight distance in
        metres.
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
    >>> [round(value, 6) for value in grs80.aer_to_geodetic(35, 10, 2000, 45, 7, 100)]
    [45.014516, 7.014331, 447.600627]
    """
    return on_shape("local_to_geodetic", ellipsoid, deg, given=_AER)


@point_function("x y z lat0 lon0 h0", _ANGLES_AND_LENGTH, Aer)
def ecef_to_aer(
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
    """Convert Earth-fixed coordinates to azimuth, elevation angle and distance from an origin.

    Parameters
    ----------
    x, y, z : float or array_like
        Earth-centred, Earth-fixed coordinates, in metres.
    lat0, lon0, h0 : float or array_like
        The origin's latitude, longitude and height above the ellipsoid: one for all the points, or one for each.

    Returns
    -------
    Aer
        `azimuth` clockwise from north, from 0° up to 360°; `elevation_angle` above the horizon, without refraction;
        and the straight `distance` in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.ecef_to_aer(4484e3, 551e3, 4488e3, 45, 7, 100)]
    [49.763, 38.999, 726.139]
    """
    return on_shape("ecef_to_local", ellipsoid, deg, wanted=_AER)


@point_function("azimuth elevation_angle distance lat0 lon0 h0", "m", Ecef)
def aer_to_ecef(
    azimuth: Values,
    elevation_angle: Values,
    distance: Values,
    lat0: Values,
    lon0: Values,
    h0: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert azimuth, elevation angle and distance from an origin to Earth-fixed coordinates.

    Parameters
    ----------
    azimuth, elevation_angle, distance : float or array_like
        The direction clockwise from north, the angle above the origin's horizon, and the straight distance in
        metres.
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
    >>> [round(value, 3) for value in grs80.aer_to_ecef(35, 10, 2000, 45, 7, 100)]
    [4482961.339, 551576.649, 4488805.551]
    """
    return on_shape("local_to_ecef", ellipsoid, deg, given=_AER)
