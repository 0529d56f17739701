"""Convert the heights of a raster, a window at a time, through rasterio."""

import contextlib
import logging
import math
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError, check_path, naming
from grs80.cli._console import holding_notes, note, progress
from grs80.cli._lengths import LENGTHS
from grs80.cli.surfaces import geotiff
from grs80.cli.surfaces.conversion import Conversion, output_path
from grs80.cli.surfaces.lattice import Cells, Geoid, Lattice
from grs80.cli.tables.headers import unit_named
from grs80.grids.grid import rasters_of

_CELLS_AT_A_TIME = 1 << 20
# In metres: the most that interpolating the geoid between cells may add to a height's error.
_TOLERANCE = 1e-4
# Not GTIFF_DIRECT_IO: it is faster, but reads a file that is cut short without an error.
_GDAL_SETTINGS = {"GDAL_CACHEMAX": 16 << 20, "GTIFF_REPORT_COMPD_CS": True, "GDAL_TIFF_INTERNAL_MASK": True}
# The formats that hold their own cells. Others, such as VRT, may refer to anything, the network included.
_DRIVERS = ["GTiff", "HFA", "AAIGrid", "EHdr", "ENVI", "SRTMHGT", "DTED", "GSAG", "GSBG", "GS7BG"]
_FATE = "left without data"


def convert_raster(options: Namespace) -> None:
    path, rasterio = output_path(options, "a raster", (".tif", ".tiff")), geotiff.rasterio()
    # The input closes first, since Windows cannot replace an open file.
    with (
        naming(options.table),
        rasterio.Env(**_GDAL_SETTINGS),
        geotiff.replacing(path) as draft,
        contextlib.ExitStack() as stack,
    ):
        with holding_notes():
            stack.enter_context(_passing_on_gdals_warnings())
            source = stack.enter_context(_opened(options.table))
            band = _band_of_heights(source, options.band)
            stated = source.units[band - 1] or ""
            noted = source.tags().get(geotiff.SURFACE_TAG, ""), unit_named(stated) or stated.replace("unknown", "")
            conversion = Conversion(options, source.crs and source.crs.to_wkt(version="WKT2_2019"), *noted)
            shifter = _Shifter(source, band, conversion, options.round)
        with geotiff.copy_of(source, draft, band, shifter.dtype, conversion) as target:
            with progress(source.width * source.height, " cells") as report:
                done = 0
                for window in _windows(target):
                    shifter.convert(window, target)
                    report(done := done + window.width * window.height)
            if conversion.lost and source.nodata is None:
                target.nodata = math.nan
    if shifter.dtype != source.dtypes[0]:
        note(f"the raster holds whole numbers, so the result is {shifter.dtype}; --round keeps it {source.dtypes[0]}")
    conversion.conclude("cell", _FATE)


class _AsWarnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warnings.warn(f"GDAL: {record.getMessage()}", stacklevel=1)


@contextlib.contextmanager
def _passing_on_gdals_warnings() -> Iterator[None]:
    """rasterio only logs them, and they may tell of metadata that could not be read."""
    logger, handler = logging.getLogger("rasterio"), _AsWarnings(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextlib.contextmanager
def _blaming_the_input() -> Iterator[None]:
    try:
        yield
    except geotiff.gdal_errors() as error:
        raise ContentError(f"it is damaged or cut short ({error.__cause__ or error})") from None


@contextlib.contextmanager
def _opened(path: str) -> Iterator[Any]:
    rasterio = geotiff.rasterio()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            source = rasterio.io.DatasetReader(geotiff.local(check_path("TABLE", path)), driver=_DRIVERS)
    except geotiff.gdal_errors() as error:
        raise ContentError(
            f"it cannot be read as a raster; if it is not damaged, convert it to GeoTIFF with gdal_translate ({error})"
        ) from None
    with source, _blaming_the_input():
        if source.transform.is_identity or source.transform.is_degenerate:
            raise ContentError("it does not say where its cells lie: georeference it first, for example with gdalwarp")
        if source.subdatasets:
            raise ContentError("it holds several rasters: take one out first, for example with gdal_translate")
        yield source


def _band_of_heights(source: Any, given: int | None) -> int:
    bands = [band for band, colour in zip(source.indexes, source.colorinterp, strict=True) if colour.name != "alpha"]
    if given is None and len(bands) != 1:
        raise ContentError(f"it has {len(bands)} bands: say which holds the heights, as in --band 1")
    if given is not None and given not in source.indexes:
        raise ContentError(f"--band {given}: its bands are numbered from 1 to {source.count}")
    band: int = given or bands[0]
    if source.colorinterp[band - 1].name == "palette" or "complex" in source.dtypes[band - 1]:
        raise ContentError(f"its band {band} holds colours or complex numbers, not heights")
    if not 0 < abs(source.scales[band - 1]) < math.inf:
        raise ContentError(f"its band {band} has the impossible scale {source.scales[band - 1]}")
    return band


def _windows(target: Any) -> Iterator[Any]:
    """Each is made of whole blocks, so that none is compressed twice."""
    block_rows, block_columns = target.block_shapes[0]
    cells = _CELLS_AT_A_TIME // target.count
    columns = min(max(cells // (block_rows * block_columns), 1) * block_columns, target.width)
    rows = max(cells // (columns * block_rows), 1) * block_rows
    for top in range(0, target.height, rows):
        for left in range(0, target.width, columns):
            yield geotiff.rasterio().windows.Window(
                left, top, min(columns, target.width - left), min(rows, target.height - top)
            )


class _Shifter:
    def __init__(self, source: Any, band: int, conversion: Conversion, rounded: bool) -> None:
        self.source, self.band, self.conversion = source, band, conversion
        scale = source.scales[band - 1]
        geoid = Geoid(
            lambda lat, lon: conversion.shifts(lat, lon, scale),
            _TOLERANCE / abs(scale * LENGTHS[conversion.unit]),
            [raster.steps for raster in rasters_of(conversion.grid)],
        )
        self.lattice = Lattice(conversion.system, source.transform, geoid)
        stored = np.dtype(source.dtypes[0])
        if rounded and stored.kind == "f":
            raise ContentError(f"--round is for rasters of whole numbers, and this one holds {stored}")
        self.dtype = stored if rounded else np.promote_types(stored, np.float32)
        self.flags = {flag.name for flag in source.mask_flag_enums[band - 1]}

    def convert(self, window: Any, target: Any) -> None:
        with _blaming_the_input():
            bands = self.source.read(window=window, out_dtype=self.dtype)
            mask = self.source.read_masks(self.band, window=window) if "per_dataset" in self.flags else None
        heights = bands[self.band - 1]
        has_height = np.isfinite(heights) & ~self._is_no_data(heights)
        if mask is not None:
            has_height &= mask > 0
        if has_height.any():
            self._shift(heights, has_height, window)
        target.write(bands, window=window)
        if mask is not None and "alpha" not in self.flags:
            target.write_mask(mask, window=window)

    def _is_no_data(self, heights: Array) -> Array:
        marker = self.source.nodata
        if marker is None or math.isnan(marker):
            return np.zeros(heights.shape, bool)
        if heights.dtype.kind != "f":
            return np.asarray(heights == marker)
        # The lowest float is a common marker, and is often recorded with too few digits.
        return np.asarray(heights <= -3.4e38 if marker <= -3.4e38 else heights == heights.dtype.type(marker))

    def _shift(self, heights: Array, has_height: Array, window: Any) -> None:
        cells = Cells(window.row_off, window.col_off, window.height, window.width)
        shifted = self.lattice.shifts(cells, self.dtype if self.dtype.kind == "f" else float)
        if np.isnan(shifted.max()) and (lost := np.isnan(shifted) & has_height).any():
            self.conversion.count_lost(lost, lambda: self.lattice.positions(cells), "cell", _FATE)
            if self.source.nodata is None and self.dtype.kind != "f":
                raise ContentError("it has no value for missing data, which --keep-going needs: leave out --round")
            heights[lost] = math.nan if self.source.nodata is None else self.source.nodata
            has_height &= ~lost
        if self.dtype.kind == "f":
            np.add(heights, shifted, out=heights, where=True if has_height.all() else has_height, casting="same_kind")
            # A height must not turn into the marker of missing data, which is often 0. GDAL allows that some slack.
            if (taken := self._is_no_data(heights) & has_height).any():
                heights[taken] += np.maximum(16 * abs(np.spacing(heights[taken])), 1e-6)
            return
        whole, limits = np.rint(shifted + heights)[has_height], np.iinfo(self.dtype)
        if ((whole < limits.min) | (whole > limits.max) | self._is_no_data(whole)).any():
            raise ContentError(
                f"some new heights do not fit {self.dtype}, or would mean missing data: leave out --round"
            )
        heights[has_height] = whole
