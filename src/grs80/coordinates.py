"""Conversions between geodetic, Earth-centred, spherical and local coordinates."""

from typing import Any, NamedTuple

from grs80._core_calls import on_shape
from grs80._dispatch.call import ANGLE, Call, Values
from grs80._dispatch.functions import point_function
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid


class Ecef(NamedTuple):
    """Earth-centred, Earth-fixed components."""

    x: Values
    y: Values
    z: Values


class Geodetic(NamedTuple):
    """Geodetic latitude, longitude, and height above the ellipsoid."""

    lat: Values
    lon: Values
    h: Values


class Spherical(NamedTuple):
    """Geocentric latitude, longitude, and distance from the centre."""

    lat: Values
    lon: Values
    r: Values


class Enu(NamedTuple):
    """Components in a local frame whose up is the ellipsoid's normal."""

    east: Values
    north: Values
    up: Values


_POSITION = (ANGLE, ANGLE, "m")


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
    """Earth-centred, Earth-fixed `(x, y, z)` in metres, from latitude, longitude and height above the ellipsoid.

    >>> geodetic_to_ecef(0, 90, 100)
    Ecef(x=0.0, y=6378237.0, z=0.0)
    """
    return on_shape("geodetic_to_ecef", ellipsoid, deg)


@point_function("x y z", _POSITION, Geodetic)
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
    """`(lat, lon, h)` of Earth-centred, Earth-fixed coordinates in metres, at any distance from the centre.

    Where several normals meet, the nearest point of the ellipsoid is taken; ties go north. On the axis `lon` is 0.

    >>> [round(value, 6) for value in ecef_to_geodetic(4e6, 1e6, 4.85e6)]
    [49.821121, 14.036243, 31.156614]
    """
    return on_shape("ecef_to_geodetic", ellipsoid, deg)


@point_function("lat lon h", _POSITION, Spherical)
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
    """`(lat, lon, r)`: geocentric latitude, longitude, and distance from the centre in metres.

    >>> round(geodetic_to_spherical(45, 10).lat, 6)
    44.807577
    """
    return on_shape("geodetic_to_spherical", ellipsoid, deg)


@point_function("lat lon r", _POSITION, Geodetic)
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
    """`(lat, lon, h)` from geocentric latitude, longitude, and distance from the centre in metres."""
    return on_shape("spherical_to_geodetic", ellipsoid, deg)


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
    """`(east, north, up)` in metres of an Earth-fixed position, from one geodetic origin or one for each point."""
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
    """Earth-fixed `(x, y, z)` of a position given in metres from the geodetic origin `lat0, lon0, h0`."""
    return on_shape("local_to_ecef", ellipsoid, deg)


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
    """`(east, north, up)` in metres of a geodetic position, from one geodetic origin or one for each point.

    >>> [round(value, 3) for value in geodetic_to_enu(45.001, 7.001, 110, 45, 7, 100)]
    [78.847, 111.134, 9.999]
    """
    return on_shape("geodetic_to_local", ellipsoid, deg)


@point_function("east north up lat0 lon0 h0", _POSITION, Geodetic)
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
    """`(lat, lon, h)` of a position given in metres from the geodetic origin `lat0, lon0, h0`."""
    return on_shape("local_to_geodetic", ellipsoid, deg)
