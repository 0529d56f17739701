"""Radii of curvature and arcs of the ellipsoid, in metres."""

from typing import Any

from grs80._dispatch.call import Values
from grs80._entrances import Entrance
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid

_meridian_radius = Entrance[Values]("meridian_radius", "lat", "m")
_prime_vertical_radius = Entrance[Values]("prime_vertical_radius", "lat", "m")
_gaussian_radius = Entrance[Values]("gaussian_radius", "lat", "m")
_geocentric_radius = Entrance[Values]("geocentric_radius", "lat", "m")
_normal_section_radius = Entrance[Values]("normal_section_radius", "lat azimuth", "m")
_meridian_arc = Entrance[Values]("meridian_arc", "lat1 lat2", "m")
_parallel_arc = Entrance[Values]("parallel_arc", "lat dlon", "m")


@_meridian_radius.with_shortcut
def meridian_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Values:
    """The radius of curvature along the meridian, M.

    >>> round(meridian_radius(0), 3)
    6335439.327
    """
    return _meridian_radius((lat,), ellipsoid, deg, out, threads)


@_prime_vertical_radius.with_shortcut
def prime_vertical_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Values:
    """The radius of curvature across the meridian, N."""
    return _prime_vertical_radius((lat,), ellipsoid, deg, out, threads)


@_gaussian_radius.with_shortcut
def gaussian_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Values:
    """The mean radius of curvature over all azimuths, √(MN)."""
    return _gaussian_radius((lat,), ellipsoid, deg, out, threads)


@_geocentric_radius.with_shortcut
def geocentric_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Values:
    """The distance from the centre to the ellipsoid at a geodetic latitude."""
    return _geocentric_radius((lat,), ellipsoid, deg, out, threads)


@_normal_section_radius.with_shortcut
def normal_section_radius(
    lat: Values,
    azimuth: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """The radius of curvature in the direction `azimuth`, clockwise from north."""
    return _normal_section_radius((lat, azimuth), ellipsoid, deg, out, threads)


@_meridian_arc.with_shortcut
def meridian_arc(
    lat1: Values,
    lat2: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """The distance along a meridian, of any length; negative if `lat2` is south of `lat1`.

    >>> round(meridian_arc(0, 90), 4)
    10001965.7292
    """
    return _meridian_arc((lat1, lat2), ellipsoid, deg, out, threads)


@_parallel_arc.with_shortcut
def parallel_arc(
    lat: Values,
    dlon: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """The distance along a parallel over a difference of longitude, with that difference's sign."""
    return _parallel_arc((lat, dlon), ellipsoid, deg, out, threads)
