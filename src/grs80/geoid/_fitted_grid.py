"""A fit on nodes so close that bilinear interpolation, which is all that other programs do, follows it."""

import math
from typing import NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Kernel
from grs80._dispatch.domain import warn_caller
from grs80._dispatch.simd import core
from grs80.geoid._corrector import Corrector
from grs80.grids.compiled import grid_core
from grs80.grids.grid import Grid, grid_of, rasters_of, surface_kernel
from grs80.grids.raster import Raster

# South, north, west and east, in degrees.
Limits = tuple[float, float, float, float]
# The least and greatest position on each axis.
Spans = tuple[tuple[float, float], tuple[float, float]]

# In degrees: how far a grid reaches past the benchmarks at most, and its widest step on a geoid that is not bilinear.
_MARGIN, _WIDEST_STEP = 0.5, 1 / 120
# In metres, halfway between nodes. That leaves room for the other points, and for float32, within a millimetre.
_TOLERANCE = 7e-4
# A grid starts with no more nodes than the first, and is refined to no more than the second.
_FIRST_NODES, _MOST_NODES = 2e7, 6e7
# Where nodes are left without values, the others enclose at least this many whole cells, and this many a node.
_FEWEST_CELLS, _CELLS_A_NODE = 2000, 0.8


class _GridAxis(NamedTuple):
    """Nodes that divide each of the geoid's cells into `parts`, so that the geoid's own kinks fall on nodes."""

    origin: float
    cell: float
    parts: int
    # The first and last node, counted from the origin.
    first: int
    last: int

    @property
    def size(self) -> int:
        return self.last - self.first + 1

    def at(self, positions: Array) -> Array:
        coordinates: Array = self.origin + (self.first + positions) * self.cell / self.parts
        return coordinates

    def nodes(self) -> Array:
        return self.at(np.arange(self.size))

    def position(self, coordinates: Array) -> Array:
        return (coordinates - self.origin) / self.cell * self.parts - self.first

    def refined(self, factor: int, low: float, high: float) -> "_GridAxis":
        """With `factor` times the nodes, and only those that cover the positions from `low` to `high`."""
        first = max(math.floor((self.first + low) * factor + 1e-6), self.first * factor)
        last = min(math.ceil((self.first + high) * factor - 1e-6), self.last * factor)
        first = max(min(first, last - 1), self.first * factor)
        last = min(max(last, first + 1), self.last * factor)
        return self._replace(parts=self.parts * factor, first=first, last=last)


def around(lat: Array, lon: Array) -> Limits:
    """The benchmarks' region with a margin. It leaves out their widest gap in longitude."""
    ordered = np.sort(lon % 360)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    west = math.remainder(ordered[(gaps.argmax() + 1) % gaps.size], 360) - _MARGIN
    width = min(360 - gaps.max() + 2 * _MARGIN, 360)
    return max(lat.min() - _MARGIN, -90), min(lat.max() + _MARGIN, 90), west, west + width


def on_axes(kernel: Kernel, lat: Array, lon: Array) -> Array:
    """The kernel's values at all nodes, without warnings."""
    values = np.empty((lat.size, lon.size))
    for each, row in zip(lat.tolist(), values, strict=True):
        core.run(kernel, (each, lon, row))
    return values


def fine_rasters(
    geoid: Grid, corrector: Corrector, benchmarks: Array, limits: Limits, limit: float, reading: int
) -> list[Raster]:
    """One for each of the geoid's rasters within the limits, with no values where the deviation exceeds `limit`."""
    found = []
    for part in rasters_of(geoid.crop(*limits)):
        base = grid_of([part], geoid.method, "strict", {})
        lat, lon, heights = _refine(base, corrector, benchmarks, limits, limit)
        if reading == grid_core.Reading.UNCERTAINTY:
            deviations = on_axes(corrector.kernel(None, True, reading), lat.nodes(), lon.nodes())
            heights = np.where(np.isnan(heights), np.nan, deviations)
        steps = lat.cell / lat.parts, lon.cell / lon.parts
        found.append(Raster(heights, lat.nodes(), lon.nodes(), lone_steps=steps))
    return found


def _refine(
    base: Grid, corrector: Corrector, benchmarks: Array, limits: Limits, limit: float
) -> tuple[_GridAxis, _GridAxis, Array]:
    lat, lon = _first_axes(base)
    height, deviation = corrector.kernel(base), corrector.kernel(None, True, grid_core.Reading.UNCERTAINTY)
    while True:
        values = on_axes(height, lat.nodes(), lon.nodes())
        rows, columns = _positions_within(benchmarks, lat, lon)
        # Between wide nodes, a collocation's bumps may show only at the benchmarks.
        at_benchmarks, exact = _interpolated(values, lat, lon, rows, columns), np.empty(rows.size)
        core.run(height, (lat.at(rows), lon.at(columns), exact))
        is_ragged = False
        if limit < math.inf and (doubtful := on_axes(deviation, lat.nodes(), lon.nodes()) > limit).any():
            values[doubtful] = np.nan
            lost = np.isnan(_interpolated(values, lat, lon, rows, columns)) & ~np.isnan(at_benchmarks)
            is_ragged = rows.size > 0 and (bool(lost.any()) or _is_ragged(np.isfinite(values)))
        error = max(_largest(at_benchmarks - exact), _error_between_nodes(height, values, lat, lon))
        if error <= _TOLERANCE and not is_ragged:
            return lat, lon, values

        spans = _spans_needed(np.isfinite(values), rows, columns) if limit < math.inf else _spans_of(limits, lat, lon)
        # The error falls with the square of the step. Small factors let the grid shrink to what is needed meanwhile.
        for factor in range(min(max(math.ceil(math.sqrt(error / _TOLERANCE)), 2), 4), 1, -1):
            finer_lat, finer_lon = lat.refined(factor, *spans[0]), lon.refined(factor, *spans[1])
            if finer_lat.size * finer_lon.size <= _MOST_NODES:
                lat, lon = finer_lat, finer_lon
                break
        else:
            flaw = f"is up to {error * 1e3:.1f} mm from the fit" if error > _TOLERANCE else "has gaps near benchmarks"
            warn_caller(f"the grid {flaw}, since finer nodes would be too many: ask for a smaller region", UserWarning)
            return lat, lon, values


def _is_ragged(has_value: Array) -> bool:
    """A cell needs all four corners, so a patch of few nodes loses much of its area round the edge."""
    whole_cells = has_value[1:, 1:] & has_value[1:, :-1] & has_value[:-1, 1:] & has_value[:-1, :-1]
    return bool(whole_cells.sum() < max(_FEWEST_CELLS, _CELLS_A_NODE * has_value.sum()))


def _spans_needed(has_value: Array, rows: Array, columns: Array) -> Spans:
    """Round the nodes with values, and the benchmarks at these positions."""
    rows = np.r_[rows, np.flatnonzero(has_value.any(axis=1))]
    columns = np.r_[columns, np.flatnonzero(has_value.any(axis=0))]
    return (rows.min() - 2, rows.max() + 2), (columns.min() - 2, columns.max() + 2)


def _first_axes(base: Grid) -> tuple[_GridAxis, _GridAxis]:
    step = max(_WIDEST_STEP, math.sqrt(np.ptp(base.lat) * np.ptp(base.lon) / _FIRST_NODES))
    axes = []
    for nodes, cell in zip((base.lat, base.lon), rasters_of(base)[0].steps, strict=True):
        parts = 1 if base.method == "bilinear" else max(round(cell / step), 1)
        axes.append(_GridAxis(float(nodes[0]), cell, parts, 0, (nodes.size - 1) * parts))
    return axes[0], axes[1]


def _spans_of(limits: Limits, lat: _GridAxis, lon: _GridAxis) -> Spans:
    south, north, west, east = limits
    width = min(east - west, 360) if east >= west else (east - west) % 360
    middle = _beside(np.array([west + width / 2]), lon)[0]
    low, high = lat.position(np.array([south, north]))
    start, end = lon.position(np.array([middle - width / 2, middle + width / 2]))
    return (low, high), (start, end)


def _beside(longitudes: Array, axis: _GridAxis) -> Array:
    """In the turn that the axis counts in."""
    middle = float(axis.at(np.array((axis.size - 1) / 2)))
    return middle + (longitudes - middle + 180) % 360 - 180


def _positions_within(benchmarks: Array, lat: _GridAxis, lon: _GridAxis) -> tuple[Array, Array]:
    rows, columns = lat.position(benchmarks[0]), lon.position(_beside(benchmarks[1], lon))
    inside = (rows >= 0) & (rows <= lat.size - 1) & (columns >= 0) & (columns <= lon.size - 1)
    return rows[inside], columns[inside]


def _interpolated(values: Array, lat: _GridAxis, lon: _GridAxis, rows: Array, columns: Array) -> Array:
    grid, found = grid_of([Raster(values, lat.nodes(), lon.nodes())], "bilinear", "strict", {}), np.empty(rows.size)
    core.run(surface_kernel(grid), (lat.at(rows), lon.at(columns), found))
    return found


def _error_between_nodes(height: Kernel, values: Array, lat: _GridAxis, lon: _GridAxis) -> float:
    """The largest, at the middles of the cells and of their edges."""
    error, halves = 0.0, lon.at(np.arange(2 * lon.size - 1) / 2)
    step = 1 + 200_000 // lon.size
    for start in range(0, max(lat.size - 1, 1), step):
        nodes = values[start : start + step + 1]
        between = (nodes[:, 1:] + nodes[:, :-1]) / 2
        on_rows = on_axes(height, lat.at(start + np.arange(len(nodes))), halves[1::2].copy())
        off_rows = on_axes(height, lat.at(start + 0.5 + np.arange(len(nodes) - 1)), halves)
        error = max(
            error,
            _largest(on_rows - between),
            _largest(off_rows[:, ::2] - (nodes[1:] + nodes[:-1]) / 2),
            _largest(off_rows[:, 1::2] - (between[1:] + between[:-1]) / 2),
        )
    return error


def _largest(differences: Array) -> float:
    return float(np.fmax.reduce(abs(differences), axis=None, initial=0))
