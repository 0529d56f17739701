"""The error that the spacing and the noise of gravity stations leave in a regional geoid."""

import math
from typing import Any

import numpy as np

from grs80._dispatch.call import Values
from grs80._dispatch.functions import describe_shared_options
from grs80._dispatch.options import check_flag
from grs80._dispatch.threads import progress_bar
from grs80.catalog import GRS80, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid
from grs80.geopotential.model import GravityModel
from grs80.grids.grid import Grid, grid_holding
from grs80.grids.raster import Raster
from grs80.regional._integral import integral_beside
from grs80.regional._nested_dems import Dems
from grs80.regional._simulation import GriddingErrors
from grs80.regional._stations import usable_stations
from grs80.regional._stokes_kernels import KernelName
from grs80.regional._survey import Survey

# The rms of so many trials is itself uncertain by 1/√(2n), which is 9%.
_TRIALS = 60
# Trials go through the integral together, up to this many nodes in all, which take about 200 MB.
_NODES_AT_ONCE = 2_500_000


@describe_shared_options
def geoid_uncertainty(
    lat: Values,
    lon: Values,
    elevation: Values,
    anomaly: Values,
    dem: Dems,
    model: GravityModel,
    *,
    reject: bool = False,
    radius: float = 0,
    max_distance: float = 20e3,
    density: float = 2670.0,
    water_density: float = 1030.0,
    max_degree: int | None = None,
    cap: float | None = None,
    kernel: KernelName = "heck-gruninger",
    degree: int | None = None,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    threads: int | None = None,
    progress: bool = False,
) -> Grid:
    """A map of the error that the stations' spacing and noise leave in `regional_geoid`. It needs SciPy.

    Random fields, as rough and as noisy as the stations show the real one to be, are sampled at the stations and
    gridded. What that gets wrong goes through Stokes' integral. The same input always gives the same map.

    It leaves out the errors of the global model, of the DEM and of the density, any error that neighbouring stations
    share, and the lack of anomalies within one `cap` of the grid's edge.

    Parameters
    ----------
    lat, lon, elevation, anomaly : array_like
        The stations, as for `grid_anomalies`.
    dem : Grid, path or list of them
        As for `grid_anomalies`.
    model : GravityModel
        The global model, as for `regional_geoid`.
    reject, radius, max_distance, density, water_density
        Give what you give to `grid_anomalies`. A blunder that is kept raises the error around it.
    max_degree, cap, kernel, degree
        Give what you give to `regional_geoid`.

    Returns
    -------
    Grid
        One standard deviation of the quasigeoid or the geoid, in metres, on the nodes of the DEM.

    References
    ----------
    Chilès and Delfiner (2012), Geostatistics: Modeling Spatial Uncertainty, chapter 7.

    Examples
    --------
    The east of this plain has a tenth of the stations of the west:

    >>> import numpy as np
    >>> import grs80
    >>> from grs80 import MGAL
    >>> rng = np.random.default_rng(1)
    >>> lat, lon = rng.uniform(45, 47, 1100), np.r_[rng.uniform(5, 7, 1000), rng.uniform(7, 9, 100)]
    >>> anomaly = rng.normal(0, 2, 1100) * MGAL
    >>> dem = grs80.Grid(np.zeros((41, 61)), np.linspace(45, 47, 41), np.linspace(5, 9, 61))
    >>> c = np.zeros((361, 361))
    >>> c[:21:2, 0] = [grs80.GRS80.zonal(n, normalized=True) for n in range(0, 21, 2)]
    >>> model = grs80.GravityModel(c, 0 * c, gm=grs80.GRS80.gm, radius=grs80.GRS80.a)
    >>> error = grs80.geoid_uncertainty(lat, lon, 0, anomaly, dem, model)
    >>> error.interpolate(46, 8.2) > 2 * error.interpolate(46, 5.8)
    True
    """
    stations, _ = usable_stations("geoid_uncertainty", lat, lon, elevation, anomaly, deg)
    survey = Survey(
        stations,
        dem,
        reject=reject,
        radius=radius,
        max_distance=max_distance,
        density=density,
        water_density=water_density,
        ellipsoid=ellipsoid,
        threads=threads,
    )
    uncertainty = uncertainty_of(survey, model, max_degree, cap, kernel, degree, check_flag("progress", progress))
    survey.warn("geoid_uncertainty")
    return uncertainty


def uncertainty_of(
    survey: Survey,
    model: GravityModel,
    max_degree: int | None,
    cap: float | None,
    kernel: KernelName,
    degree: int | None,
    progress: bool,
) -> Grid:
    raster, level = survey.raster, as_level_ellipsoid(survey.ellipsoid)
    integral, max_degree = integral_beside(model, raster, max_degree, cap, kernel, degree, level, survey.threads)
    options: dict[str, Any] = {"max_degree": max_degree, "ellipsoid": level, "threads": survey.threads}
    modelled = model.grid("gravity_anomaly_sa", raster.lat, raster.lon, float(np.nanmean(survey.ground)), **options)
    errors, squares = GriddingErrors(survey, modelled.values, max_degree), np.zeros(survey.ground.shape)
    batches = np.array_split(np.arange(_TRIALS), min(math.ceil(_TRIALS * squares.size / _NODES_AT_ONCE), _TRIALS))
    with progress_bar(progress, _TRIALS, " trials") as advance:
        for trials in batches:
            for heights in integral.of(np.array([errors.of_trial(trial) for trial in trials])):
                squares += heights**2
            advance(trials.size)
    deviations = np.where(np.isnan(survey.ground), np.nan, np.sqrt(squares / _TRIALS))
    attrs = {"quantity": "geoid_uncertainty", **integral.attrs, **survey.attrs()}
    return grid_holding(Raster(deviations, raster.lat, raster.lon), attrs)
