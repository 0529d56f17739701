"""Stokes' integral on the nodes of a grid, and the choice of its settings."""

import math
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.options import check_choice, check_flag, check_number, check_whole
from grs80._dispatch.threads import check_threads
from grs80.ellipsoid import LevelEllipsoid
from grs80.geopotential.coefficients import MAX_DEGREE
from grs80.geopotential.model import GravityModel, coefficients_of
from grs80.gravity import normal_gravity
from grs80.grids.raster import Raster
from grs80.regional._convolution import Convolution
from grs80.regional._stokes_kernels import KERNELS, SHIFTED, WITH_DEGREE, ModifiedKernel


class StokesIntegral:
    """The options are those of `stokes`, and `attrs` records them."""

    def __init__(
        self,
        raster: Raster,
        cap: float | None,
        kernel: str,
        degree: int | None,
        ellipsoid: LevelEllipsoid,
        threads: int | None,
        radius: float | None = None,
        gravity: float | None = None,
    ) -> None:
        modified = ModifiedKernel(kernel, *_checked_cap_and_degree(raster, kernel, cap, degree))
        radius = ellipsoid.mean_radius if radius is None else check_number("radius", radius, positive=True)
        gamma = (
            normal_gravity(raster.lat[:, None], ellipsoid=ellipsoid)
            if gravity is None
            else check_number("gravity", gravity, positive=True)
        )
        if np.max(gamma) > 500:
            raise ValueError(f"gravity must be in m/s², and {gravity} is not (in Gal or mGal?)")
        self.convolution = Convolution(raster, modified, check_threads(threads))
        self.factor = radius / (4 * math.pi * gamma)
        settings = {"kernel": kernel, "cap": None if cap is None else modified.cap, "degree": modified.degree or None}
        self.attrs: dict[str, Any] = {"units": "m", "ellipsoid": ellipsoid.name or repr(ellipsoid), **settings}

    def of(self, fields: Array, progress: bool = False) -> Array:
        """In metres, for each `fields[k]`. They are not checked: a term of a series may be larger than any anomaly."""
        return self.convolution.integrate(fields, check_flag("progress", progress)) * self.factor


def integral_beside(
    model: GravityModel,
    raster: Raster,
    max_degree: int | None,
    cap: float | None,
    kernel: str,
    degree: int | None,
    ellipsoid: LevelEllipsoid,
    threads: int | None,
) -> tuple[StokesIntegral, int]:
    """The integral for what this model lacks, with `regional_geoid`'s defaults, and the degree where the model ends."""
    if not isinstance(model, GravityModel):
        raise TypeError(f"model must be a GravityModel, not {type(model).__name__}: see read_model")
    max_degree = coefficients_of(model).checked_degrees(0, max_degree)[1]
    if max_degree < 2:
        raise ValueError(f"max_degree must be at least 2, not {max_degree}")
    # These defaults did best in closed loops: see benchmarks/stokes.py.
    if kernel in SHIFTED and cap is None:
        cap = min(max(360 / max_degree, 1.0, 2 * raster.steps[0]), 180.0)
    if kernel in WITH_DEGREE and degree is None:
        best = max_degree / 3 if cap is None else min(120 / check_number("cap", cap, positive=True), max_degree / 2)
        degree = max(min(round(best), _finest_degree(raster)), 2)
    integral = StokesIntegral(raster, cap, kernel, degree, ellipsoid, threads)
    if degree is not None and degree > max_degree:
        raise ValueError(f"degree is {degree}, above the model's {max_degree}: the degrees between would be lost")
    integral.attrs |= {"model": model.name, "max_degree": max_degree}
    return integral, max_degree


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
