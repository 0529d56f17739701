"""The nodes around the points of one band of latitude: how dense they must be, and interpolation from them.

Rows lie at even steps of geocentric latitude, and may run past the equator or the pole. The south is the mirror image
of the north. Columns lie at even steps of longitude. Only those near a point are kept.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span_by_cost
from grs80.geopotential import _windows
from grs80.geopotential._layers import Layers
from grs80.geopotential._parallels import FFT_COST, fast_length, spectra_of
from grs80.geopotential._quantities import harmonic_core

# Bytes in the nodes that are held at a time.
NODE_BYTES = 200e6
# The kernel does best on three transfers at a time.
TRANSFERS_TOGETHER = 3
_ROW_WIDTHS = (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, harmonic_core.MAX_ROWS)
# Columns in half the shortest wavelength.
_OVERSAMPLINGS = (1.25, 1.5, 2, 3)
# The most by which a row window magnifies the columns' error.
_MAGNIFICATION = 3.5
# Rough nanoseconds: a node's share of the FFT and of storing it, and a point's use of one node.
_NODE_COST, _TAP_COST = FFT_COST + 3, 0.15
# Rows that stay in the cache from the FFT to the nodes.
_FFT_ROWS = 8


class NodeEllipsoid(NamedTuple):
    """The ellipsoid that the nodes lie on."""

    a: float
    b: float

    def radius(self, psi: Array | float) -> Array:
        radius: Array = self.a / np.sqrt(1 + ((self.a / self.b) ** 2 - 1) * np.sin(psi) ** 2)
        return radius


class Band(NamedTuple):
    """Points by geocentric latitude in radians, longitude in turns from 0 to 1, and height from -1 to 1.

    The northern ones, so many, come first. They are read quickest in the order of their longitudes.
    """

    psi: Array
    turns: Array
    height: Array
    surface: NodeEllipsoid
    northern: int


class Sampling(NamedTuple):
    # In nanoseconds, all told and for the nodes alone.
    cost: float
    node_cost: float
    row_step: float
    period: int
    orders: int
    by_row: _windows.Window
    by_column: _windows.Window


def shortest_waves(degree: int, surface: NodeEllipsoid) -> float:
    """Waves in a turn along a meridian. Beyond the degree's own, there are those of (a/r)^n on the surface."""
    return (degree + 8) * (surface.a / surface.b) ** 3


def _layers_together(kernel: harmonic_core.SeriesKernel) -> int:
    return max(TRANSFERS_TOGETHER // kernel.transfer_count, 1)


def choose_sampling(kernel: harmonic_core.SeriesKernel, band: Band, layers: int, error: float) -> Sampling | None:
    """The cheapest that interpolates each degree to within `error` of its largest possible value."""
    degree, parts = kernel.source.max_degree, len(kernel.source.parts)
    psi, sides = abs(band.psi), 1 + (0 < band.northern < band.psi.size)
    nearest, waves = float(psi.min()), shortest_waves(degree, band.surface)
    occupied = np.flatnonzero(np.bincount((psi[:: psi.size // 50_000 + 1] * (waves / math.pi)).astype(np.intp))) * (
        math.pi / waves
    )
    beta, column_error = max(math.ceil(math.log(1.5 / error)), 4), error / 2 / _MAGNIFICATION
    widths = {each: _windows.column_width(each, column_error) for each in _OVERSAMPLINGS}
    options = []
    for width in (width for width in _ROW_WIDTHS if _windows.row_frequency(width, beta) > 0.5):
        step = _windows.row_frequency(width, beta) / waves
        rows = np.minimum(np.diff(occupied) / step, width).sum() + width + 1
        lowest = max(nearest - width / 2 * step, 0)
        orders = harmonic_core.last_order(degree, math.sin(lowest), math.cos(lowest)) + 1
        for oversampling in (each for each in _OVERSAMPLINGS if widths[each] <= harmonic_core.MAX_COLUMNS - 2):
            nodes = rows * 2 * oversampling * orders * sides * parts
            node_cost = layers * (rows * kernel.cost * (0.8 if layers > 1 else 1.1) + nodes * _NODE_COST)
            cost = node_cost + psi.size * (100 + width + layers * parts * width * widths[oversampling] * _TAP_COST)
            excess = max(8 * nodes * min(layers, _layers_together(kernel)) / NODE_BYTES, 1.5)
            options.append((cost * excess, cost, node_cost, width, oversampling, orders))
    for _, cost, node_cost, width, oversampling, orders in sorted(options):
        by_row = _windows.row_window(width, beta)
        candidates = (_windows.column_window(widths[oversampling] + more, oversampling) for more in (0, 2))
        for by_column in candidates:
            if by_row.error + by_row.magnification * by_column.error <= error:
                period = fast_length(math.ceil(2 * oversampling * orders))
                return Sampling(cost, node_cost, by_row.highest_frequency / waves, period, orders, by_row, by_column)
    return None


def _keep_needed(places: Array, width: int, among_kept: Array) -> Array:
    """The numbers of the nodes that the places need. `among_kept` gets where each place's first node lies in those."""
    cells = places.astype(np.intp)
    present = np.zeros(cells.max() + 1, bool)
    present[cells] = True
    needed = np.convolve(present, np.ones(width, bool))
    among_kept[:] = places if needed.all() else places - np.cumsum(~needed)[cells]
    return np.flatnonzero(needed) + 1 - width // 2


class Interpolator:
    """A series at the points of a band. `advance` is told each share of the work as it is done."""

    def __init__(
        self,
        kernel: harmonic_core.SeriesKernel,
        band: Band,
        sampling: Sampling,
        threads: int | None,
        advance: Callable[[float], object],
    ) -> None:
        self.kernel, self.sampling, self.threads, self.advance = kernel, sampling, threads, advance
        self.count, northern = band.psi.size, band.northern
        self.places = np.empty((3, self.count))
        rows = _keep_needed(abs(band.psi) / sampling.row_step, sampling.by_row.width, self.places[0])
        columns = _keep_needed(band.turns * sampling.period, sampling.by_column.width, self.places[1])
        self.places[2] = band.height
        self.sides = [side for side in (slice(0, northern), slice(northern, self.count)) if side.stop > side.start]
        psi = rows * (sampling.row_step if northern else -sampling.row_step)
        self.p, self.z = band.surface.radius(psi) * [np.cos(psi), np.sin(psi)]
        self.columns = columns % sampling.period
        frequencies = np.arange(sampling.orders) * (2 * np.pi / sampling.period)
        # The FFT counts each order but 0 twice.
        self.factors = (np.where(frequencies, 0.5, 1) / _windows.column_gain(sampling.by_column, frequencies)).repeat(2)

    def evaluate(self, layers: Layers, folded: harmonic_core.SeriesKernel | None) -> Array:
        """values[point, part]. A `folded` kernel stands in for the only layer of a band with no thickness."""
        parts, count, together = len(self.kernel.source.parts), len(layers.weights), _layers_together(self.kernel)
        size = len(self.sides) * parts * self.columns.size * self.p.size
        held = min(together * max(int(NODE_BYTES / (8 * size * together)), 1), count)
        memory, totals = np.empty(size * held), np.zeros((self.count, parts))
        node_share = self.sampling.node_cost / self.sampling.cost
        for first in range(0, count, held):
            weights = layers.weights[first : first + held]
            nodes = memory[: size * len(weights)].reshape(len(self.sides), parts, -1, len(weights), self.p.size)
            self._fill(nodes, weights, folded, node_share * len(weights) / count)
            polynomials = layers.polynomials(slice(first, first + held))
            for side, points in zip(nodes, self.sides, strict=True):
                share = (1 - node_share) * len(weights) / count * (points.stop - points.start) / self.count
                self._read(side, polynomials, self.places[:, points], totals[points], share)
        return totals

    def _fill(self, nodes: Array, weights: Array, folded: harmonic_core.SeriesKernel | None, share: float) -> None:
        sampling, together = self.sampling, _layers_together(self.kernel)

        def fill(span: slice) -> None:
            for first in range(0, len(weights), together):
                some = weights[first : first + together]
                kernel, by_degree = (folded, None) if folded else (self.kernel, some)
                spectra = spectra_of(kernel, self.p[span], self.z[span], len(nodes), sampling.orders, by_degree)
                for side, layer, part in np.ndindex(spectra.shape[:3]):
                    self._transform(spectra[side, layer, part], nodes[side, part, :, first + layer, span])
                self.advance(share * len(some) / len(weights) * (span.stop - span.start) / self.p.size)

        cost = len(weights) * self.kernel.cost + nodes.size / self.p.size * _NODE_COST
        for_each_span_by_cost(fill, self.p.size, cost, self.threads, harmonic_core.BLOCK_POINTS)

    def _transform(self, spectra: Array, nodes: Array) -> None:
        # NumPy is slower if it pads the rows itself.
        padded = np.zeros((_FFT_ROWS, self.sampling.period // 2 + 1), complex)
        for first in range(0, len(spectra), _FFT_ROWS):
            some = spectra[first : first + _FFT_ROWS]
            np.multiply(some.view(float), self.factors, out=padded.view(float)[: len(some), : self.factors.size])
            values = np.fft.irfft(padded[: len(some)], self.sampling.period, norm="forward")
            harmonic_core.store_columns(values, self.columns, nodes[:, first : first + _FFT_ROWS])

    def _read(self, nodes: Array, by_layer: Array, places: Array, totals: Array, share: float) -> None:
        by_row, by_column = self.sampling.by_row, self.sampling.by_column

        def read(span: slice) -> None:
            harmonic_core.interpolate(
                nodes,
                by_row.polynomials,
                by_column.polynomials,
                by_layer,
                by_column.width,
                places[:, span],
                totals[span],
            )
            self.advance(share * (span.stop - span.start) / len(totals))

        cost = 50 + nodes.shape[0] * nodes.shape[2] * by_row.width * by_column.width * _TAP_COST
        for_each_span_by_cost(read, len(totals), cost, self.threads)
