"""The shift of every cell in a window of a raster, from its value at a lattice of them.

Unprojecting each cell and interpolating the geoid there would take most of the time. Both are smooth nearly
everywhere, so they are computed at a lattice and interpolated. Each lattice is checked against one of twice its
spacing, and where that fails, as along a crease of a bilinear geoid, at a hole or at a pole, every cell is computed.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from grs80._dispatch.arguments import Array
from grs80.files.change import ChangeInPlace
from grs80.files.systems import CoordinateSystem
from grs80.files.words import LENGTHS
from grs80.grids.grid import rasters_of

# In degrees: 0.1 m, over which even the steepest geoid changes by less than 0.1 mm.
_POSITION_TOLERANCE = 1e-6
# In metres: the most that interpolating the geoid between cells may add to a height's error.
_TOLERANCE = 1e-4
# In cells.
_WIDEST_SPACING, _GEOID_SPACINGS = 64, (8, 4)


class Cells(NamedTuple):
    """Every `step`-th cell of a raster, from the one at `top` and `left`."""

    top: int
    left: int
    rows: int
    columns: int
    step: int = 1


class _ShiftField(NamedTuple):
    # From latitude and longitude, in the unit of the raster's numbers.
    shifts: Callable[[Array, Array], Array]
    tolerance: float
    # In degrees: the spacing of each of its grids.
    steps: Sequence[Sequence[float]]


class CellShifts:
    def __init__(self, system: CoordinateSystem, transform: Any, geoid: _ShiftField) -> None:
        self.system, self.transform, self.geoid = system, transform, geoid

    def shifts(self, cells: Cells, dtype: Any) -> Array:
        for spacing in _GEOID_SPACINGS:
            if (shifts := self._interpolated_shifts(cells, spacing, dtype)) is not None:
                return shifts
        return self.geoid.shifts(*self.positions(cells))

    def _interpolated_shifts(self, cells: Cells, spacing: int, dtype: Any) -> Array | None:
        """None if the lattice is too coarse. A tile is 3 by 3 nodes, and a ring of tiles surrounds the cells."""
        tile = 2 * spacing
        rows, columns = math.ceil(cells.rows / tile), math.ceil(cells.columns / tile)
        nodes = Cells(cells.top - tile, cells.left - tile, 2 * rows + 5, 2 * columns + 5, spacing)
        position = np.broadcast_arrays(*self.positions(nodes))
        for angle, geoid_step in zip(position, np.min(self.geoid.steps, axis=0), strict=True):
            # A tile within half of the geoid's cell has at most one crease each way, which its nodes cannot miss.
            reach = abs(np.diff(angle, axis=0)).max() + abs(np.diff(angle, axis=1)).max()
            if not (reach <= geoid_step / 4 and _errors(angle).max() < 4 * _POSITION_TOLERANCE):
                return None
        at_nodes = self.geoid.shifts(*position)
        errors = _errors(at_nodes)
        # The corner of a hole or of a subgrid can reach between the nodes of a neighbouring tile.
        abrupt = np.isnan(errors) if len(self.geoid.steps) == 1 else ~(errors < self.geoid.tolerance)
        abrupt = abrupt[:-2] | abrupt[1:-1] | abrupt[2:]
        rough = abrupt[:, :-2] | abrupt[:, 1:-1] | abrupt[:, 2:] | (errors[1:-1, 1:-1] >= self.geoid.tolerance)
        if rough.mean() > (0.25 if spacing > min(_GEOID_SPACINGS) else 0.7):
            return None
        shifts = _refined(at_nodes[2:-2, 2:-2].astype(dtype), spacing)
        if rough.any():
            down, across = np.nonzero(rough)
            tiles = (sliding_window_view(angle[2:, 2:], (3, 3))[2 * down, 2 * across] for angle in position)
            exact = self.geoid.shifts(*(_refined(each, spacing) for each in tiles))
            shifts.reshape(rows, tile, columns, tile)[down, :, across] = exact
        return shifts[: cells.rows, : cells.columns]

    def positions(self, cells: Cells) -> tuple[Array, Array]:
        """Latitude and longitude, as arrays that broadcast to the cells' shape."""
        rows, columns = np.arange(cells.rows), np.arange(cells.columns)
        if self.system.is_rectangular_in_degrees and not (self.transform[1] or self.transform[3]):
            return self._unprojected(cells, rows, columns[:1])[0], self._unprojected(cells, rows[:1], columns)[1]
        spacing = _WIDEST_SPACING // cells.step
        while spacing > 1:
            nodes = [np.arange(2 * math.ceil(axis.size / (2 * spacing)) + 1) * spacing for axis in (rows, columns)]
            lat, lon = self._unprojected(cells, *nodes)
            lon = lon[0, 0] + (lon - lon[0, 0] + 180) % 360 - 180
            # Halving the spacing quarters the error, and these are the errors of twice the spacing.
            if np.maximum(_errors(lat), _errors(lon)).max() < 4 * _POSITION_TOLERANCE:
                enough = math.ceil(cells.rows / spacing) + 1
                lat, lon = (_refined(each[:enough], spacing)[: cells.rows, : cells.columns] for each in (lat, lon))
                return lat, lon
            spacing //= 2
        return self._unprojected(cells, rows, columns)

    def _unprojected(self, cells: Cells, rows: Array, columns: Array) -> tuple[Array, Array]:
        # GDAL's transform is of the cells' corners, even where the file gives their centres.
        column, row = np.meshgrid(columns * cells.step + (cells.left + 0.5), rows * cells.step + (cells.top + 0.5))
        a, b, c, d, e, f = self.transform[:6]
        lat, lon = self.system.to_lat_lon(a * column + b * row + c, d * column + e * row + f)
        # A rounded cell size can put the last row a hair beyond the pole.
        return np.where(abs(lat) < 90 + _POSITION_TOLERANCE, np.clip(lat, -90, 90), lat), lon


def cell_shifts(change: ChangeInPlace, transform: Any, stored_step: float) -> CellShifts:
    """For a raster in whose numbers 1 is `stored_step` of the heights' unit."""
    field = _ShiftField(
        lambda lat, lon: change.shifts(lat, lon, stored_step),
        _TOLERANCE / abs(stored_step * LENGTHS[change.unit]),
        [raster.steps for geoid in change.change.geoids for raster in rasters_of(geoid.grid)],
    )
    return CellShifts(change.system, transform, field)


def _errors(nodes: Array) -> Array:
    """For each tile of 3 by 3 nodes, how far those in the middle of a line lie from the mean of its ends."""
    along = abs(nodes[:, 1::2] - (nodes[:, :-1:2] + nodes[:, 2::2]) / 2)
    down = abs(nodes[1::2] - (nodes[:-1:2] + nodes[2::2]) / 2)
    lines = along[:-1:2], along[1::2], along[2::2], down[:, :-1:2], down[:, 1::2], down[:, 2::2]
    return np.asarray(np.maximum.reduce(lines))


def _refined(nodes: Array, factor: int) -> Array:
    """Bilinear interpolation at `factor` times as many places on the last two axes, short of the last nodes."""
    parts = np.arange(factor, dtype=nodes.dtype) / factor
    wide = np.repeat(np.diff(nodes), factor, axis=-1) * np.tile(parts, nodes.shape[-1] - 1)
    wide += np.repeat(nodes[..., :-1], factor, axis=-1)
    fine: Array = np.diff(wide, axis=-2)[..., None, :] * parts[:, None]
    fine += wide[..., :-1, None, :]
    return fine.reshape(*nodes.shape[:-2], -1, wide.shape[-1])
