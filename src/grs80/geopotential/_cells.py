"""Scattered points sorted into cells, so that neighbours share the work and the cache, and placed among the nodes."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.threads import for_each_span_by_cost
from grs80._engine import empty
from grs80.ellipsoid import Ellipsoid, figure_of
from grs80.geopotential._quantities import harmonic_core

# A cell's height and width, in halves of the shortest wavelength.
_CELL_HEIGHT, _CELL_WIDTH = 64, 64
# A cell with more points is cut up, so that threads can share it.
_MOST_IN_A_CELL = 16384
# Rough nanoseconds for placing a point.
_PLACING_COST = 10


def _distinct(rising: Array) -> Array:
    # numpy.unique imports numpy.ma, which takes longer than a small call.
    distinct: Array = rising[np.r_[True, rising[1:] > rising[:-1]]]
    return distinct


class SortedPoints(NamedTuple):
    """In degrees and cell by cell, the northern cells first. `numbers` are their places in the caller's arrays."""

    lat: Array
    lon: Array
    h: Array
    numbers: Array
    # Where each cell starts, and where the last one ends. None is empty.
    edges: Array

    def height_range(self) -> tuple[float, float]:
        h = self.h if self.h.strides[0] else self.h[:1]
        return float(h.min()), float(h.max())

    def on_the_ellipsoid(self) -> "SortedPoints":
        return self._replace(h=np.broadcast_to(0.0, self.h.shape))

    def where(self, chosen: Array) -> "SortedPoints":
        edges = _distinct(np.r_[0, np.cumsum(chosen)][self.edges])
        return SortedPoints(self.lat[chosen], self.lon[chosen], self.h[chosen], self.numbers[chosen], edges)


def sort_into_bands(
    arrays: Sequence[Array], mask: Array | None, deg: bool, degree: int, band_count: int
) -> list[SortedPoints]:
    """The good points among lat, lon and h, by bands of latitude. A band includes its mirror image in the equator."""
    strips, sectors = math.ceil(degree / 2 / band_count / _CELL_HEIGHT), math.ceil(2 * degree / _CELL_WIDTH)
    ends = np.zeros((band_count, 2, sectors, strips), np.intp)
    flat = [np.require(array, np.float64, "A").reshape(-1) for array in arrays]
    flags = None if mask is None else mask.reshape(-1).view(np.uint8)
    lat, lon, h, numbers = harmonic_core.sort_into_cells(flat[0], flat[1], flat[2], flags, deg, ends)
    h, bands = h if h.size else flat[2][: lat.size], []
    for of_band, (first, end) in zip(ends, itertools.pairwise([0, *ends[:, -1, -1, -1]]), strict=True):
        if end > first:
            edges = _distinct(np.sort(np.r_[of_band.ravel(), first:end:_MOST_IN_A_CELL])) - first
            bands.append(SortedPoints(lat[first:end], lon[first:end], h[first:end], numbers[first:end], edges))
    return bands


class NodeEllipsoid(NamedTuple):
    """The ellipsoid that the nodes lie on."""

    a: float
    b: float

    def radius(self, psi: Array | float) -> Array:
        radius: Array = self.a / np.sqrt(1 + ((self.a / self.b) ** 2 - 1) * np.sin(psi) ** 2)
        return radius


class Extent(NamedTuple):
    """The latitudes that a band's cells cover, the gaps in them, and a cell's mean size, in radians and turns."""

    covered: float
    gaps: list[float]
    cell_height: float
    cell_width: float


def _extent(psi_bounds: Array, turn_bounds: Array) -> Extent:
    least, greatest = psi_bounds[:, np.argsort(psi_bounds[0])]
    gaps = least[1:] - np.maximum.accumulate(greatest)[:-1]
    gaps = gaps[gaps > 0]
    height, width = (float(np.mean(bounds[1] - bounds[0])) for bounds in (psi_bounds, turn_bounds))
    return Extent(float(greatest.max() - least[0] - gaps.sum()), gaps.tolist(), height, width)


class Band(NamedTuple):
    """Points with the size of their geocentric latitude, in radians."""

    points: SortedPoints
    psi: Array
    # The surface lies just below all the points, and `thickness` is the largest logarithm of r over its radius. That
    # logarithm, scaled to run from -1 to 1, is a point's `height`. Points on the model's ellipsoid have none.
    surface: NodeEllipsoid
    thickness: float
    height: Array | None
    # [least or greatest, cell] of the points' psi, and of their longitudes in turns from 0 to 1.
    psi_bounds: Array
    turn_bounds: Array
    extent: Extent
    northern_cells: int

    @property
    def sides(self) -> list[slice]:
        """The cells north and south of the equator, where there are any."""
        sides = slice(0, self.northern_cells), slice(self.northern_cells, self.psi_bounds.shape[1])
        return [side for side in sides if side.stop > side.start]


def place(points: SortedPoints, ellipsoid: Ellipsoid, heights: tuple[float, float], threads: int | None) -> Band:
    """`heights` are the least and the greatest of the points."""
    figure, edges, a, b = figure_of(ellipsoid), points.edges, ellipsoid.a + heights[0], ellipsoid.b + heights[0]
    places, bounds = empty((1 + any(heights), points.lat.size)), np.tile([np.inf, -np.inf], (edges.size - 1, 3, 1))

    def run(cells: slice) -> None:
        of_cells = edges[cells.start : cells.stop + 1]
        harmonic_core.place_cells(figure, a, b, points.lat, points.lon, points.h, of_cells, places, bounds[cells])

    for_each_span_by_cost(run, len(bounds), _PLACING_COST * points.lat.size / len(bounds), threads)
    bottom, thickness, height = 0.0, 0.0, None
    if any(heights):
        bottom, thickness, height = float(bounds[:, 2].min()), float(np.ptp(bounds[:, 2])), places[1]
        height -= bottom + thickness / 2
        height *= 2 / (thickness or 1)
    surface = NodeEllipsoid(a * math.exp(bottom), b * math.exp(bottom))
    northern = int(np.count_nonzero(points.lat[edges[:-1]] >= 0))
    psi, turns = bounds[:, 0].T, bounds[:, 1].T
    return Band(points, places[0], surface, thickness, height, psi, turns, _extent(psi, turns), northern)
