"""A series at the points of one band of latitude: synthesis on the nodes around them, and interpolation from those.

Rows of nodes may run past the equator or the pole, and the south is the mirror image of the north. Only the rows and
columns near a cell of points are kept. _kernels/harmonics/windows.pxi does the interpolation.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span_by_cost
from grs80.geopotential._cells import Band
from grs80.geopotential._layers import Layers
from grs80.geopotential._parallels import InverseFft, Scratch, Spectra
from grs80.geopotential._quantities import harmonic_core
from grs80.geopotential._sampling import Sampling
from grs80.geopotential._windows import FINE_ROWS


class Stencil(NamedTuple):
    """The weights in one direction, as in windows.pxi."""

    polynomials: Array
    width: int
    coordinates: Array | None
    scale: float


def _union(firsts: Array, counts: Array) -> tuple[Array, Array]:
    """The numbers in any of these runs, and where each run starts among them."""
    lowest, size = firsts.min(), (firsts + counts).max() - firsts.min() + 1
    opened, closed = (np.bincount(each - lowest, minlength=size) for each in (firsts, firsts + counts))
    numbers = np.flatnonzero(np.cumsum(opened - closed)) + lowest
    return numbers, np.searchsorted(numbers, firsts)


class Interpolator:
    """For a few layers, as many as the kernel sums together."""

    def __init__(
        self, kernel: harmonic_core.SeriesKernel, band: Band, layers: Layers, sampling: Sampling, threads: int | None
    ) -> None:
        self.kernel, self.band, self.layers, self.sampling, self.threads = kernel, band, layers, sampling, threads
        row_filter, by_row, by_column = sampling.row_filter, sampling.by_row, sampling.by_column
        fine_step = sampling.row_step * row_filter.advance / FINE_ROWS
        self.by_row = Stencil(by_row.polynomials, by_row.width, band.psi, 1 / fine_step)
        self.by_column = Stencil(by_column.polynomials, by_column.width, band.points.lon, sampling.period)

        # Nodes are numbered so that a point's first is at the whole part of its position.
        least, greatest = (band.psi_bounds * self.by_row.scale).astype(np.intp)
        first_group, last_group = least // FINE_ROWS, (greatest + by_row.width - 1) // FINE_ROWS
        rows, kept_row = _union(
            first_group * row_filter.advance,
            (last_group - first_group) * row_filter.advance + len(row_filter.coefficients),
        )
        first_column, greatest = (band.turn_bounds * self.by_column.scale).astype(np.intp)
        column_count = greatest - first_column + by_column.width
        columns, kept_column = _union(first_column, column_count)
        # As the struct Patch has them.
        self.patches = np.column_stack(
            [
                *(band.points.edges[:-1], band.points.edges[1:]),
                *(first_group * FINE_ROWS, (last_group + 1 - first_group) * FINE_ROWS),
                *(first_column, column_count, kept_row, kept_column),
            ]
        )

        psi = (rows - row_filter.first_at) * sampling.row_step + (1 - by_row.width // 2) * fine_step
        self.p, self.z = band.surface.radius(psi) * [np.cos(psi), np.sin(psi if band.northern_cells else -psi)]
        self.columns = columns + 1 - by_column.width // 2

    def add_to(
        self,
        totals: Array,
        folded: harmonic_core.SeriesKernel | None,
        scratch: Scratch,
        advance: Callable[[float], object],
    ) -> None:
        """totals[part, number of the point]. A `folded` kernel stands in for the only layer of a band with no heights.

        `advance` is told the sampling's cost as it is paid.
        """
        sampling, sides, weights = self.sampling, self.band.sides, self.layers.weights
        frequencies = np.arange(sampling.orders) * (2 * np.pi / sampling.period)
        factors = 1 / sampling.by_column.gain(frequencies)
        spectra = Spectra(folded or self.kernel, len(sides), sampling.period, factors, scratch)
        fft, cost = InverseFft(sampling.period, self.columns, scratch), sampling.node_cost / self.p.size
        # Each vector of rows is a whole cache line.
        rows = self.p.size + -self.p.size % harmonic_core.PADDING
        nodes = scratch.array("nodes", len(sides), len(totals), self.columns.size, len(weights), rows)

        def fill(span: slice) -> None:
            found = spectra.on_parallels(self.p[span], self.z[span], None if folded else weights)
            for side, layer, part in np.ndindex(found.shape[:3]):
                fft(found[side, layer, part], nodes[side, part, :, layer, span].T)
            advance(cost * (span.stop - span.start))

        for_each_span_by_cost(fill, self.p.size, cost, self.threads, harmonic_core.BLOCK_POINTS)
        for of_side, cells in zip(nodes, sides, strict=True):
            self._read(of_side, self.patches[cells], totals, advance)

    def _read(self, nodes: Array, patches: Array, totals: Array, advance: Callable[[float], object]) -> None:
        row_filter, cost = self.sampling.row_filter, (self.sampling.cost - self.sampling.node_cost) / len(self.patches)
        by_layer = Stencil(self.layers.polynomials(), len(self.layers.weights), self.band.height, 1)
        stencils, numbers = (self.by_row, self.by_column, by_layer), self.band.points.numbers

        def read(span: slice) -> None:
            harmonic_core.interpolate(
                nodes, row_filter.coefficients, row_filter.advance, stencils, patches[span], numbers, totals
            )
            advance(cost * (span.stop - span.start))

        for_each_span_by_cost(read, len(patches), cost, self.threads)
