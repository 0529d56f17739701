"""Values on a regular latitude-longitude grid."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array, check_choice, check_number, check_pickle_format
from grs80._dispatch.call import Call, Kernel, Signature, Values
from grs80._dispatch.functions import point_function
from grs80._files import FileIdentity, FilePath, check_path
from grs80.grids import _xarray
from grs80.grids._cropping import cropped
from grs80.grids.compiled import grid_core
from grs80.grids.raster import Raster, regular_axis

# The earliest pickles hold a name in place of a raster that is part of the package. geoid/grid.py, which they import,
# fills this in.
RASTERS_BY_STORED_NAME: dict[str, Callable[[], Raster]] = {}
_METHODS = tuple(method.name.lower() for method in grid_core.Method)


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
    _token: Any = None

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

    def _assemble(
        self,
        rasters: Sequence[Raster],
        method: str,
        nodata: str,
        attrs: Mapping[str, Any],
        origin: FileIdentity | None = None,
    ) -> None:
        self._method = check_choice("method", method, _METHODS)
        self._nodata = check_choice("nodata", nodata, ("strict", "reweight"))
        if method == "cubic" and min(min(raster.stored.shape) for raster in rasters) < 4:
            raise ValueError("method='cubic' needs at least 4 rows and 4 columns")
        self._rasters, self._origin, self.attrs = tuple(rasters), origin, dict(attrs)
        self._kernels: dict[Any, Kernel] = {}
        surface_kernel(self)  # so that a spline over holes fails now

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

    @point_function("lat lon", "", "value")
    def interpolate(
        self, lat: Values, lon: Values, *, deg: bool = True, out: Any = None, threads: int | None = None
    ) -> Call:
        """The grid's value at points. One outside the grid or in a hole gives NaN and a `DomainWarning`."""
        signature = Signature("interpolate", ("lat", "lon"), ("value",), (str(self.attrs.get("units", "")),))
        return Call(surface_kernel, (self, deg), deg, signature)

    def crop(self, south: float, north: float, west: float, east: float) -> "Grid":
        """The least part of the grid whose cells cover these limits, in degrees. The nodes keep their values.

        The region runs eastward from `west`, so `west=170, east=-170` crosses the antimeridian. Limits beyond the
        grid are taken at its edge.

        >>> egm96().crop(45.1, 46, -1, 1)
        <Grid 5 x 9, lat 45 to 46, lon -1 to 1, spline>
        """
        limits = {"south": south, "north": north, "west": west, "east": east}
        parts = cropped(self._rasters, *(check_number(name, limit) for name, limit in limits.items()))
        too_small = self._method == "cubic" and min(min(part.stored.shape) for part in parts) < 4
        return grid_of(parts, "bilinear" if too_small else self._method, self._nodata, self.attrs)

    def resample(self, lat: Values, lon: Values) -> "Grid":
        """The grid interpolated, by its own `method`, on the evenly spaced axes `lat` and `lon`, in degrees.

        Nodes outside the grid or in its holes become holes, with a `DomainWarning`. Nothing is averaged, so on
        coarser axes the values are samples.

        >>> Grid([[10, 20], [30, 40]], lat=[50, 51], lon=[7, 8]).resample([50, 50.5], [7, 7.5]).values
        array([[10., 15.],
               [20., 25.]])
        """
        lat, lon = regular_axis("lat", lat), regular_axis("lon", lon)
        values = self.interpolate(lat[:, None], lon)
        fits = {"spline": not np.isnan(values).any(), "cubic": min(values.shape) >= 4}.get(self._method, True)
        method = self._method if fits else "bilinear"
        return Grid(values, lat, lon, method=method, nodata=self._nodata, attrs=self.attrs)

    def write(self, path: FilePath) -> None:
        """Write a GeoTIFF (`.tif`; exact, with `attrs`) or a GTX (`.gtx`; float32), whole or not at all."""
        from grs80.grids.formats import write_grid

        write_grid(check_path("path", path), self._rasters, self.attrs)

    def to_xarray(self) -> Any:
        """A DataArray with the dimensions `lat` and `lon`."""
        return _xarray.to_data_array(self._rasters[0], self.attrs)

    @classmethod
    def from_xarray(cls, array: Any, *, method: str = "bilinear", nodata: str = "strict") -> "Grid":
        """From a DataArray with the coordinates `lat` and `lon`, `latitude` and `longitude`, or `y` and `x`."""
        values, lat, lon, attrs = _xarray.from_data_array(array)
        return cls(values, lat, lon, method=method, nodata=nodata, attrs=attrs)

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw a map with Matplotlib, and return its Axes. `options` go to `imshow`."""
        from grs80.grids._plot import draw

        return draw(self._rasters[0], self.attrs, ax, options)

    def __repr__(self) -> str:
        subgrids = f", {len(self._rasters) - 1} subgrid(s)" if len(self._rasters) > 1 else ""
        return (
            f"<Grid {self.lat.size} x {self.lon.size}, lat {self.lat[0]:g} to {self.lat[-1]:g}, "
            f"lon {self.lon[0]:g} to {self.lon[-1]:g}, {self._method}{subgrids}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        # Stored pickles depend on these keys. They hold the values, never a path, except for the built-in grid.
        rasters = [raster.state() for raster in self._rasters]
        return {"format": 1, "rasters": rasters, "method": self._method, "nodata": self._nodata, "attrs": self.attrs}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_format(self, state)
        stored = state["rasters"]
        rasters = [RASTERS_BY_STORED_NAME[stored]()] if isinstance(stored, str) else map(Raster.from_state, stored)
        self._assemble(list(rasters), state["method"], state["nodata"], state["attrs"])

    def __dask_tokenize__(self) -> Any:
        if self._token is None:
            from dask.base import tokenize

            self._token = self._origin or tokenize([raster.state() for raster in self._rasters])
        return "grs80.Grid", self._token, self._method, self._nodata, repr(self.attrs)


def grid_of(
    rasters: Sequence[Raster], method: str, nodata: str, attrs: Mapping[str, Any], origin: FileIdentity | None = None
) -> Grid:
    """A grid around rasters, without a copy. `origin` is the file that they were read from."""
    grid = Grid.__new__(Grid)
    grid._assemble(rasters, method, nodata, attrs, origin)
    return grid


def grid_holding(raster: Raster, attrs: Mapping[str, Any]) -> Grid:
    """A grid around float64 values that nobody else holds."""
    raster.values = raster.stored
    return grid_of([raster], "bilinear", "strict", attrs)


def rasters_of(grid: Grid) -> tuple[Raster, ...]:
    """A later raster overrides the earlier ones wherever it reaches."""
    return grid._rasters


def origin_of(grid: Grid) -> FileIdentity | None:
    return grid._origin


def surface_kernel(
    grid: Grid, deg: bool = True, reading: int = grid_core.Reading.SURFACE_HEIGHT, corrector: Any = None
) -> Kernel:
    """See Surface in _kernels/surface.pxi."""
    key = deg, reading, corrector
    if (kernel := grid._kernels.get(key)) is None:
        method, reweight = grid_core.Method[grid.method.upper()], grid.nodata == "reweight"
        kernel = grid_core.SurfaceKernel(grid._rasters, method, reweight, corrector, reading, deg)
        if corrector is None:
            grid._kernels[key] = kernel
    return kernel
