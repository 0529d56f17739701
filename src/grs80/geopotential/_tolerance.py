"""Many scattered points to a tolerance: synthesise the series on nodes around them, and interpolate.

Only the parts of the long series are interpolated; the quantities are then formed at each point as usual. The nodes are
sized for the worst coefficients that have the model's degree amplitudes. By the addition theorem, degree n is nowhere
larger than sqrt(2n + 1) times its amplitude, and its error along a meridian or a parallel is at most that size times
the interpolation's error for waves up to n. A derivative multiplies the size by n + 1 at most.

_cells.py sorts the points into bands of latitude. For each, _layers.py finds the functions of height, _sampling.py
chooses the nodes and the weights of _windows.py, and _interpolation.py does the work.
"""

import functools
import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Kernel
from grs80._dispatch.options import check_number
from grs80._dispatch.simd import core
from grs80._dispatch.threads import for_each_span_by_cost, progress_bar
from grs80._engine import empty
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid
from grs80.geopotential._cells import Band, SortedPoints, place, sort_into_bands
from grs80.geopotential._folding import fold_if_it_pays
from grs80.geopotential._interpolation import Interpolator
from grs80.geopotential._kernel_setup import Evaluation, Series, quantity_kernel, series_kernel
from grs80.geopotential._layers import find_layers
from grs80.geopotential._parallels import Scratch
from grs80.geopotential._quantities import CURVATURE, QUANTITIES, VALUE, Scales, harmonic_core
from grs80.geopotential._sampling import REACH, band_count, choose_sampling, layers_together
from grs80.geopotential.coefficients import Coefficients, degree_variances
from grs80.gravity import normal_gravity

# Rounding gets so much of the allowed error, and high degrees that are left out may take so much.
_ROUNDING, _LEFT_OUT = 0.1, 0.5
# Of what they leave, the layers may take this share. Interpolation across gets all the rest.
_IN_HEIGHT = 0.6
# A folded series is right to this part of its largest possible value.
_FOLDING_ERROR = 1e-10
# The windows are designed for a round enough body, and points that are neither deep inside it nor vastly far.
_FLATTEST, _DEEPEST, _HIGHEST = 0.02, -0.1, 1e6
# No window does better than this.
_LEAST_ERROR = 1e-13
_LOWEST_DEGREE, _FEWEST_POINTS = 32, 256
# Rough nanoseconds for planning a band, and for each of its degrees.
_PLANNING_COST, _DEGREE_COST = 2.5e6, 1e3


class Split(NamedTuple):
    """Points that cannot be interpolated together, but may be apart: those chosen, and the others."""

    chosen: Array


def _into_halves(values: Array) -> Split:
    return Split(values < values.min() / 2 + values.max() / 2)


class Approximation:
    """The parts of one series, each within `allowed`. `advance` is told of the work done, as a number of points."""

    def __init__(
        self, series: Series, allowed: Mapping[int, float], threads: int | None, advance: Callable[[float], object]
    ) -> None:
        self.series, self.kernel = series, series_kernel(series, keep_tiles=False)
        self.threads, self.advance = threads, advance
        self.folded: harmonic_core.SeriesKernel | None = None
        self.scratch = Scratch()
        size = series.max_degree + 1
        n = np.arange(size, dtype=float)
        variances = degree_variances(series.c[:size, :size], series.s[:size, :size], series.first_zonal)
        variances[: series.min_degree] = 0
        growth = {VALUE: np.ones(size), CURVATURE: (n + 1) * (n + 2)}
        # The largest that each degree can be on the reference sphere, in units of the allowed error.
        self.sizes = np.sqrt(variances * (2 * n + 1)) * np.max(
            [growth.get(part, n + 1) / allowed[part] for part in series.parts], axis=0
        )

    def fill(self, values: Array, bands: Sequence[SortedPoints]) -> None:
        """values[part, number of the point], which start at zero."""
        pending = [band.on_the_ellipsoid() if self.series.on_surface else band for band in bands]
        while pending:
            points = pending.pop()
            plan = self._plan(points) if self._is_worth_planning(points.lat.size) else None
            if isinstance(plan, Split):
                pending += [points.where(plan.chosen), points.where(~plan.chosen)]
            elif plan:
                self._interpolate(plan, values)
            else:
                values[:, points.numbers] = self._sum(points)

    def _is_worth_planning(self, count: int) -> bool:
        planning = _PLANNING_COST + _DEGREE_COST * self.series.max_degree
        return count >= _FEWEST_POINTS and count * self.kernel.cost > planning

    def _sizes_in(self, band: Band) -> tuple[Array, float]:
        """The largest that each degree can be at the nodes, up to the last that matters, and the error that is left."""
        reach = REACH * math.pi / self.series.max_degree
        radius = band.surface.radius(min(band.psi_bounds.max() + reach, math.pi / 2))
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            sizes: Array = self.sizes * (self.series.radius / radius or 1.0) ** np.arange(self.sizes.size)
            negligible = np.count_nonzero(np.cumsum(sizes[::-1]) <= _LEFT_OUT)
        kept = max(sizes.size - int(negligible), _LOWEST_DEGREE + 1)
        return sizes[:kept], 1 - _ROUNDING - float(sizes[kept:].sum())

    def _plan(self, points: SortedPoints) -> list[Interpolator] | Split | None:
        """None if the points are better summed."""
        ellipsoid, heights = self.series.ellipsoid, points.height_range()
        deepest, highest = _DEEPEST * ellipsoid.b, _HIGHEST * ellipsoid.b
        if heights[0] < deepest or heights[1] > highest:
            usual = (points.h >= deepest) & (points.h <= highest)
            return Split(usual) if usual.any() else None
        band = place(points, ellipsoid, heights, self.threads)
        sizes, allowed = self._sizes_in(band)
        if _is_lost_in_rounding(sizes, band):
            # That may hold only near the pole.
            return _into_halves(band.psi) if np.ptp(band.psi_bounds) * sizes.size > 30 else None
        if (found := find_layers(sizes, band.thickness, _IN_HEIGHT * allowed)) is None:
            return None if band.height is None or band.thickness * sizes.size <= 1e-3 else _into_halves(band.height)
        kernel = series_kernel(self.series._replace(max_degree=sizes.size - 1), keep_tiles=False)
        # The later layers are small, and do with narrower windows and fewer nodes.
        all_layers, error_in_height = found
        groups, plan = all_layers.in_groups(layers_together(kernel)), []
        allowed = (allowed - error_in_height) / len(groups)
        for layers in groups:
            if (sampling := choose_sampling(kernel, band, layers.sizes(sizes), len(layers.weights), allowed)) is None:
                return None
            plan.append(Interpolator(kernel, band, layers, sampling, self.threads))
        return plan if self._pays(sum(each.sampling.cost for each in plan), band.psi.size) else None

    def _interpolate(self, plan: list[Interpolator], values: Array) -> None:
        band, degree = plan[0].band, plan[0].kernel.source.max_degree
        folded = self._folded_for(plan[0].p.size) if band.height is None and degree == self.series.max_degree else None
        per_point = sum(each.sampling.cost for each in plan) / band.psi.size
        for each in plan:
            each.add_to(values, folded, self.scratch, lambda cost: self.advance(cost / per_point))

    def _folded_for(self, rows: int) -> harmonic_core.SeriesKernel | None:
        """The whole series on the ellipsoid in its quicker form, once a band has made that worth while."""
        if self.folded is None:
            # Folding spreads the rounding of the poles' large values over all latitudes.
            with np.errstate(over="ignore", under="ignore", invalid="ignore"):
                at_poles = self.sizes @ (self.series.radius / self.series.ellipsoid.b or 1.0) ** np.arange(
                    self.sizes.size
                )
            kernel = series_kernel(self.series, keep_tiles=False)
            if at_poles * _FOLDING_ERROR < _ROUNDING and fold_if_it_pays(kernel, 0, rows, self.threads):
                self.folded = kernel
        return self.folded

    def _pays(self, cost: float, count: int) -> bool:
        return cost < count * self.kernel.cost

    @functools.cached_property
    def _direct_kernel(self) -> harmonic_core.SeriesKernel:
        return series_kernel(self.series, keep_tiles=True)

    def _sum(self, points: SortedPoints) -> Array:
        kernel, values = self._direct_kernel, np.empty((len(self.series.parts), points.lat.size))

        def run(span: slice) -> None:
            core.run(kernel, [each[span] for each in (points.lat, points.lon, points.h, *values)])
            self.advance(span.stop - span.start)

        for_each_span_by_cost(run, points.lat.size, self.kernel.cost, self.threads)
        # An overflow has to reach the quantities' kernel as a number, for it to be reported.
        return np.nan_to_num(values, copy=False, nan=np.finfo(float).max)


def _is_lost_in_rounding(sizes: Array, band: Band) -> bool:
    # Degree n magnifies the last bit of a latitude by n, and that of its sine by up to n² near a pole.
    n = np.arange(sizes.size)
    growth = n * np.minimum(n / 4, 1 / math.cos(band.psi_bounds.max()))
    with np.errstate(over="ignore", invalid="ignore"):
        return not (sizes.sum() * _LEAST_ERROR < 1 - _ROUNDING - _LEFT_OUT and sizes @ growth * 2e-17 < _ROUNDING)


def _allowed_errors(
    model: Coefficients, ellipsoid: Ellipsoid, tolerances: Mapping[str, float], bands: Sequence[SortedPoints], deg: bool
) -> dict[int, float]:
    """The error that each part may have if no quantity is to exceed its tolerance."""
    # Deeper points are summed directly.
    lowest, deepest = min(band.height_range()[0] for band in bands), _DEEPEST * ellipsoid.b
    radius, gamma, omega = ellipsoid.b + max(lowest, deepest), math.inf, 0.0
    if isinstance(ellipsoid, LevelEllipsoid):
        for band in bands:
            h = np.maximum(band.h, deepest) if lowest < deepest else band.h
            gamma = min(gamma, normal_gravity(band.lat, h, ellipsoid=ellipsoid, threads=1).min())
        gamma, omega = max(gamma, 1e-30), ellipsoid.omega
    most = Scales(model.gm / radius, 1 / radius, 1 / gamma, 3 * model.gm / radius**3 + omega**2, 57.3 if deg else 1)
    allowed: dict[int, float] = {}
    for name, tolerance in tolerances.items():
        for part in QUANTITIES[name].parts:
            error = max(tolerance / (most.potential * QUANTITIES[name].sensitivity(most)), 1e-200)
            allowed[part] = min(allowed.get(part, math.inf), error)
    return allowed


def _allowances(
    model: Coefficients, wanted: Evaluation, tolerances: Mapping[str, float], bands: Sequence[SortedPoints]
) -> Iterator[dict[int, float]]:
    """The errors allowed in each long series of the quantities' kernel."""
    if wanted.field_quantities:
        of_field = {name: tolerances[name] for name in wanted.field_quantities}
        yield _allowed_errors(model, wanted.ellipsoid, of_field, bands, wanted.deg)
    if "geoid_height" in tolerances and (rule := model.geoid):
        half, surface = tolerances["geoid_height"] / 2, [band.on_the_ellipsoid() for band in bands]
        yield _allowed_errors(model, rule.ellipsoid, {"geoid_height": half}, surface, True)
        yield {VALUE: half}


def checked_tolerances(tolerance: Any, names: tuple[str, ...]) -> dict[str, float]:
    given = tolerance if isinstance(tolerance, Mapping) else dict.fromkeys(names, tolerance)
    if set(given) != set(names):
        raise ValueError(f"tolerance must have one entry for each of {', '.join(names)}")
    return {name: check_number("tolerance", given[name], positive=True) for name in names}


class _WholePoints:
    """Passes fractions of points, from any thread, on to a progress bar as whole ones."""

    def __init__(self, advance: Callable[[int], object]) -> None:
        self.advance, self.lock, self.done = advance, threading.Lock(), 0.0

    def __call__(self, points: float) -> None:
        with self.lock:
            before, self.done = self.done, self.done + points
            self.advance(round(self.done) - round(before))


def interpolated_parts(
    model: Coefficients,
    wanted: Evaluation,
    tolerances: Mapping[str, float],
    progress: bool,
    arrays: Sequence[Array],
    mask: Array | None,
    threads: int | None,
) -> tuple[Kernel, list[Array]] | None:
    """A kernel that takes its series' parts as inputs, and those inputs. None if summing directly is the way."""
    shape = np.broadcast(*arrays).shape
    if wanted.max_degree < _LOWEST_DEGREE or math.prod(shape) < _FEWEST_POINTS or wanted.ellipsoid.f > _FLATTEST:
        return None
    kernel, inputs = quantity_kernel(model, wanted, given=True), []
    count = band_count(wanted.max_degree, max(len(each.source.parts) for each in kernel.series))
    bands = sort_into_bands(
        [np.broadcast_to(each, shape) for each in arrays], mask, wanted.deg, wanted.max_degree, count
    )
    if not bands:
        return None
    with progress_bar(progress, sum(band.lat.size for band in bands), " points") as advance:
        tell = _WholePoints(advance)
        for each, allowed in zip(kernel.series, _allowances(model, wanted, tolerances, bands), strict=True):
            values = empty((len(each.source.parts), math.prod(shape)))
            values.fill(0)
            approximation = Approximation(each.source, allowed, threads, lambda done: tell(done / len(kernel.series)))
            approximation.fill(values, bands)
            inputs += [part.reshape(shape) for part in values]
    return kernel, inputs
