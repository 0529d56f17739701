"""Terrain models, from whatever files they come in, as elevations in metres on latitude and longitude."""

import contextlib
import importlib.util
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.options import check_flag
from grs80._files import ContentError, FilePath, check_path
from grs80.errors import FormatError
from grs80.files.change import ChangeInPlace
from grs80.files.meaning import Fact, Meaning, Origin, Statements
from grs80.files.options import Options
from grs80.files.rasters import NETCDF_HEAD, head_of, is_raster
from grs80.files.rasters.mosaic import Mosaic, Tile, joined
from grs80.files.rasters.shifts import Cells, cell_shifts
from grs80.files.rasters.source import open_raster, using_gdal
from grs80.files.regions import Region, check_region
from grs80.files.report import OptionError, Report, counted
from grs80.files.resolver.facts import resolve_dem, stated_by
from grs80.files.resolver.numbers import find_holes
from grs80.files.words import ELLIPSOID, LENGTHS
from grs80.geoid.heights import Geoid
from grs80.geoid.sources import read_grid
from grs80.grids.grid import Grid, rasters_of
from grs80.grids.raster import Raster

# For what read_dem has no keyword.
_ADVICE_OF_READ_DEM = {"crs": "gdal_edit -a_srs", "height_is": "gdal_edit -a_srs", "band": "gdal_translate -b"}
# A netCDF file beyond this many bytes is read in windows, by GDAL, if only a region is wanted.
_LARGE_NETCDF = 64 << 20
_CELLS_AT_A_TIME = 1 << 22


def read_dem(
    paths: FilePath | Sequence[FilePath],
    *,
    unit: str | None = None,
    geoid: Geoid | None = None,
    region: Sequence[float] | None = None,
    sea: bool = False,
) -> Grid:
    """Read a terrain model, in one file or in tiles, as elevations in metres on latitude and longitude.

    A projected model is resampled bilinearly, at the size of its cells and on its own datum. That, and any format that
    `read_grid` does not read, needs rasterio (``grs80[raster]``).

    Parameters
    ----------
    paths : str, path, or a list of them
        A raster that `convert_heights` reads, such as GeoTIFF, SRTM's `.hgt` or VRT; or a grid that `read_grid` reads.
        Where tiles overlap, the finest counts, and of equals the first.
    unit : {"m", "ft", "usft"}, optional
        The unit of its heights, if the file does not state it.
    geoid : str, path, Grid or GeoidFit, optional
        For a model of heights above the ellipsoid: the geoid that turns them into elevations.
    region : sequence of float, optional
        South, north, west and east, in degrees. Only the cells that cover it are read.
    sea : bool, default False
        Whether holes, and gaps between the tiles, are sea, and so get the elevation 0.

    Returns
    -------
    Grid
        With NaN for holes. Its `attrs["source"]` says what was understood of the files.

    Raises
    ------
    FormatError
        If a file cannot be read, or if what its numbers mean is not settled.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import grs80
    >>> path = pathlib.Path(tempfile.mkdtemp(), "feet.gtx")
    >>> grs80.Grid([[500, 750], [0, float("nan")]], lat=[50, 51], lon=[7, 8]).write(path)
    >>> grs80.read_dem(path, unit="ft", sea=True).values.round(1).tolist()
    [[152.4, 228.6], [0.0, 0.0]]
    """
    names = [paths] if isinstance(paths, (str, os.PathLike)) else list(paths)
    options, report = Options(unit=unit, geoid=geoid), Report()
    dem = DemFiles([check_path("paths", name) for name in names], options, report, sea=check_flag("sea", sea))
    grid = dem.read(None if region is None else check_region(region))
    report.release()
    return grid


class _GridFile:
    """The adapter for the formats that `read_grid` reads, which gives SI wherever they state a unit."""

    scale, offset = 1.0, 0.0

    def __init__(self, grid: Grid) -> None:
        self._raster, *subgrids = rasters_of(grid)
        if subgrids:
            raise ContentError("a DEM must be one grid, and this one has subgrids")
        self.attrs, self.shape, self.stated = grid.attrs, self._raster.stored.shape, Statements()
        self.dtype = self._raster.stored.dtype if self._raster.coding[2:] == (1, 0) else np.dtype(float)
        lat_step, lon_step = self._raster.steps
        self.transform = lon_step, 0, grid.lon[0] - lon_step / 2, 0, lat_step, grid.lat[0] - lat_step / 2
        self.stated.set_extent(grid.lon[[0, -1, 0, -1]], grid.lat[[0, 0, -1, -1]])
        self.stated.add_unit(str(grid.attrs.get("units", "")), "its unit")
        self.stated.add_tags(grid.attrs)

    def read(self, window: Any, dtype: Any, bands: Any = None) -> tuple[Array, None]:
        (rows, columns), whole = (slice(*each) for each in window), self._raster
        part = Raster(whole.stored[rows, columns], whole.lat[rows], whole.lon[columns], whole.coding, whole.steps)
        return part.values.astype(dtype), None


def _is_geodetic_grid(tags: Mapping[str, str]) -> bool:
    return any(name.lower().startswith("grs80") for name in tags) or tags.get("TYPE", "").startswith("VERTICAL_OFFSET")


class _OpenedFile(NamedTuple):
    path: str
    meaning: Meaning
    tile: Tile
    # From heights above the ellipsoid, if they are such.
    change: ChangeInPlace | None
    attrs: Mapping[str, Any]


class DemFiles:
    """What the tiles of a DEM mean is settled at once, and their cells are read when a region is asked for."""

    def __init__(
        self,
        paths: Sequence[str],
        options: Options,
        report: Report,
        *,
        sea: bool = False,
        format: str | None = None,
        option_names: Mapping[str, str] = _ADVICE_OF_READ_DEM,
    ) -> None:
        if not paths:
            raise OptionError("a DEM needs at least one file")
        self.options = options._replace(to="elevation", keep_going=True)
        self.report, self.sea, self._format, self._option_names = report, sea, format, option_names
        self._grids: dict[str, _GridFile] = {}
        with report.about("the DEM", option_names):
            self._given = stated_by(self.options)
        if options.geoid is not None:
            self._given.surfaces.insert(0, Fact(ELLIPSOID, Origin.OPTION, "`geoid`"))
        self._files = [self._settled(path) for path in paths]
        self.cell_count = sum(math.prod(file.tile.shape) for file in self._files)
        meanings = {f"{file.meaning.only_heights.described()}, in {file.meaning.system}": file for file in self._files}
        through = next((f"; elevations above {file.change.geoid_names}" for file in self._files if file.change), "")
        self._summary = f"read the DEM from {counted(len(paths), 'file')}: {'; '.join(meanings)}{through}"
        report.say(self._summary)

    @contextlib.contextmanager
    def _adapter(self, path: str) -> Iterator[Any]:
        with self.report.about(path, self._option_names):
            if not (grid := self._grids.get(path) or self._as_grid(path)):
                with using_gdal(self.report), open_raster(path, self.options.band) as raster:
                    # Our own files, and PROJ's, say what they hold in tags that only read_grid knows.
                    if not _is_geodetic_grid(raster.attrs) or not importlib.util.find_spec("tifffile"):
                        yield raster
                        return
            yield self._grids.setdefault(path, grid or _GridFile(read_grid(path)))

    def _as_grid(self, path: str) -> _GridFile | None:
        """None for a file that GDAL is to read."""
        head = head_of(path)
        if self._format or not is_raster(path, head):
            return _GridFile(read_grid(path, format=self._format))
        # Our own reader knows more layouts of netCDF's axes, and needs no rasterio.
        is_small_netcdf = NETCDF_HEAD.match(head) and os.path.getsize(path) < _LARGE_NETCDF
        has_gdal = all(map(importlib.util.find_spec, ("rasterio", "pyproj")))
        try:
            return _GridFile(read_grid(path)) if is_small_netcdf or not has_gdal else None
        except (FormatError, ImportError) as error:
            if not has_gdal:
                needed = "a DEM that is projected, or in another format, needs rasterio and pyproj (grs80[raster])"
                raise ContentError(f"{needed}. Without them: {str(error).partition('. Reproject')[0]}") from None
            if "several grids" in str(error):
                raise
            return None

    def _settled(self, path: str) -> _OpenedFile:
        with self._adapter(path) as file:
            meaning, change = resolve_dem(self._given, file.stated, self.options.geoid is not None, self.report), None
            if "h" in meaning.heights:
                change = ChangeInPlace(meaning, file.stated, self.options, self.report, "cell", "left without data")
            dtype = np.promote_types(file.dtype, np.float32 if (file.scale, file.offset) == (1, 0) else np.float64)
            tile = Tile(meaning.system.value, tuple(file.transform[:6]), file.shape, dtype)
            return _OpenedFile(path, meaning, tile, change, file.attrs)

    def read(self, region: Region | None) -> Grid:
        with self.report.about(self._files[0].path, self._option_names):
            mosaics = Mosaic.of([file.tile for file in self._files], region)
        for mosaic in mosaics:
            for number, cells, target in mosaic.pieces():
                self._fill(target, self._files[number], cells)
            if self.sea:
                np.nan_to_num(mosaic.values, copy=False)
        if lost := sum(file.change.lost for file in self._files if file.change):
            self.report.warn(f"{counted(lost, 'cell')} of the DEM lie outside the geoid, and are read as holes")
        attrs = {key: value for key, value in self._files[0].attrs.items() if key in ("name", "quantity")}
        with self.report.about(self._files[0].path, self._option_names):
            return joined(mosaics, region, attrs | {"units": "m", "source": self._summary}, self.report)

    def _fill(self, target: Array, file: _OpenedFile, cells: Cells) -> None:
        """The holes in `target` get these cells of the file."""
        metres, rows_at_a_time = LENGTHS[file.meaning.only_heights.unit.value], _CELLS_AT_A_TIME // cells.columns + 1
        with self._adapter(file.path) as source:
            shifts = file.change and cell_shifts(file.change, source.transform, 1 / metres)
            for top in range(0, cells.rows, rows_at_a_time):
                part = cells._replace(top=cells.top + top, rows=min(rows_at_a_time, cells.rows - top))
                window = (part.top, part.top + part.rows), (part.left, part.left + part.columns)
                values, mask = source.read(window, target.dtype, getattr(source, "band", None))
                holes = find_holes(values, file.meaning.holes, self.report, file.path)
                for hidden in (holes, None if mask is None else ~mask):
                    if hidden is not None:
                        values[hidden] = np.nan
                values *= source.scale * metres
                values += source.offset * metres
                if file.change and shifts:
                    in_metres = shifts.shifts(part, target.dtype)
                    file.change.lost += int(np.count_nonzero(np.isnan(in_metres) & ~np.isnan(values)))
                    values += in_metres
                rows = target[top : top + part.rows]
                np.copyto(rows, values, where=np.isnan(rows))
