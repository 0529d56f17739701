"""How dense the nodes around one band's points must be, and how wide the windows: the cheapest that is exact enough.

Rows lie at even steps of geocentric latitude, and columns at even steps of longitude. The errors of the two directions
add up. The one does not magnify the other, since the error along the parallels only scales each order, and so is again
a harmonic of the same degree.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.geopotential import _windows
from grs80.geopotential._cells import Band, NodeEllipsoid
from grs80.geopotential._parallels import FFT_COST, fast_length
from grs80.geopotential._quantities import harmonic_core
from grs80.geopotential._windows import FINE_ROWS, RowFilter, Window

# Bytes in the nodes that are held at a time.
_NODE_BYTES = 200e6
# The kernel does best on three transfers at a time.
_TRANSFERS_TOGETHER = 3
_FILTER_TAPS = (24, 32, 48, 64, 80, 96, 112)
# The nodes reach no further than this beyond the points, in halves of the shortest wavelength.
REACH = 64
# A row window's width, and the rows that its filter turns into FINE_ROWS.
_ROW_WINDOWS = ((8, 4), (8, 3), (8, 2), (16, 6), (16, 5), (16, 4))
# Columns in half the shortest wavelength.
_OVERSAMPLINGS = (1.25, 1.5, 2, 3)
# The filter's share of the error, which costs little to lower. The two windows have the rest.
_FILTER_SHARE = 0.15
# Rough nanoseconds: a node's share of the FFT and of storing it, and a filter's use of one node.
_NODE_COST, _FILTER_COST = FFT_COST + 3, 0.05
# The same for a point: in any case, for a term of a weight's polynomial, and for its use of one node.
_POINT_COST, _WEIGHT_COST, _TAP_COST = 15, 0.05, 0.25


class Sampling(NamedTuple):
    # In nanoseconds, all told and for the nodes alone.
    cost: float
    node_cost: float
    row_step: float
    period: int
    orders: int
    row_filter: RowFilter
    by_row: Window
    by_column: Window


class _WindowPair(NamedTuple):
    row_width: int
    advance: int
    column_width: int
    oversampling: float
    # The error of the two, and about the decay that a filter needs to stay within what they leave.
    error: float
    decay: int


class _Option(NamedTuple):
    """A sampling whose filter is yet to be designed. `rank` is its cost, raised if it needs too much memory."""

    rank: float
    cost: float
    node_cost: float
    taps: int
    pair: _WindowPair


def band_count(degree: int, parts: int) -> int:
    """A narrow band has close bounds and fits in memory, but a larger share of its rows is margin."""
    row_bytes = 2 * max(_TRANSFERS_TOGETHER, parts) * 3 * degree * 8
    return math.ceil(0.62 * degree / min(max(0.8 * _NODE_BYTES / row_bytes, 160), 480))


def layers_together(kernel: harmonic_core.SeriesKernel) -> int:
    return max(_TRANSFERS_TOGETHER // kernel.transfer_count, 1)


def _shortest_waves(degree: Array | int, surface: NodeEllipsoid) -> Array:
    """Waves in a turn along a meridian. Beyond the degree's own, there are those of (a/r)^n on the surface."""
    return np.multiply(degree + 8, (surface.a / surface.b) ** 3)


def _window_pairs(by_row: Array, by_column: Array, allowed: float) -> Iterator[_WindowPair]:
    """Each row window and oversampling, with the narrowest column window that suffices.

    The arrays are the series' sizes, binned by frequency.
    """
    total, for_windows = float(by_row.sum()) + allowed, (1 - _FILTER_SHARE) * allowed
    for row_width, advance in _ROW_WINDOWS:
        rows = _windows.row_window(row_width, advance)
        row_error, magnification = float(by_row @ rows.errors), float(rows.magnifications[-1])
        for oversampling in _OVERSAMPLINGS if row_error < for_windows else ():
            least = _windows.width_for(oversampling, 10 * (for_windows - row_error) / total)
            for width in range(least, min(least + 5, harmonic_core.MAX_TAPS + 1), 2):
                columns = _windows.kaiser_window(width, oversampling)
                # The nodes hold the waves magnified. Their rounding grows with that, as does the filter's error.
                error = row_error + float(by_column @ (columns.errors + 4e-16 * magnification * columns.magnifications))
                if error <= for_windows:
                    decay = max(math.ceil(math.log(0.25 * magnification * total / (allowed - error))), 4)
                    yield _WindowPair(row_width, advance, width, oversampling, error, decay)
                    break


def _options(
    kernel: harmonic_core.SeriesKernel, band: Band, layers: int, waves: float, orders: int, pair: _WindowPair
) -> Iterator[_Option]:
    """A pair of windows with each length of filter. A longer one costs more itself, and needs fewer rows."""
    parts, points, cells = len(kernel.source.parts), band.psi.size, band.psi_bounds.shape[1]
    period, widths = 2 * pair.oversampling * orders, (pair.row_width, pair.column_width)
    weight_terms = sum((width + 3) * (width + -width % harmonic_core.PADDING) for width in widths)
    point_cost = _POINT_COST + weight_terms * _WEIGHT_COST + layers * parts * math.prod(widths) * _TAP_COST
    row_nodes = period * len(band.sides) * parts * layers
    row_cost = layers * kernel.cost * (0.5 if layers > 1 else 0.7) + row_nodes * _NODE_COST
    lines = cells * layers * parts * (band.extent.cell_width * period + pair.column_width)
    for taps in _FILTER_TAPS:
        step = _windows.filter_frequency(taps, pair.advance, pair.decay) / waves
        margin = taps + pair.row_width * pair.advance / FINE_ROWS
        rows = band.extent.covered / step + sum(min(gap / step, margin) for gap in band.extent.gaps) + margin
        fine_rows = band.extent.cell_height / step * FINE_ROWS / pair.advance + pair.row_width + FINE_ROWS
        cost = rows * row_cost + lines * fine_rows * (taps + 10) * _FILTER_COST + points * point_cost
        yield _Option(cost * max(8 * rows * row_nodes / _NODE_BYTES, 1.5), cost, rows * row_cost, taps, pair)


def choose_sampling(
    kernel: harmonic_core.SeriesKernel, band: Band, sizes: Array, layers: int, allowed: float
) -> Sampling | None:
    """The cheapest that keeps Σ size × error over the degrees within `allowed`, or None."""
    degrees = np.arange(sizes.size)
    by_degree = _shortest_waves(degrees, band.surface)
    waves, lowest = float(by_degree[-1]), max(float(band.psi_bounds.min()) - REACH * math.pi / by_degree[-1], 0)
    orders = harmonic_core.last_order(sizes.size - 1, math.sin(lowest), math.cos(lowest)) + 1
    by_row, by_column = _windows.binned(sizes, by_degree / waves), _windows.binned(sizes, degrees / orders)
    pairs = _window_pairs(by_row, by_column, allowed)
    options = sorted(option for pair in pairs for option in _options(kernel, band, layers, waves, orders, pair))
    # A filter's error is known only once it is designed. The estimate seldom falls short.
    for option, more in itertools.product(options[:8], (0, 1)):
        pair = option.pair
        row_filter = _windows.row_filter(option.taps, pair.row_width, pair.advance, pair.decay + more)
        if by_row @ row_filter.errors + pair.error <= allowed:
            return Sampling(
                option.cost,
                option.node_cost,
                row_filter.highest_frequency / waves,
                fast_length(math.ceil(2 * pair.oversampling * orders)),
                orders,
                row_filter,
                _windows.row_window(pair.row_width, pair.advance),
                _windows.kaiser_window(pair.column_width, pair.oversampling),
            )
    return None
