"""GeoTIFF, in PROJ's profile for geodetic grids."""

import contextlib
import html
import json
import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np

import grs80.constants as constants
from grs80._dispatch.arguments import Array
from grs80._extras import require
from grs80._files import FREE_BYTES, ContentError, check_unpacked_size, size_of
from grs80.grids.formats._common import Content, lattice, read_nodes, repeated_columns
from grs80.grids.raster import Coding, Raster

_PIXEL_SCALE, _TIE_POINT, _MATRIX, _GEO_KEYS, _METADATA, _NODATA = 33550, 33922, 34264, 34735, 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _GEODETIC_CRS, _ANGULAR_UNIT = 1024, 1025, 2048, 2054
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREE = 2, 2, (9102, 9122)
_HEIGHT_BANDS = ("geoid_undulation", "vertical_offset", "hydroid_height", "ellipsoidal_height_offset")
_TO_SI = {
    **dict.fromkeys(("m", "metre", "meter", "metres", "meters"), (1.0, "m")),
    **dict.fromkeys(("cm", "centimetre"), (0.01, "m")),
    **dict.fromkeys(("mm", "millimetre"), (0.001, "m")),
    **dict.fromkeys(("ft", "foot"), (constants.INTERNATIONAL_FOOT, "m")),
    "us survey foot": (constants.US_SURVEY_FOOT, "m"),
    "mgal": (constants.MGAL, "m s-2"),
}
# Metadata items: a Grid's attrs as JSON, and how many of its first columns it repeats. Written files depend on them.
_ATTRS, _REPEATED = "GRS80_ATTRS", "GRS80_REPEATED_COLUMNS"
# EPSG's systems whose longitudes start from Paris, Ferro and the like.
_OTHER_MERIDIANS = (*range(4801, 4822), *range(4901, 4905))
_MOST_PAGES = 1000

# Metadata items by name and band; the band is None for those of the whole grid.
Metadata = dict[tuple[str, int | None], str]


@contextlib.contextmanager
def _translating_errors() -> Iterator[None]:
    # tifffile logs damage that it reads past, such as a lost page or tag, and raises many types for the rest.
    complaints = []

    def note(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.ERROR:
            complaints.append(record.getMessage())
        return False

    logger = logging.getLogger("tifffile")
    logger.addFilter(note)
    try:
        yield
    except ContentError:
        raise
    except Exception as error:
        if "imagecodecs" in str(error):
            require("imagecodecs", "geotiff", "this GeoTIFF's compression")
        raise ContentError(f"not a TIFF file, or damaged or cut short ({error})") from None
    finally:
        logger.removeFilter(note)
    if complaints:
        raise ContentError(f"damaged or cut short ({complaints[0]})")


def read(file: IO[bytes]) -> Content:
    tifffile = require("tifffile", "geotiff", "reading GeoTIFF")
    rasters: list[Raster] = []
    with _translating_errors(), tifffile.TiffFile(file) as tiff:
        inherited: Metadata = {}
        attrs: dict[str, Any] = {}
        unpacked = 0
        for number, page in enumerate(tiff.pages):
            if number == _MOST_PAGES:
                raise ContentError(f"it has more than {_MOST_PAGES} grids")
            if page.is_reduced:
                continue
            if page.is_mask:
                raise ContentError("it marks holes by a mask, which PROJ ignores: save it with a nodata value")
            metadata = _metadata(page)
            inherited = inherited or {key: text for key, text in metadata.items() if key[0] not in ("SCALE", "OFFSET")}
            band, coding, notes = _meaning(page, inherited | metadata)
            attrs = attrs if rasters else notes
            placement = _placement(page)
            if not page.is_final:
                unpacked += max(page.nbytes, math.prod(page.chunks) * page.dtype.itemsize)
                check_unpacked_size(unpacked, size_of(file))
            nodes = _nodes(file, page, band)
            if repeated := int(metadata.get((_REPEATED, None), 0)):
                nodes = np.concatenate([nodes, nodes[:, :repeated]], axis=1)
            rasters.append(lattice(nodes, *placement, coding))
    if not rasters:
        raise ContentError("it holds no grid")
    return rasters, attrs


def _metadata(page: Any) -> Metadata:
    items: Metadata = {}
    for attributes, text in re.findall(r"<Item\b([^<>]*)>([^<]*)</Item>", page.tags.valueof(_METADATA, "")):
        named = dict(re.findall(r'(\w+)="([^"]*)"', attributes))
        items[named.get("name", ""), int(named["sample"]) if "sample" in named else None] = html.unescape(text).strip()
    return items


def _meaning(page: Any, metadata: Metadata) -> tuple[int, Coding, dict[str, Any]]:
    """Which band holds the heights, how they are coded, and the attrs."""
    kind = metadata.get(("TYPE", None), "VERTICAL_OFFSET")
    descriptions = [metadata.get(("DESCRIPTION", band), "") for band in range(page.samplesperpixel)]
    bands = [band for band, description in enumerate(descriptions) if description in _HEIGHT_BANDS]
    if not kind.startswith(("VERTICAL_OFFSET", "ELLIPSOIDAL_HEIGHT")) or descriptions[0].endswith("itude_offset"):
        raise ContentError(
            f"a horizontal shift grid or the like ({metadata.get(('TYPE', None), descriptions[0])}), not a geoid"
        )
    if not bands and len(descriptions) > 1:
        raise ContentError(
            f"none of its {len(descriptions)} bands is described as geoid_undulation (a horizontal shift grid?)"
        )
    band = bands[0] if bands else 0
    attrs = dict(json.loads(html.unescape(metadata.get((_ATTRS, None), "{}"))))
    factor = 1.0
    if (unit := metadata.get(("UNITTYPE", band))) and (_ATTRS, None) not in metadata:
        factor, attrs["units"] = _TO_SI.get(unit.lower(), (1.0, unit))
    if kind.endswith("VERTICAL_TO_VERTICAL") or kind.startswith("ELLIPSOIDAL_HEIGHT"):
        attrs["quantity"] = "vertical_offset"
    hole = float(page.tags.valueof(_NODATA, "nan"))
    if page.dtype.kind == "f":
        with np.errstate(over="ignore"):
            hole = float(page.dtype.type(hole))
    scale, offset = float(metadata.get(("SCALE", band), 1)), float(metadata.get(("OFFSET", band), 0))
    return band, Coding(hole, scale=scale * factor, offset=offset * factor), attrs


def _placement(page: Any) -> tuple[tuple[float, float], tuple[float, float]]:
    """The latitude and longitude of the first node, and the steps."""
    directory = page.tags.valueof(_GEO_KEYS, ())
    keys = dict(zip(directory[4::4], directory[7::4], strict=False))
    if keys.get(_MODEL_TYPE, _GEOGRAPHIC) != _GEOGRAPHIC or keys.get(_ANGULAR_UNIT, _DEGREE[0]) not in _DEGREE:
        raise ContentError("a projected grid, or not in degrees: reproject it to latitude and longitude first")
    if keys.get(_GEODETIC_CRS) in _OTHER_MERIDIANS:
        raise ContentError(f"its longitudes, in EPSG:{keys[_GEODETIC_CRS]}, do not start from Greenwich")
    matrix, scale, tie = (page.tags.valueof(code) for code in (_MATRIX, _PIXEL_SCALE, _TIE_POINT))
    if matrix is not None:
        if matrix[1] or matrix[4]:
            raise ContentError("the grid is rotated")
        lon_step, lon, lat_step, lat = matrix[0], matrix[3], matrix[5], matrix[7]
    elif scale is not None and tie is not None:
        lon_step, lat_step = scale[0], -scale[1]
        lon, lat = tie[3] - tie[0] * lon_step, tie[4] - tie[1] * lat_step
    else:
        raise ContentError("a plain TIFF, with no position on the Earth")
    if keys.get(_RASTER_TYPE) != _PIXEL_IS_POINT:
        lat, lon = lat + lat_step / 2, lon + lon_step / 2
    return (lat, lon), (lat_step, lon_step)


def _nodes(file: IO[bytes], page: Any, band: int) -> Array:
    if page.dtype.kind not in "fiu" or page.imagedepth != 1:
        raise ContentError(f"its samples are {page.dtype}, not a plane of real numbers")
    extents = list(zip(page.dataoffsets, page.databytecounts, strict=True))
    if len(extents) != math.prod(page.chunked) or any(start + size > size_of(file) for start, size in extents):
        raise ContentError("cut short: its header claims more data than the file holds")
    if not all(start and size for start, size in extents):
        raise ContentError("a sparse TIFF, with tiles left out")
    if page.is_final:
        position = file.tell()
        file.seek(page.dataoffsets[0])
        samples = read_nodes(file, page.parent.byteorder + page.dtype.char, page.shape, last=False)
        file.seek(position)
    else:
        samples = page.asarray(maxworkers=1)
    planes: Array = samples.reshape(page.shaped)[:, 0]
    return planes[band, :, :, 0] if planes.shape[0] > 1 else planes[0, :, :, band]


def write(file: IO[bytes], rasters: Sequence[Raster], attrs: Mapping[str, Any]) -> None:
    tifffile = require("tifffile", "geotiff", "writing GeoTIFF")
    notes = json.dumps(dict(attrs), default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value))
    # GDAL escapes its metadata twice; JSON's own escapes keep the text clear of that.
    for letter in "&<>":
        notes = notes.replace(letter, f"\\u{ord(letter):04x}")
    items = [f'<Item name="{_ATTRS}">{notes}</Item>']
    unit = str(attrs.get("units", "m"))
    if _TO_SI.get(unit) == (1.0, "m") and attrs.get("quantity") != "vertical_offset":
        unit = "metre"
        items.append('<Item name="TYPE">VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL</Item>')
        items.append('<Item name="DESCRIPTION" sample="0" role="description">geoid_undulation</Item>')
    unit = html.escape(unit).encode("ascii", "xmlcharrefreplace").decode()
    items.append(f'<Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item>')
    keys = (1, 1, 1, 3, _MODEL_TYPE, 0, 1, _GEOGRAPHIC, _RASTER_TYPE, 0, 1, _PIXEL_IS_POINT, _GEODETIC_CRS, 0, 1, 4326)
    with tifffile.TiffWriter(file, bigtiff=sum(raster.stored.size for raster in rasters) > 4e8) as tiff:
        for raster in rasters:
            repeated = repeated_columns(raster)
            values = raster.values[:, : raster.lon.size - repeated]
            with np.errstate(over="ignore"):
                narrow = values.astype(np.float32)
            values = narrow if np.array_equal(narrow, values, equal_nan=True) else values
            own = f'<Item name="{_REPEATED}">{repeated}</Item>' if repeated else ""
            tags = [
                (_PIXEL_SCALE, "d", 3, (raster.steps[1], raster.steps[0], 0)),
                (_TIE_POINT, "d", 6, (0, 0, 0, raster.lon[0], raster.lat[-1], 0)),
                (_GEO_KEYS, "H", len(keys), keys),
                (_METADATA, "s", 0, f"<GDALMetadata>{''.join(items)}{own}</GDALMetadata>"),
                (_NODATA, "s", 0, "nan"),
            ]
            # Very large grids are left uncompressed, so that they can be mapped into memory.
            compression = "zlib" if values.nbytes < FREE_BYTES // len(rasters) else None
            tiff.write(values[::-1], photometric="minisblack", compression=compression, metadata=None, extratags=tags)
