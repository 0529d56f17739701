"""The geoid from gravity anomalies: Stokes' integral, and remove-compute-restore (Deakin 1996 eq. 14)."""

from typing import Any, Literal

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Call, Kernel, Values
from grs80._dispatch.domain import warn_caller
from grs80._dispatch.functions import describe_shared_options, point_function
from grs80._dispatch.options import check_choice
from grs80._dispatch.threads import check_threads, thread_count
from grs80.catalog import GRS80, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid
from grs80.geopotential._quantities import Quantity
from grs80.geopotential.model import GravityModel
from grs80.gravity import normal_gravity
from grs80.grids.grid import Grid, grid_holding, rasters_of
from grs80.grids.raster import Raster
from grs80.regional._compiled import regional_core
from grs80.regional._dem import check_density
from grs80.regional._ground import PlaneFilters, geoid_separation, heights_at_nodes, level_count, levels
from grs80.regional._integral import StokesIntegral, integral_beside
from grs80.regional._mistakes import mistake_in_anomalies
from grs80.regional._nested_dems import Dems, as_dems
from grs80.regional._stokes_kernels import KernelName
from grs80.regional._units import check_anomaly_units

# What the values of each surface are.
_QUANTITIES = {"quasigeoid": "height_anomaly", "geoid": "geoid_height"}


@point_function("psi", "1")
def stokes_function(psi: Values, *, deg: bool = True, out: Any = None, threads: int | None = None) -> Call:
    """Stokes' function, which weights a gravity anomaly by its distance in the integral for the geoid.

    Parameters
    ----------
    psi : array_like
        The spherical distance, above 0° and up to 180°.

    Returns
    -------
    float or array
        S(ψ), which has no unit.

    References
    ----------
    Heiskanen and Moritz (1967), Physical Geodesy, §2-16.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.stokes_function(180), 4)
    3.0794
    """
    return Call(_function_kernel, (deg,), deg)


def _function_kernel(deg: bool) -> Kernel:
    return regional_core.FunctionKernel(deg)


@describe_shared_options
def stokes(
    anomalies: Grid,
    *,
    cap: float | None = None,
    kernel: KernelName = "stokes",
    degree: int | None = None,
    radius: float | None = None,
    gravity: float | None = None,
    ellipsoid: Ellipsoid | str = GRS80,
    threads: int | None = None,
    progress: bool = False,
) -> Grid:
    """The geoid from a grid of gravity anomalies, by Stokes' integral. Beyond the grid they count as zero.

    Parameters
    ----------
    anomalies : Grid
        Gravity anomalies in m/s², without holes.
    cap : float, optional
        The radius of integration, in degrees. Without it, all of the grid counts.
    kernel : {"stokes", "wong-gore", "meissl", "heck-gruninger"}
        Stokes' function as it is, without its degrees from 2 to `degree`, shifted to zero at the cap, or both.
    degree : int, optional
        The highest degree that "wong-gore" and "heck-gruninger" take off.
    radius : float, optional
        Of the sphere, in metres. By default it is the ellipsoid's mean radius.
    gravity : float, optional
        In m/s². By default it is the ellipsoid's normal gravity at each latitude.

    Returns
    -------
    Grid
        The geoid height N in metres, on the same nodes.

    References
    ----------
    Heiskanen and Moritz (1967), Physical Geodesy, §2-16. Haagmans, de Min and van Gelderen (1993), Fast evaluation of
    convolution integrals on the sphere using 1D FFT, Manuscripta Geodaetica 18.

    Examples
    --------
    >>> import numpy as np
    >>> import grs80
    >>> from grs80 import MGAL
    >>> anomalies = grs80.Grid(np.full((61, 81), 10 * MGAL), np.linspace(42, 48, 61), np.linspace(0, 8, 81))
    >>> round(grs80.stokes(anomalies, cap=2).interpolate(45, 4), 2)
    2.46
    """
    raster = _checked_anomalies(anomalies)
    if holes := np.isnan(raster.values).sum():
        raise ValueError(f"anomalies has {holes} holes: fill them, or let regional_geoid trust the model there")
    level = as_level_ellipsoid(ellipsoid)
    integral = StokesIntegral(raster, cap, kernel, degree, level, threads, radius, gravity)
    (heights,) = integral.of(raster.values[None], progress)
    return _grid_like(raster, heights, {"quantity": "geoid_height"} | integral.attrs)


@describe_shared_options
def regional_geoid(
    anomalies: Grid,
    model: GravityModel,
    *,
    dem: Dems | None = None,
    surface: Literal["quasigeoid", "geoid"] = "quasigeoid",
    density: float = 2670.0,
    water_density: float = 1030.0,
    max_degree: int | None = None,
    cap: float | None = None,
    kernel: KernelName = "heck-gruninger",
    degree: int | None = None,
    ellipsoid: Ellipsoid | str = GRS80,
    threads: int | None = None,
    progress: bool = False,
) -> Grid:
    """The quasigeoid or the geoid of a region, from its free-air anomalies and a global model.

    The model's anomalies are removed, the rest goes through `stokes`, and the model's height anomaly is restored. With
    a DEM, the anomalies are taken to lie on the ground, and that needs SciPy. Without one they are taken to lie at sea
    level, which is centimetres to decimetres wrong in mountains.

    It warns if the anomalies differ from the model's as a whole, as Bouguer anomalies or the Potsdam datum make them.

    Parameters
    ----------
    anomalies : Grid
        Free-air anomalies in m/s², as from `grid_anomalies`. In a hole, and beyond the grid, the model is trusted.
    model : GravityModel
        The global model.
    dem : Grid, path or list of them, optional
        Elevations in metres. It is best on the nodes of `anomalies`, and is interpolated to them otherwise.
    surface : {"quasigeoid", "geoid"}
        The quasigeoid goes with normal heights, and the geoid with orthometric heights. "geoid" needs `dem`.
    density : float, default 2670
        Of the rock above sea level, in kg/m³. Only the geoid depends on it.
    water_density : float, default 1030
        0 declares that the DEM below sea level is dry land. With any other value it is sea floor, and the anomalies
        there lie at sea level.
    max_degree : int, optional
        Where the model is cut. By default all of it is used.
    cap : float, optional
        As for `stokes`, in degrees. A kernel that needs one gets 360°/`max_degree`, and at least 1°.
    kernel : str, default "heck-gruninger"
        As for `stokes`.
    degree : int, optional
        As for `stokes`. A kernel that needs one gets 120°/`cap` up to half of `max_degree`, or with no cap a third.

    Returns
    -------
    Grid
        Heights above the ellipsoid in metres, on the nodes of `anomalies`. `attrs["surface"]` says which surface it
        is, and the other `attrs` record the settings and count the holes. Nodes that the DEM has no elevation for
        become holes, with a `DomainWarning`.

    References
    ----------
    Moritz (1980), Advanced Physical Geodesy, §45. Flury and Rummel (2009), On the geoid-quasigeoid separation in
    mountain areas, J. Geodesy 83.

    Examples
    --------
    On a plateau of 2000 m whose free-air anomaly is zero, the geoid is 46 cm below the quasigeoid:

    >>> import numpy as np
    >>> import grs80
    >>> c = np.zeros((21, 21))
    >>> c[::2, 0] = [grs80.GRS80.zonal(n, normalized=True) for n in range(0, 21, 2)]
    >>> model = grs80.GravityModel(c, 0 * c, gm=grs80.GRS80.gm, radius=grs80.GRS80.a)
    >>> lat, lon = np.linspace(30, 35, 21), np.linspace(85, 90, 21)
    >>> anomalies = grs80.Grid(np.zeros((21, 21)), lat, lon)
    >>> dem = grs80.Grid(np.full((21, 21), 2000), lat, lon)
    >>> geoid = grs80.regional_geoid(anomalies, model, dem=dem, surface="geoid")
    >>> geoid.attrs["surface"], round(geoid.interpolate(32, 87), 2)
    ('geoid', -0.46)
    """
    raster = _checked_anomalies(anomalies)
    if check_choice("surface", surface, tuple(_QUANTITIES)) == "geoid" and dem is None:
        raise ValueError("surface='geoid' needs a dem, for the rock between the ground and the geoid")
    density, water_density = check_density("density", density), check_density("water_density", water_density)
    holes = np.isnan(raster.values)
    if holes.all():
        raise ValueError("anomalies has nothing but holes")
    level = as_level_ellipsoid(ellipsoid)
    integral, max_degree = integral_beside(model, raster, max_degree, cap, kernel, degree, level, threads)
    options: dict[str, Any] = {"ellipsoid": level, "threads": check_threads(threads), "progress": progress}
    attrs = {"quantity": "geoid_height", **integral.attrs, "tide_system": model.tide_system or "unknown"}
    attrs |= {"holes": int(holes.sum()), "surface": surface}

    def model_at(h: float) -> Array:
        names: list[Quantity] = ["gravity_anomaly_sa", "height_anomaly"]
        grids = model.grid(names, raster.lat, raster.lon, h, max_degree=max_degree, **options)
        return np.stack([grids[name].values for name in names])

    def check_against_model(residual: Array, heights: Array | None) -> None:
        if mistake := mistake_in_anomalies(raster, residual, heights, max_degree, density):
            warn_caller(f"regional_geoid: {mistake}", UserWarning)

    if dem is None:
        removed, restored = model_at(0)
        check_against_model(raster.values - removed, None)
        (computed,) = integral.of(np.where(holes, 0, raster.values - removed)[None], progress)
        return _grid_like(raster, computed + restored, attrs)

    heights, unknown = heights_at_nodes(as_dems(dem), raster, water_density)
    filters = PlaneFilters(raster, level.mean_radius, thread_count(options["threads"], 30 * heights.size))
    # The model's shortest waves fall off as exp(-nh/R), and are a small part of it.
    count = level_count(max_degree * np.ptp(heights) / level.mean_radius, 1e-4)
    removed, restored = sum(weights * model_at(h) for h, weights in levels(heights, count))  # type: ignore[misc]
    check_against_model(np.where(unknown, np.nan, raster.values - removed), heights)
    residual = np.where(holes | unknown, 0, raster.values - removed)
    # Molodensky's series to the first order, in Moritz's form (1980 §45): down to sea level, Stokes, and up again.
    gradient = filters.downward_gradient(residual)
    at_sea_level, of_gradient = integral.of(np.stack([residual + heights * gradient, gradient]), progress)
    values = restored + at_sea_level - heights * of_gradient
    if surface == "geoid":
        gamma = normal_gravity(raster.lat[:, None], heights / 2, ellipsoid=level)
        values += geoid_separation(residual + removed, heights, density, gamma, filters)
        attrs["density"] = density
    attrs["quantity"] = _QUANTITIES[surface]
    return _grid_like(raster, np.where(unknown, np.nan, values), attrs)


def _grid_like(raster: Raster, values: Array, attrs: dict[str, Any]) -> Grid:
    return grid_holding(Raster(values, raster.lat, raster.lon), attrs)


def _checked_anomalies(anomalies: Any) -> Raster:
    if not isinstance(anomalies, Grid):
        raise TypeError(f"anomalies must be a Grid, not {type(anomalies).__name__}")
    raster, *subgrids = rasters_of(anomalies)
    if subgrids or min(raster.stored.shape) < 2:
        raise ValueError("anomalies must be one grid, with at least 2 rows and 2 columns")
    if not raster.period and raster.lon.size * raster.steps[1] > 360:
        raise ValueError("anomalies overlaps itself: a grid that goes round needs a step that divides 360°")
    check_anomaly_units("anomalies", raster.values, anomalies.attrs.get("units", ""))
    return raster
