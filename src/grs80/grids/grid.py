"""Values on a regular latitude-longitude grid."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array
from grs80._dispatch.call import Call, Kernel, Signature, Values
from grs80._dispatch.functions import TypedAs, point_function
from grs80._dispatch.options import check_choice, check_number, check_pickle_format
from grs80._dispatch.simd import with_narrow_twin
from grs80._engine import ItemWatch
from grs80._files import FileIdentity, FilePath, check_path
from grs80.grids import _xarray
from grs80.grids._cropping import cropped
from grs80.grids.compiled import grid_core
from grs80.grids.raster import Raster, regular_axis

if TYPE_CHECKING:
    from grs80.grids import _overloads  # noqa: F401

# The earliest pickles hold a name in place of a raster that is part of the package. geoid/grid.py, which they import,
# fills this in.
RASTERS_BY_STORED_NAME: dict[str, Callable[[], Raster]] = {}
Method = Literal["bilinear", "cubic", "spline"]
Nodata = Literal["strict", "reweight"]
_METHODS = tuple(method.name.lower() for method in grid_core.Method)


class Grid:
    """Values on a regular grid of latitude and longitude, such as a geoid, gravity anomalies or terrain.

    Parameters
    ----------
    values : array_like
        `values[i, j]` lies at `lat[i]`, `lon[j]`, and NaN marks a hole. They are copied and read-only.
    lat, lon : array_like
        Evenly spaced latitudes of the rows and longitudes of the columns, in degrees. Falling axes are turned
        round.
    method : {"bilinear", "cubic", "spline"}, default "bilinear"
        How values between the nodes are found: as PROJ does; from the nearest 4 by 4 nodes; or by a quintic spline,
        which is the most accurate but needs a grid without holes.
    nodata : {"strict", "reweight"}, default "strict"
        What a point beside a hole gets: NaN, or a value from its cell's other corners, as in PROJ.
    attrs : dict, optional
        Notes on the grid. If `units` or `quantity` says that it is not a geoid in metres, it is refused as one.

    Examples
    --------
    >>> import grs80
    >>> grid = grs80.Grid([[10, 20], [30, 40]], lat=[50, 51], lon=[7, 8])
    >>> grid
    <Grid 2 x 2, lat 50 to 51, lon 7 to 8, bilinear>
    """

    attrs: dict[str, Any]
    _method: Any
    _nodata: Any
    _token: Any = None

    def __init__(
        self,
        values: Values,
        lat: Values,
        lon: Values,
        *,
        method: Method = "bilinear",
        nodata: Nodata = "strict",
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
    def method(self) -> Method:
        """How the grid is interpolated."""
        return cast(Method, self._method)

    @property
    def nodata(self) -> Nodata:
        """How interpolation treats holes."""
        return cast(Nodata, self._nodata)

    @TypedAs["_overloads.Interpolate"]()
    @point_function("lat lon", "", "value")
    def interpolate(
        self, lat: Values, lon: Values, *, deg: bool = True, out: Any = None, threads: int | None = None
    ) -> Call:
        """The grid's value at points. One outside the grid or in a hole gives NaN and a `DomainWarning`.

        Parameters
        ----------
        lat, lon : float or array_like
            Geodetic latitude and longitude.

        Returns
        -------
        float or ndarray
            The value, in the grid's unit.

        References
        ----------
        For the spline, Unser, Aldroubi and Eden (1993).

        Examples
        --------
        >>> import grs80
        >>> grid = grs80.Grid([[10, 20], [30, 40]], lat=[50, 51], lon=[7, 8])
        >>> grid.interpolate(50.5, 7.25)
        22.5
        """
        signature = Signature("interpolate", ("lat", "lon"), ("value",), (str(self.attrs.get("units", "")),))
        return Call(surface_kernel, (self, deg), deg, signature)

    def crop(self, south: float, north: float, west: float, east: float) -> "Grid":
        """Cut out the part of the grid that covers a region. Values within the region stay as they were.

        A cubic grid keeps three more nodes on each side for that.

        Parameters
        ----------
        south, north, west, east : float
            The limits, in degrees. The region runs eastward from `west`, so `west=170, east=-170` crosses the
            antimeridian. A limit beyond the grid is taken at its edge.

        Returns
        -------
        Grid
            With the same `method`, `nodata` and `attrs`.

        Examples
        --------
        >>> import grs80
        >>> grs80.egm96().crop(45.1, 46, -1, 1)
        <Grid 5 x 9, lat 45 to 46, lon -1 to 1, spline>
        """
        limits = {"south": south, "north": north, "west": west, "east": east}
        parts = cropped(self._rasters, self._method, *(check_number(name, limit) for name, limit in limits.items()))
        return grid_of(parts, self._method, self._nodata, self.attrs)

    def resample(self, lat: Values, lon: Values) -> "Grid":
        """Interpolate the grid, by its own `method`, on other nodes.

        Nothing is averaged, so on coarser axes the values are samples.

        Parameters
        ----------
        lat, lon : array_like
            Evenly spaced latitudes of the rows and longitudes of the columns, in degrees.

        Returns
        -------
        Grid
            Nodes outside the grid or in its holes are holes, with a `DomainWarning`.

        Examples
        --------
        >>> import grs80
        >>> grid = grs80.Grid([[10, 20], [30, 40]], lat=[50, 51], lon=[7, 8])
        >>> grid.resample([50, 50.5], [7, 7.5]).values.tolist()
        [[10.0, 15.0], [20.0, 25.0]]
        """
        lat, lon = regular_axis("lat", lat), regular_axis("lon", lon)
        values = self.interpolate(lat[:, None], lon)
        fits = {"spline": not np.isnan(values).any(), "cubic": min(values.shape) >= 4}.get(self._method, True)
        method: Any = self._method if fits else "bilinear"
        return Grid(values, lat, lon, method=method, nodata=self.nodata, attrs=self.attrs)

    def write(self, path: FilePath) -> None:
        """Write the grid to a file, whole or not at all. A file holds the nodes, not the `method`.

        Parameters
        ----------
        path : str or path
            Its ending chooses the format: `.tif` for GeoTIFF and `.nc` for netCDF, both exact and with `attrs`, or
            `.gtx` for GTX, in float32.

        References
        ----------
        PROJ, Geodetic TIFF grids: https://proj.org/specifications/geodetictiffgrids.html

        Examples
        --------
        >>> import grs80
        >>> import pathlib, tempfile
        >>> path = pathlib.Path(tempfile.mkdtemp(), "alps.gtx")
        >>> grs80.egm96().crop(44, 48, 5, 16).write(path)
        >>> grs80.read_grid(path)
        <Grid 17 x 45, lat 44 to 48, lon 5 to 16, bilinear>
        """
        from grs80.grids.formats import write_grid

        write_grid(check_path("path", path), self._rasters, self.attrs)

    def to_xarray(self) -> Any:
        """Copy the grid into xarray.

        Returns
        -------
        xarray.DataArray
            With the dimensions `lat` and `lon`, and the grid's `attrs`.

        Examples
        --------
        >>> import grs80
        >>> grs80.egm96().to_xarray().dims
        ('lat', 'lon')
        """
        return _xarray.to_data_array(self._rasters[0], self.attrs)

    @classmethod
    def from_xarray(cls, array: Any, *, method: Method = "bilinear", nodata: Nodata = "strict") -> "Grid":
        """Make a grid from a copy of a DataArray.

        Parameters
        ----------
        array : xarray.DataArray
            Its coordinates must be `lat` and `lon`, `latitude` and `longitude`, or `y` and `x`, in degrees.
        method, nodata : str
            As for `Grid`.

        Returns
        -------
        Grid
            With the array's attributes as `attrs`.

        Examples
        --------
        >>> import grs80
        >>> grs80.Grid.from_xarray(grs80.egm96().to_xarray())
        <Grid 721 x 1440, lat -90 to 90, lon -180 to 179.75, bilinear>
        """
        values, lat, lon, attrs = _xarray.from_data_array(array)
        return cls(values, lat, lon, method=method, nodata=nodata, attrs=attrs)

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw a map of the grid with Matplotlib. Gravity is shown in mGal.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default it is a new figure.
        **options
            Passed on to `imshow`.

        Returns
        -------
        matplotlib.axes.Axes
            The axes drawn on.

        Examples
        --------
        >>> import grs80
        >>> ax = grs80.egm96().plot(cmap="RdBu_r")
        """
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


def watch_attrs(grid: Grid, keys: tuple[str, ...]) -> tuple[ItemWatch, ...]:
    """For a kernel that was chosen by these attributes. The dict may be replaced as well as changed."""
    return ItemWatch(vars(grid), ("attrs",)), ItemWatch(grid.attrs, keys)


def origin_of(grid: Grid) -> FileIdentity | None:
    return grid._origin


def interpolation_of(grid: Grid) -> tuple[int, bool]:
    """The method, and whether to reweight beside holes, as the kernels take them."""
    return grid_core.Method[grid.method.upper()], grid.nodata == "reweight"


def surface_kernel(grid: Grid, deg: bool = True, reading: int = grid_core.Reading.SURFACE_HEIGHT) -> Kernel:
    """See LayeredGrid in _kernels/grids/surface.pxi."""
    key = deg, reading
    if (kernel := grid._kernels.get(key)) is None:
        settings = grid._rasters, *interpolation_of(grid), reading, deg
        kernel = grid._kernels[key] = with_narrow_twin("grids._grid_core", lambda core: core.GridKernel(*settings))
    return kernel
