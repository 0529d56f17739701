"""Ellipsoids of revolution, and level ellipsoids, which add a gravity field."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

from grs80._derivation import DOUBLES, SHAPES, arbitrary_precision, derive
from grs80._dispatch.options import check_flag, check_number, check_pickle_format, check_whole
from grs80._dispatch.simd import core

if TYPE_CHECKING:
    from decimal import Decimal

_GEOMETRIC = {
    "a": ("m", "semi-major axis"),
    "b": ("m", "semi-minor axis"),
    "f": ("", "flattening"),
    "inverse_flattening": ("", "1/f"),
    "e2": ("", "first eccentricity squared"),
    "ep2": ("", "second eccentricity squared"),
    "linear_eccentricity": ("m", "E"),
    "polar_radius_of_curvature": ("m", "c"),
    "third_flattening": ("", "n"),
    "meridian_quadrant": ("m", "equator to pole"),
    "equatorial_circumference": ("m", "length of the equator"),
    "mean_radius": ("m", "(2a + b)/3"),
    "authalic_radius": ("m", "sphere of the same area"),
    "volumetric_radius": ("m", "sphere of the same volume"),
    "area": ("m^2", "surface area"),
    "volume": ("m^3", "volume"),
}
_PHYSICAL = {
    "gm": ("m^3/s^2", "geocentric gravitational constant"),
    "omega": ("rad/s", "angular velocity"),
    "j2": ("", "dynamical form factor"),
    "c20": ("", "-J2/sqrt(5)"),
    "q0": ("", "q on the ellipsoid"),
    "q0_prime": ("", "q' on the ellipsoid"),
    "m": ("", "omega^2 a^2 b/GM"),
    "u0": ("m^2/s^2", "normal potential on the ellipsoid"),
    "gamma_e": ("m/s^2", "normal gravity at the equator"),
    "gamma_p": ("m/s^2", "normal gravity at the poles"),
    "k": ("", "Somigliana's constant"),
    "gravity_flattening": ("", "f*"),
    "mean_gravity": ("m/s^2", "mean over the surface"),
}
# Within these, no power of a defining value that the kernels form can overflow.
_RANGES = {"a": (1e-30, 1e30), "gm": (1e-60, 1e60), "omega": (-1e30, 1e30)}
_GUARD_DIGITS = 60
# Far more than any use needs, and few enough to take only seconds.
_MOST_DIGITS = 10_000


class Ellipsoid:
    """The shape of an oblate ellipsoid of revolution, from its semi-major axis and exactly one more value.

    Its constants are attributes, and `print()` lists them with their units. It is immutable, and equals another that
    has the same defining values.

    Parameters
    ----------
    a : float
        The semi-major axis, in metres.
    name : str, optional
        A name for tables and messages.
    b : float, optional
        The semi-minor axis, in metres.
    f : float, optional
        The flattening, from 0 to 0.9.
    inverse_flattening : float, optional
        1/f.
    e2 : float, optional
        The square of the first eccentricity.
    ep2 : float, optional
        The square of the second eccentricity.
    linear_eccentricity : float, optional
        The distance from the centre to a focus, in metres.

    References
    ----------
    Moritz (1980), §3; DMA (1987), eqs 3-23 to 3-50.

    Examples
    --------
    >>> import grs80
    >>> grs80.Ellipsoid(6378206.4, b=6356583.8, name="Clarke 1866").inverse_flattening
    294.9786982138982
    """

    _TABLE: ClassVar[dict[str, tuple[str, str]]] = _GEOMETRIC
    _definition: dict[str, Any]

    name: str
    a: float
    b: float
    f: float
    inverse_flattening: float
    e2: float
    ep2: float
    linear_eccentricity: float
    polar_radius_of_curvature: float
    third_flattening: float
    meridian_quadrant: float
    equatorial_circumference: float
    mean_radius: float
    authalic_radius: float
    volumetric_radius: float
    area: float
    volume: float

    def __init__(
        self,
        a: float,
        *,
        name: str = "",
        b: float | None = None,
        f: float | None = None,
        inverse_flattening: float | None = None,
        e2: float | None = None,
        ep2: float | None = None,
        linear_eccentricity: float | None = None,
    ) -> None:
        shapes = dict(zip(SHAPES, (b, f, inverse_flattening, e2, ep2, linear_eccentricity), strict=True))
        self._define(name, {"a": a} | _exactly_one(shapes, "two defining values fix an ellipsoid"))

    def _define(self, name: str, given: dict[str, Any]) -> None:
        if not isinstance(name, str):
            raise TypeError(f"name must be a string, not {type(name).__name__}")
        definition = {key: _defining_value(key, value) for key, value in given.items()}
        vars(self).update(derive(definition, DOUBLES), name=name, _definition=definition)

    @cached_property
    def _figure(self) -> object:
        return core.pack_ellipsoid(self.a, self.b, self.e2)

    def constants(self, digits: int | None = None) -> dict[str, Any]:
        """All the constants by name, to as many digits as you like.

        Parameters
        ----------
        digits : int, optional
            The number of significant digits, which needs mpmath. The defining values are then taken as the decimals
            that they were written as.

        Returns
        -------
        dict
            The constants in SI units: floats, or with `digits`, Decimals that are right to the last one.

        Examples
        --------
        >>> import grs80
        >>> grs80.GRS80.constants(digits=28)["inverse_flattening"]
        Decimal('298.2572221008827112431628366')
        """
        if digits is None:
            return {name: getattr(self, name) for name in self._TABLE}
        if (digits := check_whole("digits", digits, 1)) > _MOST_DIGITS:
            raise ValueError(f"digits must be at most {_MOST_DIGITS:,}, not {digits:,}")
        arithmetic = arbitrary_precision(digits + _GUARD_DIGITS)
        exact = derive(self._definition, arithmetic)
        return {name: _rounded(arithmetic.functions, exact[name], digits) for name in self._TABLE}

    def __str__(self) -> str:
        return table_of_constants(self)

    def __repr__(self) -> str:
        arguments = self._definition | ({"name": self.name} if self.name else {})
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in arguments.items())})"

    def __eq__(self, other: object) -> bool:
        return self._definition == other._definition if isinstance(other, Ellipsoid) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._definition.items()))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"cannot set {name}: an ellipsoid is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"cannot delete {name}: an ellipsoid is immutable")

    def __getstate__(self) -> dict[str, Any]:
        # Stored pickles depend on these keys.
        return {"format": 1, "name": self.name, "definition": self._definition}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_pickle_format(self, state)
        self._define(state["name"], state["definition"])

    def __dask_tokenize__(self) -> str:
        return repr(self)


class LevelEllipsoid(Ellipsoid):
    """An ellipsoid that is a level surface of its own gravity field.

    Four values define it: `a`, `gm`, `omega` and exactly one of the rest. It has every constant of an `Ellipsoid`, and
    those of the field, such as `gamma_e` and `u0`; `print()` lists them. Values that no such ellipsoid has raise
    `ValueError`.

    Parameters
    ----------
    a : float
        The semi-major axis, in metres.
    gm : float
        The mass times the constant of gravitation, in m³/s².
    omega : float
        The angular velocity, in rad/s.
    name : str, optional
        A name for tables and messages.
    j2 : float, optional
        The dynamical form factor J2.
    c20 : float, optional
        The fully normalised coefficient C̄20 = −J2/√5.
    b, f, inverse_flattening, e2, ep2, linear_eccentricity : float, optional
        A measure of the shape, as for `Ellipsoid`.

    References
    ----------
    Moritz (1980), §3; DMA (1987), eqs 3-51 to 3-71.

    Examples
    --------
    >>> import grs80
    >>> earth = grs80.LevelEllipsoid(6378137, gm=3986005e8, omega=7292115e-11, j2=108263e-8)
    >>> round(earth.b, 4), round(earth.gamma_e, 10)
    (6356752.3141, 9.7803267715)
    """

    _TABLE = _GEOMETRIC | _PHYSICAL

    gm: float
    omega: float
    j2: float
    c20: float
    q0: float
    q0_prime: float
    m: float
    u0: float
    gamma_e: float
    gamma_p: float
    k: float
    gravity_flattening: float
    mean_gravity: float

    def __init__(
        self,
        a: float,
        *,
        gm: float,
        omega: float,
        name: str = "",
        j2: float | None = None,
        c20: float | None = None,
        b: float | None = None,
        f: float | None = None,
        inverse_flattening: float | None = None,
        e2: float | None = None,
        ep2: float | None = None,
        linear_eccentricity: float | None = None,
    ) -> None:
        values = (j2, c20, b, f, inverse_flattening, e2, ep2, linear_eccentricity)
        fourth = _exactly_one(
            dict(zip(("j2", "c20", *SHAPES), values, strict=True)), "four defining values fix the rest"
        )
        self._define(name, {"a": a, "gm": gm, "omega": omega} | fourth)

    @cached_property
    def _figure(self) -> object:
        return core.pack_ellipsoid(self.a, self.b, self.e2, self.gm, self.omega, self.u0, self.gamma_e, self.k)

    def zonal(self, degree: int, normalized: bool = False) -> float:
        """A coefficient of the normal field's expansion in spherical harmonics.

        Parameters
        ----------
        degree : int
            The degree n. Odd degrees are zero, and J_0 is −1.
        normalized : bool, default False
            Whether to give the fully normalised C̄_n0 = −J_n/√(2n + 1) in place of J_n.

        Returns
        -------
        float
            The coefficient, which has no unit.

        References
        ----------
        DMA (1987), eqs 3-56 and 3-61.

        Examples
        --------
        >>> import grs80
        >>> f"{grs80.GRS80.zonal(4):.8e}"
        '-2.37091222e-06'
        """
        degree, normalized = check_whole("degree", degree), check_flag("normalized", normalized)
        n, odd = divmod(degree, 2)
        if odd:
            return 0.0
        if n == 1:
            return self.c20 if normalized else self.j2
        # DMA 1987 eqs 3-56 and 3-61, multiplied out so that a sphere needs no division by e².
        j = (
            -3 * (-self.e2) ** (n - 1) * ((n - 1) * self.e2 - 5 * n * self.j2) / ((2 * n + 1) * (2 * n + 3))
            if n
            else -1.0
        )
        return -j / math.sqrt(2 * degree + 1) if normalized else j


def figure_of(ellipsoid: Ellipsoid) -> object:
    """The ellipsoid's constants as the kernels read them."""
    return ellipsoid._figure


def table_of_constants(ellipsoid: Ellipsoid, digits: int | None = None) -> str:
    values = {name: str(value) for name, value in ellipsoid.constants(digits).items()}
    width, table, defining = max(map(len, values.values())), ellipsoid._TABLE, ellipsoid._definition

    def rows(names: Any) -> list[str]:
        return [f"  {name:<26} {values[name]:<{width}}  {table[name][0]:<8} {table[name][1]}" for name in names]

    derived = [name for name in table if name not in defining]
    title = ellipsoid.name or type(ellipsoid).__name__
    return "\n".join([title, "Defining constants", *rows(defining), "Derived constants", *rows(derived)])


def _exactly_one(candidates: dict[str, Any], reason: str) -> dict[str, Any]:
    given = {name: value for name, value in candidates.items() if value is not None}
    if not given:
        raise ValueError(f"a defining value is missing: give exactly one of {', '.join(candidates)}")
    if len(given) > 1:
        raise ValueError(f"give exactly one of {' and '.join(given)}: {reason}, and one more would contradict them")
    return given


def _defining_value(name: str, value: Any) -> Any:
    low, high = _RANGES.get(name, (-math.inf, math.inf))
    # The full checks would take a third of the time of making an ellipsoid.
    if type(value) in (float, int) and low < value < high:
        return float(value)
    number = check_number(name, value, positive=name in ("a", "gm"), finite=name != "inverse_flattening")
    if not low <= number <= high:
        raise ValueError(f"{name} must be between {low:g} and {high:g}, not {number}")
    # A Decimal is kept if it has digits that a float would lose.
    return value if type(value).__name__ == "Decimal" and value != type(value)(repr(number)) else number


def _rounded(context: Any, value: Any, digits: int) -> Decimal:
    import decimal

    # Dropping the last guard digits first lets an exact decimal, such as a defining value, round as written.
    text = context.nstr(context.mpf(value), digits + _GUARD_DIGITS // 2)
    return decimal.Context(prec=digits).create_decimal(text)
