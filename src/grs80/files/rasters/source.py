"""The adapter for rasters: what one states, and its cells a window at a time."""

import contextlib
import logging
import math
import os
import pathlib
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from grs80._axis_names import LATITUDE, LONGITUDE
from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80._files import ContentError
from grs80.files.geokeys import VERTICAL, VERTICAL_UNIT, keys_of_tiff
from grs80.files.meaning import Fact, Origin, Statements
from grs80.files.rasters import DRIVERS, NETCDF_HEAD, head_of, is_vrt
from grs80.files.rasters.vrt import local_sources
from grs80.files.report import Report
from grs80.files.systems import PLAIN_DEGREES
from grs80.files.words import length_unit_in, surface_named
from grs80.grids.formats._netcdf3 import check_whole

_GDAL_SETTINGS = {
    "GDAL_CACHEMAX": 16 << 20,
    "GTIFF_REPORT_COMPD_CS": True,
    "GDAL_TIFF_INTERNAL_MASK": True,
    # No address has this name, so GDAL fetches none.
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # Not GTIFF_DIRECT_IO: it is faster, but reads a file that is cut short without an error.
}
# These store every cell, in a byte or more.
_UNCOMPRESSED = ("AAIGrid", "EHdr", "ENVI", "GSAG", "GSBG", "GS7BG", "DTED")
# Of a larger mosaic, so many tiles from all over it speak for the rest.
_MOST_TILES_ASKED = 200


def rasterio() -> Any:
    for module in ("rasterio.shutil", "rasterio.warp"):
        require(module, "raster", "a raster")
    return require("rasterio", "raster", "a raster")


def gdal_errors() -> tuple[type[Exception], ...]:
    """What rasterio raises for a file that is bad, or cut short."""
    errors, of_gdal = rasterio().errors, require("rasterio._err", "raster", "").CPLE_BaseError
    return errors.RasterioError, errors.CRSError, of_gdal, UnicodeError, EOFError


def local(path: str) -> pathlib.Path:
    """rasterio would take a relative name such as zip:a.tif for an address."""
    return pathlib.Path(path).absolute()


@contextlib.contextmanager
def using_gdal(report: Report) -> Iterator[None]:
    """rasterio only logs GDAL's warnings, and they may tell of metadata that could not be read."""

    class Reporting(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            report.warn(f"GDAL: {record.getMessage()}")

    logger, handler = logging.getLogger("rasterio"), Reporting(logging.WARNING)
    logger.addHandler(handler)
    try:
        with rasterio().Env(**_GDAL_SETTINGS):
            yield
    finally:
        logger.removeHandler(handler)


@contextlib.contextmanager
def blaming_the_input() -> Iterator[None]:
    try:
        yield
    except gdal_errors() as error:
        raise ContentError(f"it is damaged or cut short ({error.__cause__ or error})") from None


def _dataset(path: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio().errors.NotGeoreferencedWarning)
            return rasterio().io.DatasetReader(local(path), driver=DRIVERS)
    except gdal_errors() as error:
        raise ContentError(
            f"it cannot be read as a raster; if it is not damaged, convert it to GeoTIFF with gdal_translate ({error})"
        ) from None


@contextlib.contextmanager
def open_raster(path: str, band: int | None) -> Iterator["RasterFile"]:
    """Call it within `using_gdal`."""
    with open(path, "rb") as file:
        head = file.read(1024)
        file.seek(0)
        if head.startswith(b"CDF") and NETCDF_HEAD.match(head):
            # The library reads zeros past the end of such a file.
            check_whole(file)
    sources = local_sources(path) if is_vrt(head) else []
    with _dataset(path) as dataset, blaming_the_input():
        raster = RasterFile(dataset, band)
        if dataset.driver in _UNCOMPRESSED and dataset.width * dataset.height > os.path.getsize(path):
            raise ContentError(f"it is cut short: it cannot hold its {dataset.width:,} by {dataset.height:,} cells")
        # A mosaic drops what its tiles say of their heights. With several bands, not all its sources hold heights.
        tiles = sources if dataset.count == 1 else sources[:1] if raster.band == 1 else []
        for source in tiles[:: len(tiles) // _MOST_TILES_ASKED + 1]:
            with _dataset(source) as tile:
                of_tile = Statements()
                _state_heights(tile, 1 if tile.count == 1 else 0, of_tile)
                raster.stated.include_heights(of_tile, os.path.basename(source))
        yield raster


class RasterFile:
    def __init__(self, dataset: Any, band: int | None) -> None:
        if dataset.subdatasets:
            raise ContentError("it holds several rasters: take one out first, for example with gdal_translate")
        if dataset.transform.is_identity or dataset.transform.is_degenerate:
            raise ContentError("it does not say where its cells lie: georeference it first, for example with gdalwarp")
        self.dataset, self.transform, self.shape = dataset, dataset.transform, dataset.shape
        self._alphas = [k for k, colour in enumerate(dataset.colorinterp, 1) if colour.name == "alpha"]
        self.band = self._band_of_heights(band)
        self.scale, self.offset = dataset.scales[self.band - 1], dataset.offsets[self.band - 1]
        if not (0 < abs(self.scale) < math.inf and math.isfinite(self.offset)):
            raise ContentError(f"its band {self.band} has the impossible scale {self.scale} or offset {self.offset}")
        self.dtype = np.dtype(dataset.dtypes[self.band - 1])
        self.mask_flags = {flag.name for flag in dataset.mask_flag_enums[self.band - 1]}
        self.stated = self._statements()

    @property
    def attrs(self) -> dict[str, str]:
        return {"name": os.path.basename(self.dataset.name), **self.dataset.tags(), **self.dataset.tags(self.band)}

    def _band_of_heights(self, given: int | None) -> int:
        dataset, bands = self.dataset, [band for band in self.dataset.indexes if band not in self._alphas]
        if given is None and len(bands) != 1:
            raise ContentError(f"it has {len(bands)} bands: say which holds the heights, as in `band=1`")
        if given is not None and given not in dataset.indexes:
            raise ContentError(f"`band={given}`: its bands are numbered from 1 to {dataset.count}")
        band: int = given or bands[0]
        if dataset.colorinterp[band - 1].name == "palette" or "complex" in dataset.dtypes[band - 1]:
            raise ContentError(f"its band {band} holds colours or complex numbers, not heights")
        return band

    def _statements(self) -> Statements:
        dataset, stated = self.dataset, Statements()
        if dataset.crs:
            stated.add_crs(dataset.crs.to_wkt(version="WKT2_2019"), "its coordinate system")
        elif dataset.driver == "netCDF" and _has_axes_in_degrees(dataset):
            stated.systems.append(Fact(PLAIN_DEGREES, Origin.ASSUMED, "the layout of its axes"))
        _state_heights(dataset, self.band, stated)
        hole = dataset.nodatavals[self.band - 1]
        stated.hole = None if hole is None or math.isnan(hole) else hole
        stated.stored_type, stated.is_scaled = self.dtype, self.scale != 1
        (rows, columns), (a, b, c, d, e, f) = self.shape, self.transform[:6]
        column, row = np.array([0.5, columns - 0.5] * 2), np.repeat([0.5, rows - 0.5], 2)
        stated.set_extent(a * column + b * row + c, d * column + e * row + f)
        return stated

    def read(self, window: Any, dtype: Any, bands: Any = None) -> tuple[Array, Array | None]:
        """The stored numbers of these bands or of all; and where the heights are not masked, if there is a mask."""
        with blaming_the_input():
            numbers = self.dataset.read(bands, window=window, out_dtype=dtype)
            if "per_dataset" in self.mask_flags:
                return numbers, self.dataset.read_masks(self.band, window=window) > 0
            # GDAL takes an alpha band for a mask only if it holds bytes or 16-bit integers.
            return numbers, self.dataset.read(self._alphas[0], window=window) > 0 if self._alphas else None


def _has_axes_in_degrees(netcdf: Any) -> bool:
    """The CF conventions ask for no coordinate system then. GDAL lists the axes' attributes as AXIS#NAME."""
    tags = netcdf.tags()
    axes = " ".join({name.partition("#")[0].lower() for name in tags})
    is_named = re.search(rf"\b({LATITUDE})\b", axes) and re.search(rf"\b({LONGITUDE})\b", axes)
    return bool(is_named) or {"degrees_east", "degrees_north"} <= set(tags.values())


def _state_heights(dataset: Any, band: int, stated: Statements) -> None:
    """What a raster says of them outside its coordinate system. `band` is 0 if it is not known which holds them."""
    if band:
        stated.add_unit(dataset.units[band - 1] or "", "its band's unit")
    if dataset.driver == "SRTMHGT":
        stated.add_surface("EGM96", "its format, SRTM's,")
    if dataset.driver == "GTiff" and not (stated.surfaces and len(dataset.files) > 1):
        with open(dataset.name, "rb") as file:
            keys = keys_of_tiff(file)
        if keys.code(VERTICAL) and keys.code(VERTICAL_UNIT):
            # GDAL says metres for such a code whatever the key for the unit says. The keys themselves are read next.
            stated.units = [each for each in stated.units if not (isinstance(each, Fact) and each.value == "m")]
        keys.state_heights(stated)
    for name in (name for name in dataset.files if name.lower().endswith(".prj")):
        # Arc/Info's old form of this file has a line that GDAL passes over.
        if found := re.search(rb"(?im)^zunits\s+(?!no\b)(\S+)", head_of(name)):
            stated.add_unit(found[1].decode(errors="replace"), "Zunits in its .prj file")
    description = (band and dataset.descriptions[band - 1]) or ""
    # One such as "DEM 50 cm" gives the size of the cells.
    if not re.search(r"\d ?[A-Za-z]+\W*$", description):
        stated.add_unit(length_unit_in(description), "its band's description")
    stated.add_surface(surface_named(description) or "", "its band's description")
    stated.add_tags(dataset.tags() | dataset.tags(band))
