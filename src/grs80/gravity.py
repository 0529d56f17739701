"""The normal gravity field of a level ellipsoid, in closed form at any height.

Below the ellipsoid the outer field is continued analytically.
"""

from typing import Any, Generic, NamedTuple

from grs80._core_calls import on_field
from grs80._dispatch.call import Call, Result, Values
from grs80._dispatch.functions import point_function
from grs80.catalog import GRS80
from grs80.coordinates import Ecef
from grs80.ellipsoid import Ellipsoid


class GravityVector(NamedTuple, Generic[Result]):
    """Normal gravity along the ellipsoid's meridian and normal. It has no east component."""

    north: Result
    up: Result


@point_function("lat h", "m s-2")
def normal_gravity(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The magnitude of normal gravity, at any height.

    On the ellipsoid it is Somigliana's formula, and elsewhere the closed form of the field, or near the surface a
    polynomial that equals it to rounding. Below the ellipsoid, the outer field is continued as if there were no rock
    above.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    h : float or array_like, default 0
        Height above the ellipsoid, in metres.
    centrifugal : bool, default True
        Whether to include the effect of the Earth's rotation. Without it the result is of gravitation alone.

    Returns
    -------
    float or ndarray
        Normal gravity, in m/s². Divide by `grs80.MGAL` for mGal.

    References
    ----------
    Moritz (1980), §3; Heiskanen and Moritz (1967), §2-7 and §2-8.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.normal_gravity(45), 9), round(grs80.normal_gravity(45, 400e3), 9)
    (9.806199203, 8.679035098)
    """
    return on_field("normal_gravity", ellipsoid, deg, centrifugal=centrifugal)


@point_function("lat h", "m s-2", GravityVector)
def normal_gravity_vector(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Normal gravity as a vector in the local frame. It has no east component.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    h : float or array_like, default 0
        Height above the ellipsoid, in metres.
    centrifugal : bool, default True
        Whether to include the effect of the Earth's rotation. Without it the result is of gravitation alone.

    Returns
    -------
    GravityVector
        `north` and `up`, in m/s². `up` is along the ellipsoid's normal, so it is negative near the Earth.

    References
    ----------
    Heiskanen and Moritz (1967), §2-7 and §2-8.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 6) for value in grs80.normal_gravity_vector(45, 10e3)]
    [-8.1e-05, -9.775416]
    """
    return on_field("normal_gravity_vector", ellipsoid, deg, centrifugal=centrifugal)


@point_function("x y z", "m s-2", Ecef)
def normal_gravity_ecef(
    x: Values,
    y: Values,
    z: Values,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Normal gravity as an Earth-fixed vector, at an Earth-fixed position.

    Parameters
    ----------
    x, y, z : float or array_like
        Earth-centred, Earth-fixed coordinates, in metres.
    centrifugal : bool, default True
        Whether to include the effect of the Earth's rotation. Without it the result is of gravitation alone.

    Returns
    -------
    Ecef
        The components `x`, `y` and `z`, in m/s².

    References
    ----------
    Heiskanen and Moritz (1967), §2-7 and §2-8.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 6) for value in grs80.normal_gravity_ecef(4e6, 1e6, 4.85e6)]
    [-6.140484, -1.535121, -7.495515]
    """
    return on_field("normal_gravity_ecef", ellipsoid, centrifugal=centrifugal)


@point_function("lat h", "m2 s-2")
def normal_potential(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The normal potential U. On the ellipsoid it is `ellipsoid.u0`.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    h : float or array_like, default 0
        Height above the ellipsoid, in metres.
    centrifugal : bool, default True
        Whether to include the effect of the Earth's rotation. Without it the result is of gravitation alone.

    Returns
    -------
    float or ndarray
        The potential, in m²/s².

    References
    ----------
    Heiskanen and Moritz (1967), §2-7.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.normal_potential(45), 3)
    62636860.85
    """
    return on_field("normal_potential", ellipsoid, deg, centrifugal=centrifugal)


@point_function("lat h", "s-2")
def normal_gravity_gradient(
    lat: Values,
    h: Values = 0.0,
    *,
    centrifugal: bool = True,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The change of normal gravity with height: the free-air gradient, dγ/dh.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    h : float or array_like, default 0
        Height above the ellipsoid, in metres.
    centrifugal : bool, default True
        Whether to include the effect of the Earth's rotation. Without it the result is of gravitation alone.

    Returns
    -------
    float or ndarray
        The gradient, in 1/s².

    References
    ----------
    Heiskanen and Moritz (1967), §2-7 and §2-8, differentiated.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.normal_gravity_gradient(45) / grs80.MGAL, 4)  # mGal a metre
    -0.3086
    """
    return on_field("normal_gravity_gradient", ellipsoid, deg, centrifugal=centrifugal)


@point_function("lat elevation", "m")
def geopotential_height(
    lat: Values,
    elevation: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert an elevation to the geopotential height that weather models and radiosondes use.

    It is the work of lifting a unit mass from sea level through the normal field, over the standard gravity 9.80665
    m/s².

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    elevation : float or array_like
        Height above the geoid, in metres.

    Returns
    -------
    float or ndarray
        The geopotential height, in geopotential metres.

    References
    ----------
    The normal potential is that of Heiskanen and Moritz (1967), §2-7.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.geopotential_height(45, 10_000), 6)
    9983.832763
    """
    return on_field("geopotential_height", ellipsoid, deg)


@point_function("lat geopotential_height", "m", "elevation")
def geopotential_to_elevation(
    lat: Values,
    geopotential_height: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Convert a geopotential height to an elevation above sea level.

    A geopotential height too great for any elevation at that latitude is an impossible point.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    geopotential_height : float or array_like
        In geopotential metres. Divide a geopotential in m²/s² by 9.80665.

    Returns
    -------
    float or ndarray
        The height above the geoid, in metres.

    References
    ----------
    The normal potential is that of Heiskanen and Moritz (1967), §2-7.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.geopotential_to_elevation(45, 9983.832763), 3)
    10000.0
    """
    return on_field("geopotential_to_elevation", ellipsoid, deg)
