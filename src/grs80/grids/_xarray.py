"""Rasters to and from xarray's DataArrays."""

from collections.abc import Mapping
from typing import Any

from grs80._dispatch.arguments import unit_key
from grs80._extras import require
from grs80.grids.raster import Raster


def to_data_array(raster: Raster, attrs: Mapping[str, Any]) -> Any:
    coordinates = {
        "lat": ("lat", raster.lat.copy(), {"units": "degrees_north"}),
        "lon": ("lon", raster.lon.copy(), {"units": "degrees_east"}),
    }
    xarray = require("xarray", "xarray", "Grid.to_xarray")
    return xarray.DataArray(raster.values.copy(), coordinates, ("lat", "lon"), attrs=dict(attrs))


def from_data_array(array: Any) -> tuple[Any, Any, Any, dict[str, Any]]:
    """The values, latitudes, longitudes and attributes."""
    if not hasattr(array, "coords") or not hasattr(array, "dtype"):
        raise TypeError(f"array must be a DataArray, not {type(array).__name__}")
    by_name = {str(name).lower(): name for name in array.dims if name in array.coords}
    for pair in (("lat", "lon"), ("latitude", "longitude"), ("y", "x")):
        if by_name.keys() >= set(pair):
            lat, lon = (array[by_name[name]] for name in pair)
            others = [name for name in array.dims if name not in (lat.name, lon.name)]
            if any(array.sizes[name] != 1 for name in others):
                break
            if not str(lat.attrs.get("units", "deg")).lower().startswith("deg"):
                raise ValueError(f"array's {lat.name} is in {lat.attrs['units']}, not degrees (projected?)")
            array = array.squeeze(others).transpose(lat.name, lon.name).compute()
            if array.attrs.keys() & {"_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned"}:
                xarray = require("xarray", "xarray", "Grid.from_xarray")
                array = xarray.decode_cf(array.to_dataset(name="values"), decode_times=False)["values"]
            stated = {"units": array.attrs[key]} if (key := unit_key(array.attrs)) else {}
            return array.data, lat, lon, stated | dict(array.attrs)
    raise ValueError(f"array must have just the dimensions lat and lon, with coordinates, not {array.dims}")
