"""From a model and the quantities wanted of it to their kernel."""

import functools
import math
import weakref
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from grs80._dispatch import simd
from grs80._dispatch.arguments import Array
from grs80._dispatch.domain import warn_caller
from grs80.catalog import GRS80, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid, figure_of
from grs80.errors import with_advice
from grs80.geopotential._quantities import GRADIENT, QUANTITIES, VALUE
from grs80.geopotential.coefficients import Coefficients, GeoidRule

if TYPE_CHECKING:
    from grs80 import _harmonic_core as harmonic_core
else:
    harmonic_core = simd.load("_harmonic_core")

__all__ = ["Request", "acceleration_kernel", "harmonic_core", "is_same_body", "quantity_kernel"]

# Zonal terms to this degree are summed apart from the rest: see _kernels/quantities.pxi.
_LOW_ZONALS = 31
# The normal field's series converges as (E/r)^n, so not at all at the poles beyond f = 0.29.
_FLATTEST = 0.25


class _SharedTable(harmonic_core.RecurrenceTable):
    """Unlike its base, it can be referred to weakly."""


_TABLES: weakref.WeakSet[harmonic_core.RecurrenceTable] = weakref.WeakSet()


class Request(NamedTuple):
    quantities: tuple[str, ...]
    ellipsoid: Ellipsoid
    min_degree: int
    max_degree: int
    deg: bool

    @property
    def field_quantities(self) -> list[str]:
        """Those at the point itself, on the caller's ellipsoid."""
        return [name for name in self.quantities if name != "geoid_height"]

    @property
    def needs(self) -> set[str]:
        return {QUANTITIES[name].needs for name in self.field_quantities}


class Potential(NamedTuple):
    rest: harmonic_core.Series
    zonal: harmonic_core.Series
    gm: float
    deepest: float


def is_same_body(model: Coefficients, ellipsoid: LevelEllipsoid) -> bool:
    return abs(model.gm / ellipsoid.gm - 1) < 0.01 and abs(model.radius / ellipsoid.a - 1) < 0.1


def _check(model: Coefficients, request: Request) -> None:
    if "geoid_height" in request.quantities and model.geoid is None:
        raise ValueError(
            "geoid_height needs NGA's correction series, which only an .egm file has; without it the geoid is "
            "metres off in high mountains. Use 'height_anomaly'"
        )
    if request.needs <= {"shape"}:
        if request.needs and request.ellipsoid is GRS80 and not is_same_body(model, GRS80):
            warn_caller("the model is not of the Earth, but its points are placed on GRS80: see ellipsoid", UserWarning)
        return
    ellipsoid = as_level_ellipsoid(request.ellipsoid)
    if not is_same_body(model, ellipsoid):
        error = ValueError(
            f"the model (gm {model.gm:.6g}, radius {model.radius:.7g}) is of another body than the ellipsoid "
            f"(gm {ellipsoid.gm:.6g}, a {ellipsoid.a:.7g}): "
        )
        shell = "give that body's, as --ellipsoid Moon or --ellipsoid a=...,gm=...,omega=...,j2=..."
        raise with_advice(error, python="pass that body's LevelEllipsoid as ellipsoid", shell=shell)
    if "field" in request.needs and ellipsoid.f > _FLATTEST:
        raise ValueError(f"the ellipsoid's field has no usable series in spherical harmonics beyond f = {_FLATTEST}")


@functools.lru_cache(maxsize=16)
def _normal_zonals(ellipsoid: LevelEllipsoid) -> tuple[Array, float]:
    """Enough of them for a point well below the poles, and the least r for which they are enough."""
    ratio = ellipsoid.linear_eccentricity / (0.95 * ellipsoid.b)
    degree = max(_LOW_ZONALS, math.ceil(math.log(1e-16, ratio)) if ratio else 0)
    zonals = np.array([ellipsoid.zonal(n, normalized=True) for n in range(degree + 1)])
    return zonals, max(ellipsoid.linear_eccentricity * 1e16 ** (1 / degree), 1e-300)


def _recurrence_table(degree: int) -> harmonic_core.RecurrenceTable:
    """Models share the table, which lasts as long as a kernel uses it."""
    table = next((table for table in list(_TABLES) if table.degree >= degree), None) or _SharedTable(degree, degree)
    _TABLES.add(table)
    return table


def _potential(
    model: Coefficients,
    ellipsoid: Ellipsoid,
    degrees: tuple[int, int],
    parts: tuple[int, ...],
    *,
    normal: bool = False,
    on_surface: bool = False,
) -> Potential:
    min_degree, max_degree = degrees
    zonals, deepest = _normal_zonals(as_level_ellipsoid(ellipsoid)) if normal else (np.zeros(_LOW_ZONALS + 1), 0.0)
    of_v = np.zeros(zonals.size)
    low = min(_LOW_ZONALS, max_degree) + 1
    of_v[:low] = model.c[:low, 0]
    of_t = of_v.copy()
    if normal:
        gm = as_level_ellipsoid(ellipsoid).gm
        of_t -= gm / model.gm * (ellipsoid.a / model.radius) ** np.arange(zonals.size) * zonals
        of_t[0] = (of_v[0] * model.gm - gm) / model.gm
    series = functools.partial(
        harmonic_core.Series,
        min_degree=min_degree,
        parts=parts,
        figure=figure_of(ellipsoid),
        radius=model.radius,
        on_surface=on_surface,
    )
    table = harmonic_core.RecurrenceTable(zonals.size - 1, 1)
    zonal = series(of_v[:, None], of_t[:, None], table, first_zonal=min_degree, max_degree=table.degree)
    first_zonal = max(min_degree, _LOW_ZONALS + 1)
    rest = series(model.c, model.s, _recurrence_table(max_degree), first_zonal=first_zonal, max_degree=max_degree)
    return Potential(rest, zonal, model.gm, deepest)


def _correction(model: Coefficients, rule: GeoidRule, request: Request) -> harmonic_core.Series:
    # The series is whole unless the model is cut.
    degree = len(rule.c) - 1 if request.max_degree == model.max_degree else min(len(rule.c) - 1, request.max_degree)
    return harmonic_core.Series(
        rule.c,
        rule.s,
        _recurrence_table(degree),
        min_degree=request.min_degree,
        first_zonal=request.min_degree,
        max_degree=degree,
        parts=(VALUE,),
        figure=figure_of(rule.ellipsoid),
        radius=0,
        on_surface=True,
    )


def quantity_kernel(model: Coefficients, request: Request, given: bool = False) -> harmonic_core.QuantityKernel:
    """With `given`, the kernel takes the parts of its long series as further inputs."""
    _check(model, request)
    field = geoid = correction = None
    if request.field_quantities:
        parts = tuple(sorted({part for name in request.field_quantities for part in QUANTITIES[name].parts}))
        degrees = request.min_degree, request.max_degree
        field = _potential(model, request.ellipsoid, degrees, parts, normal="field" in request.needs)
    if "geoid_height" in request.quantities and (rule := model.geoid):
        degrees = max(request.min_degree, 1), request.max_degree
        geoid = _potential(model, rule.ellipsoid, degrees, (VALUE,), normal=True, on_surface=True)
        correction = _correction(model, rule, request)
    codes = tuple(harmonic_core.Quantity[name.upper()] for name in request.quantities)
    return harmonic_core.QuantityKernel(codes, field, geoid, correction, request.deg, given)


def acceleration_kernel(model: Coefficients, degrees: tuple[int, int]) -> harmonic_core.AccelerationKernel:
    # The ellipsoid goes unused.
    return harmonic_core.AccelerationKernel(_potential(model, GRS80, degrees, GRADIENT))
