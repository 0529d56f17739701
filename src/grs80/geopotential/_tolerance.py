"""Many scattered points to a tolerance: synthesise the series on nodes around them, and interpolate.

Only the parts of the long series are interpolated; the quantities are then formed at each point as usual. The nodes are
sized for the worst coefficients that have the model's degree amplitudes. By the addition theorem, degree n is nowhere
larger than sqrt(2n + 1) times its amplitude, and its error along a meridian or a parallel is at most that size times
the window's error for waves up to n. A derivative multiplies the size by n + 1 at most.
"""

import math
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array, check_number
from grs80._dispatch.call import Kernel
from grs80._dispatch.simd import core
from grs80._dispatch.threads import for_each_span_by_cost, progress_bar
from grs80.coordinates import geodetic_to_ecef, geodetic_to_spherical
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid
from grs80.geopotential._folding import fold_if_it_pays
from grs80.geopotential._kernel_setup import Evaluation, Series, quantity_kernel, series_kernel
from grs80.geopotential._layers import find_layers
from grs80.geopotential._quantities import CURVATURE, QUANTITIES, VALUE, Scales, harmonic_core
from grs80.geopotential._sampling import (
    NODE_BYTES,
    TRANSFERS_TOGETHER,
    Band,
    Interpolator,
    NodeEllipsoid,
    choose_sampling,
)
from grs80.geopotential.coefficients import Coefficients, degree_variances
from grs80.gravity import normal_gravity

# The shares of the allowed error: for interpolating across, the layers, high degrees that are left out, and rounding.
_ACROSS, _IN_HEIGHT, _LEFT_OUT, _ROUNDING = 0.5, 0.3, 0.05, 0.1
# A folded series is right to this part of its largest possible value.
_FOLDING_ERROR = 1e-10
# The windows are designed for a round enough body, and points that are not deep inside it.
_FLATTEST, _DEEPEST = 0.02, -0.1
# No window does better than this.
_LEAST_ERROR = 1e-13
_LOWEST_DEGREE, _FEWEST_POINTS = 32, 256
# Rough nanoseconds for planning a band, and for each of its degrees.
_PLANNING_COST, _DEGREE_COST = 1.5e6, 1e3


class Points(NamedTuple):
    """In degrees, with longitudes from 0 to 360."""

    lat: Array
    lon: Array
    h: Array

    def at(self, chosen: Array | slice) -> "Points":
        return Points(self.lat[chosen], self.lon[chosen], self.h[chosen])


def _lower_half(values: Array) -> Array:
    lower: Array = values < values.min() / 2 + values.max() / 2
    return lower


def _place(points: Points, ellipsoid: Ellipsoid) -> tuple[Band, float]:
    """The points above a surface just below them all, and the largest logarithm of r over that surface's."""
    lat, turns, northern = points.lat * (math.pi / 180), points.lon / 360, int(np.count_nonzero(points.lat >= 0))
    psi = geodetic_to_spherical(lat, 0, points.h, ellipsoid=ellipsoid, deg=False, threads=1)[0]
    if not points.h.any():
        return Band(psi, turns, points.h, NodeEllipsoid(ellipsoid.a, ellipsoid.b), northern), 0
    p, _, z = geodetic_to_ecef(points.lat, 0, points.h, ellipsoid=ellipsoid, threads=1)
    lowest = float(points.h.min())
    a, b = ellipsoid.a + lowest, ellipsoid.b + lowest
    twice_x = np.log((p / a) ** 2 + (z / b) ** 2)
    bottom, thickness = float(twice_x.min()) / 2, float(np.ptp(twice_x)) / 2
    surface = NodeEllipsoid(a * math.exp(bottom), b * math.exp(bottom))
    return Band(psi, turns, (twice_x - (2 * bottom + thickness)) / (thickness or 1), surface, northern), thickness


class Approximation:
    """The parts of one series, each within `allowed`. `advance` is told of the work done, as a number of points."""

    def __init__(
        self, series: Series, allowed: Mapping[int, float], threads: int | None, advance: Callable[[float], object]
    ) -> None:
        self.series, self.kernel = series, series_kernel(series, keep_tiles=True)
        self.threads, self.advance = threads, advance
        self.folded: harmonic_core.SeriesKernel | None = None
        size = series.max_degree + 1
        n = np.arange(size, dtype=float)
        variances = degree_variances(series.c[:size, :size], series.s[:size, :size], series.first_zonal)
        variances[: series.min_degree] = 0
        growth = {VALUE: np.ones(size), CURVATURE: (n + 1) * (n + 2)}
        # The largest that each degree can be on the reference sphere, in units of the allowed error.
        self.sizes = np.sqrt(variances * (2 * n + 1)) * np.max(
            [growth.get(part, n + 1) / allowed[part] for part in series.parts], axis=0
        )

    def evaluate(self, points: Points) -> Array:
        """values[part, point]"""
        values = np.empty((len(self.series.parts), points.lat.size))
        if self.series.on_surface:
            points = points._replace(h=np.zeros(points.h.size))
        pending = self._bands(points)
        while pending:
            chosen = pending.pop()
            some = points.at(chosen)
            found = self._interpolate(some) if self._is_worth_planning(chosen.size) else None
            if found is not None and found.dtype == bool:
                pending += [chosen[found], chosen[~found]]
                continue
            for part, of_chosen in zip(values, self._sum(some) if found is None else found, strict=True):
                part[chosen] = of_chosen
        return values

    def _bands(self, points: Points) -> list[Array]:
        """The numbers of each band's points: the northern and then the southern ones, each by longitude."""
        # A narrow band has close bounds and fits in memory, but a larger share of its rows is margin.
        degree = self.series.max_degree
        row_bytes = 2 * max(TRANSFERS_TOGETHER, len(self.series.parts)) * 3 * degree * 8
        count = math.ceil(0.62 * degree / min(max(0.8 * NODE_BYTES / row_bytes, 160), 480))
        # NumPy sorts keys of 16 bits in linear time.
        slots = min(2**15 // count - 1, degree)
        bands = (abs(points.lat) * (count / 90.000001)).astype(np.uint16)
        keys = (points.lon * (slots / 360.000001)).astype(np.uint16)
        keys += (2 * bands + (points.lat < 0)) * np.uint16(slots)
        order, ends = np.argsort(keys, kind="stable"), np.cumsum(np.bincount(bands))
        return [chosen for chosen in np.split(order, ends) if chosen.size]

    def _is_worth_planning(self, count: int) -> bool:
        planning = _PLANNING_COST + _DEGREE_COST * self.series.max_degree
        return count >= _FEWEST_POINTS and count * self.kernel.cost > planning

    def _sizes_in(self, band: Band) -> Array:
        """The largest that each degree can be at the nodes, without the high degrees that do not matter there."""
        reach = harmonic_core.MAX_ROWS / 2 * math.pi / self.series.max_degree
        radius = band.surface.radius(min(abs(band.psi).max() + reach, math.pi / 2))
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            sizes: Array = self.sizes * (self.series.radius / radius or 1.0) ** np.arange(self.sizes.size)
            negligible = np.count_nonzero(np.cumsum(sizes[::-1]) <= _LEFT_OUT)
        return sizes[: max(sizes.size - negligible, _LOWEST_DEGREE + 1)]

    def _interpolate(self, points: Points) -> Array | None:
        """values[part, point], or which points to try apart from the others, or None if they are better summed."""
        ellipsoid = self.series.ellipsoid
        usual = (points.h >= _DEEPEST * ellipsoid.b) & (points.h < 1e6 * ellipsoid.b)
        if not usual.all():
            return usual if usual.any() else None
        band, thickness = _place(points, ellipsoid)
        sizes = self._sizes_in(band)
        if _is_lost_in_rounding(sizes, band):
            # That may hold only near the pole.
            return _lower_half(abs(band.psi)) if np.ptp(abs(band.psi)) * sizes.size > 30 else None
        layers = find_layers(sizes, thickness, _IN_HEIGHT)
        if layers is None:
            return _lower_half(band.height) if thickness * sizes.size > 1e-3 else None
        kernel = series_kernel(self.series._replace(max_degree=sizes.size - 1), keep_tiles=False)
        sampling = choose_sampling(kernel, band, len(layers.weights), _ACROSS / (sizes.sum() + 1))
        if sampling is None or not self._pays(sampling.cost, band.psi.size):
            return None
        interpolator = Interpolator(
            kernel, band, sampling, self.threads, lambda part: self.advance(part * band.psi.size)
        )
        may_fold = not points.h.any() and sizes.size == self.sizes.size
        return interpolator.evaluate(layers, self._folded_for(interpolator.p.size) if may_fold else None).T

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

    def _sum(self, points: Points) -> Array:
        values = np.empty((len(self.series.parts), points.lat.size))

        def run(span: slice) -> None:
            core.run(self.kernel, [each[span] for each in (*points, *values)])
            self.advance(span.stop - span.start)

        for_each_span_by_cost(run, points.lat.size, self.kernel.cost, self.threads)
        return values


def _is_lost_in_rounding(sizes: Array, band: Band) -> bool:
    # Degree n magnifies the last bit of a latitude by n, and that of its sine by up to n² near a pole.
    n = np.arange(sizes.size)
    growth = n * np.minimum(n / 4, 1 / math.cos(abs(band.psi).max()))
    with np.errstate(over="ignore", invalid="ignore"):
        return not (sizes.sum() * _LEAST_ERROR < _ACROSS and sizes @ growth * 2e-17 < 1)


def _allowed_errors(
    model: Coefficients, ellipsoid: Ellipsoid, tolerances: Mapping[str, float], points: Points, deg: bool
) -> dict[int, float]:
    """The error that each part may have if no quantity is to exceed its tolerance."""
    # Deeper points are summed directly.
    h = np.maximum(points.h, _DEEPEST * ellipsoid.b)
    radius = ellipsoid.b + float(h.min())
    gamma, omega = math.inf, 0.0
    if isinstance(ellipsoid, LevelEllipsoid):
        gamma, omega = max(normal_gravity(points.lat, h, ellipsoid=ellipsoid, threads=1).min(), 1e-30), ellipsoid.omega
    most = Scales(model.gm / radius, 1 / radius, 1 / gamma, 3 * model.gm / radius**3 + omega**2, 57.3 if deg else 1)
    allowed: dict[int, float] = {}
    for name, tolerance in tolerances.items():
        for part in QUANTITIES[name].parts:
            error = max(tolerance / (most.potential * QUANTITIES[name].sensitivity(most)), 1e-200)
            allowed[part] = min(allowed.get(part, math.inf), error)
    return allowed


def _allowances(
    model: Coefficients, wanted: Evaluation, tolerances: Mapping[str, float], points: Points
) -> Iterator[dict[int, float]]:
    """The errors allowed in each long series of the quantities' kernel."""
    if wanted.field_quantities:
        of_field = {name: tolerances[name] for name in wanted.field_quantities}
        yield _allowed_errors(model, wanted.ellipsoid, of_field, points, wanted.deg)
    if "geoid_height" in tolerances and (rule := model.geoid):
        half, surface = tolerances["geoid_height"] / 2, points._replace(h=np.zeros(1))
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
    lat, lon, h = (np.broadcast_to(array, shape).astype(np.float64, copy=False) for array in arrays)
    good = (abs(lat) <= (90 if wanted.deg else math.pi / 2)) & np.isfinite(lon) & np.isfinite(h)
    if mask is not None:
        good &= ~mask
    if not (count := int(np.count_nonzero(good))):
        return None
    kernel, inputs = quantity_kernel(model, wanted, given=True), []
    with progress_bar(progress, count, " points") as advance:
        lat, lon, h = lat[good], lon[good], h[good]
        if not wanted.deg:
            lat, lon = np.degrees(lat), np.degrees(np.arctan2(np.sin(lon), np.cos(lon)))
        lon = np.fmod(lon, 360) if abs(lon).max() > 360 else lon
        lon += 360 * (lon < 0)
        points, tell = Points(lat, lon, h), _WholePoints(advance)
        for each, allowed in zip(kernel.series, _allowances(model, wanted, tolerances, points), strict=True):
            approximation = Approximation(each.source, allowed, threads, lambda done: tell(done / len(kernel.series)))
            for part in approximation.evaluate(points):
                inputs.append(np.zeros(shape))
                # An overflow has to reach the kernel as a number, for it to be reported.
                inputs[-1][good] = np.nan_to_num(part, copy=False, nan=np.finfo(float).max)
    return kernel, inputs
