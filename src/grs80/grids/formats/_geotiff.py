"""GeoTIFF, in PROJ's profile for geodetic grids."""

import html
import json
import math
import os
import re
from collections.abc import Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from grs80._extras import require
from grs80._files import FREE_BYTES, ContentError, check_unpacked_size, size_of
from grs80.grids.formats._common import (
    Content,
    NotInDegrees,
    check_node_count,
    holes_of,
    raster_from_corner,
    repeated_columns,
)
from grs80.grids.formats._rasterio import read_as_gdal_does
from grs80.grids.formats._sidecars import sidecars_that_matter
from grs80.grids.formats._subgrids import overriding_order
from grs80.grids.formats._tiff import open_tiff, read_band, whole_pages
from grs80.grids.formats._vertical import LENGTHS, VerticalAxis, axis_of_code, meaning_of
from grs80.grids.formats.meaning import to_si, why_no_geoid
from grs80.grids.raster import Coding, Raster

_PIXEL_SCALE, _TIE_POINT, _MATRIX, _GEO_KEYS, _METADATA, _NODATA = 33550, 33922, 34264, 34735, 42112, 42113
_MODEL_TYPE, _RASTER_TYPE, _GEODETIC_CRS, _ANGULAR_UNIT = 1024, 1025, 2048, 2054
_PROJECTED_CRS, _VERTICAL_CRS, _VERTICAL_UNIT = 3072, 4096, 4099
_GEOGRAPHIC, _PIXEL_IS_POINT, _DEGREE = 2, 2, (9102, 9122)
_CITATIONS, _PRIME_MERIDIAN, _GREENWICH, _USER_DEFINED = 34737, 2051, 8901, 32767
# The kinds of extra sample that are a mask.
_ALPHA = (1, 2)
_FEET = re.compile(r"(?i)(?<![a-z])(foot|feet|ft|ftUS|USft)(?![a-z])")
_HEIGHT_BANDS = ("geoid_undulation", "vertical_offset", "hydroid_height", "ellipsoidal_height_offset")
# Metadata items: a Grid's attrs as JSON, and how many of its first columns it repeats. Written files depend on them.
_ATTRS, _REPEATED = "GRS80_ATTRS", "GRS80_REPEATED_COLUMNS"
# EPSG's systems whose longitudes start from Paris, Ferro and the like.
_OTHER_MERIDIANS = (*range(4801, 4822), *range(4901, 4905), 5229, 8042, 8043)

# Metadata items by name and band; the band is None for those of the whole grid.
Metadata = dict[tuple[str, int | None], str]


class _GridPage(NamedTuple):
    """`own` is the page's own metadata. `metadata` and `keys` include what it inherits from the first page."""

    page: Any
    band: int
    own: Metadata
    metadata: Metadata
    keys: dict[int, int]


def read(file: IO[bytes]) -> Content:
    with open_tiff(file) as tiff:
        pages = [page for page in whole_pages(file, tiff) if not page.is_reduced]
        grids = _grids_on([page for page in pages if not page.is_mask])
        _check_size(file, [grid.page for grid in grids])
        has_mask = any(page.is_mask or _has_alpha(page) for page in pages)
        sidecars = sidecars_that_matter(file.name, for_place=True)
        if sidecars or has_mask:
            why = f"the sidecar {os.path.basename(sidecars[0])}" if sidecars else "a mask"
            return _through_gdal(file, grids, why, has_mask)
        rasters = [_raster(file, grid) for grid in grids]
        attrs = _meaning(grids[0])[1]
    names = [(grid.own.get(("grid_name", None), ""), grid.own.get(("parent_grid_name", None), "")) for grid in grids]
    # Our own files are in a Grid's order already, unless their pages have names.
    if len(rasters) > 1 and ((_ATTRS, None) not in grids[0].own or names[0][0]):
        rasters = [rasters[page] for page in overriding_order(rasters, names)]
    return rasters, attrs


def _grids_on(pages: list[Any]) -> list[_GridPage]:
    if not pages:
        raise ContentError("it holds no grid")
    inherited = {key: text for key, text in _metadata(pages[0]).items() if key[0] not in ("SCALE", "OFFSET")}
    grids: list[_GridPage] = []
    first_keys: dict[int, int] = {}
    for page in pages:
        own, first_keys = _metadata(page), first_keys or _geo_keys(page)
        if not (grids and _holds_something_else(own, inherited)):
            band = _band_of_heights(page, inherited | own)
            grids.append(_GridPage(page, band, own, inherited | own, first_keys | _geo_keys(page)))
    return grids


def _has_alpha(page: Any) -> bool:
    return any(kind in _ALPHA for kind in page.extrasamples)


def _check_size(file: IO[bytes], pages: list[Any]) -> None:
    unpacked = 0
    for page in pages:
        check_node_count(page.imagelength, page.imagewidth)
        if not (page.is_final and all(page.dataoffsets) and all(page.databytecounts)):
            unpacked += max(page.nbytes, math.prod(page.chunks) * page.dtype.itemsize)
            check_unpacked_size(unpacked, size_of(file))


def _raster(file: IO[bytes], grid: _GridPage) -> Raster:
    page, band, _, metadata, keys = grid
    first, steps = _placement(page, _geo_keys(page))
    factor, _ = _meaning(grid)
    nodata = float(page.tags.valueof(_NODATA)) if _NODATA in page.tags else None
    nodes = read_band(file, page, band, math.nan if nodata is None else nodata)
    # We write NaN for holes, and any other number is a value.
    is_as_written = (_ATTRS, None) in metadata and nodata is not None and math.isnan(nodata)
    nodes, coding = (nodes, Coding()) if is_as_written else holes_of(nodes, nodata)
    # GDAL keeps the item when it cuts a part out of the grid, which then no longer goes round.
    repeated = int(grid.own.get((_REPEATED, None), 0))
    if repeated and abs(nodes.shape[1] * steps[1] - 360) < steps[1] / 2:
        nodes = np.concatenate([nodes, nodes[:, :repeated]], axis=1)
    scale, offset = _vertical_scale(page) if _VERTICAL_CRS in keys else (1.0, 0.0)
    if metadata.keys() & {("SCALE", band), ("OFFSET", band)}:
        scale, offset = float(metadata.get(("SCALE", band), 1)), float(metadata.get(("OFFSET", band), 0))
    return raster_from_corner(nodes, first, steps, coding._replace(scale=scale * factor, offset=offset * factor))


def _through_gdal(file: IO[bytes], grids: list[_GridPage], why: str, has_mask: bool) -> Content:
    grid, *others = grids
    if others:
        raise ContentError(f"it has {why}, and several grids. Save the one that you need with gdal_translate")
    rasters, gdals = read_as_gdal_does(file, "GTiff", why, grid.band + 1, _vertical_axis(grid), has_mask=has_mask)
    if gdals.get("long_name") in _HEIGHT_BANDS:
        del gdals["long_name"]
    return rasters, _meaning(grid)[1] | gdals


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


def _band_of_heights(page: Any, metadata: Metadata) -> int:
    kind = metadata.get(("TYPE", None), "VERTICAL_OFFSET")
    descriptions = [metadata.get(("DESCRIPTION", band), "") for band in range(page.samplesperpixel)]
    bands = [band for band, description in enumerate(descriptions) if description in _HEIGHT_BANDS]
    if not kind.startswith(("VERTICAL_OFFSET", "ELLIPSOIDAL_HEIGHT")) or descriptions[0].endswith("itude_offset"):
        raise ContentError(
            f"a horizontal shift grid or the like ({metadata.get(('TYPE', None), descriptions[0])}), not a geoid"
        )
    if not bands and len(descriptions) > 1 + _has_alpha(page):
        raise ContentError(
            f"none of its {len(descriptions)} bands is described as geoid_undulation (a horizontal shift grid?)"
        )
    return bands[0] if bands else 0


def _meaning(grid: _GridPage) -> tuple[float, dict[str, Any]]:
    """The factor to SI, and the attrs."""
    metadata = grid.metadata
    kind, description = metadata.get(("TYPE", None), ""), metadata.get(("DESCRIPTION", grid.band), "")
    unit = metadata.get(("UNITTYPE", grid.band), "")
    attrs = dict(json.loads(html.unescape(metadata.get((_ATTRS, None), "{}"))))
    factor = 1.0
    # Our own file holds its Grid as it was, unless another program has since given it another unit.
    if (_ATTRS, None) not in metadata or (unit and to_si(html.unescape(unit)) != to_si(str(attrs.get("units") or "m"))):
        factor, stated = meaning_of(unit, _vertical_axis(grid))
        attrs |= stated | _systems(grid)
        attrs |= {"long_name": description} if description and description not in _HEIGHT_BANDS else {}
    is_offset = description.endswith("_offset") and description in _HEIGHT_BANDS
    is_offset &= not kind.endswith("GEOGRAPHIC_TO_VERTICAL")
    if is_offset or kind.endswith("VERTICAL_TO_VERTICAL") or kind.startswith("ELLIPSOIDAL_HEIGHT"):
        attrs["quantity"] = "vertical_offset"
    return factor, attrs


def _systems(grid: _GridPage) -> dict[str, str]:
    """A geoid in PROJ's profile states the frame that it starts from, and the height system that it leads to."""
    target = grid.metadata.get(("target_crs_epsg_code", None), "")
    if not (grid.metadata.get(("TYPE", None), "").endswith("GEOGRAPHIC_TO_VERTICAL") and target.isdecimal()):
        return {}
    frames = [code for key in (_VERTICAL_CRS, _GEODETIC_CRS) if 0 < (code := grid.keys.get(key, 0)) < _USER_DEFINED]
    axis = axis_of_code(int(target))
    systems = {"horizontal_crs": f"EPSG:{frames[0]}"} if frames else {}
    return systems | ({"vertical_crs": f"EPSG:{target}"} if axis == VerticalAxis() else {})


def _vertical_axis(grid: _GridPage) -> VerticalAxis | None:
    """By the keys of the vertical system and of its unit. Whatever they leave open, the band's own unit must settle."""
    code, unit_code = (grid.keys.get(key, 0) for key in (_VERTICAL_CRS, _VERTICAL_UNIT))
    has_code = 0 < code < _USER_DEFINED
    axis = axis_of_code(code) if has_code else None
    if unit_code in LENGTHS:
        if axis and axis.metres != 1 and not math.isclose(axis.metres, LENGTHS[unit_code], rel_tol=1e-5):
            raise ContentError(
                f"its vertical system EPSG:{code} is not in the unit that it states, EPSG:{unit_code}. "
                "State the true system with gdal_edit -a_srs"
            )
        return VerticalAxis(LENGTHS[unit_code], bool(axis and axis.counts_down))
    if grid.metadata.get(("UNITTYPE", grid.band)):
        return axis
    if unit_code:
        doubt = f"its vertical unit EPSG:{unit_code} is not known. State"
    elif has_code and not axis:
        doubt = f"its vertical system EPSG:{code} is not known, and may be in feet. Install the newest pyproj, or state"
    elif (not axis or axis.metres == 1) and (feet := _FEET.search(str(grid.page.tags.valueof(_CITATIONS, "")))):
        doubt = f"the name of its system has {feet[0]!r}, but it gives its heights no such unit. State"
    else:
        return axis
    raise ContentError(f"{doubt} the unit of its values with gdal_edit -units, as m, ft or ftUS")


def _vertical_scale(page: Any) -> tuple[float, float]:
    """With a vertical system, GDAL keeps the scale and offset of the values beside those of the axes."""
    scale, tie = page.tags.valueof(_PIXEL_SCALE, ()), page.tags.valueof(_TIE_POINT, ())
    return (scale[2], tie[5] - tie[2] * scale[2]) if len(scale) > 2 and len(tie) > 5 and scale[2] else (1.0, 0.0)


def _placement(page: Any, keys: dict[int, int]) -> tuple[tuple[float, float], tuple[float, float]]:
    """The latitude and longitude of the first node, and the steps."""
    model = keys.get(_MODEL_TYPE, None if _PROJECTED_CRS in keys else _GEOGRAPHIC)
    if model != _GEOGRAPHIC or keys.get(_ANGULAR_UNIT, _DEGREE[0]) not in _DEGREE:
        raise NotInDegrees("a projected grid, or not in degrees", names_its_system=True)
    meridian = keys.get(_PRIME_MERIDIAN, _GREENWICH)
    if keys.get(_GEODETIC_CRS) in _OTHER_MERIDIANS or _GREENWICH < meridian < _USER_DEFINED:
        raise NotInDegrees("its longitudes do not start from Greenwich", names_its_system=True)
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
        if code := re.fullmatch("EPSG:([0-9]+)", str(attrs.get("vertical_crs"))):
            items.append(f'<Item name="target_crs_epsg_code">{code[1]}</Item>')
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
