"""Local frames: east-north-up, north-east-down, and azimuth, elevation angle and distance."""

from typing import Any, Generic, NamedTuple

from grs80._core_calls import on_shape
from grs80._dispatch.call import ANGLE, Call, Result, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.simd import core
from grs80.catalog import GRS80
from grs80.coordinates import Ecef, Enu, Geodetic
from grs80.ellipsoid import Ellipsoid

_NED, _AER = int(core.LocalForm.NORTH_EAST_DOWN), int(core.LocalForm.AZIMUTH_ELEVATION_DISTANCE)
_ANGLES_AND_LENGTH = (ANGLE, ANGLE, "m")


class Ned(NamedTuple, Generic[Result]):
    """Components in a local frame whose down is the ellipsoid's normal."""

    north: Result
    east: Result
    down: Result


class Aer(NamedTuple, Generic[Result]):
    """The direction of a point as seen from an origin, and its distance."""

    azimuth: Result
    elevation_angle: Result
    distance: Result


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
    """Convert latitude, longitude and height to east, north and up from an origin.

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
    Enu
        `east`, `north` and `up`, in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.geodetic_to_enu(45.001, 7.001, 110, 45, 7, 100)]
    [78.847, 111.134, 9.999]
    """
    return on_shape("geodetic_to_local", ellipsoid, deg)


@point_function("east north up lat0 lon0 h0", _ANGLES_AND_LENGTH, Geodetic)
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
    """Convert east, north and up from an origin to latitude, longitude and height.

    Parameters
    ----------
    east, north, up : float or array_like
        Distances from the origin, in metres. Up is along the ellipsoid's normal there.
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
    >>> [round(value, 6) for value in grs80.enu_to_geodetic(100, 200, 30, 45, 7, 100)]
    [45.0018, 7.001268, 130.003924]
    """
    return on_shape("local_to_geodetic", ellipsoid, deg)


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
    """Convert Earth-fixed coordinates to east, north and up from an origin.

    Parameters
    ----------
    x, y, z : float or array_like
        Earth-centred, Earth-fixed coordinates, in metres.
    lat0, lon0, h0 : float or array_like
        The origin's latitude, longitude and height above the ellipsoid: one for all the points, or one for each.

    Returns
    -------
    Enu
        `east`, `north` and `up`, in metres.

    References
    ----------
    Hofmann-Wellenhof and Moritz (2006), §5.9.

    Examples
    --------
    >>> import grs80
    >>> [round(value, 3) for value in grs80.ecef_to_enu(4484e3, 551e3, 4488e3, 45, 7, 100)]
    [430.794, 364.526, 456.963]
    """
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
    """Convert east, north and up from an origin to Earth-fixed coordinates.

    Parameters
    ----------
    east, north, up : float or array_like
        Distances from the origin, in metres. Up is along the ellipsoid's normal there.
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
    >>> [round(value, 3) for value in grs80.enu_to_ecef(100, 200, 30, 45, 7, 100)]
    [4483856.126, 550649.057, 4487581.754]
    """
    return on_shape("local_to_ecef", ellipsoid, deg)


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
