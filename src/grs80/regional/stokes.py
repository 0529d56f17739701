"""The geoid from gravity anomalies: Stokes' integral, and remove-compute-restore (Deakin 1996 eq. 14)."""

import math
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array, check_choice, check_flag, check_number, check_whole
from grs80._dispatch.call import Call, Kernel, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.threads import check_threads
from grs80.catalog import GRS80, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid
from grs80.geopotential.coefficients import MAX_DEGREE
from grs80.geopotential.model import GravityModel, coefficients_of
from grs80.gravity import normal_gravity
from grs80.grids.grid import Grid, grid_holding, rasters_of
from grs80.grids.raster import Raster
from grs80.regional._convolution import Convolution
from grs80.regional._stokes_kernels import KERNELS, SHIFTED, WITH_DEGREE, ModifiedKernel, stokes_core

_ACCELERATION_UNITS = ("", "m s-2", "m/s2", "m/s²", "m/s^2", "m/s**2", "m s^-2", "m s**-2")
# 5000 mGal, in m/s²: five times any anomaly on the Earth.
_LARGEST_ANOMALY = 0.05


@point_function("psi", "1")
def stokes_function(psi: Values, *, deg: bool = True, out: Any = None, threads: int | None = None) -> Call:
    """Stokes' function S of the spherical distance `psi`, above 0° and up to 180°.

    >>> round(stokes_function(180), 4)
    3.0794
    """
    return Call(_function_kernel, (deg,), deg)


def _function_kernel(deg: bool) -> Kernel:
    return stokes_core.FunctionKernel(deg)


def stokes(
    anomalies: Grid,
    *,
    cap: float | None = None,
    kernel: str = "stokes",
    degree: int | None = None,
    radius: float | None = None,
    gravity: float | None = None,
    ellipsoid: Ellipsoid | str = GRS80,
    threads: int | None = None,
    progress: bool = False,
) -> Grid:
    """The geoid height N, in metres, on the nodes of a grid of gravity anomalies in m/s². Beyond it they count as zero.

    `cap` is the radius of integration in degrees; without it, all of the grid counts. `kernel` is "stokes",
    "wong-gore" (without its degrees from 2 to `degree`), "meissl" (shifted to zero at the cap) or "heck-gruninger"
    (both). `radius` and `gravity` default to the ellipsoid's mean radius and its normal gravity at each latitude.
    """
    raster = _checked_anomalies(anomalies)
    if holes := np.isnan(raster.values).sum():
        raise ValueError(f"anomalies has {holes} holes: fill them, or let regional_geoid trust the model there")
    modified = ModifiedKernel(kernel, *_checked_cap_and_degree(raster, kernel, cap, degree))
    level = as_level_ellipsoid(ellipsoid)
    radius = level.mean_radius if radius is None else check_number("radius", radius, positive=True)
    gamma = (
        normal_gravity(raster.lat[:, None], ellipsoid=level)
        if gravity is None
        else check_number("gravity", gravity, positive=True)
    )
    if np.max(gamma) > 500:
        raise ValueError(f"gravity must be in m/s², and {gravity} is not (in Gal or mGal?)")
    integral = Convolution(raster, modified, check_threads(threads)).integrate(check_flag("progress", progress))
    settings = {"kernel": kernel, "cap": None if cap is None else modified.cap, "degree": modified.degree or None}
    attrs = {"quantity": "geoid_height", "units": "m", "ellipsoid": level.name or repr(level), **settings}
    return _grid_like(raster, integral * (radius / (4 * math.pi * gamma)), attrs)


def regional_geoid(
    anomalies: Grid,
    model: GravityModel,
    *,
    max_degree: int | None = None,
    cap: float | None = None,
    kernel: str = "heck-gruninger",
    degree: int | None = None,
    ellipsoid: Ellipsoid | str = GRS80,
    threads: int | None = None,
    progress: bool = False,
) -> Grid:
    """A geoid from free-air anomalies in m/s² and a global model, by remove-compute-restore.

    The model's anomalies up to `max_degree` are removed, the rest goes through `stokes`, and the model's height
    anomaly is added. A hole means that the model is trusted there. `attrs` record the settings and count the holes.

    A kernel that needs a `cap` gets 360°/`max_degree`, and at least 1°. One that needs a `degree` gets 120°/`cap`,
    up to half of `max_degree`, or with no cap a third of it.
    """
    raster = _checked_anomalies(anomalies)
    if not isinstance(model, GravityModel):
        raise TypeError(f"model must be a GravityModel, not {type(model).__name__}: see read_model")
    holes = np.isnan(raster.values)
    if holes.all():
        raise ValueError("anomalies has nothing but holes")
    max_degree = coefficients_of(model).checked_degrees(0, max_degree)[1]
    if max_degree < 2:
        raise ValueError(f"max_degree must be at least 2, not {max_degree}")
    # These defaults did best in closed loops: see benchmarks/stokes.py.
    if kernel in SHIFTED and cap is None:
        cap = min(max(360 / max_degree, 1.0, 2 * raster.steps[0]), 180.0)
    if kernel in WITH_DEGREE and degree is None:
        best = max_degree / 3 if cap is None else min(120 / check_number("cap", cap, positive=True), max_degree / 2)
        degree = max(min(round(best), _finest_degree(raster)), 2)
    _checked_cap_and_degree(raster, kernel, cap, degree)
    if degree is not None and degree > max_degree:
        raise ValueError(f"degree is {degree}, above the model's {max_degree}: the degrees between would be lost")
    options: dict[str, Any] = {"ellipsoid": ellipsoid, "threads": threads, "progress": progress}
    names = ["gravity_anomaly_sa", "height_anomaly"]
    removed, restored = model.grid(names, raster.lat, raster.lon, max_degree=max_degree, **options).values()
    residual = _grid_like(raster, np.where(holes, 0, raster.values - removed.values), {})
    computed = stokes(residual, cap=cap, kernel=kernel, degree=degree, **options)
    attrs = {key: restored.attrs[key] for key in ("model", "max_degree", "tide_system")} | {"holes": int(holes.sum())}
    return _grid_like(raster, computed.values + restored.values, computed.attrs | attrs)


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
    advice = "anomalies must be in m/s² (multiply mGal by grs80.MGAL)"
    if str(anomalies.attrs.get("units", "")) not in _ACCELERATION_UNITS:
        raise ValueError(f"{advice}, but its units are {anomalies.attrs['units']!r}")
    if (abs(raster.values) > _LARGEST_ANOMALY).any():
        raise ValueError(f"{advice}, but it reaches {np.nanmax(abs(raster.values)):.6g}")
    return raster


def _finest_degree(raster: Raster) -> int:
    return min(int(180 / raster.steps[0] + 1e-6), MAX_DEGREE)


def _checked_cap_and_degree(raster: Raster, kernel: Any, cap: Any, degree: Any) -> tuple[float, int]:
    check_choice("kernel", kernel, KERNELS)
    if cap is None and kernel in SHIFTED:
        raise ValueError(f"kernel={kernel!r} needs a cap")
    cap = 180.0 if cap is None else check_number("cap", cap)
    if not raster.steps[0] * (1 - 1e-9) <= cap <= 180:
        raise ValueError(f"cap must be in degrees, from one step of the grid ({raster.steps[0]:.4g}) to 180, not {cap}")
    if kernel not in WITH_DEGREE:
        if degree is not None:
            raise ValueError(f"kernel={kernel!r} has no degree: use {' or '.join(map(repr, WITH_DEGREE))}")
        return cap, 0
    if degree is None:
        raise ValueError(f"kernel={kernel!r} needs a degree")
    if check_whole("degree", degree, 2) > _finest_degree(raster):
        raise ValueError(f"degree is {degree}, but the grid resolves no more than {_finest_degree(raster)}")
    return cap, int(degree)
