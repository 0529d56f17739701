"""The attraction of the terrain around a station, and the Bouguer anomaly. All gravity is in m/s²."""

from collections.abc import Sequence
from typing import Any

from grs80._core_calls import on_field
from grs80._dispatch.call import Call, Kernel, Signature, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.options import check_flag, check_number
from grs80._files import FilePath
from grs80.catalog import GRS80
from grs80.ellipsoid import Ellipsoid
from grs80.grids.grid import Grid
from grs80.regional._compiled import regional_core

# The outer edge of Hayford's zone O, in metres: where the cap of the curvature correction ends, and so the terrain.
STANDARD_RADIUS = 166735.0
_COMPLETE_ANOMALY = Signature(
    "bouguer_anomaly", ("gravity", "lat", "elevation", "density", "lon"), ("bouguer_anomaly",), ("m s-2",)
)


@point_function("lat lon elevation density", "m s-2")
def terrain_correction(
    lat: Values,
    lon: Values,
    elevation: Values,
    dem: Grid | FilePath | Sequence[Grid | FilePath],
    *,
    density: Values = 2670.0,
    radius: float = STANDARD_RADIUS,
    water_density: float = 1030.0,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
    progress: bool = False,
) -> Call:
    """What to add to a Bouguer anomaly for the hills above a station and the valleys below it, on the curved Earth.

    Each node of the DEM stands for a cell with a flat top. The cells nearest the station are moved to pass through it,
    so a station that is not on the DEM's surface gets no false correction from them. If a whole survey is off the
    DEM, as with heights in feet or above the ellipsoid, a warning names the likely cause.

    Parameters
    ----------
    lat, lon : array_like
        The stations' positions, in degrees.
    elevation : array_like
        Their heights above sea level, in metres. A station is on the ground, on the sea floor, or at 0 on a ship.
    dem : Grid, path or list of them
        Elevations in metres. A list is a fine DEM and coarser ones around it: at each place the finest that has a value
        counts. For many calls, read each once with `read_dem`.
    density : array_like, default 2670
        Of the rock, in kg/m³.
    radius : float
        How far from the station the terrain counts, in metres. By default it is the reach of `curvature_correction`.
    water_density : float, default 1030
        Of the sea that covers the DEM below sea level, in kg/m³. 0 declares such ground to be dry land.

    Returns
    -------
    float or array
        The correction in m/s². It is NaN where the DEM does not cover the radius or has a hole within it, with a
        `DomainWarning` that names the radius that would fit.

    References
    ----------
    Nagy, Papp and Benedek (2000), The gravitational potential and its derivatives for the prism, J. Geodesy 74.
    Hinze et al. (2005), New standards for reducing gravity data, Geophysics 70.

    Examples
    --------
    In a plain, half a kilometre from the foot of a plateau that is 500 m higher:

    >>> import numpy as np
    >>> import grs80
    >>> from grs80 import MGAL
    >>> lat, lon = np.linspace(44.8, 45.2, 401), np.linspace(6.7, 7.3, 601)
    >>> dem = grs80.Grid(np.where(lat[:, None] > 45.0045, 700, 200) + 0 * lon, lat, lon)
    >>> round(grs80.terrain_correction(45, 7, 200, dem, radius=20e3) / MGAL, 1)
    7.4
    """
    from grs80.regional._terrain_calls import terrain_call

    return terrain_call(dem, radius, water_density, ellipsoid, deg, threads, progress, None)


@point_function("elevation density", "m s-2")
def curvature_correction(
    elevation: Values, *, density: Values = 2670.0, out: Any = None, threads: int | None = None
) -> Call:
    """The attraction of a spherical cap of rock under a station, less that of the Bouguer plate (Bullard's B).

    The cap reaches 166,735 m from the station, on a sphere of the Earth's mean radius.

    Parameters
    ----------
    elevation : array_like
        The station's height above sea level, which is the cap's thickness, in metres.
    density : array_like, default 2670
        Of the rock, in kg/m³.

    Returns
    -------
    float or array
        The correction in m/s². Like the plate's attraction, it is subtracted from the free-air anomaly.

    References
    ----------
    LaFehr (1991), An exact solution for the gravity curvature (Bullard B) correction, Geophysics 56.

    Examples
    --------
    >>> import grs80
    >>> from grs80 import MGAL
    >>> round(grs80.curvature_correction(1000) / MGAL, 4)
    1.1117
    """
    return Call(_curvature_kernel, ())


def _curvature_kernel() -> Kernel:
    return regional_core.CurvatureKernel(STANDARD_RADIUS)


@point_function("gravity lat elevation density", "m s-2")
def bouguer_anomaly(
    gravity: Values,
    lat: Values,
    elevation: Values,
    *,
    density: Values = 2670.0,
    atmosphere: bool = False,
    lon: Values = None,
    dem: Grid | FilePath | Sequence[Grid | FilePath] | None = None,
    radius: float = STANDARD_RADIUS,
    water_density: float = 1030.0,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
    progress: bool = False,
) -> Call:
    """The simple Bouguer anomaly or, with `lon` and `dem`, the complete one.

    The simple anomaly is the free-air anomaly less the attraction of a plate, for a station on land. The complete one
    also subtracts `curvature_correction` and adds `terrain_correction`.

    Parameters
    ----------
    gravity : array_like
        Observed gravity, in m/s².
    lat : array_like
        The stations' latitudes, in degrees.
    elevation : array_like
        Their heights above sea level, in metres.
    density : array_like, default 2670
        Of the rock, in kg/m³.
    atmosphere : bool, default False
        Whether to add `atmospheric_correction`.
    lon : array_like, optional
        The stations' longitudes, in degrees.
    dem : Grid, path or list of them, optional
        As for `terrain_correction`.
    radius : float
        As for `terrain_correction`, in metres. A smaller radius leaves the cap of the curvature correction as it is, so
        the ground beyond counts as level with the station. A larger one widens the cap too.
    water_density : float, default 1030
        As for `terrain_correction`, in kg/m³.

    Returns
    -------
    float or array
        The anomaly in m/s².

    References
    ----------
    Heiskanen and Moritz (1967), Physical Geodesy, §3-3.
    Hinze et al. (2005), New standards for reducing gravity data, Geophysics 70.

    Examples
    --------
    >>> import numpy as np
    >>> import grs80
    >>> from grs80 import MGAL
    >>> round(grs80.bouguer_anomaly(979500 * MGAL, -34, 500) / MGAL, 2)
    -51.06
    >>> plateau = grs80.Grid(np.full((5, 5), 500), lat=np.arange(-36, -31), lon=np.arange(18, 23))
    >>> round(grs80.bouguer_anomaly(979500 * MGAL, -34, 500, lon=20, dem=plateau) / MGAL, 2)
    -51.71
    """
    simple = on_field("bouguer_anomaly", ellipsoid, deg, atmosphere=atmosphere)
    if dem is None and lon is None:
        if check_number("radius", radius) != STANDARD_RADIUS or check_number("water_density", water_density) != 1030:
            raise ValueError("radius and water_density belong to the complete anomaly, which needs lon and dem")
        return simple._replace(progress=check_flag("progress", progress))
    if dem is None or lon is None:
        raise ValueError(
            f"the complete anomaly needs both lon and dem, but {'dem' if dem is None else 'lon'} is missing"
        )
    from grs80.regional._terrain_calls import CompleteAnomaly, terrain_call

    # Terrain that reaches past the standard cap needs a cap as wide.
    complete = CompleteAnomaly(simple, max(check_number("radius", radius), STANDARD_RADIUS))
    call = terrain_call(dem, radius, water_density, ellipsoid, deg, threads, progress, complete)
    return call._replace(signature=_COMPLETE_ANOMALY)
