"""netCDF by the CF conventions, as GMT, GDAL and xarray write it.

It is read by netCDF4, the library under xarray, which also masks `valid_range` and nodes that were never written.
"""

import io
import math
import os
import re
import threading
from collections.abc import Mapping, Sequence
from typing import IO, Any

import numpy as np

from grs80._dispatch.arguments import Array, unit_key
from grs80._extras import require
from grs80._files import ContentError, check_unpacked_size, size_of
from grs80.errors import with_advice
from grs80.grids.formats._common import FORMAT_OPTIONS, Content, NotInDegrees, check_node_count, holes_of, raster_on
from grs80.grids.formats._netcdf3 import check_whole
from grs80.grids.formats._vertical import axis_in_wkt, meaning_of
from grs80.grids.raster import Coding, Raster, regular_axis

# The C library is not safe in two threads.
_ONE_AT_A_TIME = threading.Lock()
_BLOCK = 1 << 16
_AXES = {
    "lat": r"lat|latitude|y|degrees?_?n(orth)?|projection_y_coordinate|grid_latitude|northing",
    "lon": r"lon|long|longitude|x|degrees?_?e(ast)?|projection_x_coordinate|grid_longitude|easting",
}
# Attributes that tell how the values were stored, which is no longer so once they are read.
_OF_STORAGE = re.compile(
    r"_.*|missing_value|scale_factor|add_offset|valid_(min|max|range)|actual_range|grid_mapping|coordinates"
)
_OF_HOLES = {"_FillValue", "missing_value", "valid_min", "valid_max", "valid_range"}
_UNNAMED = ("z", "band1", "__xarray_dataarray_variable__")


def read(file: IO[bytes], name: str) -> Content:
    library = require("netCDF4", "netcdf", "reading netCDF")
    size, start = size_of(file), file.read(4)
    file.seek(0)
    if is_classic := start in (b"CDF\1", b"CDF\2", b"CDF\5"):
        check_whole(file)
        file.seek(0)
    # On Windows the library garbles accents in a path. From memory, it reads a netCDF-3 header in whole blocks.
    if isinstance(file, io.BytesIO) or not os.path.abspath(file.name).isascii():
        source = {"filename": "grid", "memory": file.read() + bytes(_BLOCK * is_classic)}
    else:
        source = {"filename": os.path.abspath(file.name)}
    try:
        with _ONE_AT_A_TIME, np.errstate(all="ignore"), library.Dataset(**source) as dataset:
            return _content(dataset, name, size)
    except (OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ContentError(f"not a netCDF file, or damaged or cut short ({cause})") from None


def _axis_kind(dataset: Any, dimension: str) -> str | None:
    axis = dataset.variables.get(dimension)
    if axis is None or axis.dimensions != (dimension,):
        return None
    for label in (getattr(axis, "units", ""), getattr(axis, "standard_name", ""), dimension):
        for kind, pattern in _AXES.items():
            if re.fullmatch(pattern, str(label), re.I):
                return kind
    return None


def _choose(dataset: Any, name: str) -> tuple[Any, dict[str | None, str]]:
    """The variable, and its dimensions by their kind."""
    grids = {}
    for key, variable in dataset.variables.items():
        axes = {_axis_kind(dataset, dimension): dimension for dimension in variable.dimensions}
        if axes.keys() >= {"lat", "lon"} and np.dtype(variable.dtype).kind in "fiu":
            grids[key] = variable, axes
    if not grids:
        raise ContentError("none of its variables lies on axes of latitude and longitude")
    if name in grids or (len(grids) == 1 and not name):
        return grids[name or next(iter(grids))]
    trouble = f"it has no grid called {name!r}, only" if name else "it holds several grids:"
    error, first = ContentError(f"{trouble} {', '.join(grids)}. Choose one with "), f"netcdf:{next(iter(grids))}"
    raise with_advice(error, python=f"format={first!r}", shell=f"{first} after {FORMAT_OPTIONS}")


def _check_degrees(mapping: Any, wkt: str, axes: list[Any]) -> None:
    projection = str(getattr(mapping, "grid_mapping_name", "latitude_longitude"))
    if projection != "latitude_longitude" or "PROJCS[" in wkt or "PROJCRS[" in wkt:
        raise NotInDegrees("a projected grid", names_its_system=True)
    if getattr(mapping, "longitude_of_prime_meridian", 0):
        raise NotInDegrees("its longitudes do not start from Greenwich", names_its_system=True)
    for axis in axes:
        unit = str(getattr(axis, "units", "")) or "degrees"
        if "deg" not in unit.lower() or re.match("projection_|grid_", str(getattr(axis, "standard_name", ""))):
            raise NotInDegrees(f"its axis {axis.name} is not a latitude or longitude in degrees (projected?)")


def _numbers(variable: Any, file_size: int) -> Array:
    chunk = variable.chunking()
    count = max(math.prod(variable.shape), math.prod(chunk) if isinstance(chunk, list) else 0)
    check_unpacked_size(count * variable.dtype.itemsize, file_size)
    values = variable[...]
    if np.ma.is_masked(values):
        values = values.astype(np.result_type(values.dtype, np.float32)).filled(np.nan)
    return np.asarray(values)


def _content(dataset: Any, name: str, file_size: int) -> Content:
    variable, dimensions = _choose(dataset, name)
    axes = [dataset.variables[dimensions[kind]] for kind in ("lat", "lon")]
    mapping = dataset.variables.get(str(getattr(variable, "grid_mapping", "")))
    wkt = str(getattr(mapping, "crs_wkt", getattr(mapping, "spatial_ref", "")))
    _check_degrees(mapping, wkt, axes)
    check_node_count(axes[0].size, axes[1].size)
    if math.prod(variable.shape) != axes[0].size * axes[1].size:
        raise ContentError(
            f"{variable.name} has the dimensions {', '.join(variable.dimensions)}: "
            "select one layer with xarray, and use Grid.from_xarray"
        )
    try:
        lat, lon = (regular_axis(axis.name, _numbers(axis, file_size)) for axis in axes)
    except ValueError as error:
        raise ContentError(str(error)) from None
    order = [variable.dimensions.index(axis.name) for axis in axes]
    stored = np.moveaxis(_numbers(variable, file_size), order, [0, 1]).reshape(lat.size, lon.size)
    attrs = {key: variable.getncattr(key) for key in variable.ncattrs() if not _OF_STORAGE.fullmatch(key)}
    attrs = {key: value.tolist() if hasattr(value, "tolist") else value for key, value in attrs.items()}
    if variable.name.lower() not in _UNNAMED:
        attrs.setdefault("long_name", variable.name)
    factor, stated = meaning_of(str(attrs.pop(unit_key(attrs), "")), axis_in_wkt(wkt))
    stored, coding = (stored, Coding()) if _OF_HOLES & set(variable.ncattrs()) else holes_of(stored, None)
    return [raster_on(stored, lat, lon, coding._replace(scale=factor))], attrs | stated


def _storable(value: Any) -> Any:
    """netCDF's attributes are text, or numbers."""
    items = value.tolist() if hasattr(value, "tolist") else value
    numbers = items if isinstance(items, (list, tuple)) and items else [items]
    if all(type(each) is int and abs(each) < 2**31 for each in numbers):
        return np.array(items, np.int32)
    return np.array(items, float) if all(type(each) in (int, float) for each in numbers) else str(value)


def write(file: IO[bytes], rasters: Sequence[Raster], attrs: Mapping[str, Any]) -> None:
    raster, *subgrids = rasters
    if subgrids:
        raise ValueError("netCDF cannot hold subgrids: write a .tif")
    library = require("netCDF4", "netcdf", "writing netCDF")
    with _ONE_AT_A_TIME:
        # netCDF-3, which every program reads.
        dataset = library.Dataset("grid", "w", format="NETCDF3_64BIT_OFFSET", memory=1)
        try:
            _fill(dataset, raster, attrs)
        finally:
            content = dataset.close()
    file.write(content)


def _fill(dataset: Any, raster: Raster, attrs: Mapping[str, Any]) -> None:
    dataset.Conventions = "CF-1.8"
    axes = {"lat": ("latitude", "degrees_north", raster.lat), "lon": ("longitude", "degrees_east", raster.lon)}
    for name, (standard_name, units, nodes) in axes.items():
        dataset.createDimension(name, nodes.size)
        axis = dataset.createVariable(name, "f8", (name,))
        # GMT tells nodes from cells by the actual_range.
        axis.setncatts({"standard_name": standard_name, "units": units, "actual_range": nodes[[0, -1]]})
        axis[:] = nodes
    dataset.createVariable("crs", "i4").grid_mapping_name = "latitude_longitude"
    grid = dataset.createVariable("z", "f8", tuple(axes), fill_value=np.nan)
    grid.grid_mapping = "crs"
    for key, value in attrs.items():
        if not _OF_STORAGE.fullmatch(str(key)):
            try:
                grid.setncattr(str(key), _storable(value))
            except AttributeError:
                raise ValueError(f"netCDF cannot hold an attribute called {key!r}: write a .tif") from None
    grid[:] = raster.values
