"""The standard gravity formulas, and the reduction of observed gravity. All gravity is in m/s²."""

from typing import Any

from grs80._dispatch.arguments import check_choice, check_flag
from grs80._dispatch.call import Values
from grs80._dispatch.simd import core
from grs80._entrances import Entrance
from grs80.catalog import GRS67, GRS80
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid


def _somigliana(ellipsoid: LevelEllipsoid) -> bytes:
    return core.pack_surface_gravity(ellipsoid.gamma_e, (ellipsoid.k, 0, 0, 0), ellipsoid.e2)


def _conventional(gamma_e: float, beta: float, beta1: float) -> bytes:
    # γe (1 + β sin²φ - β1 sin²2φ), with sin²2φ = 4 sin²φ - 4 sin⁴φ.
    return core.pack_surface_gravity(gamma_e, (beta - 4 * beta1, 4 * beta1, 0, 0), 0)


# Moritz 1980 §4; for 1930, Heiskanen and Moritz 1967 §2-11. The printed coefficients define the series.
_FORMULAS = {
    "1930": _conventional(9.78049, 0.0052884, 0.0000059),
    "1967": _somigliana(GRS67),
    "1980": _somigliana(GRS80),
    "1980-series": core.pack_surface_gravity(
        GRS80.gamma_e, (0.0052790414, 0.0000232718, 0.0000001262, 0.0000000007), 0
    ),
    "1980-conventional": _conventional(9.780327, 0.0053024, 0.0000058),
}


def _formula(argument: str, name: str) -> bytes:
    return _FORMULAS[check_choice(argument, name, tuple(_FORMULAS))]


_gravity_formula = Entrance[Values]("gravity_formula", "lat", "m s-2")
_convert_anomaly = Entrance[Values]("convert_anomaly", "anomaly lat", "m s-2")
_atmospheric_correction = Entrance[Values]("atmospheric_correction", "elevation", "m s-2")
_bouguer_correction = Entrance[Values]("bouguer_correction", "elevation density", "m s-2")
_gravity_disturbance = Entrance[Values](
    "gravity_disturbance", "gravity lat h", "m s-2", level=True, kernel="gravity_excess"
)
_free_air_anomaly = Entrance[Values](
    "free_air_anomaly", "gravity lat elevation", "m s-2", level=True, kernel="gravity_excess"
)
_bouguer_anomaly = Entrance[Values]("bouguer_anomaly", "gravity lat elevation density", "m s-2", level=True)


def gravity_formula(
    lat: Values, formula: str, *, deg: bool = True, out: Any = None, threads: int | None = None
) -> Values:
    """Normal gravity on the ellipsoid by a standard formula.

    `formula` is "1930", "1967", "1980", "1980-series" or "1980-conventional".

    >>> round(gravity_formula(45, "1930"), 6)
    9.806294
    """
    return _gravity_formula.with_settings((lat,), out, threads, _formula("formula", formula), deg)


def convert_anomaly(
    anomaly: Values,
    lat: Values,
    source: str,
    target: str,
    *,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """An anomaly in m/s² that refers to the gravity formula `source`, referred to `target` instead.

    Only the formula changes. Gravity observed on the Potsdam datum, as most anomalies of the 1930 formula were, is
    also 14 mGal too high: subtract that yourself, or the result is 14 mGal too high.

    >>> round(convert_anomaly(0, 0, "1930", "1980") / MGAL, 1)
    16.3
    """
    return _convert_anomaly.with_settings(
        (anomaly, lat), out, threads, _formula("source", source) + _formula("target", target), deg
    )


def atmospheric_correction(elevation: Values, *, out: Any = None, threads: int | None = None) -> Values:
    """What to add to measured gravity for the atmosphere above it: Moritz's table, interpolated linearly.

    Below sea level it is the sea-level value, and from 34 km up it is zero.

    >>> round(atmospheric_correction(1000) / MGAL, 2)
    0.77
    """
    return _atmospheric_correction.with_settings((elevation,), out, threads)


@_gravity_disturbance.with_shortcut
def gravity_disturbance(
    gravity: Values,
    lat: Values,
    h: Values,
    *,
    ellipsoid: Ellipsoid | str = GRS80,
    deg: bool = True,
    out: Any = None,
    threads: int | None = None,
) -> Values:
    """Observed gravity minus normal gravity at the same point, `h` above the ellipsoid."""
    return _gravity_disturbance((gravity, lat, h), ellipsoid, deg, out, threads)


@_free_air_anomaly.with_shortcut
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
) -> Values:
    """Observed gravity minus normal gravity, in closed form, at the height `elevation` above the geoid.

    `atmosphere=True` adds the atmospheric correction.

    >>> round(free_air_anomaly(979500 * MGAL, -34, 500) / MGAL, 2)
    4.92
    """
    return _free_air_anomaly(
        (gravity, lat, elevation), ellipsoid, deg, out, threads, check_flag("atmosphere", atmosphere)
    )


def bouguer_correction(
    elevation: Values, *, density: Values = 2670.0, out: Any = None, threads: int | None = None
) -> Values:
    """The attraction 2πGρH of an infinite plate, with the sign of `elevation`. `density` is in kg/m³.

    >>> round(bouguer_correction(1000) / MGAL, 2)
    111.97
    """
    return _bouguer_correction.with_settings((elevation, density), out, threads)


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
) -> Values:
    """The free-air anomaly minus the plate's attraction, for a station on land. There is no terrain correction."""
    return _bouguer_anomaly(
        (gravity, lat, elevation, density), ellipsoid, deg, out, threads, check_flag("atmosphere", atmosphere)
    )
