"""GeoTIFF, in PROJ's profile for geodetic grids."""

import html
import json
import math
import re
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np

import grs80.constants as constants
from grs80._extras import require
from grs80._files import FREE_BYTES, ContentError, check_unpacked_size, size_of
from grs80.grids.formats._common import Content, NotInDegrees, lattice, repeated_columns
from grs80.grids.formats._subgrids import overriding_order
from grs80.grids.formats._tiff import open_tiff, read_band, whole_pages
from grs80.grids.formats.meaning import to_si, why_no_geoid
from grs80.grids.raster import Coding, Raster

_PIXEL_SCALE, _TIE_POINT, _MATRIX, _GEO_KEYS, _METADATA, _NODATA = 33550, 33922, 34264, 34735, 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _GEODETIC_CRS, _ANGULAR_UNIT = 1024, 1025, 2048, 2054
_PROJECTED_CRS, _VERTICAL_CRS, _VERTICAL_UNIT = 3072, 4096, 4099
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREE = 2, 2, (9102, 9122)
_HEIGHT_BANDS = ("geoid_undulation", "vertical_offset", "hydroid_height", "ellipsoidal_height_offset")
# EPSG's units of length in metres, and the unit of each of its vertical systems that is not in metres.
_LENGTHS = {
    9001: 1.0,
    9002: constants.INTERNATIONAL_FOOT,
    9003: constants.US_SURVEY_FOOT,
    9095: 0.3048007491,
    1025: 0.001,
    1033: 0.01,
}
_UNIT_OF_SYSTEM = {
    **dict.fromkeys((5614, 6130, 6131, 6132, 8050, 8051, 8228, 8897), 9002),
    **dict.fromkeys((5702, 6358, 6359, 6360, 8052, 8053), 9003),
    5754: 9095,
}
# Metadata items: a Grid's attrs as JSON, and how many of its first columns it repeats. Written files depend on them.
_ATTRS, _REPEATED = "GRS80_ATTRS", "GRS80_REPEATED_COLUMNS"
# EPSG's systems whose longitudes start from Paris, Ferro and the like.
_OTHER_MERIDIANS = (*range(4801, 4822), *range(4901, 4905))

# Metadata items by name and band; the band is None for those of the whole grid.
Metadata = dict[tuple[str, int | None], str]


def read(file: IO[bytes]) -> Content:
    rasters: list[Raster] = []
    names: list[tuple[str, str]] = []
    inherited: Metadata = {}
    keys: dict[int, int] = {}
    attrs: dict[str, Any] = {}
    unpacked = 0
    with open_tiff(file) as tiff:
        for page in whole_pages(file, tiff):
            if page.is_reduced:
                continue
            if page.is_mask:
                raise ContentError("it marks holes by a mask, which PROJ ignores: save it with a nodata value")
            metadata = _metadata(page)
            if rasters and _holds_something_else(metadata, inherited):
                continue
            if not rasters:
                inherited = {key: text for key, text in metadata.items() if key[0] not in ("SCALE", "OFFSET")}
            own_keys = _geo_keys(page)
            keys = keys or own_keys
            band, coding, notes = _meaning(page, inherited | metadata, keys | own_keys)
            attrs = attrs if rasters else notes
            placement = _placement(page, own_keys)
            if not (page.is_final and all(page.dataoffsets) and all(page.databytecounts)):
                unpacked += max(page.nbytes, math.prod(page.chunks) * page.dtype.itemsize)
                check_unpacked_size(unpacked, size_of(file))
            nodes = read_band(file, page, band, coding.hole)
            if repeated := int(metadata.get((_REPEATED, None), 0)):
                nodes = np.concatenate([nodes, nodes[:, :repeated]], axis=1)
            rasters.append(lattice(nodes, *placement, coding))
            names.append((metadata.get(("grid_name", None), ""), metadata.get(("parent_grid_name", None), "")))
    if not rasters:
        raise ContentError("it holds no grid")
    # Our own files are in a Grid's order already, unless their pages have names.
    if len(rasters) > 1 and ((_ATTRS, None) not in inherited or names[0][0]):
        rasters = [rasters[page] for page in overriding_order(rasters, names)]
    return rasters, attrs


def _holds_something_else(metadata: Metadata, first: Metadata) -> bool:
    """Whether a later page is described as another thing than the first, such as its accuracies."""
    own, firsts = ({text for (name, _), text in each.items() if name == "DESCRIPTION"} for each in (metadata, first))
    return bool(own) and not own & (firsts & set(_HEIGHT_BANDS) or firsts or set(_HEIGHT_BANDS))


def _geo_keys(page: Any) -> dict[int, int]:
    directory = page.tags.valueof(_GEO_KEYS, ())
    return dict(zip(directory[4::4], directory[7::4], strict=False))


def _metadata(page: Any) -> Metadata:
    items: Metadata = {}
    for attributes, text in re.findall(r"<Item\b([^<>]*)>([^<]*)</Item>", page.tags.valueof(_METADATA, "")):
        named = dict(re.findall(r'(\w+)="([^"]*)"', attributes))
        items[named.get("name", ""), int(named["sample"]) if "sample" in named else None] = html.unescape(text).strip()
    return items


def _meaning(page: Any, metadata: Metadata, keys: dict[int, int]) -> tuple[int, Coding, dict[str, Any]]:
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
    if (_ATTRS, None) not in metadata:
        factor, unit = _unit(metadata.get(("UNITTYPE", band), ""), keys)
        attrs |= {"units": unit} if unit else {}
        attrs |= {"long_name": descriptions[band]} if descriptions[band] and not bands else {}
    is_offset = descriptions[band].endswith("_offset") and bands and not kind.endswith("GEOGRAPHIC_TO_VERTICAL")
    if is_offset or kind.endswith("VERTICAL_TO_VERTICAL") or kind.startswith("ELLIPSOIDAL_HEIGHT"):
        attrs["quantity"] = "vertical_offset"
    hole = float(page.tags.valueof(_NODATA, "nan"))
    if page.dtype.kind == "f":
        with np.errstate(over="ignore"):
            hole = float(page.dtype.type(hole))
    scale, offset = _vertical_scale(page) if _VERTICAL_CRS in keys else (1.0, 0.0)
    if metadata.keys() & {("SCALE", band), ("OFFSET", band)}:
        scale, offset = float(metadata.get(("SCALE", band), 1)), float(metadata.get(("OFFSET", band), 0))
    return band, Coding(hole, scale=scale * factor, offset=offset * factor), attrs


def _unit(stated: str, keys: dict[int, int]) -> tuple[float, str]:
    """The factor to SI and the unit after it: from the band's own unit, or else from its vertical system."""
    code = keys.get(_VERTICAL_UNIT) or _UNIT_OF_SYSTEM.get(keys.get(_VERTICAL_CRS, 0))
    if stated or not code:
        return to_si(stated)
    return (_LENGTHS[code], "m") if code in _LENGTHS else (1.0, f"the unit EPSG:{code}")


def _vertical_scale(page: Any) -> tuple[float, float]:
    """With a vertical system, GDAL keeps the scale and offset of the values beside those of the axes."""
    scale, tie = page.tags.valueof(_PIXEL_SCALE, ()), page.tags.valueof(_TIE_POINT, ())
    return (scale[2], tie[5] - tie[2] * scale[2]) if len(scale) > 2 and len(tie) > 5 and scale[2] else (1.0, 0.0)


def _placement(page: Any, keys: dict[int, int]) -> tuple[tuple[float, float], tuple[float, float]]:
    """The latitude and longitude of the first node, and the steps."""
    model = keys.get(_MODEL_TYPE, None if _PROJECTED_CRS in keys else _GEOGRAPHIC)
    if model != _GEOGRAPHIC or keys.get(_ANGULAR_UNIT, _DEGREE[0]) not in _DEGREE:
        raise NotInDegrees("a projected grid, or not in degrees", names_its_system=True)
    if keys.get(_GEODETIC_CRS) in _OTHER_MERIDIANS:
        message = f"its longitudes, in EPSG:{keys[_GEODETIC_CRS]}, do not start from Greenwich"
        raise NotInDegrees(message, names_its_system=True)
    matrix, scale, tie = (page.tags.valueof(code) for code in (_MATRIX, _PIXEL_SCALE, _TIE_POINT))
    if matrix is not None:
        if matrix[1] or matrix[4]:
            raise NotInDegrees("the grid is rotated", names_its_system=True)
        lon_step, lon, lat_step, lat = matrix[0], matrix[3], matrix[5], matrix[7]
    elif scale is not None and tie is not None:
        lon_step, lat_step = scale[0], -scale[1]
        lon, lat = tie[3] - tie[0] * lon_step, tie[4] - tie[1] * lat_step
    else:
        raise ContentError("a plain TIFF, with no position on the Earth")
    if keys.get(_RASTER_TYPE) != _PIXEL_IS_POINT:
        lat, lon = lat + lat_step / 2, lon + lon_step / 2
    return (lat, lon), (lat_step, lon_step)


def write(file: IO[bytes], rasters: Sequence[Raster], attrs: Mapping[str, Any]) -> None:
    tifffile = require("tifffile", "geotiff", "writing GeoTIFF")
    notes = json.dumps(dict(attrs), default=lambda value: value.tolist() if hasattr(value, "tolist") else str(value))
    # GDAL escapes its metadata twice; JSON's own escapes keep the text clear of that.
    for letter in "&<>":
        notes = notes.replace(letter, f"\\u{ord(letter):04x}")
    items = [f'<Item name="{_ATTRS}">{notes}</Item>']
    unit = str(attrs.get("units", "m"))
    if not why_no_geoid(attrs):
        unit = "metre"
        items.append('<Item name="TYPE">VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL</Item>')
        items.append('<Item name="DESCRIPTION" sample="0" role="description">geoid_undulation</Item>')
    unit = html.escape(unit).encode("ascii", "xmlcharrefreplace").decode()
    items.append(f'<Item name="UNITTYPE" sample="0" role="unittype">{unit}</Item>')
    keys = (1, 1, 1, 3, _MODEL_TYPE, 0, 1, _GEOGRAPHIC, _RASTER_TYPE, 0, 1, _PIXEL_IS_POINT, _GEODETIC_CRS, 0, 1, 4326)
    # Where PROJ would not nest the pages as the Grid does, they go in order of preference, named to keep them apart.
    named = overriding_order(rasters, [("", "")] * len(rasters)) != list(range(len(rasters)))
    with tifffile.TiffWriter(file, bigtiff=sum(raster.stored.size for raster in rasters) > 4e8) as tiff:
        for number, raster in enumerate(rasters[::-1] if named else rasters, 1):
            repeated = repeated_columns(raster)
            values = raster.values[:, : raster.lon.size - repeated]
            with np.errstate(over="ignore"):
                narrow = values.astype(np.float32)
            values = narrow if np.array_equal(narrow, values, equal_nan=True) else values
            own = f'<Item name="{_REPEATED}">{repeated}</Item>' if repeated else ""
            own += f'<Item name="grid_name">{number}</Item>' if named else ""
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
