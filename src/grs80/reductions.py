"""The standard gravity formulas, and the reduction of observed gravity. All gravity is in m/s²."""

from typing import Any, NamedTuple

from grs80._core_calls import on_field, on_shape
from grs80._dispatch.arguments import check_choice
from grs80._dispatch.call import Call, Values
from grs80._dispatch.functions import point_function
from grs80.catalog import GRS67, GRS80
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid


class _Formula(NamedTuple):
    """SurfaceGravity of _kernels/figure.pxi."""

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
    return tuple(_FORMULAS[check_choice(argument, name, tuple(_FORMULAS))])


@point_function("lat", "m s-2")
def gravity_formula(
    lat: Values, formula: str, *, deg: bool = True, out: Any = None, threads: int | None = None
) -> Call:
    """Normal gravity on the ellipsoid by a standard formula.

    `formula` is "1930", "1967", "1980", "1980-series" or "1980-conventional".

    >>> round(gravity_formula(45, "1930"), 6)
    9.806294
    """
    return on_shape("gravity_formula", deg=deg, target=_formula("formula", formula))


@point_function("anomaly lat", "m s-2")
def convert_anomaly(
    anomaly: Values,
    lat: Values,
    source: str,
    target: str,
    *,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """An anomaly in m/s² that refers to the gravity formula `source`, referred to `target` instead.

    Only the formula changes. Gravity observed on the Potsdam datum, as most anomalies of the 1930 formula were, is
    also 14 mGal too high: subtract that yourself, or the result is 14 mGal too high.

    >>> round(convert_anomaly(0, 0, "1930", "1980") / MGAL, 1)
    16.3
    """
    return on_shape("convert_anomaly", deg=deg, source=_formula("source", source), target=_formula("target", target))


@point_function("elevation", "m s-2")
def atmospheric_correction(elevation: Values, *, out: Any = None, threads: int | None = None) -> Call:
    """What to add to measured gravity for the atmosphere above it: Moritz's table, interpolated linearly.

    Below sea level it is the sea-level value, and from 34 km up it is zero.

    >>> round(atmospheric_correction(1000) / MGAL, 2)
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
    """Observed gravity minus normal gravity at the same point, `h` above the ellipsoid."""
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
    """Observed gravity minus normal gravity, in closed form, at the height `elevation` above the geoid.

    `atmosphere=True` adds the atmospheric correction.

    >>> round(free_air_anomaly(979500 * MGAL, -34, 500) / MGAL, 2)
    4.92
    """
    return on_field("gravity_less_normal", ellipsoid, deg, atmosphere=atmosphere)


@point_function("elevation density", "m s-2")
def bouguer_correction(
    elevation: Values, *, density: Values = 2670.0, out: Any = None, threads: int | None = None
) -> Call:
    """The attraction 2πGρH of an infinite plate, with the sign of `elevation`. `density` is in kg/m³.

    >>> round(bouguer_correction(1000) / MGAL, 2)
    111.97
    """
    return on_shape("bouguer_correction")


@point_function("gravity lat elevation density", "m s-2")
def bouguer_anomaly(
    gravity: Values,
    lat: Values,
    elevation: Values,
    *,
    density: Values = 2670.0,
    atmosphere: bool = False,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Call:
    """The free-air anomaly minus the plate's attraction, for a station on land. There is no terrain correction."""
    return on_field("bouguer_anomaly", ellipsoid, deg, atmosphere=atmosphere)
