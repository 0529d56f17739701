"""The rotation between ECEF and a local frame, for vectors that have no position."""

from typing import Any

from grs80._core_calls import on_shape
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function
from grs80.coordinates import Ecef, Enu


@point_function("x y z lat lon", "", Enu)
def ecef_vector_to_enu(
    x: Values,
    y: Values,
    z: Values,
    lat: Values,
    lon: Values,
    *,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Turn an Earth-fixed vector, such as a velocity or a baseline, into east, north and up.

    Parameters
    ----------
    x, y, z : float or array_like
        The vector's Earth-fixed components, in any unit.
    lat, lon : float or array_like
        The geodetic latitude and longitude at which east, north and up are taken.

    Returns
    -------
    Enu
        `east`, `north` and `up`, in the same unit.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> grs80.ecef_vector_to_enu(1, 2, 3, 0, 90)
    Enu(east=-1.0, north=3.0, up=2.0)
    """
    return on_shape("vector_to_local", deg=deg)


@point_function("east north up lat lon", "", Ecef)
def enu_vector_to_ecef(
    east: Values,
    north: Values,
    up: Values,
    lat: Values,
    lon: Values,
    *,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Turn a vector given as east, north and up into its Earth-fixed components.

    Parameters
    ----------
    east, north, up : float or array_like
        The vector's components, in any unit.
    lat, lon : float or array_like
        The geodetic latitude and longitude at which east, north and up are taken.

    Returns
    -------
    Ecef
        `x`, `y` and `z`, in the same unit.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> grs80.enu_vector_to_ecef(1, 2, 3, 0, 90)
    Ecef(x=-1.0, y=3.0, z=2.0)
    """
    return on_shape("local_to_vector", deg=deg)


@point_function("lat lon", "1", "ex ey ez nx ny nz ux uy uz", result_axes=2)
def enu_rotation(
    lat: Values,
    lon: Values,
    *,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The matrix R that turns Earth-fixed vectors into east, north and up.

    `R @ vector` turns a vector, and `R @ covariance @ R.T` a covariance matrix.

    Parameters
    ----------
    lat, lon : float or array_like
        The geodetic latitude and longitude at which east, north and up are taken.

    Returns
    -------
    ndarray
        The shape of the points followed by (3, 3). The rows are the unit vectors east, north and up.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> grs80.enu_rotation(0, 90).tolist()
    [[-1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0]]
    """
    return on_shape("enu_rotation", deg=deg)
