"""Conversions between geodetic, Earth-centred, spherical and ellipsoidal-harmonic coordinates."""

from typing import Any, Generic, NamedTuple

from grs80._core_calls import on_shape
from grs80._dispatch.call import ANGLE, Call, Result, Values
from grs80._dispatch.functions import point_function
from grs80._moved import formerly_in
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid

_ANGLES_AND_LENGTH = (ANGLE, ANGLE, "m")


class Ecef(NamedTuple, Generic[Result]):
    """Earth-centred, Earth-fixed components."""

    x: Result
    y: Result
    z: Result


class Geodetic(NamedTuple, Generic[Result]):
    """Geodetic latitude, longitude, and height above the ellipsoid."""

    lat: Result
    lon: Result
    h: Result


class Spherical(NamedTuple, Generic[Result]):
    """Geocentric latitude, longitude, and distance from the centre."""

    lat: Result
    lon: Result
    r: Result


class Ellipsoidal(NamedTuple, Generic[Result]):
    """Parametric latitude, longitude, and the semi-minor axis of the confocal ellipsoid through a point."""

    beta: Result
    lon: Result
    u: Result


class Enu(NamedTuple, Generic[Result]):
    """Components in a local frame whose up is the ellipsoid's normal."""

    east: Result
    north: Result
    up: Result


@point_function("lat lon h", "m", Ecef)
def geodetic_to_ecef(
    lat: Values,
    lon: Values,
    h: Values = 0.0,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert latitude, longitude and height to Earth-centred, Earth-fixed (ECEF) coordinates.

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude.
    h : float or array_like, default 0
        Height above the ellipsoid, in metres.

    Returns
    -------
    Ecef
        `x`, `y` and `z`, in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §5-3.

    Examples
    --------
    >>> import grs80
    >>> grs80.geodetic_to_ecef(0, 90, 100)
    Ecef(x=0.0, y=6378237.0, z=0.0)
    """
    return on_shape("geodetic_to_ecef", ellipsoid, deg)


@point_function("x y z", _ANGLES_AND_LENGTH, Geodetic)
def ecef_to_geodetic(
    x: Values,
    y: Values,
    z: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert Earth-centred, Earth-fixed (ECEF) coordinates to latitude, longitude and height.

    It is exact at any distance from the centre. Deep inside, where several normals meet, the nearest point of the
    ellipsoid is taken, and ties go north. On the axis `lon` is 0.

    Parameters
    ----------
    x, y, z : float or array_like
        Earth-centred, Earth-fixed coordinates, in metres.

    Returns
    -------
    Geodetic
        `lat`, `lon` within ±180°, and `h` above the ellipsoid in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §5-3, solved near the surface by polynomials, and elsewhere by a series and
    Newton's method.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 6) for value in grs80.ecef_to_geodetic(4e6, 1e6, 4.85e6)]
    [49.821121, 14.036243, 31.156614]
    """
    return on_shape("ecef_to_geodetic", ellipsoid, deg)


@point_function("lat lon h", _ANGLES_AND_LENGTH, Spherical)
def geodetic_to_spherical(
    lat: Values,
    lon: Values,
    h: Values = 0.0,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert geodetic coordinates to geocentric latitude, longitude and distance from the centre.

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude.
    h : float or array_like, default 0
        Height above the ellipsoid, in metres.

    Returns
    -------
    Spherical
        Geocentric `lat`, `lon` within ±180°, and the distance `r` in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §5-3.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.geodetic_to_spherical(45, 10).lat, 6)
    44.807577
    """
    return on_shape("geodetic_to_spherical", ellipsoid, deg)


@point_function("lat lon r", _ANGLES_AND_LENGTH, Geodetic)
def spherical_to_geodetic(
    lat: Values,
    lon: Values,
    r: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert geocentric latitude, longitude and distance from the centre to geodetic coordinates.

    Parameters
    ----------
    lat, lon : float or array_like
        Geocentric latitude, and longitude.
    r : float or array_like
        Distance from the centre, in metres.

    Returns
    -------
    Geodetic
        `lat`, `lon` within ±180°, and `h` above the ellipsoid in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §5-3.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.spherical_to_geodetic(45, 10, 6371e3).h, 3)
    3582.255
    """
    return on_shape("spherical_to_geodetic", ellipsoid, deg)


@point_function("lat lon h", _ANGLES_AND_LENGTH, Ellipsoidal)
def geodetic_to_ellipsoidal(
    lat: Values,
    lon: Values,
    h: Values = 0.0,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert geodetic coordinates to ellipsoidal-harmonic ones, in which the normal field has a closed form.

    Through each point passes one ellipsoid with the same foci as the reference ellipsoid. `u` is its semi-minor
    axis, and `beta` the point's parametric latitude on it.

    Parameters
    ----------
    lat, lon : float or array_like
        Geodetic latitude and longitude.
    h : float or array_like, default 0
        Height above the ellipsoid, in metres.

    Returns
    -------
    Ellipsoidal
        `beta`, `lon` within ±180°, and `u` in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §1-19.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 6) for value in grs80.geodetic_to_ellipsoidal(45, 10, 500)]
    [44.903788, 10.0, 6357253.155803]
    """
    return on_shape("geodetic_to_ellipsoidal", ellipsoid, deg)


@point_function("beta lon u", _ANGLES_AND_LENGTH, Geodetic)
def ellipsoidal_to_geodetic(
    beta: Values,
    lon: Values,
    u: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert ellipsoidal-harmonic coordinates to geodetic ones.

    Parameters
    ----------
    beta, lon : float or array_like
        Parametric latitude on the confocal ellipsoid through the point, and longitude.
    u : float or array_like
        The semi-minor axis of that ellipsoid, in metres.

    Returns
    -------
    Geodetic
        `lat`, `lon` within ±180°, and `h` above the ellipsoid in metres.

    References
    ----------
    Heiskanen and Moritz (1967), §1-19.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.ellipsoidal_to_geodetic(45, 10, grs80.GRS80.b).lat, 6)
    45.096212
    """
    return on_shape("ellipsoidal_to_geodetic", ellipsoid, deg)


vars()["__getattr__"] = formerly_in(__name__, "geodetic_to_enu", "enu_to_geodetic", "ecef_to_enu", "enu_to_ecef")
