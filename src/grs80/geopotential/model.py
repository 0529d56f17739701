"""A spherical-harmonic model of a body's gravity field."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._dispatch.call import Call, Kernel, Result, Signature, Values
from grs80._dispatch.functions import TypedAs, describe_shared_options, point_function
from grs80._dispatch.options import check_choice, check_flag, check_number, check_pickle_format
from grs80._dispatch.threads import check_threads, progress_bar
from grs80.catalog import GRS80, as_ellipsoid
from grs80.coordinates import Ecef
from grs80.ellipsoid import Ellipsoid
from grs80.geopotential._grids import grids_of
from grs80.geopotential._kernel_setup import (
    Evaluation,
    acceleration_kernel,
    quantity_kernel,
    recurrence_table,
    tensor_kernel,
)
from grs80.geopotential._quantities import QUANTITIES, Quantity, check_quantities
from grs80.geopotential._tides import in_tide_system
from grs80.geopotential._tolerance import checked_tolerances, interpolated_parts
from grs80.geopotential.coefficients import (
    TIDE_SYSTEMS,
    Coefficients,
    GeoidRule,
    TideSystem,
    checked_triangle,
    degree_variances,
)
from grs80.grids.raster import regular_axis

if TYPE_CHECKING:
    from grs80.geopotential import _overloads  # noqa: F401

_STORED = ("c", "s", "gm", "radius", "tide_system", "name")


class EcefTensor(NamedTuple, Generic[Result]):
    """The second derivatives of the gravitational potential along the body-fixed axes, in 1/s²."""

    xx: Result
    xy: Result
    xz: Result
    yy: Result
    yz: Result
    zz: Result


class GravityModel:
    """A body's gravitational potential, as a series of spherical harmonics. `read_model` makes one from a file.

    A model is immutable, and any number of threads may use it at once.

    Parameters
    ----------
    c, s : array_like
        The fully normalised coefficients `c[n, m]` and `s[n, m]` of degree n and order m, to degree 10800 at most.
        They are copied. Orders that are left out are zero.
    gm : float
        The gravitational constant times the body's mass, in m³/s².
    radius : float
        The reference radius of the series, in metres.
    tide_system : {"tide_free", "zero_tide", "mean_tide"}, optional
        How C̄20 treats the permanent tide, if that is known.
    name : str, optional
        A name, which the model's grids carry.

    References
    ----------
    Deakin (1996) eq. 11.1; Holmes and Featherstone (2002) and Fukushima (2012) for the Legendre functions.

    Examples
    --------
    >>> import grs80
    >>> model = grs80.GravityModel([[1], [0], [-484.165e-6]], [[0]] * 3, gm=3.986004415e14, radius=6378136.3)
    >>> model.max_degree, round(model.evaluate("gravity", 45, 7), 3)
    (2, 9.806)
    """

    c: Array
    s: Array
    gm: float
    radius: float
    max_degree: int
    tide_system: TideSystem | None
    name: str
    _coefficients: Coefficients
    _cache: dict[Any, Any]

    def __init__(
        self, c: Values, s: Values, *, gm: float, radius: float, tide_system: TideSystem | None = None, name: str = ""
    ) -> None:
        if tide_system is not None:
            check_choice("tide_system", tide_system, TIDE_SYSTEMS)
        if not isinstance(name, str):
            raise TypeError(f"name must be text, not {type(name).__name__}")
        gm, radius = check_number("gm", gm, positive=True), check_number("radius", radius, positive=True)
        c, s = checked_triangle("c", c), checked_triangle("s", s)
        if c.shape != s.shape:
            raise ValueError(f"c goes to degree {len(c) - 1}, but s to {len(s) - 1}")
        self._adopt(Coefficients(c, s, gm, radius, tide_system, name))

    def _adopt(self, coefficients: Coefficients) -> None:
        coefficients.c.flags.writeable = coefficients.s.flags.writeable = False
        vars(self).update({name: getattr(coefficients, name) for name in (*_STORED, "max_degree")})
        vars(self).update(_coefficients=coefficients, _cache={})

    @TypedAs["_overloads.Evaluate"]()
    @point_function("lat lon h", "")
    def evaluate(
        self,
        quantity: Quantity | Sequence[Quantity],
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
        """A quantity of the gravity field at points, such as the height anomaly or the gravity anomaly.

        Parameters
        ----------
        quantity : str or sequence of str
            One or more of "gravitational_potential", "potential", "disturbing_potential" (m²/s²); "gravitation",
            "gravity", "gravity_disturbance", "gravity_anomaly", "gravity_disturbance_sa", "gravity_anomaly_sa" (m/s²);
            "second_r_derivative" (1/s²); "deflection_north", "deflection_east" (angles); "height_anomaly" and, for a
            model from an `.egm` file, "geoid_height" (m). Several are computed in one pass.
        lat, lon : float or array_like
            Geodetic latitude and longitude.
        h : float or array_like, default 0
            Height above the ellipsoid, in metres.
        min_degree, max_degree : int, optional
            The lowest and the highest degree to use. By default all are used.
        tolerance : float or dict, optional
            The largest error to allow, in the quantity's unit, or a dict with one for each quantity. Many points are
            then interpolated, which is far faster. A result may depend, within the tolerance, on the other points.
        ellipsoid : Ellipsoid or str, default GRS80
            It places the points and gives the normal field.

        Returns
        -------
        float, ndarray or dict
            The quantity, or for a sequence a dict of them by name.

        References
        ----------
        Deakin (1996) eqs 10-13. The names are those of ICGEM's calculation service.

        Examples
        --------
        >>> import grs80
        >>> model = grs80.GravityModel([[1], [0], [-484.165e-6]], [[0]] * 3, gm=3.986004415e14, radius=6378136.3)
        >>> model.evaluate("gravity", [0, 90], 7, 1000).round(4)
        array([9.7772, 9.829 ])
        """
        wanted = self._evaluation(quantity, ellipsoid, min_degree, max_degree, deg)
        names = wanted.quantities
        adapt = None if tolerance is None else functools.partial(_interpolated, checked_tolerances(tolerance, names))
        units = tuple(QUANTITIES[name].unit for name in names)
        name, result_type = names[0] if len(names) == 1 else "evaluate", None if isinstance(quantity, str) else dict
        signature = Signature(name, ("lat", "lon", "h"), names, units, result_type)
        self._kernel(quantity_kernel, wanted)  # so that lazy inputs do not put off an error
        settings = self, quantity_kernel, wanted
        return Call(GravityModel._kernel, settings, deg, signature, check_flag("progress", progress), adapt=adapt)

    @describe_shared_options
    def grid(
        self,
        quantity: Quantity | Sequence[Quantity],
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
        """A quantity on a regular grid at one height. It is far faster than `evaluate`, and agrees to rounding.

        Parameters
        ----------
        quantity : str or sequence of str
            One or more of the names that `evaluate` takes.
        lat, lon : array_like
            Evenly spaced geodetic latitudes of the rows, and longitudes of the columns.
        h : float, default 0
            Height above the ellipsoid, in metres.
        min_degree, max_degree : int, optional
            The lowest and the highest degree to use. By default all are used.

        Returns
        -------
        Grid or dict
            The quantity in SI units, or for a sequence a dict of grids by name. Their `attrs` record the options.

        References
        ----------
        Holmes and Featherstone (2002); Ishioka (2018) for large grids.

        Examples
        --------
        >>> import grs80
        >>> model = grs80.GravityModel([[1], [0], [-484.165e-6]], [[0]] * 3, gm=3.986004415e14, radius=6378136.3)
        >>> model.grid("gravity", range(-90, 91), range(360))
        <Grid 181 x 360, lat -90 to 90, lon 0 to 359, bilinear>
        """
        wanted = self._evaluation(quantity, ellipsoid, min_degree, max_degree, deg)
        if np.ndim(h):
            raise ValueError("h must be one height: for a surface, use evaluate with a tolerance")
        h, per_degree = check_number("h", h), 1 if deg else math.pi / 180
        lat, lon = (np.sort(regular_axis(name, axis)) / per_degree for name, axis in (("lat", lat), ("lon", lon)))
        self._cache["table"] = recurrence_table(wanted.max_degree, self.max_degree)  # for the next grid
        with progress_bar(check_flag("progress", progress), lat.size, " rows") as advance:
            grids = grids_of(self._coefficients, wanted, (lat, lon), h, check_threads(threads), advance)
        return grids[quantity] if isinstance(quantity, str) else grids

    @TypedAs["_overloads.Acceleration"]()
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
        """The gravitational acceleration in the body-fixed frame, with no centrifugal part.

        Parameters
        ----------
        x, y, z : float or array_like
            The position in the body-fixed frame (ECEF for the Earth), in metres.
        min_degree, max_degree : int, optional
            The lowest and the highest degree to use. By default all are used.

        Returns
        -------
        Ecef
            The components `x`, `y` and `z`, in m/s².

        References
        ----------
        The gradient of Deakin (1996) eq. 11.1.

        Examples
        --------
        >>> import grs80
        >>> model = grs80.GravityModel([[1], [0], [-484.165e-6]], [[0]] * 3, gm=3.986004415e14, radius=6378136.3)
        >>> round(model.acceleration(7e6, 0, 0).x, 4)
        -8.1457
        """
        settings = self, acceleration_kernel, self._coefficients.checked_degrees(min_degree, max_degree)
        return Call(GravityModel._kernel, settings, progress=check_flag("progress", progress))

    @TypedAs["_overloads.GradientTensor"]()
    @point_function("x y z", "s-2", EcefTensor)
    def gradient_tensor(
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
        """The second derivatives of the gravitational potential in the body-fixed frame, with no centrifugal part.

        They are the derivatives of `acceleration` by the position. They are finite at the poles, and their trace is 0.

        Parameters
        ----------
        x, y, z : float or array_like
            The position in the body-fixed frame (ECEF for the Earth), in metres.
        min_degree, max_degree : int, optional
            The lowest and the highest degree to use. By default all are used.

        Returns
        -------
        EcefTensor
            The components `xx`, `xy`, `xz`, `yy`, `yz` and `zz`, in 1/s². One eötvös is 1e-9/s².

        References
        ----------
        Cunningham (1970).

        Examples
        --------
        >>> import grs80
        >>> model = grs80.GravityModel([[1], [0], [-484.165e-6]], [[0]] * 3, gm=3.986004415e14, radius=6378136.3)
        >>> round(model.gradient_tensor(0, 0, 7e6).zz / 1e-9, 1)
        2311.7
        """
        settings = self, tensor_kernel, self._coefficients.checked_degrees(min_degree, max_degree)
        return Call(GravityModel._kernel, settings, progress=check_flag("progress", progress))

    def degree_amplitudes(self) -> Array:
        """The model's spectrum: for each degree, the root of the sum of C² + S² over its orders.

        Returns
        -------
        ndarray
            One number without unit for each degree from 0. Times `radius`, it is that degree's share of the geoid, as a
            root mean square in metres.

        References
        ----------
        Kaula (1966), whose rule puts the Earth's at about 1e-5 sqrt(2n + 1)/n².

        Examples
        --------
        >>> import grs80
        >>> model = grs80.GravityModel([[1], [0], [-484.165e-6]], [[0]] * 3, gm=3.986004415e14, radius=6378136.3)
        >>> model.degree_amplitudes().tolist()
        [1.0, 0.0, 0.000484165]
        """
        return np.sqrt(degree_variances(self.c, self.s))

    def with_tide_system(self, tide_system: TideSystem, *, love_number: float = 0.3) -> "GravityModel":
        """The same model of the Earth in another tide system, which changes C̄20 by the permanent tide.

        Parameters
        ----------
        tide_system : {"tide_free", "zero_tide", "mean_tide"}
            The system wanted. The model's own must be known.
        love_number : float, default 0.3
            The k with which the tide-free model was made.

        Returns
        -------
        GravityModel
            A model in that system.

        References
        ----------
        IERS Conventions (2010) §6.2.2.

        Examples
        --------
        >>> import grs80
        >>> c, s = [[1], [0], [-484.165e-6]], [[0]] * 3
        >>> free = grs80.GravityModel(c, s, gm=3.986004415e14, radius=6378136.3, tide_system="tide_free")
        >>> print(f"{free.with_tide_system('zero_tide').c[2, 0]:.6e}")
        -4.841692e-04
        """
        check_choice("tide_system", tide_system, TIDE_SYSTEMS)
        k = check_number("love_number", love_number)
        if tide_system == self.tide_system:
            return self
        return model_of(in_tide_system(self._coefficients, tide_system, k), type(self))

    def _evaluation(self, quantity: Any, ellipsoid: Any, min_degree: Any, max_degree: Any, deg: Any) -> Evaluation:
        degrees = self._coefficients.checked_degrees(min_degree, max_degree)
        return Evaluation(check_quantities(quantity), as_ellipsoid(ellipsoid), *degrees, check_flag("deg", deg))

    def _kernel(self, make: Callable[[Coefficients, Any], Kernel], wanted: Evaluation | tuple[int, int]) -> Kernel:
        # The last one is kept: a call asks for it more than once, and Dask for each chunk.
        known, kernel = self._cache.get("kernel", (None, None))
        if known != (make, wanted):
            kernel = make(self._coefficients, wanted)
            self._cache["kernel"] = (make, wanted), kernel
        return kernel  # type: ignore[no-any-return]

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
    model, _, wanted = call.settings
    return interpolated_parts(coefficients_of(model), wanted, tolerances, call.progress, *points)


def _native(array: Array) -> Array:
    return np.require(array, np.float64, ["F", "A"])
