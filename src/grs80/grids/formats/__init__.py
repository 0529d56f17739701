"""One small module for each grid format, with `read(file) -> (rasters, attrs)`."""

import importlib
import os
import re
from collections.abc import Mapping, Sequence
from types import ModuleType
from typing import IO, Any

from grs80._atomic import write_atomically
from grs80._files import ContentError, extension, foreign_kind, naming, open_unpacked, plain_text, sidecars_of
from grs80.errors import with_advice
from grs80.grids.formats._common import FORMAT_OPTIONS, Content, NotInDegrees, Reference
from grs80.grids.formats._rasterio import read_as_gdal_does
from grs80.grids.formats._sidecars import TIFF_SIGNATURE, sidecars_that_matter
from grs80.grids.raster import Raster

# By the name that `format=` takes: the module, and the suffixes.
_FORMATS = {
    "gtx": ("_gtx", ".gtx"),
    "geotiff": ("_geotiff", ".tif .tiff"),
    "netcdf": ("_netcdf", ".nc .nc4"),
    "pgm": ("_pgm", ".pgm"),
    "ngs": ("_ngs", ".bin"),
    "byn": ("_byn", ".byn"),
    "isg": ("_isg", ".isg"),
    "ntv2": ("_ntv2", ".gsb"),
    "gravsoft": ("_gravsoft", ".gri .grd"),
    "gdf": ("_gdf", ".gdf"),
    "dac": ("_dac", ".dac"),
    "esri": ("_rasterio", ""),
    "surfer": ("_rasterio", ""),
    "list": ("_list", ".xyz .csv"),
}
_BY_SUFFIX = {suffix: name for name, (_, suffixes) in _FORMATS.items() for suffix in suffixes.split()}
_WRITTEN = ("gtx", "geotiff", "netcdf")
# These overrule the suffix: .grd alone stands for four formats.
_SIGNATURES = {
    "geotiff": TIFF_SIGNATURE,
    "netcdf": rb"CDF[\1\2\5]|\x89HDF",
    "pgm": rb"P5\n",
    "ntv2": rb"NUM_OREC",
    "surfer": rb"DS(?:AA|BB|RB)",
    "esri": rb"(?i)n(?:cols|rows)[ \t]+\d",
}
# Their readers hand a file with a sidecar to GDAL. Of the other formats, it applies the whole of one only to GTX.
_HEEDING_SIDECARS = ("geotiff", "esri", "surfer")
# For a file whose suffix does not tell.
_TEXT_MARKS = {
    "isg": rb"ISG format",
    "gdf": rb"latitude_parallels",
    "list": rb"(?m)^(?:[ \t,;\"]*[-+.\d][^ \t,;\r\n]*(?:[ \t,;]|\r?$)){3}",
}
_WHAT_IS_READ = (
    "Grids are read from GeoTIFF, GTX, netCDF, PGM, NGS's .bin and .asc, GSI's .asc, BYN, ISG, NTv2, GRAVSOFT, "
    "NGA's .GRD and .DAC, ICGEM's .gdf, ESRI ASCII, Surfer, and lists of latitude, longitude and value"
)


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{_FORMATS[name][0]}")


def _format_asked(text: str) -> tuple[str, str]:
    """The format's name, and what to take from the file: a list's columns, or a netCDF variable."""
    if not isinstance(text, str):
        raise TypeError(f"format must be a name such as 'gtx', not {type(text).__name__}")
    if "," in text:
        return "list", text
    name, _, variable = text.partition(":")
    name = name.lower().removeprefix(".")
    name = _BY_SUFFIX.get(f".{name}", name)
    if name not in _FORMATS or (variable and name != "netcdf"):
        raise ValueError(
            f"format must be one of {', '.join(_FORMATS)}, or a list's columns, such as 'lat,lon,value'; not {text!r}"
        )
    return name, variable


def _format_of(path: str, head: bytes) -> str:
    text = plain_text(head)
    for name, signature in _SIGNATURES.items():
        if re.match(signature, text if name in ("esri", "surfer") else head):
            return name
    if extension(path) in _BY_SUFFIX:
        return _BY_SUFFIX[extension(path)]
    if re.match(_module("ngs").TEXT_HEADER, text):
        return "ngs"
    if _module("gravsoft").has_its_header(text):
        return "gravsoft"
    for name, mark in _TEXT_MARKS.items():
        if b"\0" not in text and re.search(mark, text):
            return name
    error = ContentError(f"not a known grid format. {_WHAT_IS_READ}. If it is one of these, say which with ")
    raise with_advice(error, python="format=", shell=FORMAT_OPTIONS)


def _other_kind(head: bytes) -> str | None:
    if re.search(rb"(?m)\AEGMF-|^(?:gfct?|GRCOF2|RECOEF)[ \t]+\d", head):
        return "a geopotential model, which read_model reads"
    return foreign_kind(head)


def _read(file: IO[bytes], name: str, part: str, reference: Reference | None) -> Content:
    arguments = {"list": (part, reference), "netcdf": (part,), "esri": (name,), "surfer": (name,)}
    content: Content = _module(name).read(file, *arguments.get(name, ()))
    sidecars = [] if name in _HEEDING_SIDECARS else sidecars_that_matter(file.name, for_place=False)
    if not sidecars:
        return content
    why = f"the sidecar {os.path.basename(sidecars[0])}"
    if name != "gtx":
        raise ContentError(
            f"{why} gives it holes, a scale or a unit, which this format does not take. Delete that file if it is "
            "wrong, or else make a GeoTIFF that states them, with gdal_translate"
        )
    return read_as_gdal_does(file, "GTX", why)


def read_rasters(path: str, format: str | None = None, reference: Reference | None = None) -> Content:
    """`reference` gives values that a list may be expected to hold, which can settle the order of its columns."""
    name, part = ("", "") if format is None else _format_asked(format)
    with naming(path), open_unpacked(path) as file:
        head = file.read(8192)
        file.seek(0)
        if not head:
            raise ContentError("the file is empty")
        try:
            return _read(file, name or _format_of(path, head), part, reference)
        except ContentError as error:
            if kind := _other_kind(head):
                raise ContentError(f"this is not a grid, but seems to be {kind}. {_WHAT_IS_READ}") from None
            if isinstance(error, NotInDegrees):
                raise ContentError(f"{error}. {_how_to_reproject(path, error.names_its_system)}") from None
            raise


def _how_to_reproject(path: str, names_its_system: bool) -> str:
    packed = path.lower().endswith(".gz")
    result = os.path.splitext(path[:-3] if packed else path)[0] + "_latlon.tif"
    source = "" if names_its_system else "-s_srs EPSG:<its code> "
    # Without a nodata value, the corners that the turned grid leaves empty would become zeros.
    return (
        f"Reproject it to latitude and longitude first: gdalwarp {source}-t_srs EPSG:4326 -novshift -r bilinear "
        f'-ot Float32 -dstnodata nan "{"/vsigzip/" * packed}{path}" "{result}"'
    )


def check_writable(path: str) -> str:
    name = _BY_SUFFIX.get(extension(path), "")
    if name not in _WRITTEN or path.lower().endswith(".gz"):
        raise ValueError(f"cannot write {path}: the name must end in .tif, .tiff, .gtx or .nc")
    return name


def write_grid(path: str, rasters: Sequence[Raster], attrs: Mapping[str, Any]) -> None:
    module = _module(check_writable(path))
    with write_atomically(path) as file:
        module.write(file, rasters, attrs)
    # They told of the file that has been replaced. GDAL removes them too.
    for sidecar in sidecars_of(path):
        os.remove(sidecar)
