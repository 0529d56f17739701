"""GNSS levelling: fit a geoid to benchmarks whose two heights are both known."""

import math
from typing import Any, Literal

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array, check_choice, check_pickle_format, is_masked
from grs80._dispatch.call import ANGLE, Call, Kernel, Signature, Values
from grs80._dispatch.containers import evaluate
from grs80._dispatch.domain import warn_caller
from grs80._dispatch.simd import core
from grs80._files import FilePath
from grs80.geoid.sources import as_geoid_grid
from grs80.grids.compiled import grid_core
from grs80.grids.grid import Grid, grid_of, rasters_of, surface_kernel
from grs80.grids.raster import Raster

# The kernel's corrector, and how many of its parameters are free.
_SURFACES = {
    "bias": (grid_core.Corrector.PLANE, 1),
    "plane": (grid_core.Corrector.PLANE, 3),
    "four-parameter": (grid_core.Corrector.FOUR_PARAMETER, 4),
}
# Benchmarks whose pattern is thinner than this, relative to its length, cannot fix a tilt across it.
_THINNEST = 1e-3
# Of a grid's notes, once it is fitted. Its vertical system, for one, is not.
_STILL_TRUE = ("ellipsoid", "tide_system", "horizontal_crs", "horizontal_datum")


class GeoidFit:
    """A geoid tied to benchmarks, as `fit_geoid` returns it. Pass it as `geoid=`.

    Attributes
    ----------
    residuals : ndarray
        h − H − N at each benchmark after the fit, in metres.
    rms : float
        The root mean square of the residuals, in metres.
    leave_one_out_rms : float
        The same with each benchmark predicted from the others: the error to expect at a new point.
    geoid : Grid
        The geoid that was fitted.
    surface : str
        What was added to it. With p the `parameters` and (lat₀, lon₀) the `centre`, "bias" is p₀;
        "plane" is p₀ + p₁ (lat − lat₀) + p₂ (lon − lon₀); and "four-parameter" is
        p₀ + p₁ cos lat cos lon + p₂ cos lat sin lon + p₃ sin lat.
    parameters : ndarray
        In metres, and for the plane's slopes in metres a degree.
    centre : tuple of float
        The benchmarks' mean latitude and longitude, in degrees.
    """

    geoid: Grid
    surface: str
    centre: tuple[float, float]
    parameters: Array
    residuals: Array
    rms: float
    leave_one_out_rms: float

    def __init__(self, **fields: Any) -> None:
        vars(self).update(fields)

    def to_grid(self) -> Grid:
        """The fitted geoid on the nodes of its grid, to be written and handed to PROJ or a receiver.

        A plane or a four-parameter surface holds only among the benchmarks, so `crop` a global grid to them. Other
        programs interpolate a file bilinearly, which on EGM96's 15′ nodes can be decimetres from its spline:
        `resample` it to about 1′ before you write it.

        Returns
        -------
        Grid
            The geoid's height plus the fitted surface, in metres.

        Examples
        --------
        >>> import grs80
        >>> fit = grs80.fit_geoid([46.1, 46.9], [7.2, 8.4], h=[550.3, 849.9], elevation=[500.0, 800.0])
        >>> fit.to_grid().crop(46, 47, 7, 9)
        <Grid 5 x 9, lat 46 to 47, lon 7 to 9, spline>
        """
        corrector = _corrector_kernel(_corrector(self.surface, self.centre, self.parameters))
        rasters = []
        for raster in rasters_of(self.geoid):
            values = np.empty(raster.stored.shape)
            for lat, row in zip(raster.lat, values, strict=True):
                core.run(corrector, (float(lat), raster.lon, row))
            values += raster.values
            rasters.append(Raster(values, raster.lat, raster.lon, lone_steps=raster.steps))
        kept = {key: value for key, value in self.geoid.attrs.items() if key in _STILL_TRUE}
        name = f"{self.geoid.attrs.get('name', 'geoid')} fitted to {np.isfinite(self.residuals).sum()} benchmarks"
        attrs = kept | {"name": name, "quantity": "geoid_height", "units": "m", "corrector": self.surface}
        return grid_of(rasters, self.geoid.method, self.geoid.nodata, attrs)

    def __repr__(self) -> str:
        return (
            f"<GeoidFit {self.surface} on {np.isfinite(self.residuals).sum()} benchmarks: rms {self.rms:.4f} m, "
            f"leave-one-out {self.leave_one_out_rms:.4f} m>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"format": 1, "fields": vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_format(self, state)
        vars(self).update(state["fields"])

    def __dask_tokenize__(self) -> Any:
        return self.geoid.__dask_tokenize__(), self.surface, self.centre, self.parameters.tolist()


def _corrector(surface: str, centre: tuple[float, float], parameters: Any) -> tuple[Any, ...]:
    return _SURFACES[surface][0], *centre, (*map(float, parameters), 0.0, 0.0, 0.0)[:4]


def _corrector_kernel(corrector: tuple[Any, ...]) -> Kernel:
    """The corrector alone, on no grid."""
    return grid_core.SurfaceKernel(
        (), grid_core.Method.BILINEAR, False, corrector, grid_core.Reading.SURFACE_HEIGHT, True
    )


def fitted_kernel(fit: GeoidFit, deg: bool, reading: int) -> Kernel:
    return surface_kernel(fit.geoid, deg, reading, _corrector(fit.surface, fit.centre, fit.parameters))


def fit_geoid(
    lat: Values,
    lon: Values,
    h: Values,
    elevation: Values,
    *,
    geoid: Grid | FilePath = "egm96",
    surface: Literal["bias", "plane", "four-parameter"] = "bias",
    deg: bool = True,
) -> GeoidFit:
    """Tie a geoid to a local height datum, by fitting a surface to h − H − N at benchmarks.

    It takes one benchmark more than the surface has parameters, so that the fit can be checked. A benchmark with a
    NaN or masked value is left out, and its residual is NaN.

    Parameters
    ----------
    lat, lon : array_like
        The benchmarks' geodetic latitudes and longitudes.
    h, elevation : array_like
        Their GNSS heights above the ellipsoid, and their levelled heights, in metres.
    geoid : str, path or Grid, default "egm96"
        The geoid to start from, as for `geoid_height`.
    surface : {"bias", "plane", "four-parameter"}, default "bias"
        What is added to the geoid: a constant, a tilted plane, or the effect of a shift of datum.
    deg : bool, default True
        Whether the angles are in degrees. Otherwise they are in radians.

    Returns
    -------
    GeoidFit
        The fitted geoid, with its residuals. Pass it as `geoid=`.

    References
    ----------
    Heiskanen and Moritz (1967), §5-9.

    Examples
    --------
    >>> import grs80
    >>> lat, lon = [-33.0, -33.5, -34.0], [150.0, 151.0, 150.2]
    >>> fit = grs80.fit_geoid(lat, lon, h=[100.0, 250.0, 40.0], elevation=[73.12, 225.46, 16.09])
    >>> round(fit.rms, 3)
    0.331
    """
    _, count = _SURFACES[check_choice("surface", surface, tuple(_SURFACES))]
    if isinstance(geoid, GeoidFit):
        raise TypeError("geoid is already a fit: pass its grid, fit.geoid")
    grid = as_geoid_grid(geoid)
    misfit, lat, lon = _benchmarks(grid, lat, lon, h, elevation, deg)
    known = np.isfinite(misfit)
    if known.sum() <= count:
        raise ValueError(f"surface={surface!r} needs at least {count + 1} benchmarks, and there are {known.sum()}")
    lat, lon = lat[known], lon[known]
    centre = float(lat.mean()), float(np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean())))
    _check_pattern(lat, lon, surface)
    _warn_if_swapped(misfit[known], np.asarray(grid.interpolate(lat, lon)))

    # Each column of the design is the kernel's own corrector with one parameter set to 1.
    design = np.empty((count, lat.size))
    for unit, column in zip(np.eye(count), design, strict=True):
        core.run(_corrector_kernel(_corrector(surface, centre, unit)), (lat, lon, column))
    q, r = np.linalg.qr(design.T)
    projection = q.T @ misfit[known]
    residuals = np.full(misfit.shape, np.nan)
    residuals[known] = misfit[known] - q @ projection
    # Leaving a point out divides its residual by 1 - leverage (Allen's PRESS); at 0 the others cannot predict it.
    slack = 1 - (q * q).sum(axis=1)
    return GeoidFit(
        geoid=grid,
        surface=surface,
        centre=centre,
        parameters=np.linalg.solve(r, projection),
        residuals=residuals,
        rms=_rms(residuals[known]),
        leave_one_out_rms=_rms(residuals[known] / slack) if slack.min() > 1e-10 else math.inf,
    )


def _rms(values: Array) -> float:
    return math.sqrt(np.mean(values**2))


def _benchmarks(grid: Grid, lat: Values, lon: Values, h: Values, elevation: Values, deg: bool) -> list[Array]:
    """h − H − N, and latitude and longitude in degrees, paired by the same rules as in any point function."""
    signature = Signature("fit_geoid", ("lat", "lon", "h", "elevation"), ("misfit", "lat", "lon"), ("m", ANGLE, ANGLE))
    call = Call(surface_kernel, (grid, deg, int(grid_core.Reading.BENCHMARK_MISFIT)), deg, signature, strict=True)
    results = evaluate(call, (lat, lon, h, elevation), None, 1)
    return [
        np.atleast_1d(as_float_array("lat", each) if is_masked(each) else np.asarray(each, float)) for each in results
    ]


def _warn_if_swapped(misfit: Array, geoid_height: Array) -> None:
    """A local datum may have any offset, so only one that a swap would remove is suspect."""
    offset, if_swapped = (float(np.median(abs(each))) for each in (misfit, misfit + 2 * geoid_height))
    if offset > 5 and if_swapped < offset / 5:
        warn_caller(f"the benchmarks are {offset:.0f} m off the geoid. Are h and elevation swapped?", UserWarning)


def _check_pattern(lat: Array, lon: Array, surface: str) -> None:
    if surface == "bias":
        return
    phi, lam = np.radians(lat), np.radians(lon)
    on_sphere = np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=1)
    length, width, depth = np.linalg.svd(on_sphere - on_sphere.mean(axis=0), compute_uv=False) / math.sqrt(lat.size)
    # A line in latitude and longitude, such as a parallel, is curved on the sphere.
    flat = np.stack([phi, np.angle(np.exp(1j * (lam - lam[0]))) * np.cos(phi.mean())], axis=1)
    flat_width = np.linalg.svd(flat - flat.mean(axis=0), compute_uv=False)[1] / math.sqrt(lat.size)
    if length < 1e-9 or min(width, flat_width) < _THINNEST * length:
        raise ValueError(f"the benchmarks lie on one line or point, which cannot fix surface={surface!r}: use 'bias'")
    if surface == "four-parameter" and depth < max(_THINNEST * length**2, 1e-12):
        raise ValueError(
            "the benchmarks lie on one circle or too close together to fix surface='four-parameter': use 'plane'"
        )
