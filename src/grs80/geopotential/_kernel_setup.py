"""From a model and the quantities wanted of it to their kernel."""

import functools
import math
import weakref
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.domain import warn_caller
from grs80.catalog import GRS80, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid, figure_of
from grs80.errors import with_advice
from grs80.geopotential._quantities import GRADIENT, QUANTITIES, VALUE, harmonic_core
from grs80.geopotential.coefficients import Coefficients, GeoidRule

# Zonal terms to this degree are summed apart from the rest: see _kernels/harmonics/quantities.pxi.
_LOW_ZONALS = 31
# The normal field's series converges as (E/r)^n, so not at all at the poles beyond f = 0.29.
_FLATTEST = 0.25


class _SharedTable(harmonic_core.RecurrenceTable):
    """Unlike its base, it can be referred to weakly."""


# By degree. Threads share it, so it is looked up and never iterated over.
_TABLES: weakref.WeakValueDictionary[int, harmonic_core.RecurrenceTable] = weakref.WeakValueDictionary()


class Evaluation(NamedTuple):
    """The quantities wanted of a model, and the options they are wanted with."""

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


class Series(NamedTuple):
    """Order 0 starts at the degree `first_zonal`. A radius of 0 puts the series on the unit sphere."""

    c: Array
    s: Array
    min_degree: int
    first_zonal: int
    max_degree: int
    parts: tuple[int, ...]
    ellipsoid: Ellipsoid
    radius: float
    # Whether it is taken on the ellipsoid, whatever a point's height.
    on_surface: bool = False


class Potential(NamedTuple):
    """As in _kernels/harmonics/quantities.pxi."""

    rest: harmonic_core.SeriesKernel
    zonals: Array
    figure: object
    gm: float
    deepest: float


def is_same_body(model: Coefficients, ellipsoid: LevelEllipsoid) -> bool:
    return abs(model.gm / ellipsoid.gm - 1) < 0.01 and abs(model.radius / ellipsoid.a - 1) < 0.1


def _check(model: Coefficients, wanted: Evaluation) -> None:
    if "geoid_height" in wanted.quantities and model.geoid is None:
        raise ValueError(
            "geoid_height needs NGA's correction series, which only an .egm file has; without it the geoid is "
            "metres off in high mountains. Use 'height_anomaly'"
        )
    if wanted.needs <= {"shape"}:
        if wanted.needs and wanted.ellipsoid is GRS80 and not is_same_body(model, GRS80):
            warning = UserWarning("the model is not of the Earth, but its points are placed on GRS80: name its body")
            warn_caller(with_advice(warning, python=" as the ellipsoid", shell=", as in --ellipsoid Moon"))
        return
    ellipsoid = as_level_ellipsoid(wanted.ellipsoid)
    if not is_same_body(model, ellipsoid):
        error = ValueError(
            f"the model (gm {model.gm:.6g}, radius {model.radius:.7g}) is of another body than the ellipsoid "
            f"(gm {ellipsoid.gm:.6g}, a {ellipsoid.a:.7g}): "
        )
        shell = "give that body's, as --ellipsoid Moon or --ellipsoid a=...,gm=...,omega=...,j2=..."
        raise with_advice(error, python="pass that body's LevelEllipsoid as ellipsoid", shell=shell)
    if "field" in wanted.needs and ellipsoid.f > _FLATTEST:
        raise ValueError(f"the ellipsoid's field has no usable series in spherical harmonics beyond f = {_FLATTEST}")


@functools.lru_cache(maxsize=16)
def _normal_zonals(ellipsoid: LevelEllipsoid) -> tuple[Array, float]:
    """Enough of them for a point well below the poles, and the least r for which they are enough."""
    ratio = ellipsoid.linear_eccentricity / (0.95 * ellipsoid.b)
    degree = max(_LOW_ZONALS, math.ceil(math.log(1e-16, ratio)) if ratio else 0)
    zonals = np.array([ellipsoid.zonal(n, normalized=True) for n in range(degree + 1)])
    return zonals, max(ellipsoid.linear_eccentricity * 1e16 ** (1 / degree), 1e-300)


def recurrence_table(max_degree: int, model_degree: int) -> harmonic_core.RecurrenceTable:
    """A table for a model up to `max_degree`. It is shared, and lasts as long as something refers to it.

    Tables are made only for the model's whole degree, its half, its quarter and so on. However many kernels are kept,
    their tables then take at most 4/3 of the largest.
    """
    # Folding reaches past the last degree.
    needed, degree = (each + 2 * harmonic_core.MAX_POWERS for each in (max_degree, model_degree))
    while (table := _TABLES.get(degree)) is None and degree // 2 >= needed:
        degree //= 2
    return table or _TABLES.setdefault(degree, _SharedTable(degree))


def series_kernel(series: Series, keep_tiles: bool) -> harmonic_core.SeriesKernel:
    table = recurrence_table(series.max_degree, len(series.c) - 1)
    return harmonic_core.SeriesKernel(series, figure_of(series.ellipsoid), table, keep_tiles)


def _potential(model: Coefficients, series: Series, normal: bool, keep_tiles: bool) -> Potential:
    low = min(_LOW_ZONALS, series.max_degree) + 1
    zonals, deepest = _normal_zonals(as_level_ellipsoid(series.ellipsoid)) if normal else (np.zeros(low), 0.0)
    n = np.arange(zonals.size)
    table = np.zeros((n.size, 4))
    of_v, of_t, rise, fall = table.T
    of_v[:low] = of_t[:low] = model.c[:low, 0]
    if normal:
        gm = as_level_ellipsoid(series.ellipsoid).gm
        of_t -= gm / model.gm * (series.ellipsoid.a / model.radius) ** n * zonals
        of_t[0] = (of_v[0] * model.gm - gm) / model.gm
    table[: series.min_degree] = 0
    table *= np.sqrt(2 * n + 1)[:, None]
    rise[:], fall[:] = (2 * n + 1) / (n + 1), n / (n + 1)
    return Potential(series_kernel(series, keep_tiles), table, figure_of(series.ellipsoid), model.gm, deepest)


def _long_series(
    model: Coefficients, min_degree: int, max_degree: int, parts: tuple[int, ...], ellipsoid: Ellipsoid
) -> Series:
    first_zonal = max(min_degree, _LOW_ZONALS + 1)
    return Series(model.c, model.s, min_degree, first_zonal, max_degree, parts, ellipsoid, model.radius)


def _correction(model: Coefficients, rule: GeoidRule, wanted: Evaluation) -> Series:
    # The series is whole unless the model is cut.
    degree = len(rule.c) - 1 if wanted.max_degree == model.max_degree else min(len(rule.c) - 1, wanted.max_degree)
    return Series(rule.c, rule.s, wanted.min_degree, wanted.min_degree, degree, (VALUE,), rule.ellipsoid, 0, True)


def quantity_kernel(model: Coefficients, wanted: Evaluation, given: bool = False) -> harmonic_core.QuantityKernel:
    """With `given`, the kernel takes the parts of its long series as further inputs."""
    _check(model, wanted)
    field = geoid = None
    kernels = []
    if wanted.field_quantities:
        parts = tuple(sorted({part for name in wanted.field_quantities for part in QUANTITIES[name].parts}))
        series = _long_series(model, wanted.min_degree, wanted.max_degree, parts, wanted.ellipsoid)
        field = _potential(model, series, "field" in wanted.needs, not given)
        kernels.append(field.rest)
    if "geoid_height" in wanted.quantities and (rule := model.geoid):
        series = _long_series(model, max(wanted.min_degree, 1), wanted.max_degree, (VALUE,), rule.ellipsoid)
        geoid = _potential(model, series._replace(on_surface=True), True, not given)
        kernels += [geoid.rest, series_kernel(_correction(model, rule, wanted), not given)]
    codes = tuple(harmonic_core.Quantity[name.upper()] for name in wanted.quantities)
    return harmonic_core.QuantityKernel(codes, field, geoid, tuple(kernels), wanted.deg, given)


def _cartesian_kernel(
    model: Coefficients, degrees: tuple[int, int], parts: tuple[int, ...]
) -> harmonic_core.CartesianKernel:
    min_degree, max_degree = degrees
    # The ellipsoid goes unused.
    series = Series(model.c, model.s, min_degree, max(min_degree, 1), max_degree, parts, GRS80, model.radius)
    return harmonic_core.CartesianKernel(series_kernel(series, True), model.gm, 0 if min_degree else model.c[0, 0])


def acceleration_kernel(model: Coefficients, degrees: tuple[int, int]) -> harmonic_core.CartesianKernel:
    """It changes nothing as it runs, so any number of threads may share it."""
    return _cartesian_kernel(model, degrees, GRADIENT)


def tensor_kernel(model: Coefficients, degrees: tuple[int, int]) -> harmonic_core.CartesianKernel:
    return _cartesian_kernel(model, degrees, ())
