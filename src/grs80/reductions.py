"""The standard gravity formulas, and the reduction of observed gravity. All gravity is in m/s²."""

from typing import Any, Literal, NamedTuple

from grs80._core_calls import on_field, on_shape
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function
from grs80._dispatch.options import check_choice
from grs80._moved import formerly_in
from grs80.catalog import GRS67, GRS80
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid

FormulaName = Literal["1930", "1967", "1980", "1980-series", "1980-conventional"]


class _Formula(NamedTuple):
    """SurfaceGravity of _kernels/ellipsoid/figure.pxd."""

    gamma_e: float
    coefficients: tuple[float, float, float, float]
    e2: float


def _somigliana(ellipsoid: LevelEllipsoid) -> _Formula:
    return _Formula(ellipsoid.gamma_e, (ellipsoid.k, 0, 0, 0), ellipsoid.e2)


def _conventional(gamma_e: float, beta: float, beta1: float) -> _Formula:
    # γe (1 + β sin²φ - β1 sin²2φ), with sin²2φ = 4 sin²φ - 4 sin⁴φ.
    return _Formula(gamma_e, (beta - 4 * beta1, 4 * beta1, 0, 0), 0)


# Moritz 1980 §4; for 1930, Heiskanen and Moritz 1967 §2-11. The printed coefficients define the series.
_FORMULAS = {
    "1930": _conventional(9.78049, 0.0052884, 0.0000059),
    "1967": _somigliana(GRS67),
    "1980": _somigliana(GRS80),
    "1980-series": _Formula(GRS80.gamma_e, (0.0052790414, 0.0000232718, 0.0000001262, 0.0000000007), 0),
    "1980-conventional": _conventional(9.780327, 0.0053024, 0.0000058),
}


def _formula(argument: str, name: str) -> tuple[Any, ...]:
    name = str(name) if isinstance(name, int) else name
    return tuple(_FORMULAS[check_choice(argument, name, tuple(_FORMULAS))])


@point_function("lat", "m s-2")
def gravity_formula(
    lat: Values, formula: FormulaName, *, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """Normal gravity on the ellipsoid by one of the standard formulas, to reproduce older work.

    Parameters
    ----------
    lat : float or array_like
        Geodetic latitude.
    formula : {"1930", "1967", "1980", "1980-series", "1980-conventional"}
        The international formula of 1930; Somigliana's on GRS67 or GRS80; or the two series printed with GRS80, of
        which the "conventional" one is good to 0.1 mGal.

    Returns
    -------
    float or ndarray
        Normal gravity, in m/s².

    References
    ----------
    Moritz (1980), §4; Heiskanen and Moritz (1967), §2-11.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.gravity_formula(45, "1930"), 6)
    9.806294
    """
    return on_shape("gravity_formula", deg=deg, target=_formula("formula", formula))


@point_function("anomaly lat", "m s-2")
def convert_anomaly(
    anomaly: Values,
    lat: Values,
    source: FormulaName,
    target: FormulaName,
    *,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Refer a gravity anomaly to another gravity formula.

    Only the formula changes. Gravity observed on the Potsdam datum, as most anomalies of the 1930 formula were, is
    also 14 mGal too high: subtract that yourself, or the result is 14 mGal too high.

    Parameters
    ----------
    anomaly : float or array_like
        The anomaly, in m/s².
    lat : float or array_like
        Geodetic latitude.
    source, target : {"1930", "1967", "1980", "1980-series", "1980-conventional"}
        The formula that the anomaly refers to, and the one that it should. See `gravity_formula`.

    Returns
    -------
    float or ndarray
        The anomaly, in m/s².

    References
    ----------
    Moritz (1980), §4.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.convert_anomaly(0, 0, "1930", "1980") / grs80.MGAL, 1)
    16.3
    """
    return on_shape("convert_anomaly", deg=deg, source=_formula("source", source), target=_formula("target", target))


@point_function("elevation", "m s-2")
def atmospheric_correction(elevation: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """What to add to observed gravity for the atmosphere above the station.

    It is Moritz's table, interpolated linearly. Below sea level it keeps its value there, and from 34 km up it is
    zero.

    Parameters
    ----------
    elevation : float or array_like
        Height above the geoid, in metres.

    Returns
    -------
    float or ndarray
        The correction, in m/s².

    References
    ----------
    Moritz (1980), §5.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.atmospheric_correction(1000) / grs80.MGAL, 2)
    0.77
    """
    return on_shape("atmospheric_correction")


@point_function("gravity lat h", "m s-2")
def gravity_disturbance(
    gravity: Values,
    lat: Values,
    h: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Observed gravity minus normal gravity at the same point. Use it where heights come from GNSS.

    Parameters
    ----------
    gravity : float or array_like
        Observed gravity, in m/s². Multiply mGal by `grs80.MGAL`.
    lat : float or array_like
        Geodetic latitude.
    h : float or array_like
        Height above the ellipsoid, in metres.

    Returns
    -------
    float or ndarray
        The disturbance, in m/s².

    References
    ----------
    DMA (1987), eq. 3-3, with normal gravity in closed form.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.gravity_disturbance(979500 * grs80.MGAL, -34, 530) / grs80.MGAL, 2)
    14.18
    """
    return on_field("gravity_less_normal", ellipsoid, deg)


@point_function("gravity lat elevation", "m s-2")
def free_air_anomaly(
    gravity: Values,
    lat: Values,
    elevation: Values,
    *,
    atmosphere: bool = False,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """Observed gravity minus normal gravity at the station's height above the geoid.

    Parameters
    ----------
    gravity : float or array_like
        Observed gravity, in m/s². Multiply mGal by `grs80.MGAL`.
    lat : float or array_like
        Geodetic latitude.
    elevation : float or array_like
        Height above the geoid, in metres.
    atmosphere : bool, default False
        Whether to add `atmospheric_correction`.

    Returns
    -------
    float or ndarray
        The anomaly, in m/s².

    References
    ----------
    DMA (1987), eq. 3-3, with normal gravity in closed form.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.free_air_anomaly(979500 * grs80.MGAL, -34, 500) / grs80.MGAL, 2)
    4.92
    """
    return on_field("gravity_less_normal", ellipsoid, deg, atmosphere=atmosphere)


@point_function("elevation density", "m s-2")
def bouguer_correction(
    elevation: Values, *, density: Values = 2670.0, out: Any = None, threads: int | None = None
) -> Call:
    """The attraction 2πGρH of an infinite plate of rock between the station and sea level.

    Parameters
    ----------
    elevation : float or array_like
        Height above the geoid, in metres.
    density : float or array_like, default 2670
        The density of the rock, in kg/m³.

    Returns
    -------
    float or ndarray
        The attraction in m/s², with the sign of `elevation`.

    References
    ----------
    Heiskanen and Moritz (1967), §3-3.

    Examples
    --------
    >>> import grs80
    >>> round(grs80.bouguer_correction(1000) / grs80.MGAL, 2)
    111.97
    """
    return on_shape("bouguer_correction")


vars()["__getattr__"] = formerly_in(__name__, "bouguer_anomaly")
