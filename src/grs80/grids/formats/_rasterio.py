"""ESRI's ASCII grids and Surfer's three kinds, which GDAL reads through rasterio."""

import contextlib
import io
import math
import re
from pathlib import Path
from typing import IO, Any

import numpy as np

from grs80._extras import require
from grs80._files import ContentError, size_of
from grs80.grids.formats._common import Content, NotInDegrees, lattice, read_numbers
from grs80.grids.formats.meaning import to_si
from grs80.grids.raster import Coding

# GDAL is always told its driver: left to choose, it could take the file for one that points to the network.
_SURFER_DRIVERS = {b"DSAA": "GSAG", b"DSBB": "GSBG", b"DSRB": "GS7BG"}
_TEXT_HEADERS = {"AAIGrid": rb"(?:\s*(?![nN][aA][nN])[a-zA-Z_]+[ \t]+\S+)*", "GSAG": rb"DSAA(?:\s+[-+.\deE]+){8}"}


def read(file: IO[bytes], name: str) -> Content:
    rasterio = require("rasterio", "raster", "reading ESRI and Surfer grids")
    driver = "AAIGrid" if name == "esri" else _SURFER_DRIVERS.get(file.read(4))
    if driver is None:
        raise ContentError("not a Surfer grid")
    file.seek(0)
    options = {"DATATYPE": "Float64"} if name == "esri" else {}
    try:
        with contextlib.ExitStack() as stack:
            if isinstance(file, io.BytesIO):
                memory = stack.enter_context(rasterio.MemoryFile(file.getvalue()))
                dataset = memory.open(driver=driver, **options)
            else:
                dataset = rasterio.open(Path(file.name).absolute(), driver=driver, **options)
            return _content(file, stack.enter_context(dataset))
    except (rasterio.errors.RasterioError, ValueError) as error:
        raise ContentError(f"damaged, cut short or the wrong format ({error.__cause__ or error})") from None


def _check_degrees(crs: Any) -> None:
    if not crs.is_geographic or not math.isclose(crs.units_factor[1], math.pi / 180):
        raise NotInDegrees("a projected grid, or not in degrees", names_its_system=True)
    if crs.to_dict().get("pm", "greenwich") not in ("greenwich", 0):
        raise NotInDegrees("its longitudes do not start from Greenwich", names_its_system=True)


def _content(file: IO[bytes], dataset: Any) -> Content:
    if dataset.crs:
        _check_degrees(dataset.crs)
    count = dataset.width * dataset.height
    if 2 * count > size_of(file):
        raise ContentError(f"cut short: too small for {dataset.height} rows and {dataset.width} columns")
    if dataset.driver in _TEXT_HEADERS:
        # GDAL takes a word that is no number for 0, and overlooks numbers that are left over.
        text = file.read().replace(b",", b".")
        header = re.match(_TEXT_HEADERS[dataset.driver], text)
        read_numbers(text, header.end() if header else 0, count, hole=dataset.nodata)
    with np.errstate(invalid="ignore"):
        stored = dataset.read(1, masked=True).filled(np.nan)
    lon_step, _, west, _, lat_step, north = dataset.transform[:6]
    factor, unit = to_si(dataset.units[0] or "")
    # Surfer takes every value from 1.70141e38 for a hole.
    coding = Coding(limit=1.7e38, scale=factor * dataset.scales[0], offset=factor * dataset.offsets[0])
    raster = lattice(stored, (north + lat_step / 2, west + lon_step / 2), (lat_step, lon_step), coding)
    return [raster], {"units": unit} if unit else {}
