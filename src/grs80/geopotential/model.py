"""A spherical-harmonic model of a body's gravity field."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import (
    Array,
    as_float_array,
    check_choice,
    check_flag,
    check_number,
    check_pickle_format,
)
from grs80._dispatch.call import ANGLE, Call, Kernel, Signature, Values
from grs80._dispatch.domain import report_unusual_points
from grs80._dispatch.functions import point_function
from grs80._dispatch.threads import check_threads, progress_bar
from grs80.catalog import GRS80, as_ellipsoid
from grs80.coordinates import Ecef
from grs80.ellipsoid import Ellipsoid
from grs80.geopotential._parallels import synthesise_grid
from grs80.geopotential._quantities import QUANTITIES, check_quantities
from grs80.geopotential._request import (
    Request,
    acceleration_kernel,
    is_same_body,
    quantity_kernel,
)
from grs80.geopotential._tolerance import interpolated_parts
from grs80.geopotential.coefficients import MAX_DEGREE, TIDE_SYSTEMS, Coefficients, GeoidRule
from grs80.grids.grid import grid_holding
from grs80.grids.raster import Raster, regular_axis

# The permanent tide's own share of C̄20, A0 H0 (IERS Conventions 2010 §6.2.2). The Earth's yielding adds k times it.
_PERMANENT_TIDE = 4.4228e-8 * -0.31460
_STORED = ("c", "s", "gm", "radius", "tide_system", "name")


class GravityModel:
    """A gravitational potential as fully normalised coefficients `c[n, m]` and `s[n, m]`, to degree 10800 at most.

    `gm` is in m³/s² and `radius` in metres. `tide_system` is "tide_free", "zero_tide", "mean_tide" or None if
    unknown. The coefficients are copied, and the model is immutable. `read_model` makes one from a file.

    >>> c = np.zeros((3, 3))
    >>> c[0, 0], c[2, 0] = 1, -484.165e-6
    >>> model = GravityModel(c, 0 * c, gm=3.986004415e14, radius=6378136.3)
    >>> round(model.evaluate("gravity", 45, 7), 3)
    9.806
    """

    c: Array
    s: Array
    gm: float
    radius: float
    max_degree: int
    tide_system: str | None
    name: str
    _coefficients: Coefficients
    _cache: dict[Any, Any]

    def __init__(
        self, c: Values, s: Values, *, gm: float, radius: float, tide_system: str | None = None, name: str = ""
    ) -> None:
        if tide_system is not None:
            check_choice("tide_system", tide_system, TIDE_SYSTEMS)
        if not isinstance(name, str):
            raise TypeError(f"name must be text, not {type(name).__name__}")
        gm, radius = check_number("gm", gm, positive=True), check_number("radius", radius, positive=True)
        c, s = _triangle("c", c), _triangle("s", s)
        if c.shape != s.shape:
            raise ValueError(f"c goes to degree {len(c) - 1}, but s to {len(s) - 1}")
        self._adopt(Coefficients(c, s, gm, radius, tide_system, name))

    def _adopt(self, coefficients: Coefficients) -> None:
        coefficients.c.flags.writeable = coefficients.s.flags.writeable = False
        vars(self).update({name: getattr(coefficients, name) for name in (*_STORED, "max_degree")})
        vars(self).update(_coefficients=coefficients, _cache={})

    @point_function("lat lon h", "")
    def evaluate(
        self,
        quantity: str | Sequence[str],
        lat: Values,
        lon: Values,
        h: Values = 0,
        *,
        min_degree: int = 0,
        max_degree: int | None = None,
        tolerance: float | Mapping[str, float] | None = None,
        ellipsoid: Ellipsoid | str = GRS80,
        deg: bool = True,
        out: Any = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> Call:
        """A quantity at points, in SI units. A sequence of quantities gives a dict, from one pass.

        The quantities are "gravitational_potential", "potential", "disturbing_potential", "gravitation", "gravity",
        "height_anomaly", "gravity_disturbance", "gravity_anomaly", "gravity_disturbance_sa", "gravity_anomaly_sa",
        "second_r_derivative", "deflection_north", "deflection_east" and, for a model from an `.egm` file,
        "geoid_height". `ellipsoid` places the points and gives the normal field.

        With `tolerance`, in the quantity's unit, many points are interpolated from grids, far faster and within
        that tolerance. A point's result may then depend, within it, on the other points. Several quantities can
        each have their own, in a dict. `progress` shows a bar.
        """
        request = self._request(quantity, ellipsoid, min_degree, max_degree, deg)
        names = request.quantities
        adapt = None if tolerance is None else functools.partial(_interpolated, _tolerances(tolerance, names))
        units = tuple(QUANTITIES[name].unit for name in names)
        name, result_type = names[0] if len(names) == 1 else "evaluate", None if isinstance(quantity, str) else dict
        signature = Signature(name, ("lat", "lon", "h"), names, units, result_type)
        self._kernel(request)  # so that lazy inputs do not put off an error
        return Call(
            GravityModel._kernel, (self, request), deg, signature, check_flag("progress", progress), adapt=adapt
        )

    def grid(
        self,
        quantity: str | Sequence[str],
        lat: Values,
        lon: Values,
        h: float = 0,
        *,
        min_degree: int = 0,
        max_degree: int | None = None,
        ellipsoid: Ellipsoid | str = GRS80,
        deg: bool = True,
        threads: int | None = None,
        progress: bool = False,
    ) -> Any:
        """A quantity as a `Grid` on the evenly spaced axes `lat` and `lon`, at one height. Several give a dict.

        It is far faster than `evaluate` at the same nodes, and agrees with it to rounding.
        """
        request = self._request(quantity, ellipsoid, min_degree, max_degree, deg)
        if np.ndim(h):
            raise ValueError("h must be one height: for a surface, use evaluate with a tolerance")
        h, per_degree = check_number("h", h), 1 if deg else math.pi / 180
        lat, lon = (np.sort(regular_axis(name, axis)) / per_degree for name, axis in (("lat", lat), ("lon", lon)))
        kernel = quantity_kernel(self._coefficients, request, given=True)
        tables = [np.empty((lat.size, lon.size)) for _ in request.quantities]
        rasters = [Raster(table, lat, lon) for table in tables]
        lat, tallies = rasters[0].lat, []

        def finish(row: int, parts: Sequence[Array]) -> None:
            if tally := kernel.run([float(lat[row] * per_degree), 0.0, h, *parts, *(table[row] for table in tables)]):
                tallies.append(tally)

        with progress_bar(check_flag("progress", progress), lat.size, " rows") as advance:
            synthesise_grid(kernel, (lat, lon), h, finish, check_threads(threads), advance)
        if tallies:
            report_unusual_points(
                Call(GravityModel._kernel, (self, request), deg, Signature("grid", (), (), ())), tallies, tables[0].size
            )
        grids = {
            name: grid_holding(raster, self._attrs(name, request, h))
            for name, raster in zip(request.quantities, rasters, strict=True)
        }
        return grids[quantity] if isinstance(quantity, str) else grids

    @point_function("x y z", "m s-2", Ecef)
    def acceleration(
        self,
        x: Values,
        y: Values,
        z: Values,
        *,
        min_degree: int = 0,
        max_degree: int | None = None,
        out: Any = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> Call:
        """The gravitational acceleration in the body-fixed frame, in m/s², with no centrifugal part."""
        settings = self, self._coefficients.checked_degrees(min_degree, max_degree)
        return Call(GravityModel._kernel, settings, progress=check_flag("progress", progress))

    def with_tide_system(self, tide_system: str, *, love_number: float = 0.3) -> "GravityModel":
        """The same model of the Earth with C̄20 in the system "tide_free", "zero_tide" or "mean_tide".

        `love_number` is the k with which the tide-free model was made.
        """
        check_choice("tide_system", tide_system, TIDE_SYSTEMS)
        k = check_number("love_number", love_number)
        if tide_system == self.tide_system:
            return self
        if self.tide_system is None:
            raise ValueError("the model's own tide system is unknown: state it, as tide_system= to GravityModel")
        if self.max_degree < 2 or not is_same_body(self._coefficients, GRS80):
            raise ValueError("the permanent tide is known here for the Earth only, and needs degree 2")
        shares = dict(zip(TIDE_SYSTEMS, (0, k, 1 + k), strict=True))
        c = self.c.copy(order="F")
        c[2, 0] += (shares[tide_system] - shares[self.tide_system]) * _PERMANENT_TIDE
        return model_of(self._coefficients._replace(c=c, tide_system=tide_system), type(self))

    def _request(self, quantity: Any, ellipsoid: Any, min_degree: Any, max_degree: Any, deg: Any) -> Request:
        degrees = self._coefficients.checked_degrees(min_degree, max_degree)
        return Request(check_quantities(quantity), as_ellipsoid(ellipsoid), *degrees, check_flag("deg", deg))

    def _kernel(self, wanted: Request | tuple[int, int]) -> Kernel:
        # The last one is kept, for loops over single points.
        known, kernel = self._cache.get("kernel", (None, None))
        if known != wanted:
            kernel = (
                quantity_kernel(self._coefficients, wanted)
                if isinstance(wanted, Request)
                else acceleration_kernel(self._coefficients, wanted)
            )
            self._cache["kernel"] = wanted, kernel
        return kernel  # type: ignore[no-any-return]

    def _attrs(self, quantity: str, request: Request, h: float) -> dict[str, Any]:
        unit = QUANTITIES[quantity].unit
        rule = self._coefficients.geoid
        ellipsoid = rule.ellipsoid if quantity == "geoid_height" and rule else request.ellipsoid
        return {
            "quantity": quantity,
            "units": unit if unit != ANGLE else "degrees" if request.deg else "radians",
            "model": self.name,
            "min_degree": request.min_degree,
            "max_degree": request.max_degree,
            "h": h,
            "ellipsoid": ellipsoid.name or repr(ellipsoid),
            "tide_system": self.tide_system or "unknown",
        }

    def __repr__(self) -> str:
        return (
            f"<GravityModel {self.name!r} to degree {self.max_degree}, gm {self.gm:.12g}, radius {self.radius:.12g}, "
            f"{self.tide_system or 'unknown tide system'}>"
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"cannot set {name}: a model is immutable")

    def __getstate__(self) -> dict[str, Any]:
        # Stored pickles depend on these keys.
        state = {key: getattr(self, key) for key in _STORED}
        return state | {"format": 1, "geoid": self._coefficients.geoid and tuple(self._coefficients.geoid)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_format(self, state)
        geoid = state["geoid"] and GeoidRule(state["geoid"][0], *map(_native, state["geoid"][1:]))
        c, s = _native(state["c"]), _native(state["s"])
        self._adopt(Coefficients(c, s, state["gm"], state["radius"], state["tide_system"], state["name"], geoid))

    def __dask_tokenize__(self) -> Any:
        if "token" not in self._cache:
            from dask.base import tokenize

            self._cache["token"] = tokenize(self.__getstate__())
        return "grs80.GravityModel", self._cache["token"]


def model_of(coefficients: Coefficients, kind: type[GravityModel] = GravityModel) -> GravityModel:
    """A model around checked coefficients, without a copy."""
    model = kind.__new__(kind)
    model._adopt(coefficients)
    return model


def coefficients_of(model: GravityModel) -> Coefficients:
    return model._coefficients


def _interpolated(tolerances: Mapping[str, float], call: Call, *points: Any) -> Any:
    model, request = call.settings
    return interpolated_parts(coefficients_of(model), request, tolerances, call.progress, *points)


def _native(array: Array) -> Array:
    return np.require(array, np.float64, ["F", "A"])


def _triangle(name: str, given: Values) -> Array:
    shape = np.shape(given)
    if len(shape) != 2 or not 0 < shape[1] <= shape[0]:
        raise ValueError(f"{name} must be indexed [degree, order], with no more orders than degrees, not {shape}")
    if shape[0] > MAX_DEGREE + 1:
        raise ValueError(f"{name} goes to degree {shape[0] - 1}, past the limit of {MAX_DEGREE}")
    square = np.zeros((shape[0], shape[0]), order="F")
    square[:, : shape[1]] = as_float_array(name, given)
    for order, column in enumerate(square.T):
        if not np.isfinite(column).all():
            raise ValueError(f"{name} must be finite, and is not at order {order}")
        if column[:order].any():
            raise ValueError(f"{name} has an order, {order}, above its degree: it must be {name}[n, m] (transposed?)")
    return square


def _tolerances(tolerance: Any, names: tuple[str, ...]) -> dict[str, float]:
    given = tolerance if isinstance(tolerance, Mapping) else dict.fromkeys(names, tolerance)
    if set(given) != set(names):
        raise ValueError(f"tolerance must have one entry for each of {', '.join(names)}")
    return {name: check_number("tolerance", given[name], positive=True) for name in names}
