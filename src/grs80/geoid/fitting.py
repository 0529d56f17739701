"""GNSS levelling: fit a geoid to benchmarks whose two heights are both known."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from grs80._dispatch.arguments import Array, as_float_array, is_masked
from grs80._dispatch.call import ANGLE, Call, Kernel, Signature, Values
from grs80._dispatch.containers import evaluate
from grs80._dispatch.domain import warn_caller
from grs80._dispatch.functions import TypedAs, point_function
from grs80._dispatch.options import check_choice, check_number, check_pickle_format
from grs80._dispatch.simd import core
from grs80._engine import ArrayWatch, Cause, ItemWatch, Watch
from grs80._files import FilePath
from grs80.errors import with_advice
from grs80.geoid._corrector import Corrector, ErrorModel, Solution
from grs80.geoid._fitted_grid import Limits, around, fine_rasters, on_axes
from grs80.geoid._least_squares import fit_least_squares, why_unfixable
from grs80.geoid._patches import PatchTree
from grs80.geoid._statistics import much_smaller, rms
from grs80.geoid.sources import as_geoid_grid
from grs80.grids.compiled import grid_core
from grs80.grids.grid import Grid, grid_of, rasters_of, surface_kernel
from grs80.grids.raster import Raster

if TYPE_CHECKING:
    from grs80.geoid import _overloads  # noqa: F401

# From the simplest surface on. Each takes one benchmark more than it has parameters, so that the fit can be checked,
# but for a bias, which is of use even unchecked.
FEWEST_BENCHMARKS = {"bias": 1, "plane": 4, "four-parameter": 5, "collocation": 5}
# Of a grid's notes, once it is fitted. Its vertical system, for one, is not.
_STILL_TRUE = ("ellipsoid", "tide_system", "horizontal_crs", "horizontal_datum")
_READINGS = {"geoid_height": grid_core.Reading.SURFACE_HEIGHT, "uncertainty": grid_core.Reading.UNCERTAINTY}


class GeoidFit:
    """A geoid tied to benchmarks, as `fit_geoid` returns it. Pass it as `geoid=`.

    Using it where it is far less certain than among its benchmarks gives a `UserWarning`.

    Attributes
    ----------
    residuals : ndarray
        h − H − N at each benchmark after the fit, in metres.
    rms : float
        The root mean square of the residuals, in metres.
    leave_one_out_rms : float
        The same with each benchmark predicted from the others: the error to expect at a new point among them. It is
        NaN for a single benchmark.
    geoid : Grid
        The geoid that was fitted.
    surface : str
        What was added to it. With p the `parameters` and (lat₀, lon₀) the `centre`, "bias" is p₀;
        "plane" is p₀ + p₁ (lat − lat₀) + p₂ (lon − lon₀); and "four-parameter" is
        p₀ + p₁ cos lat cos lon + p₂ cos lat sin lon + p₃ sin lat. "collocation" is p₀ and a signal whose covariance at
        the distance d is p₁² (1 + d/p₂) exp(−d/p₂); p₃ is the standard deviation of the benchmarks' noise.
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
    # A pickle of format 1 has none of these. The benchmarks are rows of latitudes, longitudes and misfits.
    _benchmarks: Array | None = None
    _outliers: Array | None = None
    _errors: ErrorModel | None = None
    _patches: PatchTree | None = None

    def __init__(self, **fields: Any) -> None:
        vars(self).update(fields)

    @property
    def outliers(self) -> Array:
        """True for each benchmark that the others contradict. They are in the fit: leave them out, and fit again."""
        if self._outliers is None:
            raise _lacks_benchmarks("outliers")
        return self._outliers

    @TypedAs["_overloads.Uncertainty"]()
    @point_function("lat lon", "m")
    def uncertainty(
        self, lat: Values, lon: Values, *, deg: bool = True, out: Any = None, threads: int | None = None
    ) -> Call:
        """One standard deviation of the fitted N. About 95% of errors are within 1.96 of it.

        Collocation tells the benchmarks' noise, up to 5 cm, from the geoid's error, and leaves it out. The other
        surfaces cannot, and count it in. Beyond the benchmarks an error of at least 1 mm a kilometre is added, up to
        1 m. That is an assumption, and a coarse geoid in mountains does far worse. A single benchmark gives NaN.

        Parameters
        ----------
        lat, lon : float or array_like
            Geodetic latitude and longitude.

        Returns
        -------
        float or ndarray
            The standard deviation, in metres.

        References
        ----------
        Moritz (1980), Advanced Physical Geodesy.

        Examples
        --------
        >>> import grs80
        >>> lat, lon = [47.21, 47.48, 47.35, 47.12, 47.55, 47.30], [8.31, 8.42, 8.77, 8.69, 8.85, 8.12]
        >>> n = [47.937, 47.847, 47.249, 47.809, 47.280, 48.054]
        >>> fit = grs80.fit_geoid(lat, lon, geoid_height=n, surface="plane")
        >>> fit.uncertainty([47.3, 46.0], [8.5, 7.0]).round(2)
        array([0.03, 0.18])
        """
        if self._errors is None:
            raise _lacks_benchmarks("uncertainty")
        hint = _no_error_figure if math.isnan(self.leave_one_out_rms) else None
        reading = int(grid_core.Reading.UNCERTAINTY)
        return Call(fitted_kernel, (self, deg, reading), deg, hint=hint, watches=watches_of(self))

    def better_surface(self) -> tuple[str, float] | None:
        """Try the other surfaces on the same benchmarks, and name one that would do much better.

        That is a leave-one-out error smaller by a fifth, and among few benchmarks by more, since it could be chance.

        Returns
        -------
        tuple of str and float, or None
            The surface, and its leave-one-out error in metres.

        References
        ----------
        Cressie (1993), on cross-validation.

        Examples
        --------
        >>> import grs80
        >>> lat, lon = [47.21, 47.48, 47.35, 47.12, 47.55, 47.30], [8.31, 8.42, 8.77, 8.69, 8.85, 8.12]
        >>> n = grs80.geoid_height(lat, lon) + lat - 47
        >>> grs80.fit_geoid(lat, lon, geoid_height=n, surface="bias").better_surface()[0]
        'plane'
        """
        lat, lon, misfit = self._benchmarks_for("better_surface")
        best = self.surface, self.leave_one_out_rms
        for surface, fewest in FEWEST_BENCHMARKS.items():
            if surface == self.surface or misfit.size <= fewest or why_unfixable(surface, lat, lon):
                continue
            if surface == "collocation":
                from grs80.geoid.collocation.solving import Collocation

                error = rms(Collocation(lat, lon, misfit).left_out)
            else:
                error = fit_least_squares(surface, self.centre, lat, lon, misfit).leave_one_out_rms
            best = (surface, error) if much_smaller(error, best[1], misfit.size) else best
        return None if best[0] == self.surface else best

    def to_grid(
        self,
        region: Literal["benchmarks"] | Sequence[float] | None = None,
        *,
        quantity: Literal["geoid_height", "uncertainty"] = "geoid_height",
    ) -> Grid:
        """The fitted geoid as a grid, to be written and handed to PROJ or a receiver.

        With a `region`, the nodes are so close that bilinear interpolation, which those use, is within 1 mm of the fit.
        A geoid with values where the fit is far less certain than among its benchmarks comes with a `UserWarning`.

        Parameters
        ----------
        region : "benchmarks" or sequence of float, optional
            "benchmarks" reaches up to about half a degree past them, and has no values where the fit is far less
            certain. South, north, west and east, in degrees, give values throughout. Without a region, collocation
            takes "benchmarks", and the other surfaces take all the geoid's own nodes, with its `method`.
        quantity : {"geoid_height", "uncertainty"}, default "geoid_height"
            The fitted N, or its standard deviation on the same nodes.

        Returns
        -------
        Grid
            In metres.

        Examples
        --------
        >>> import grs80
        >>> fit = grs80.fit_geoid([46.1, 46.9], [7.2, 8.4], h=[550.3, 849.9], elevation=[500.0, 800.0])
        >>> fit.to_grid((46, 47, 7, 9))
        <Grid 121 x 241, lat 46 to 47, lon 7 to 9, bilinear>
        """
        reading = _READINGS[check_choice("quantity", quantity, tuple(_READINGS))]
        is_geoid, corrector = quantity == "geoid_height", self._corrector()
        if not is_geoid and self._benchmarks_for("uncertainty").shape[1] == 1:
            raise ValueError("a single benchmark gives no error figure, so there is no uncertainty to make a grid of")
        if region is None and self.surface != "collocation":
            method, nodata = self.geoid.method, self.geoid.nodata
            rasters = _on_own_nodes(self.geoid, corrector, reading)
        else:
            method, nodata = "bilinear", "strict"
            rasters = self._fine_rasters("benchmarks" if region is None else region, reading)
        if is_geoid and not isinstance(region, str):
            _warn_of_far_nodes(corrector, rasters)
        kept = {key: value for key, value in self.geoid.attrs.items() if key in _STILL_TRUE}
        name = f"{self.geoid.attrs.get('name', 'geoid')} fitted to {np.isfinite(self.residuals).sum()} benchmarks"
        attrs = kept | {"name": name, "quantity": "geoid_height", "units": "m", "corrector": self.surface}
        if not is_geoid:
            attrs |= {"name": f"uncertainty of {name}", "quantity": "geoid_uncertainty"}
        return grid_of(rasters, method, nodata, attrs)

    def _fine_rasters(self, region: str | Sequence[float], reading: int) -> list[Raster]:
        if isinstance(region, str):
            check_choice("region", region, ("benchmarks",))
            benchmarks = self._benchmarks_for("to_grid('benchmarks')")[:2]
            limits, limit = around(*benchmarks), self._errors.limit if self._errors else math.inf
        else:
            benchmarks = np.empty((2, 0)) if self._benchmarks is None else self._benchmarks[:2]
            limits, limit = _limits_of(region), math.inf
        return fine_rasters(self.geoid, self._corrector(), benchmarks, limits, limit, reading)

    def _corrector(self) -> Corrector:
        return Corrector(self.surface, self.centre, self.parameters, self._errors, self._patches)

    def _benchmarks_for(self, purpose: str) -> Array:
        if self._benchmarks is None:
            raise _lacks_benchmarks(purpose)
        return self._benchmarks

    def __repr__(self) -> str:
        if math.isnan(self.leave_one_out_rms):
            return f"<GeoidFit {self.surface} on 1 benchmark: no error figure>"
        return (
            f"<GeoidFit {self.surface} on {np.isfinite(self.residuals).sum()} benchmarks: rms {self.rms:.4f} m, "
            f"leave-one-out {self.leave_one_out_rms:.4f} m>"
        )

    def __getstate__(self) -> dict[str, Any]:
        # Stored pickles depend on these keys, and name no private class.
        fields = {name: value for name, value in vars(self).items() if name not in ("_errors", "_patches")}
        errors, patches = self._errors and self._errors._asdict(), self._patches and self._patches.state()
        return {"format": 2, "fields": fields, "errors": errors, "patches": patches}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] != 2:
            check_pickle_format(self, state)
        vars(self).update(state["fields"])
        if state.get("errors"):
            self._errors = ErrorModel(**state["errors"])
        if state.get("patches"):
            self._patches = PatchTree(**state["patches"])

    def __dask_tokenize__(self) -> Any:
        from dask.base import tokenize

        settings = self.surface, self.centre, list(map(float, self.parameters))
        return self.geoid.__dask_tokenize__(), settings, tokenize(self._benchmarks)


def _lacks_benchmarks(purpose: str) -> ValueError:
    return ValueError(
        f"{purpose} needs the benchmarks, and this fit was pickled by an earlier grs80, which did not keep them. "
        "It still gives heights. For more, run fit_geoid on the benchmarks again"
    )


def _no_error_figure(_call: Call, _inputs: Sequence[Array]) -> str:
    return ". A single benchmark gives no error figure"


def _limits_of(region: Sequence[float]) -> Limits:
    if np.shape(region) != (4,):
        raise ValueError(f"region must be 'benchmarks', or south, north, west and east in degrees, not {region!r}")
    south, north, west, east = (check_number("region", each) for each in region)
    return south, north, west, east


def _on_own_nodes(geoid: Grid, corrector: Corrector, reading: int) -> list[Raster]:
    rasters = []
    for raster in rasters_of(geoid):
        values = on_axes(corrector.kernel(None, True, reading), raster.lat, raster.lon)
        if reading == grid_core.Reading.UNCERTAINTY:
            values[np.isnan(raster.values)] = np.nan
        else:
            values += raster.values
        rasters.append(Raster(values, raster.lat, raster.lon, lone_steps=raster.steps))
    return rasters


def _warn_of_far_nodes(corrector: Corrector, rasters: Sequence[Raster]) -> None:
    kernel, far, total = corrector.kernel(None), 0, 0
    for raster in rasters:
        for lat, row in zip(raster.lat.tolist(), raster.stored, strict=True):
            lon = raster.lon[np.isfinite(row)]
            tally = core.run(kernel, (lat, lon, np.empty(lon.size)))
            far, total = far + (tally[Cause.FAR_FROM_BENCHMARKS] if tally else 0), total + lon.size
    if far:
        doubt = f"{far} of the grid's {total} values lie where the fit is far less certain than among its benchmarks. "
        python, shell = "to_grid('benchmarks') leaves those out", "Without --region they are left out"
        warn_caller(with_advice(UserWarning(doubt), python=python, shell=shell))


def fitted_kernel(fit: GeoidFit, deg: bool, reading: int) -> Kernel:
    return fit._corrector().kernel(fit.geoid, deg, reading)


def watches_of(fit: GeoidFit) -> tuple[Watch, ...]:
    """Whatever a user could change that would make the fit's kernel wrong."""
    parameters = fit.parameters
    is_watchable = type(parameters) is np.ndarray and parameters.dtype == np.float64 and parameters.ndim == 1
    attributes = ItemWatch(vars(fit), ("geoid", "surface", "centre", "parameters"))
    return attributes, ArrayWatch(parameters) if is_watchable else Watch()


def fit_geoid(
    lat: Values,
    lon: Values,
    h: Values = None,
    elevation: Values = None,
    *,
    geoid_height: Values = None,
    geoid: Grid | FilePath = "egm96",
    surface: Literal["bias", "plane", "four-parameter", "collocation"] = "bias",
    deg: bool = True,
) -> GeoidFit:
    """Tie a geoid to a local height datum, by fitting a surface to h − H − N at benchmarks.

    A bias takes one benchmark, and two for an error figure. A plane takes four, and the other surfaces five. A
    benchmark with a NaN or masked value is left out, and its residual is NaN.

    Parameters
    ----------
    lat, lon : array_like
        The benchmarks' geodetic latitudes and longitudes.
    h, elevation : array_like
        Their GNSS heights above the ellipsoid, and their levelled heights, in metres.
    geoid_height : array_like, optional
        In place of those two, their difference h − H: the benchmarks' own N, in metres.
    geoid : str, path or Grid, default "egm96"
        The geoid to start from, as for `geoid_height`.
    surface : {"bias", "plane", "four-parameter", "collocation"}, default "bias"
        What is added to the geoid: a constant, a tilted plane, the effect of a shift of datum, or a smooth surface
        that follows the benchmarks as far as their noise allows, and chooses its own parameters.
    deg : bool, default True
        Whether the angles are in degrees. Otherwise they are in radians.

    Returns
    -------
    GeoidFit
        The fitted geoid, with its residuals, outliers and uncertainty. Pass it as `geoid=`.

    References
    ----------
    Heiskanen and Moritz (1967), §5-9. For collocation, Moritz (1980), Advanced Physical Geodesy.

    Examples
    --------
    >>> import grs80
    >>> lat, lon = [-33.0, -33.5, -34.0], [150.0, 151.0, 150.2]
    >>> fit = grs80.fit_geoid(lat, lon, h=[100.0, 250.0, 40.0], elevation=[73.12, 225.46, 16.09])
    >>> round(fit.rms, 3)
    0.331
    """
    fewest = FEWEST_BENCHMARKS[check_choice("surface", surface, tuple(FEWEST_BENCHMARKS))]
    if isinstance(geoid, GeoidFit):
        raise TypeError("geoid is already a fit: pass its grid, fit.geoid")
    if [each is not None for each in (h, elevation, geoid_height)] not in ([True, True, False], [False, False, True]):
        raise TypeError("fit_geoid needs either both h and elevation, or geoid_height")
    grid = as_geoid_grid(geoid)
    if geoid_height is not None:
        h, elevation = geoid_height, 0
    misfit, lat, lon = _benchmarks(grid, lat, lon, h, elevation, deg)
    known = np.isfinite(misfit)
    if known.sum() < fewest:
        needed = f"at least {fewest} benchmarks" if fewest > 1 else "a benchmark"
        raise ValueError(f"surface={surface!r} needs {needed}, and there are {known.sum()}")
    lat, lon, misfit = benchmarks = np.stack([lat[known], lon[known], misfit[known]])
    centre = float(lat.mean()), float(np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean())))
    if objection := why_unfixable(surface, lat, lon):
        raise ValueError(objection)
    question = "Are h and elevation swapped?" if geoid_height is None else "Is geoid_height h − H, and not H − h?"
    _warn_if_reversed(misfit, np.asarray(grid.interpolate(lat, lon)), question)

    solution = _solve(surface, centre, lat, lon, misfit)
    residuals, outliers = np.full(known.shape, np.nan), np.zeros(known.shape, bool)
    residuals[known], outliers[known] = solution.residuals, solution.outliers
    return GeoidFit(
        geoid=grid,
        surface=surface,
        centre=centre,
        parameters=solution.parameters,
        residuals=residuals,
        rms=rms(solution.residuals),
        leave_one_out_rms=solution.leave_one_out_rms,
        _benchmarks=benchmarks,
        _outliers=outliers,
        _errors=solution.errors,
        _patches=solution.patches,
    )


def _solve(surface: str, centre: tuple[float, float], lat: Array, lon: Array, misfit: Array) -> Solution:
    if surface != "collocation":
        return fit_least_squares(surface, centre, lat, lon, misfit)
    from grs80.geoid.collocation.solving import Collocation

    solution, fitted = Collocation(lat, lon, misfit).solve(), np.empty(misfit.size)
    # The residuals are those of the patches, which is what every later call reads.
    corrector = Corrector(surface, centre, solution.parameters, solution.errors, solution.patches)
    core.run(corrector.kernel(None), (lat, lon, fitted))
    return solution._replace(residuals=misfit - fitted)


def _benchmarks(grid: Grid, lat: Values, lon: Values, h: Values, elevation: Values, deg: bool) -> list[Array]:
    """h − H − N, and latitude and longitude in degrees, paired by the same rules as in any point function."""
    signature = Signature("fit_geoid", ("lat", "lon", "h", "elevation"), ("misfit", "lat", "lon"), ("m", ANGLE, ANGLE))
    call = Call(surface_kernel, (grid, deg, int(grid_core.Reading.BENCHMARK_MISFIT)), deg, signature, strict=True)
    results = evaluate(call, (lat, lon, h, elevation), None, 1)
    return [
        np.atleast_1d(as_float_array("lat", each) if is_masked(each) else np.asarray(each, float)) for each in results
    ]


def _warn_if_reversed(misfit: Array, geoid_height: Array, question: str) -> None:
    """A local datum may have any offset, so only one that a swap would remove is suspect."""
    offset, if_swapped = (float(np.median(abs(each))) for each in (misfit, misfit + 2 * geoid_height))
    if offset > 5 and if_swapped < offset / 5:
        warn_caller(f"the benchmarks are {offset:.0f} m off the geoid. {question}", UserWarning)
