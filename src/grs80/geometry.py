"""Radii of curvature and arcs of the ellipsoid, in metres."""

from typing import Any

from grs80._core_calls import on_shape
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid


@point_function("lat", "m")
def meridian_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """The radius of curvature along the meridian, M.

    >>> round(meridian_radius(0), 3)
    6335439.327
    """
    return on_shape("meridian_radius", ellipsoid, deg)


@point_function("lat", "m")
def prime_vertical_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """The radius of curvature across the meridian, N."""
    return on_shape("prime_vertical_radius", ellipsoid, deg)


@point_function("lat", "m")
def gaussian_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """The mean radius of curvature over all azimuths, √(MN)."""
    return on_shape("gaussian_radius", ellipsoid, deg)


@point_function("lat", "m")
def geocentric_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """The distance from the centre to the ellipsoid at a geodetic latitude."""
    return on_shape("geocentric_radius", ellipsoid, deg)


@point_function("lat azimuth", "m")
def normal_section_radius(
    lat: Values,
    azimuth: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The radius of curvature in the direction `azimuth`, clockwise from north."""
    return on_shape("normal_section_radius", ellipsoid, deg)


@point_function("lat1 lat2", "m")
def meridian_arc(
    lat1: Values,
    lat2: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The distance along a meridian, of any length; negative if `lat2` is south of `lat1`.

    >>> round(meridian_arc(0, 90), 4)
    10001965.7292
    """
    return on_shape("meridian_arc", ellipsoid, deg)


@point_function("lat dlon", "m")
def parallel_arc(
    lat: Values,
    dlon: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The distance along a parallel over a difference of longitude, with that difference's sign."""
    return on_shape("parallel_arc", ellipsoid, deg)
