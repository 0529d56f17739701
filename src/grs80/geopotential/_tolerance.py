"""Many scattered points to a tolerance: synthesise oversampled layers around them, and interpolate.

Only the parts of the long series are interpolated; the quantities are then formed at each point as usual. The error
is bounded, not estimated. A part's degree n is nowhere larger than sqrt(2n + 1) times the length of that degree's
coefficients, and by Bernstein's inequality each derivative multiplies this by about n at most. Lagrange's remainder
then bounds the error across, and Chebyshev's the error in height.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Kernel
from grs80._dispatch.threads import for_each_span_by_cost, progress_bar
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid
from grs80.geopotential._parallels import FFT_COST, Series, around, fast_length, spectra_of
from grs80.geopotential._quantities import CURVATURE, QUANTITIES, VALUE, Scales
from grs80.geopotential._request import Request, harmonic_core, quantity_kernel
from grs80.geopotential.coefficients import Coefficients
from grs80.gravity import normal_gravity

# Nodes in half the shortest wavelength.
_OVERSAMPLINGS = (2.25, 3, 4, 6)
# The most by which interpolating in one direction magnifies the error from another (a Lebesgue constant).
_MAGNIFICATION = 3
# Bytes in the nodes of one band of latitude.
_BAND_BYTES = 600e6
# The bounds take geodetic latitude for a smooth stand-in for the geocentric one, which needs a round enough body,
# and points that are not deep inside it.
_FLATTEST, _DEEPEST = 0.02, -0.1
_LOWEST_DEGREE, _FEWEST_POINTS = 32, 256


class Points(NamedTuple):
    lat: Array
    lon: Array
    h: Array

    def at(self, chosen: Array) -> "Points":
        return Points(self.lat[chosen], self.lon[chosen], self.h[chosen])


class Layout(NamedTuple):
    """The nodes for one band of latitude."""

    cost: float
    period: int
    width: int
    layers: int


def _least_radius(ellipsoid: Ellipsoid, lat: float, h: float) -> float:
    """A lower bound on r up to this latitude and from this height: the distance from the centre along the normal."""
    return ellipsoid.a * math.sqrt(1 - ellipsoid.e2 * math.sin(math.radians(min(lat, 90))) ** 2) + h


class Approximation:
    """The parts of one series, each within `allowed`."""

    def __init__(self, series: Series, ellipsoid: Ellipsoid, allowed: Mapping[int, float], threads: int | None) -> None:
        self.series, self.ellipsoid, self.threads = series, ellipsoid, threads
        size = series.max_degree + 1
        self.degrees = n = np.arange(size, dtype=float)
        c, s = series.c[:size, 1:size], series.s[:size, 1:size]
        power = np.einsum("nm,nm->n", c, c) + np.einsum("nm,nm->n", s, s)
        power[series.first_zonal :] += series.c[series.first_zonal : size, 0] ** 2
        power[: series.min_degree] = 0
        growth = {VALUE: np.ones(size), CURVATURE: (n + 1) * (n + 2)}
        # The largest that each degree can be on the reference sphere, in units of the allowed error.
        self.sizes = np.sqrt(power * (2 * n + 1)) * np.max(
            [growth.get(part, n + 1) / allowed[part] for part in series.parts], axis=0
        )

    def evaluate(self, points: Points, advance: Callable[[int], object]) -> Array:
        parts = np.empty((len(self.series.parts), points.lat.size))
        if self.series.on_surface:
            points = points._replace(h=np.zeros(points.h.size))
        rows = min(max(4e5 / self.series.max_degree, 40), 200)
        bands = (abs(points.lat) * (self.series.max_degree / 60 / rows)).astype(np.int16)
        order = np.argsort(bands, kind="stable")
        pending = np.split(order, np.flatnonzero(np.diff(bands[order])) + 1)
        while pending:
            chosen = pending.pop()
            band = points.at(chosen)
            layers = self._layers(band) if chosen.size >= _FEWEST_POINTS else 0
            if layers > harmonic_core.MAX_LAYERS and (low := band.h < band.h.min() / 2 + band.h.max() / 2).any():
                pending += [chosen[low], chosen[~low]]
                continue
            layout = self._layout(band, layers) if 0 < layers <= harmonic_core.MAX_LAYERS else None
            if layout and layout.cost < chosen.size * self.series.cost:
                parts[:, chosen] = self._interpolate(band, layout)
            else:
                parts[:, chosen] = self._sum(band)
            advance(chosen.size)
        return parts

    def _sizes_at(self, radius: float) -> Array:
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            sizes: Array = self.sizes * (self.series.radius / radius if self.series.radius else 1) ** self.degrees
        return sizes

    def _layers(self, band: Points) -> int:
        """How many layers keep the error in height to half of what is allowed, or 0 if none can."""
        lowest, highest = float(band.h.min()), float(band.h.max())
        if lowest < _DEEPEST * self.ellipsoid.b:
            return 0
        radius = _least_radius(self.ellipsoid, float(abs(band.lat).max()), lowest)
        remainder = 2 * self._sizes_at(radius)
        # So small a tolerance is lost in rounding.
        if not remainder.sum() < 1e13:
            return 0
        for layers in range(1, harmonic_core.MAX_LAYERS + 1):
            remainder *= (self.degrees + layers + 2) * min((highest - lowest) / 4 / radius, 1e3) / layers
            if remainder.sum() <= 0.5:
                return layers
        return harmonic_core.MAX_LAYERS + 1

    def _layout(self, band: Points, layers: int) -> Layout | None:
        """The cheapest whose error across is half of what is allowed."""
        series, lat = self.series, abs(band.lat)
        nearest, farthest, lowest = float(lat.min()), float(lat.max()), float(band.h.min())
        sides, parts = len({band.lat.min() < 0, band.lat.max() < 0}), len(series.parts)
        waves = (self.degrees + 8) * (self.ellipsoid.a / self.ellipsoid.b) ** 3
        layouts: list[Layout] = []
        for oversampling in _OVERSAMPLINGS:
            period = fast_length(math.ceil(2 * oversampling * series.max_degree))
            step = 360 / period
            for width in range(4, harmonic_core.MAX_STENCIL + 1, 4):
                sizes = self._sizes_at(_least_radius(self.ellipsoid, farthest + width / 2 * step, lowest))
                remainder = math.comb(width, width // 2) * (sizes * (waves * math.radians(step) / 4) ** width).sum()
                if remainder * (1 + _MAGNIFICATION) * (_MAGNIFICATION if layers > 1 else 1) <= 0.5:
                    parallels = ((farthest - nearest) / step + width + 1) * layers
                    cost = parallels * (1.3 * series.cost + sides * parts * period * 2 * FFT_COST)
                    cost += lat.size * parts * (100 + 6 * width + 0.2 * width**2 * layers) + 1e6
                    if not layouts or parallels * period * 8 < _BAND_BYTES:
                        layouts.append(Layout(cost, period, width, layers))
                    break
        return min(layouts, default=None)

    def _sum(self, band: Points) -> Array:
        parts = np.empty((5, band.lat.size))
        operands = *band, *parts
        for_each_span_by_cost(
            lambda span: self.series.run([each[span] for each in operands]),
            band.lat.size,
            self.series.cost,
            self.threads,
        )
        return parts[list(self.series.parts)]

    def _interpolate(self, band: Points, layout: Layout) -> Array:
        _, period, width, layers = layout
        # Rows may run past the equator or the pole. The south is the mirror image of the north.
        rows = abs(band.lat) * (period / 360)
        first_row = math.floor(rows.min())
        rows -= first_row
        row_lat = (np.arange(math.floor(rows.max()) + width) + (first_row + 1 - width // 2)) * 360 / period
        columns = band.lon % 360 * (period / 360)
        middle, reach = (band.h.max() + band.h.min()) / 2, (band.h.max() - band.h.min()) / 2
        chebyshev = np.cos((np.arange(layers) + 0.5) * np.pi / layers)
        heights = (band.h - middle) / (reach or 1)

        lat, h = np.repeat(row_lat, layers), np.tile(middle + reach * chebyshev, row_lat.size)
        sides = 2 if band.lat.min() < 0 else 1
        spectra = np.empty((sides, len(self.series.parts), lat.size, self.series.max_order + 1), complex)

        def fill_spectra(span: slice) -> None:
            spectra[:, :, span] = spectra_of(self.series, lat[span], h[span], sides)

        for_each_span_by_cost(fill_spectra, lat.size, self.series.cost, self.threads, harmonic_core.BLOCK_POINTS)
        parts = np.empty((len(self.series.parts), rows.size))
        nodes = np.empty((row_lat.size, period + width, layers))
        for side in range(sides):
            chosen = np.flatnonzero((band.lat < 0) == side)
            # Neighbours in turn find their nodes in the cache.
            chosen = chosen[np.argsort((columns[chosen] * min(1, 30000 / period)).astype(np.int16), kind="stable")]
            positions = rows[chosen], columns[chosen], heights[chosen]
            for part in range(len(parts) if chosen.size else 0):
                self._fill_nodes(nodes, spectra[side, part].reshape(row_lat.size, layers, -1), width)
                parts[part, chosen] = self._read_nodes(nodes, width, chebyshev, positions)
        return parts

    def _fill_nodes(self, nodes: Array, spectra: Array, width: int) -> None:
        period, before = nodes.shape[1] - width, width // 2 - 1

        def fill(span: slice) -> None:
            for row, spectrum in zip(nodes[span], spectra[span], strict=True):
                row[before : before + period] = around(spectrum, period).T
                row[:before], row[before + period :] = row[period : period + before], row[before:width]

        for_each_span_by_cost(fill, len(nodes), nodes[0].size * 2 * FFT_COST, self.threads, 8)

    def _read_nodes(self, nodes: Array, width: int, layers: Array, positions: Sequence[Array]) -> Array:
        values = np.empty(positions[0].size)
        rows, columns, heights = positions
        for_each_span_by_cost(
            lambda span: harmonic_core.interpolate(
                nodes, width, layers, rows[span], columns[span], heights[span], values[span]
            ),
            values.size,
            100 + 0.2 * width**2 * layers.size,
            self.threads,
        )
        return values


def _allowed_errors(
    model: Coefficients, ellipsoid: Ellipsoid, tolerances: Mapping[str, float], points: Points, deg: bool
) -> dict[int, float]:
    """The error that each part may have if no quantity is to exceed its tolerance."""
    # Deeper points are summed directly.
    h = np.maximum(points.h, _DEEPEST * ellipsoid.b)
    radius = _least_radius(ellipsoid, 90, float(h.min()))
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


def _approximations(
    model: Coefficients, request: Request, series: Sequence[Series], tolerances: Mapping[str, float], points: Points
) -> Iterator[tuple[Series, Ellipsoid, dict[int, float]]]:
    if request.field_quantities:
        wanted = {name: tolerances[name] for name in request.field_quantities}
        yield series[0], request.ellipsoid, _allowed_errors(model, request.ellipsoid, wanted, points, request.deg)
    if "geoid_height" in tolerances and (rule := model.geoid):
        half, surface = tolerances["geoid_height"] / 2, points._replace(h=np.zeros(1))
        yield series[-2], rule.ellipsoid, _allowed_errors(model, rule.ellipsoid, {"geoid_height": half}, surface, True)
        yield series[-1], rule.ellipsoid, {VALUE: half}


def interpolated_parts(
    model: Coefficients,
    request: Request,
    tolerances: Mapping[str, float],
    progress: bool,
    arrays: Sequence[Array],
    mask: Array | None,
    threads: int | None,
) -> tuple[Kernel, list[Array]] | None:
    """A kernel that takes its series' parts as inputs, and those inputs. None if summing directly is the way."""
    shape = np.broadcast(*arrays).shape
    if request.max_degree < _LOWEST_DEGREE or math.prod(shape) < _FEWEST_POINTS or request.ellipsoid.f > _FLATTEST:
        return None
    lat, lon, h = (np.broadcast_to(array, shape).astype(np.float64, copy=False) for array in arrays)
    good = (abs(lat) <= (90 if request.deg else math.pi / 2)) & np.isfinite(lon) & np.isfinite(h)
    if mask is not None:
        good &= ~mask
    if not good.any():
        return None
    lat, lon, h = lat[good], lon[good], h[good]
    if not request.deg:
        lat, lon = np.degrees(lat), np.degrees(np.arctan2(np.sin(lon), np.cos(lon)))
    points, kernel = Points(lat, lon, h), quantity_kernel(model, request, given=True)
    inputs = []
    with progress_bar(progress, lat.size * len(kernel.series), " points") as advance:
        for series, ellipsoid, allowed in _approximations(model, request, kernel.series, tolerances, points):
            for part in Approximation(series, ellipsoid, allowed, threads).evaluate(points, advance):
                inputs.append(np.zeros(shape))
                # An overflow has to reach the kernel as a number, for it to be reported.
                inputs[-1][good] = np.nan_to_num(part, copy=False, nan=np.finfo(float).max)
    return kernel, inputs
