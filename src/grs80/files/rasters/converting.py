"""Convert the heights of a raster, a window at a time."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from grs80._atomic import start_saving
from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.files.change import ChangeInPlace, destination_of
from grs80.files.options import Options
from grs80.files.rasters import geotiff
from grs80.files.rasters.shifts import Cells, cell_shifts
from grs80.files.rasters.source import RasterFile, open_raster, rasterio, using_gdal
from grs80.files.report import Report
from grs80.files.resolver.numbers import find_holes

_CELLS_AT_A_TIME = 1 << 20
# 400 GB of single precision: 25 times GEBCO's grid of the whole Earth.
_MOST_CELLS = 10**11


def convert_raster(source: str, destination: Any, options: Options, report: Report) -> None:
    with report.about(source), using_gdal(report):
        path = destination_of(destination, options, "a raster", (".tif", ".tiff"))
        # The input closes first, since Windows cannot replace an open file.
        with geotiff.replacing(None if options.dry_run else path) as draft, open_raster(source, options.band) as raster:
            if (count := math.prod(raster.shape)) * raster.dataset.count > _MOST_CELLS:
                raise ContentError(f"it has {count:,} cells, and the limit is {_MOST_CELLS:,}: convert it in tiles")
            change = ChangeInPlace.of(raster.stated, options, report, "cell", "left without data")
            shifter, declaration = _Shifter(raster, change), change.declaration()
            if draft:
                with (
                    geotiff.copy_of(raster, draft, shifter.dtype, declaration, report) as target,
                    report.progress(count, " cells") as advance,
                ):
                    done = 0
                    for window in _windows(target):
                        shifter.convert(window, target)
                        start_saving(target.name)
                        report.release()
                        advance(done := done + window.width * window.height)
                    if shifter.hole != raster.dataset.nodata and shifter.has_new_holes:
                        target.nodata = shifter.hole
        if shifter.dtype != raster.dtype:
            report.note(
                f"the raster holds whole numbers, so the result is {shifter.dtype}; "
                f"`round=True` keeps it {raster.dtype}"
            )
        change.conclude(count)


def _windows(target: Any) -> Iterator[Any]:
    """Each is made of whole blocks, so that none is compressed twice."""
    block_rows, block_columns = target.block_shapes[0]
    cells = _CELLS_AT_A_TIME // target.count
    columns = min(max(cells // (block_rows * block_columns), 1) * block_columns, target.width)
    rows = max(cells // (columns * block_rows), 1) * block_rows
    for top in range(0, target.height, rows):
        for left in range(0, target.width, columns):
            yield rasterio().windows.Window(
                left, top, min(columns, target.width - left), min(rows, target.height - top)
            )


class _Shifter:
    def __init__(self, raster: RasterFile, change: ChangeInPlace) -> None:
        self.raster, self.change, self.cell_shifts = raster, change, cell_shifts(change, raster.transform, raster.scale)
        if change.options.round and raster.dtype.kind == "f":
            raise ContentError(f"`round=True` is for rasters of whole numbers, and this one holds {raster.dtype}")
        self.dtype = raster.dtype if change.options.round else np.promote_types(raster.dtype, np.float32)
        # What the new file has for no data. Whole numbers have nothing for that unless the old file had.
        self.hole = math.nan if raster.dataset.nodata is None and self.dtype.kind == "f" else raster.dataset.nodata
        self.has_new_holes = False

    def convert(self, window: Any, target: Any) -> None:
        bands, mask = self.raster.read(window, self.dtype)
        heights = bands[self.raster.band - 1]
        holes = find_holes(heights, self.change.meaning.holes, self.change.report, "the raster")
        if holes is not None and self.raster.stated.hole is None:
            self.hole = heights[holes][0] if self.hole is None else self.hole
            heights[holes], self.has_new_holes = self.hole, True
        has_height = ~np.isnan(heights)
        for shown in (mask, None if holes is None else ~holes):
            if shown is not None:
                has_height &= shown
        if has_height.any():
            self._shift(heights, has_height, window)
        target.write(bands, window=window)
        if mask is not None and not ("alpha" in self.raster.mask_flags and self.dtype == self.raster.dtype):
            target.write_mask(mask, window=window)

    def _shift(self, heights: Array, has_height: Array, window: Any) -> None:
        cells = Cells(window.row_off, window.col_off, window.height, window.width)
        shifted = self.cell_shifts.shifts(cells, self.dtype if self.dtype.kind == "f" else float)
        if np.isnan(shifted.max()) and (lost := np.isnan(shifted) & has_height).any():
            self.change.count_lost(lost, *self.cell_shifts.positions(cells))
            if self.hole is None:
                raise ContentError("it has no value for missing data, which `keep_going=True` needs: leave out `round`")
            heights[lost], self.has_new_holes = self.hole, True
            has_height &= ~lost
        if self.dtype.kind == "f":
            np.add(heights, shifted, out=heights, where=True if has_height.all() else has_height, casting="same_kind")
            # A height must not turn into the marker of missing data, which is often 0. GDAL allows that some slack.
            if abs(self.hole) < 1e30 and (taken := (heights == self.dtype.type(self.hole)) & has_height).any():
                heights[taken] += np.maximum(16 * abs(np.spacing(heights[taken])), 1e-6)
            return
        whole, limits = np.rint(shifted + heights)[has_height], np.iinfo(self.dtype)
        if ((whole < limits.min) | (whole > limits.max) | (whole == self.hole)).any():
            raise ContentError(
                f"some new heights do not fit {self.dtype}, or would mean missing data: leave out `round`"
            )
        heights[has_height] = whole
