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
    """The ellipsoid's radius of curvature along the meridian, M.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.

    Returns
    -------
    float or ndarray
        The radius, in metres.

    References
    ----------
    DMA (1987), eq. 3-108.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.meridian_radius(0), 3)
    6335439.327
    """
    return on_shape("meridian_radius", ellipsoid, deg)


@point_function("lat", "m")
def prime_vertical_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """The ellipsoid's radius of curvature across the meridian, N.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.

    Returns
    -------
    float or ndarray
        The radius, in metres.

    References
    ----------
    DMA (1987), eq. 3-109.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.prime_vertical_radius(45), 3)
    6388838.29
    """
    return on_shape("prime_vertical_radius", ellipsoid, deg)


@point_function("lat", "m")
def gaussian_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """The ellipsoid's mean radius of curvature over all azimuths, √(MN).

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.

    Returns
    -------
    float or ndarray
        The radius, in metres.

    References
    ----------
    DMA (1987), eqs 3-108 and 3-109.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.gaussian_radius(45), 3)
    6378101.03
    """
    return on_shape("gaussian_radius", ellipsoid, deg)


@point_function("lat", "m")
def geocentric_radius(
    lat: Values, *, ellipsoid: Ellipsoid | str = GRS80, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """The distance from the centre to the ellipsoid.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.

    Returns
    -------
    float or ndarray
        The distance, in metres.

    References
    ----------
    DMA (1987), eq. 3-107.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.geocentric_radius(90), 3)
    6356752.314
    """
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
    """The ellipsoid's radius of curvature in any direction.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    azimuth : float or array_like
        The direction, clockwise from north.

    Returns
    -------
    float or ndarray
        The radius, in metres.

    References
    ----------
    Euler's theorem, with DMA (1987), eqs 3-108 and 3-109.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.normal_section_radius(45, 30), 3)
    6372732.412
    """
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
    """The distance along a meridian between two latitudes, however far apart.

    Parameters
    ----------
    lat1, lat2 : float or array_like
        The geodetic latitudes at which the arc starts and ends.

    Returns
    -------
    float or ndarray
        The distance in metres, negative if `lat2` is south of `lat1`.

    References
    ----------
    DMA (1987), eq. 3-111.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.meridian_arc(0, 90), 4)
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
    """The distance along a parallel over a difference of longitude.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    dlon : float or array_like
        The difference of longitude.

    Returns
    -------
    float or ndarray
        The distance in metres, with the sign of `dlon`.

    References
    ----------
    DMA (1987), eq. 3-113.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.parallel_arc(45, 1), 3)
    78846.835
    """
    return on_shape("parallel_arc", ellipsoid, deg)
