"""A new GeoTIFF with all that a raster has besides its cells."""

import contextlib
import errno
import itertools
import math
import os
import pathlib
import re
import shutil
import sys
import tempfile
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from grs80._atomic import draft_of
from grs80.files.meaning import SURFACE_TAG, SURFACE_TAGS, UNIT_TAGS, Declaration
from grs80.files.rasters.source import RasterFile, gdal_errors, local, rasterio
from grs80.files.report import Report
from grs80.files.words import length_unit_in, surface_named, unit_named

_UNIT_NAMES = {"m": "metre", "ft": "foot", "usft": "US survey foot"}
_LOSSLESS = ("lzw", "deflate", "zstd", "lzma", "packbits", "lerc", "lerc_deflate", "lerc_zstd")
# GDAL derives these from the file itself.
_DERIVED_DOMAINS = ("IMAGE_STRUCTURE", "DERIVED_SUBDATASETS", "SUBDATASETS")
# They describe the old heights. netCDF's come as VARIABLE#NAME.
_OUTDATED_TAGS = re.compile(
    r"STATISTICS_.*|TIFFTAG_M..SAMPLEVALUE|(?!NC_GLOBAL).*#.*|(standard|long)_name|(actual|valid)_range"
)
_LARGEST_BLOCK = 1 << 21


@contextlib.contextmanager
def replacing(path: str | None) -> Iterator[str]:
    """A draft, as from `draft_of`, or "" for no path. GDAL's files beside a raster must not outlive the old one."""
    if path is None:
        yield ""
        return
    with contextlib.ExitStack() as cleanup:
        with draft_of(path) as draft:
            cleanup.callback(pathlib.Path(f"{draft}.aux.xml").unlink, missing_ok=True)
            yield draft
        for ending in (".aux.xml", ".ovr", ".msk"):
            pathlib.Path(path + ending).unlink(missing_ok=True)
        if os.path.exists(f"{draft}.aux.xml"):
            os.replace(f"{draft}.aux.xml", f"{path}.aux.xml")


@contextlib.contextmanager
def copy_of(raster: RasterFile, draft: str, dtype: Any, declared: Declaration, report: Report) -> Iterator[Any]:
    """The caller writes the cells. The overviews are then made anew from them."""
    source, band = raster.dataset, raster.band
    profile = _profile(source, np.dtype(dtype), report) | {"crs": _new_crs(raster, declared)}
    is_cog = source.tags(ns="IMAGE_STRUCTURE").get("LAYOUT") == "COG"
    with contextlib.ExitStack() as stack:
        plain = draft
        if is_cog:
            # A cloud-optimised GeoTIFF can only be made as a copy of a finished one.
            folder = stack.enter_context(tempfile.TemporaryDirectory(".part", ".grs80-", os.path.dirname(draft)))
            plain = os.path.join(folder, "plain.tif")
        with _checked_writing(plain, draft), rasterio().open(local(plain), "w", **profile) as target:
            _copy_metadata(source, target, band, declared, report)
            yield target
            if factors := source.overviews(band):
                target.build_overviews(factors, rasterio().enums.Resampling.average)
        if is_cog:
            settings = {"compress": profile.get("compress", "none"), "blocksize": profile["blockxsize"]}
            settings |= {"predictor": "yes" if "predictor" in profile else "no", "bigtiff": "if_safer"}
            with _checked_writing(draft, draft):
                overviews = "force_use_existing" if factors else "none"
                rasterio().shutil.copy(local(plain), local(draft), driver="COG", overviews=overviews, **settings)


def _profile(source: Any, dtype: np.dtype[Any], report: Report) -> dict[str, Any]:
    profile = {name: getattr(source, name) for name in ("width", "height", "count", "transform", "nodata")}
    profile |= {"driver": "GTiff", "dtype": dtype.name, "bigtiff": "if_safer"}
    if source.driver != "GTiff":
        return profile
    structure, (rows, columns) = source.tags(ns="IMAGE_STRUCTURE"), source.block_shapes[0]
    profile["interleave"] = structure.get("INTERLEAVE", "band")
    if compression := structure.get("COMPRESSION", "").lower():
        profile["compress"] = compression if compression in _LOSSLESS else "deflate"
        profile["num_threads"] = min(os.cpu_count() or 1, 4)
        if compression not in _LOSSLESS:
            report.note(f"{compression.upper()} compression would change the new heights, so DEFLATE takes its place")
    if (predictor := int(structure.get("PREDICTOR", 1))) > 1:
        profile["predictor"] = predictor if dtype == source.dtypes[0] else 3
    is_tiled = source.profile.get("tiled") or structure.get("LAYOUT") == "COG" or (rows == columns > source.height)
    if is_tiled and rows % 16 == columns % 16 == 0:
        rows, columns = (rows, columns) if rows * columns <= _LARGEST_BLOCK else (512, 512)
        return profile | {"tiled": True, "blockxsize": columns, "blockysize": rows}
    return profile | {"blockysize": rows if rows * source.width <= _LARGEST_BLOCK else 1}


def _new_crs(raster: RasterFile, declared: Declaration) -> Any:
    crs, old = declared.crs, raster.dataset.crs
    # GeoTIFF can declare ellipsoidal heights only by the code of a geographic system with three axes.
    may_have_code = declared.surface.role == "h" and declared.unit == "m" and not declared.system.is_projected
    if may_have_code and (code := crs.to_3d().to_epsg(90)):
        return rasterio().CRS.from_epsg(code)
    if old and not (declared.vertical or declared.is_restated or raster.stated.surfaces or raster.stated.units):
        return old
    # GDAL writes a part's code only if the definition has it, and a part taken from a compound system has none.
    codes = [part.to_epsg(90) for part in crs.sub_crs_list or [crs]]
    return rasterio().CRS.from_user_input("EPSG:" + "+".join(map(str, codes)) if all(codes) else crs.to_wkt())


def _copy_metadata(source: Any, target: Any, heights_band: int, declared: Declaration, report: Report) -> None:
    for band in (0, *source.indexes):
        for domain in (None, *(name for name in source.tag_namespaces(band) if name not in _DERIVED_DOMAINS)):
            if domain and domain.startswith("xml:"):
                _copy_document(source, target, band, domain, report)
                continue
            tags = source.tags(band, domain)
            if band in (0, heights_band):
                tags = {name: text for name, text in tags.items() if not _is_outdated(name)}
            # These two are also the names of the method's own arguments.
            tags = {name.upper() if name in ("ns", "bidx") else name: text for name, text in tags.items()}
            target.update_tags(band, domain, **tags)
    if declared.remark:
        target.update_tags(**{SURFACE_TAG: declared.remark})
    units = list(source.units)
    if unit_named(units[heights_band - 1] or "") != declared.unit:
        units[heights_band - 1] = _UNIT_NAMES.get(declared.unit, declared.unit)
    descriptions = [text or "" for text in source.descriptions]
    if surface_named(old := descriptions[heights_band - 1]) or length_unit_in(old) not in ("", declared.unit):
        descriptions[heights_band - 1] = ""
    target.units, target.descriptions = [unit or "" for unit in units], descriptions
    target.colorinterp = source.colorinterp
    if set(source.scales) != {1} or set(source.offsets) != {0}:
        target.scales, target.offsets = source.scales, source.offsets


def _is_outdated(tag: str) -> bool:
    return any(pattern.fullmatch(tag) for pattern in (_OUTDATED_TAGS, SURFACE_TAGS, UNIT_TAGS))


def _copy_document(source: Any, target: Any, band: int, domain: str, report: Report) -> None:
    """GDAL keeps XML as one line of a list of NAME=VALUE lines, and rasterio writes only such pairs."""
    for document in source.tags(band, domain).values():
        before, equals, after = document.partition("=")
        if equals:
            target.update_tags(band, domain, **{before: after})
        else:
            report.warn(f"the raster's {domain} metadata cannot be copied")


@contextlib.contextmanager
def _checked_writing(path: str, draft: str) -> Iterator[None]:
    """GDAL does not give the system's reason for a failure, and tells of none that comes as the file is closed."""
    try:
        yield
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _check_complete(path)
    except gdal_errors() as error:
        if number := _lack_of_room(path):
            raise OSError(number, os.strerror(number), draft) from None
        raise OSError(errno.EIO, f"GDAL could not write it ({error.__cause__ or error})", draft) from None


def _lack_of_room(path: str) -> int:
    """The error's number if the file cannot grow, and otherwise 0."""
    if sys.platform != "win32":
        import resource

        if 0 <= resource.getrlimit(resource.RLIMIT_FSIZE)[0] <= os.path.getsize(path) + _LARGEST_BLOCK:
            return errno.EFBIG
    return errno.ENOSPC if shutil.disk_usage(os.path.dirname(path)).free < _LARGEST_BLOCK else 0


def _check_complete(path: str) -> None:
    size = os.path.getsize(path)
    with rasterio().open(local(path), driver="GTiff") as written:
        levels = [{}, *({"overview_level": level} for level in range(len(written.overviews(1))))]
    for level in levels:
        with rasterio().open(local(path), driver="GTiff", **level) as written:
            rows, columns = written.block_shapes[0]
            places = range(math.ceil(written.width / columns)), range(math.ceil(written.height / rows))
            for band, column, row in itertools.product(written.indexes, *places):
                start = written.get_tag_item(f"BLOCK_OFFSET_{column}_{row}", "TIFF", bidx=band)
                length = written.get_tag_item(f"BLOCK_SIZE_{column}_{row}", "TIFF", bidx=band)
                if not (start and length and int(start) + int(length) <= size):
                    raise EOFError("some of its cells are missing")
