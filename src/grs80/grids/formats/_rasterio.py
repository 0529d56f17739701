"""What GDAL reads for us, through rasterio: ESRI's and Surfer's grids, and any grid that has a mask or a sidecar."""

import codecs
import contextlib
import io
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from grs80._extras import require
from grs80._files import ContentError, plain_text, sidecars_of, size_of
from grs80.grids.formats._common import (
    Content,
    NotInDegrees,
    check_node_count,
    holes_of,
    raster_from_corner,
    read_numbers,
    read_text,
)
from grs80.grids.formats._sidecars import check_companions, is_mask, nodata_in_sidecar, sidecars_that_matter
from grs80.grids.formats._vertical import VerticalAxis, axis_in_wkt, meaning_of

# GDAL is always told its driver: left to choose, it could take the file for one that points to the network.
_SURFER_DRIVERS = {b"DSAA": "GSAG", b"DSBB": "GSBG", b"DSRB": "GS7BG"}
_TEXT_HEADERS = {"AAIGrid": rb"(?:\s*(?![nN][aA][nN])[a-zA-Z_]+[ \t]+\S+)*", "GSAG": rb"DSAA(?:\s+[-+.\deE]+){8}"}
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
# Those who read from the cloud often set these so that GDAL looks for no sidecar.
_SEEING_SIDECARS = {"GDAL_PAM_ENABLED": "YES", "GDAL_DISABLE_READDIR_ON_OPEN": "FALSE"}


def read(file: IO[bytes], name: str) -> Content:
    start = file.read(1024)
    head = plain_text(start)
    driver = "AAIGrid" if name == "esri" else _SURFER_DRIVERS.get(head[:4])
    if driver is None:
        raise ContentError("not a Surfer grid")
    # GDAL would refuse the largest of these, but name no limit.
    counts = [re.search(rb"(?i)\b%b[ \t]+(\d{1,30})" % word, head) for word in (b"nrows", b"ncols")]
    check_node_count(*(int(count[1]) if count else 1 for count in counts))
    file.seek(0)
    if driver in _TEXT_HEADERS and (start.startswith(_BYTE_ORDER_MARKS) or re.match(rb"DSAA[ \t]", start)):
        # GDAL knows neither as an editor may have saved it.
        path, file = file.name, io.BytesIO(re.sub(rb"\ADSAA[ \t]+", b"DSAA\n", read_text(file)))
        file.name = path
    options = {"DATATYPE": "Float64"} if name == "esri" else {}
    with _opened(file, driver, "reading ESRI and Surfer grids", **options) as dataset:
        count = dataset.width * dataset.height
        if 2 * count > size_of(file):
            raise ContentError(f"cut short: too small for {dataset.height} rows and {dataset.width} columns")
        if driver in _TEXT_HEADERS:
            # GDAL takes a word that is no number for 0, and overlooks numbers that are left over.
            text = read_text(file).replace(b",", b".")
            header = re.match(_TEXT_HEADERS[driver], text)
            read_numbers(text, header.end() if header else 0, count, hole=dataset.nodata)
        # For these formats GDAL passes over a sidecar's nodata value.
        return _content(
            dataset, 1, _axis_in_prj(file.name), nodata_in_sidecar(file.name), has_mask=_has_mask_file(file)
        )


def read_as_gdal_does(
    file: IO[bytes], driver: str, why: str, band: int = 1, axis: VerticalAxis | None = None, *, has_mask: bool = False
) -> Content:
    """For a file whose size has been checked. `why` names the mask or sidecar, and `axis` is the file's own."""
    file.seek(0)
    with _opened(file, driver, f"reading a grid with {why}") as dataset:
        return _content(dataset, band, axis, [], has_mask=has_mask or _has_mask_file(file))


def _has_mask_file(file: IO[bytes]) -> bool:
    return any(map(is_mask, sidecars_of(file.name)))


@contextlib.contextmanager
def _opened(file: IO[bytes], driver: str, purpose: str, **options: str) -> Iterator[Any]:
    rasterio = require("rasterio", "raster", purpose)
    sidecars = sidecars_that_matter(file.name, for_place=True)
    if sidecars and isinstance(file, io.BytesIO):
        name = os.path.basename(sidecars[0])
        raise ContentError(f"its sidecar {name} cannot be applied: unpack the grid, or save its text as plain ASCII")
    check_companions(file.name)
    try:
        with contextlib.ExitStack() as stack:
            stack.enter_context(rasterio.Env(**_SEEING_SIDECARS))
            if isinstance(file, io.BytesIO):
                dataset = stack.enter_context(rasterio.MemoryFile(file.getvalue())).open(driver=driver, **options)
            else:
                dataset = rasterio.open(Path(file.name).absolute(), driver=driver, **options)
            stack.enter_context(dataset)
            check_node_count(dataset.height, dataset.width)
            yield dataset
    except (rasterio.errors.RasterioError, ValueError, LookupError) as error:
        raise ContentError(f"damaged, cut short or the wrong format ({error.__cause__ or error})") from None


def _axis_in_prj(grid_path: str) -> VerticalAxis | None:
    """GDAL's reader of ESRI's grids drops the vertical part of their .prj, in WKT or in ArcInfo's keywords."""
    stem = os.path.splitext(grid_path.removesuffix(".gz"))[0]
    for path in filter(os.path.isfile, (stem + ".prj", stem + ".PRJ")):
        with open(path, "rb") as file:
            text = plain_text(file.read(1 << 16)).decode("latin-1")
        if unit := re.search(r"(?im)^\s*Zunits\s+(?!NO\b)(\S+)", text):
            metres, attrs = meaning_of(unit[1], None)
            if attrs["units"] != "m":
                raise ContentError(f"its .prj has the Zunits {unit[1]!r}: make that METERS or FEET, as its values are")
            return VerticalAxis(metres)
        return axis_in_wkt(text)
    return None


def _check_place(dataset: Any) -> None:
    crs = dataset.crs
    if crs and not (crs.is_geographic and math.isclose(crs.units_factor[1], math.pi / 180)):
        raise NotInDegrees("a projected grid, or not in degrees", names_its_system=True)
    if crs and crs.to_dict().get("pm", "greenwich") not in ("greenwich", 0):
        raise NotInDegrees("its longitudes do not start from Greenwich", names_its_system=True)
    if dataset.transform.b or dataset.transform.d:
        raise NotInDegrees("the grid is rotated", names_its_system=True)
    if dataset.driver == "GTiff" and dataset.transform.is_identity:
        raise ContentError("a plain TIFF, with no position on the Earth")


def _content(dataset: Any, band: int, axis: VerticalAxis | None, marks: list[float], *, has_mask: bool) -> Content:
    _check_place(dataset)
    index = band - 1
    flags = {flag.name for flag in dataset.mask_flag_enums[index]}
    alphas = [number for number, colour in enumerate(dataset.colorinterp, 1) if colour.name == "alpha"]
    if has_mask and not alphas and flags & {"all_valid", "nodata"}:
        raise ContentError("GDAL cannot use its mask, which is damaged or of another grid")
    stored, valid = dataset.read(band), dataset.read_masks(band) != 0
    if marks:
        valid &= ~np.isin(stored, marks)
    # GDAL takes an alpha band for the mask only if it holds small integers.
    for alpha in alphas:
        valid &= dataset.read(alpha) != 0
    if stored.dtype.kind not in "fiu":
        raise ContentError(f"its samples are {stored.dtype}, not a plane of real numbers")
    # Where there is a mask, GDAL's leaves out the nodata value.
    stored, coding = holes_of(stored, math.nan if (has_mask or marks) and dataset.nodata is None else dataset.nodata)
    if not valid.all():
        stored = stored.astype(np.result_type(stored.dtype, np.float32), copy=False)
        stored[~valid] = np.nan
    if dataset.crs and axis in (None, VerticalAxis()):
        axis = axis_in_wkt(dataset.crs.to_wkt())
    factor, attrs = meaning_of(dataset.units[index] or "", axis)
    coding = coding._replace(scale=factor * dataset.scales[index], offset=factor * dataset.offsets[index])
    lon_step, _, west, _, lat_step, north = dataset.transform[:6]
    raster = raster_from_corner(stored, (north + lat_step / 2, west + lon_step / 2), (lat_step, lon_step), coding)
    description = dataset.descriptions[index]
    return [raster], attrs | ({"long_name": description} if description else {})
