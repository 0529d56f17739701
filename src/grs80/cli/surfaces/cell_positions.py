"""The latitude and longitude of every cell in a window of a raster."""

import math
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.cli._projection import CoordinateSystem

# In degrees: 0.1 m, over which even the steepest geoid changes by less than 0.1 mm.
_TOLERANCE = 1e-6
_WIDEST_SPACING = 64


class CellPositions:
    """Unprojecting every cell would take most of the time, so a lattice of them is unprojected and interpolated.

    The lattice is made finer until one of twice its spacing predicts it within the tolerance. At a pole or the
    projection's edge that never happens, and each cell is unprojected.
    """

    def __init__(self, system: CoordinateSystem, transform: Any) -> None:
        self.system, self.transform = system, transform

    def of(self, window: Any) -> tuple[Array, Array]:
        """Arrays that broadcast to the window's shape."""
        rows, columns = window.height, window.width
        if self.system.is_rectangular_in_degrees and not (self.transform.b or self.transform.d):
            lat = self._exact(window, np.arange(rows), np.zeros(1))[0]
            return _on_the_globe(lat), self._exact(window, np.zeros(1), np.arange(columns))[1]
        spacing = _WIDEST_SPACING
        while spacing > 2:
            nodes = [np.arange(2 * math.ceil(count / (2 * spacing)) + 1) * spacing for count in (rows, columns)]
            lat, lon = self._exact(window, *nodes)
            lon = lon[0, 0] + (lon - lon[0, 0] + 180) % 360 - 180
            error = np.max([abs(_refined(each[::2, ::2], 2) - each[:-1, :-1]).max() for each in (lat, lon)])
            # Halving the spacing quarters the error, and this is the error of twice the spacing.
            if error < 4 * _TOLERANCE:
                enough = slice(math.ceil(rows / spacing) + 1)
                lat, lon = (_refined(each[enough], spacing, rows, columns) for each in (lat, lon))
                return lat, lon
            spacing //= 2
        lat, lon = self._exact(window, np.arange(rows), np.arange(columns))
        return _on_the_globe(lat), lon

    def _exact(self, window: Any, rows: Array, columns: Array) -> tuple[Array, Array]:
        # GDAL's transform is of the cells' corners, even where the file gives their centres.
        column, row = np.meshgrid(columns + (window.col_off + 0.5), rows + (window.row_off + 0.5))
        a, b, c, d, e, f = self.transform[:6]
        return self.system.to_lat_lon(a * column + b * row + c, d * column + e * row + f)


def _on_the_globe(lat: Array) -> Array:
    """A rounded cell size can put the last row a hair beyond the pole."""
    return np.where(abs(lat) < 90 + _TOLERANCE, np.clip(lat, -90, 90), lat)


def _refined(nodes: Array, factor: int, rows: int | None = None, columns: int | None = None) -> Array:
    """Bilinear interpolation at `factor` times as many places each way, up to but without the last row and column."""
    parts = np.arange(factor) / factor
    wide = (nodes[:, :-1, None] + np.diff(nodes)[:, :, None] * parts).reshape(len(nodes), -1)[:, :columns]
    fine = np.empty((rows or (len(nodes) - 1) * factor, wide.shape[1]))
    for start, above, change in zip(range(0, len(fine), factor), wide, np.diff(wide, axis=0), strict=False):
        band = fine[start : start + factor]
        np.multiply(parts[: len(band), None], change, out=band)
        band += above
    return fine
