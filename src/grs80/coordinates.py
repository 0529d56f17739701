"""Conversions between geodetic, Earth-centred, spherical and local coordinates."""

from typing import Any, NamedTuple

from grs80._dispatch.call import ANGLE, Values
from grs80._entrances import Entrance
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
_geodetic_to_ecef = Entrance("geodetic_to_ecef", "lat lon h", "m", Ecef)
_ecef_to_geodetic = Entrance("ecef_to_geodetic", "x y z", _POSITION, Geodetic)
_geodetic_to_spherical = Entrance("geodetic_to_spherical", "lat lon h", _POSITION, Spherical)
_spherical_to_geodetic = Entrance("spherical_to_geodetic", "lat lon r", _POSITION, Geodetic)
_ecef_to_enu = Entrance("ecef_to_enu", "x y z lat0 lon0 h0", "m", Enu)
_enu_to_ecef = Entrance("enu_to_ecef", "east north up lat0 lon0 h0", "m", Ecef)
_geodetic_to_enu = Entrance("geodetic_to_enu", "lat lon h lat0 lon0 h0", "m", Enu)
_enu_to_geodetic = Entrance("enu_to_geodetic", "east north up lat0 lon0 h0", _POSITION, Geodetic)


@_geodetic_to_ecef.with_shortcut
def geodetic_to_ecef(
    lat: Values,
    lon: Values,
    h: Values = 0.0,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Ecef:
    """Earth-centred, Earth-fixed `(x, y, z)` in metres, from latitude, longitude and height above the ellipsoid.

    >>> geodetic_to_ecef(0, 90, 100)
    Ecef(x=0.0, y=6378237.0, z=0.0)
    """
    return _geodetic_to_ecef((lat, lon, h), ellipsoid, deg, out, threads)


@_ecef_to_geodetic.with_shortcut
def ecef_to_geodetic(
    x: Values,
    y: Values,
    z: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Geodetic:
    """`(lat, lon, h)` of Earth-centred, Earth-fixed coordinates in metres, at any distance from the centre.

    Where several normals meet, the nearest point of the ellipsoid is taken; ties go north. On the axis `lon` is 0.

    >>> [round(value, 6) for value in ecef_to_geodetic(4e6, 1e6, 4.85e6)]
    [49.821121, 14.036243, 31.156614]
    """
    return _ecef_to_geodetic((x, y, z), ellipsoid, deg, out, threads)


@_geodetic_to_spherical.with_shortcut
def geodetic_to_spherical(
    lat: Values,
    lon: Values,
    h: Values = 0.0,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Spherical:
    """`(lat, lon, r)`: geocentric latitude, longitude, and distance from the centre in metres.

    >>> round(geodetic_to_spherical(45, 10).lat, 6)
    44.807577
    """
    return _geodetic_to_spherical((lat, lon, h), ellipsoid, deg, out, threads)


@_spherical_to_geodetic.with_shortcut
def spherical_to_geodetic(
    lat: Values,
    lon: Values,
    r: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Geodetic:
    """`(lat, lon, h)` from geocentric latitude, longitude, and distance from the centre in metres."""
    return _spherical_to_geodetic((lat, lon, r), ellipsoid, deg, out, threads)


@_ecef_to_enu.with_shortcut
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
) -> Enu:
    """`(east, north, up)` in metres of an Earth-fixed position, from one geodetic origin or one for each point."""
    return _ecef_to_enu((x, y, z, lat0, lon0, h0), ellipsoid, deg, out, threads)


@_enu_to_ecef.with_shortcut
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
) -> Ecef:
    """Earth-fixed `(x, y, z)` of a position given in metres from the geodetic origin `lat0, lon0, h0`."""
    return _enu_to_ecef((east, north, up, lat0, lon0, h0), ellipsoid, deg, out, threads)


@_geodetic_to_enu.with_shortcut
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
) -> Enu:
    """`(east, north, up)` in metres of a geodetic position, from one geodetic origin or one for each point.

    >>> [round(value, 3) for value in geodetic_to_enu(45.001, 7.001, 110, 45, 7, 100)]
    [78.847, 111.134, 9.999]
    """
    return _geodetic_to_enu((lat, lon, h, lat0, lon0, h0), ellipsoid, deg, out, threads)


@_enu_to_geodetic.with_shortcut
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
) -> Geodetic:
    """`(lat, lon, h)` of a position given in metres from the geodetic origin `lat0, lon0, h0`."""
    return _enu_to_geodetic((east, north, up, lat0, lon0, h0), ellipsoid, deg, out, threads)
