"""Values on a regular latitude-longitude grid."""

import importlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array, check_choice, check_pickle_format
from grs80._dispatch.call import Call, Kernel, Signature, Values
from grs80._dispatch.containers import evaluate
from grs80._extras import require
from grs80._files import FilePath, check_path
from grs80.geoid._raster import Raster, grid_core, regular_axis


class Grid:
    """Values on a regular grid: `values[i, j]` is at `lat[i]`, `lon[j]`, in degrees. NaN marks holes.

    The values are copied and read-only, and falling axes are turned round. `attrs` is a dict of notes, in which
    `units` matters: a grid in other units than metres is refused as a geoid.

    `method` is "bilinear" (as PROJ), "cubic" (through the nearest 4 by 4 nodes) or "spline" (quintic, the most
    accurate; for grids without holes). `nodata` is "strict" (NaN if a node that carries weight is a hole) or
    "reweight" (the cell's other corners share that weight, as in PROJ).

    >>> Grid([[10, 20], [30, 40]], lat=[50, 51], lon=[7, 8]).interpolate(50.5, 7.25)
    22.5
    """

    attrs: dict[str, Any]

    def __init__(
        self,
        values: Values,
        lat: Values,
        lon: Values,
        *,
        method: str = "bilinear",
        nodata: str = "strict",
        attrs: Mapping[str, Any] | None = None,
    ) -> None:
        nodes = np.array(as_float_array("values", values), order="C")
        if np.isinf(nodes).any():
            raise ValueError("values must be finite, or NaN for holes")
        raster = Raster(nodes, regular_axis("lat", lat), regular_axis("lon", lon))
        raster.values = raster.stored
        self._assemble([raster], method, nodata, attrs or {})

    @classmethod
    def _of(
        cls, rasters: Sequence[Raster], method: str, nodata: str, attrs: Mapping[str, Any], origin: Any = None
    ) -> "Grid":
        """`origin` stands for the rasters' content: "egm96", or the identity of a file."""
        grid = cls.__new__(cls)
        grid._assemble(rasters, method, nodata, attrs, origin)
        return grid

    @classmethod
    def _holding(cls, raster: Raster, attrs: Mapping[str, Any]) -> "Grid":
        """Around float64 values that nobody else holds."""
        raster.values = raster.stored
        return cls._of([raster], "bilinear", "strict", attrs)

    def _assemble(
        self, rasters: Sequence[Raster], method: str, nodata: str, attrs: Mapping[str, Any], origin: Any = None
    ) -> None:
        self._method = check_choice("method", method, grid_core.METHODS)
        self._nodata = check_choice("nodata", nodata, ("strict", "reweight"))
        if method == "cubic" and min(min(raster.stored.shape) for raster in rasters) < 4:
            raise ValueError("method='cubic' needs at least 4 rows and 4 columns")
        self._rasters, self._origin, self.attrs = tuple(rasters), origin, dict(attrs)
        self._kernels: dict[Any, Kernel] = {}
        self._kernel(0, True)  # so that a spline over holes fails now

    def _kernel(self, sign: int, deg: bool, corrector: Any = None) -> Kernel:
        kernel = None if corrector else self._kernels.get((sign, deg))
        if kernel is None:
            kernel = grid_core.SurfaceKernel(
                self._rasters, self._method, self._nodata == "reweight", corrector, sign, deg
            )
            if not corrector:
                self._kernels[sign, deg] = kernel
        return kernel

    @property
    def values(self) -> Array:
        """The values as float64. For a file with subgrids, those of its first grid."""
        return self._rasters[0].values

    @property
    def lat(self) -> Array:
        """The rows' latitudes in degrees, rising."""
        return self._rasters[0].lat

    @property
    def lon(self) -> Array:
        """The columns' longitudes in degrees, rising."""
        return self._rasters[0].lon

    @property
    def method(self) -> str:
        """How the grid is interpolated."""
        return self._method

    @property
    def nodata(self) -> str:
        """How interpolation treats holes."""
        return self._nodata

    def interpolate(
        self, lat: Values, lon: Values, *, deg: bool = True, out: Any = None, threads: int | None = None
    ) -> Values:
        """The grid's value at points. One outside the grid or in a hole gives NaN and a `DomainWarning`."""
        signature = Signature("interpolate", ("lat", "lon"), ("value",), (str(self.attrs.get("units", "")),))
        return evaluate(Call(signature, Grid._kernel, (self, 0, deg), deg), (lat, lon), out, threads)[0]

    def write(self, path: FilePath) -> None:
        """Write a GeoTIFF (`.tif`; exact, with `attrs`) or a GTX (`.gtx`; float32), whole or not at all."""
        from grs80.geoid.formats import write_grid

        write_grid(check_path("path", path), self._rasters, self.attrs)

    def to_xarray(self) -> Any:
        """A DataArray with the dimensions `lat` and `lon`."""
        coordinates = {
            "lat": ("lat", self.lat.copy(), {"units": "degrees_north"}),
            "lon": ("lon", self.lon.copy(), {"units": "degrees_east"}),
        }
        xarray = require("xarray", "xarray", "Grid.to_xarray")
        return xarray.DataArray(self.values.copy(), coordinates, ("lat", "lon"), attrs=dict(self.attrs))

    @classmethod
    def from_xarray(cls, array: Any, *, method: str = "bilinear", nodata: str = "strict") -> "Grid":
        """From a DataArray with the coordinates `lat` and `lon`, `latitude` and `longitude`, or `y` and `x`."""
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
                if array.attrs.keys() & {"_FillValue", "missing_value", "scale_factor", "add_offset"}:
                    xarray = require("xarray", "xarray", "Grid.from_xarray")
                    array = xarray.decode_cf(array.to_dataset(name="values"), decode_times=False)["values"]
                values = array.data
                return cls(values, lat.data, lon.data, method=method, nodata=nodata, attrs=array.attrs)
        raise ValueError(f"array must have just the dimensions lat and lon, with coordinates, not {array.dims}")

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw a map with Matplotlib, and return its Axes. `options` go to `imshow`."""
        return importlib.import_module("grs80.geoid._plot").draw(self, ax, options)

    def __repr__(self) -> str:
        subgrids = f", {len(self._rasters) - 1} subgrid(s)" if len(self._rasters) > 1 else ""
        return (
            f"<Grid {self.lat.size} x {self.lon.size}, lat {self.lat[0]:g} to {self.lat[-1]:g}, "
            f"lon {self.lon[0]:g} to {self.lon[-1]:g}, {self._method}{subgrids}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        # Stored pickles depend on these keys. They hold the values, never a path, except for the built-in grid.
        rasters = "egm96" if self._origin == "egm96" else [raster.state() for raster in self._rasters]
        return {"format": 1, "rasters": rasters, "method": self._method, "nodata": self._nodata, "attrs": self.attrs}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_format(self, state)
        if state["rasters"] == "egm96":
            from grs80.geoid._egm96 import egm96_raster

            self._assemble([egm96_raster()], state["method"], state["nodata"], state["attrs"], "egm96")
        else:
            self._assemble(
                list(map(Raster.from_state, state["rasters"])), state["method"], state["nodata"], state["attrs"]
            )

    def __dask_tokenize__(self) -> Any:
        if self._origin is None:
            from dask.base import tokenize

            self._origin = tokenize([raster.state() for raster in self._rasters])
        return "grs80.Grid", self._origin, self._method, self._nodata, repr(self.attrs)
