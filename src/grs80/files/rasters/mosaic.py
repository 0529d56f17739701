"""Tiles joined on their own rows and columns, and only then resampled, so that no seam shows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.files.rasters.shifts import Cells
from grs80.files.rasters.source import blaming_the_input, rasterio, using_gdal
from grs80.files.regions import Region, region_around
from grs80.files.report import Report
from grs80.files.systems import CoordinateSystem
from grs80.grids.grid import Grid, grid_of
from grs80.grids.raster import Raster

# 8 GB of single precision: 150 of SRTM's finest tiles.
_MOST_CELLS = 2 * 10**9
# In cells: tiles whose corners lie this near to the same lines share them.
_SLACK = 0.01
# The points along each side of the net by which a rectangle is carried into another system.
_NET = 33


class Tile(NamedTuple):
    system: CoordinateSystem
    # From column and row to x and y, of the cells' corners, in the order of an affine matrix.
    transform: tuple[float, ...]
    shape: tuple[int, int]
    dtype: Any

    @property
    def is_in_degrees(self) -> bool:
        return self.system.is_plain_degrees and not (self.transform[1] or self.transform[3])

    def xy(self, column: Any, row: Any) -> tuple[Any, Any]:
        a, b, c, d, e, f = self.transform
        return a * column + b * row + c, d * column + e * row + f

    def column_and_row(self, x: Any, y: Any) -> tuple[Any, Any]:
        a, b, c, d, e, f = self.transform
        return (e * (x - c) - b * (y - f)) / (a * e - b * d), (a * (y - f) - d * (x - c)) / (a * e - b * d)

    def net(self) -> tuple[Array, Array]:
        """Latitudes and longitudes all over it."""
        column, row = np.meshgrid(*(np.linspace(0.5, size - 0.5, _NET) for size in self.shape[::-1]))
        return self.system.to_lat_lon(*self.xy(column, row))

    def place_of(self, other: "Tile") -> tuple[int, int] | None:
        """The row and column at which another tile starts, if its cells continue these."""
        if self.system.name != other.system.name and not (self.is_in_degrees and other.is_in_degrees):
            return None
        corners = np.array([0, other.shape[1], 0]), np.array([0, 0, other.shape[0]])
        starts = np.subtract(self.column_and_row(*other.xy(*corners)), corners)
        column, row = np.rint(starts[:, 0])
        is_same = self.is_in_degrees or np.allclose(
            other.net(), other._replace(system=self.system).net(), equal_nan=True
        )
        return (int(row), int(column)) if is_same and abs(starts - [[column], [row]]).max() < _SLACK else None


class Mosaic:
    """The part of some tiles that covers a region, on the rows and columns of the first."""

    def __init__(self, first: Tile, placed: list[tuple[int, int, int, Tile]], region: Region | None) -> None:
        """Each of `placed` has its number, its first row and column, and the tile."""
        wanted = _window_of(first, region) if region else None
        self._placed = _nearest_turn(first, placed, wanted)
        low = np.min([(row, column) for _, row, column, _ in self._placed], axis=0)
        high = np.max([np.add((row, column), tile.shape) for _, row, column, tile in self._placed], axis=0)
        if wanted is not None:
            low, high = np.maximum(low, wanted[0]), np.minimum(high, wanted[1])
        self._low, (rows, columns) = low.astype(int), np.maximum(high - low, 0).astype(int).tolist()
        _check_size(rows, columns)
        a, b, _, d, e, _ = first.transform
        c, f = first.xy(low[1], low[0])
        self.tile = Tile(
            first.system, (a, b, c, d, e, f), (rows, columns), np.result_type(*(each[3].dtype for each in placed))
        )
        self.values = np.full((rows, columns), np.nan, self.tile.dtype)

    @classmethod
    def of(cls, tiles: Sequence[Tile], region: Region | None) -> list["Mosaic"]:
        """One for each set of tiles that continue each other, if it reaches into the region."""
        groups: dict[int, list[tuple[int, int, int, Tile]]] = {}
        for number, tile in enumerate(tiles):
            places = ((first, place) for first in groups if (place := tiles[first].place_of(tile)))
            first, place = next(places, (number, (0, 0)))
            groups.setdefault(first, []).append((number, *place, tile))
        mosaics = [cls(tiles[first], placed, region) for first, placed in groups.items()]
        if not (mosaics := [mosaic for mosaic in mosaics if mosaic.values.size]):
            lat, lon = tiles[0].net()
            raise ContentError(
                f"it lies outside the region that is needed, at lat {np.nanmin(lat):g} to {np.nanmax(lat):g} and lon "
                f"{np.nanmin(lon):g} to {np.nanmax(lon):g}. The order of `region` is south, north, west, east"
            )
        return mosaics

    def pieces(self) -> Iterator[tuple[int, Cells, Array]]:
        """For each tile that is needed: its number, which of its cells, and the part of `values` that they fill."""
        for number, row, column, tile in self._placed:
            start = np.subtract((row, column), self._low)
            low, high = np.maximum(start, 0), np.minimum(start + tile.shape, self.values.shape)
            if (low < high).all():
                cells = Cells(*(low - start).tolist(), *(high - low).tolist())
                yield number, cells, self.values[low[0] : high[0], low[1] : high[1]]

    def steps(self) -> tuple[float, float]:
        """The size of a cell in its middle, in degrees of latitude and of longitude."""
        a, _, _, _, e, _ = self.tile.transform
        if self.tile.is_in_degrees:
            return abs(e), abs(a)
        column, row = (
            size / 2 + np.array(more) for size, more in zip(self.tile.shape[::-1], ([0, 1, 0], [0, 0, 1]), strict=True)
        )
        lat, lon = self.tile.system.to_lat_lon(*self.tile.xy(column, row))
        narrowing = math.cos(math.radians(lat[0]))
        step = float(np.hypot(lat[1:] - lat[0], ((lon[1:] - lon[0] + 180) % 360 - 180) * narrowing).min())
        if not step > 0:
            raise ContentError(f"its middle has no latitude and longitude in {self.tile.system}")
        return step, min(step / narrowing, 1.0)


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        raise ContentError(
            f"{rows:,} by {columns:,} cells of it would be read, and the limit is {_MOST_CELLS:,}: "
            "give a smaller `region`, or a coarser DEM"
        )


def _window_of(tile: Tile, region: Region) -> Array:
    """The first row and column that the region needs, and those after the last."""
    lat, lon = np.meshgrid(np.linspace(*region[:2], _NET), np.linspace(*region[2:], _NET))
    places = np.array(tile.column_and_row(*tile.system.from_lat_lon(lat, lon))[::-1]).reshape(2, -1) - 0.5
    if not np.isfinite(places).all():
        return np.array([[-np.inf] * 2, [np.inf] * 2])
    # Resampling needs a cell more, and the region's sides may bulge between the points of the net.
    margin = -1e-6 if tile.is_in_degrees else 2 + 1e-3 * np.ptp(places, axis=1).max()
    return np.array([np.floor(places.min(axis=1) - margin), np.ceil(places.max(axis=1) + margin) + 1])


def _nearest_turn(
    first: Tile, placed: list[tuple[int, int, int, Tile]], wanted: Array | None
) -> list[tuple[int, int, int, Tile]]:
    """Longitudes repeat, so a tile in degrees is put wherever the region has it, or else next to the first."""
    turn = 360 / abs(first.transform[0] or 1)
    if not first.is_in_degrees or abs(turn - round(turn)) > _SLACK * 10:
        return placed
    repeats = [
        (number, row, column + k * round(turn), tile) for number, row, column, tile in placed for k in range(-2, 3)
    ]
    if wanted is not None:
        return [
            each for each in repeats if each[2] < wanted[1, 1] and each[2] + each[3].shape[1] > wanted[0, 1]
        ] or placed
    nearest = [min(repeats[k : k + 5], key=lambda each: abs(each[2])) for k in range(0, len(repeats), 5)]
    return min(placed, nearest, key=lambda each: np.ptp([column for _, _, column, _ in each]))


def joined(mosaics: Sequence[Mosaic], region: Region | None, attrs: Mapping[str, Any], report: Report) -> Grid:
    mosaics = sorted(mosaics, key=Mosaic.steps)
    if len(mosaics) == 1 and mosaics[0].tile.is_in_degrees:
        tile, values = mosaics[0].tile, mosaics[0].values
    else:
        with using_gdal(report), blaming_the_input():
            tile, values = _resampled(mosaics, region)
    lon, lat = (tile.xy(np.arange(tile.shape[1]) + 0.5, 0.5)[0], tile.xy(0.5, np.arange(tile.shape[0]) + 0.5)[1])
    try:
        raster = Raster(values, lat, lon, lone_steps=(tile.transform[4], tile.transform[0]))
    except ValueError as error:
        raise ContentError(str(error)) from None
    return grid_of([raster], "bilinear", "strict", attrs)


def _resampled(mosaics: Sequence[Mosaic], region: Region | None) -> tuple[Tile, Array]:
    """On latitude and longitude, at the size of the first one's cells. No datum is shifted."""
    lat_step, lon_step = mosaics[0].steps()
    lat, lon = (np.concatenate(each) for each in zip(*(mosaic.tile.net() for mosaic in mosaics), strict=True))
    south, north, west, east = region_around(lat, lon) or Region(0, 0, 0, 0)
    if region:
        turn = 360 * round((region.west + region.east - west - east) / 720)
        south, north = max(south, region.south - lat_step), min(north, region.north + lat_step)
        west, east = max(west + turn, region.west - lon_step), min(east + turn, region.east + lon_step)
    shape = max(int((north - south) / lat_step), 0) + 1, max(int((east - west) / lon_step), 0) + 1
    _check_size(*shape)
    transform = lon_step, 0, west - lon_step / 2, 0, -lat_step, north + lat_step / 2
    values = np.full(shape, np.nan, np.result_type(*(mosaic.values for mosaic in mosaics)))
    for mosaic in reversed(mosaics):
        system, library = mosaic.tile.system, rasterio()
        library.warp.reproject(
            mosaic.values,
            values,
            src_transform=library.Affine(*mosaic.tile.transform),
            src_crs=system.crs.to_wkt(),
            src_nodata=np.nan,
            dst_transform=library.Affine(*transform),
            dst_crs=system.crs_in_degrees.to_wkt(),
            dst_nodata=np.nan,
            resampling=library.enums.Resampling.bilinear,
            init_dest_nodata=False,
            # Otherwise GDAL smooths where the rows are turned against the parallels.
            XSCALE=1,
            YSCALE=1,
        )
    return Tile(mosaics[0].tile.system, transform, shape, values.dtype), values
