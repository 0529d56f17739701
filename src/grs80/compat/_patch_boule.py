"""Stand-ins for the methods of Boule's Ellipsoid, which has longitude first and gravity in mGal."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy import float64

from grs80.compat._patching import Replacement, replacing
from grs80.compat._standin import DeclinedError, Definition, StandIn

VERSIONS = ("0.5", "0.6")

_SEQUENCES = frozenset({tuple, list, np.ndarray})
_TO_SPHERICAL = StandIn("geodetic_to_spherical")
_FROM_SPHERICAL = StandIn("spherical_to_geodetic")
_TO_CARTESIAN = StandIn("geodetic_to_ecef", unused={2: [1]})
_FROM_CARTESIAN = StandIn("ecef_to_geodetic_eastward", unused={1: [2]})
_SPHERICAL_TO_CARTESIAN = StandIn("spherical_to_ecef", unused={2: [1]})
_CARTESIAN_TO_SPHERICAL = StandIn("ecef_to_spherical", unused={1: [2]})
_AXIS_DISTANCE = StandIn("axis_distance", 1)
_FIELDS = {
    "normal_gravity": StandIn("normal_gravity", 1),
    "normal_gravity_potential": StandIn("normal_potential", 1),
    "normal_gravitational_potential": StandIn("normal_potential", 1, centrifugal=False),
}


def _shape(body: Any) -> Definition:
    return body.semimajor_axis, "f", body.flattening


def _triple(coordinates: Any) -> tuple[Any, ...]:
    if type(coordinates) not in _SEQUENCES or len(coordinates) != 3:
        raise DeclinedError
    return tuple(coordinates)


def _in_meridian(stand_in: StandIn) -> Callable[..., Any]:
    def convert(body: Any, coordinates: Any) -> Any:
        longitude, latitude, third = _triple(coordinates)
        latitude, _, third = stand_in((latitude, 0.0, third), _shape(body))
        return longitude, latitude, third

    return convert


def _to_cartesian(stand_in: StandIn) -> Callable[..., Any]:
    def convert(body: Any, coordinates: Any) -> Any:
        longitude, latitude, third = coordinates if type(coordinates) is tuple else _triple(coordinates)
        inputs, shape = (latitude, longitude, third), _shape(body)
        if point := stand_in.point_function(shape, True)(inputs):
            return float64(point[0]), float64(point[1]), float64(point[2])
        return tuple(stand_in(inputs, shape))

    return convert


def _cartesian_to_spherical(body: Any, coordinates: Any) -> Any:
    latitude, longitude, radius = _CARTESIAN_TO_SPHERICAL(_triple(coordinates), _shape(body), series=False)
    return longitude, latitude, radius


def _cartesian_to_geodetic(body: Any, coordinates: Any) -> Any:
    latitude, longitude, height = _FROM_CARTESIAN(_triple(coordinates), _shape(body), series=False)
    # Boule's latitude and height are arrays even for one point.
    return longitude, np.asarray(latitude), np.asarray(height)


_CONVERSIONS = {
    "geodetic_to_spherical": _in_meridian(_TO_SPHERICAL),
    "spherical_to_geodetic": _in_meridian(_FROM_SPHERICAL),
    "geodetic_to_cartesian": _to_cartesian(_TO_CARTESIAN),
    "spherical_to_cartesian": _to_cartesian(_SPHERICAL_TO_CARTESIAN),
    "cartesian_to_geodetic": _cartesian_to_geodetic,
    "cartesian_to_spherical": _cartesian_to_spherical,
}


def _centrifugal_potential(body: Any, latitude: Any, height: Any) -> Any:
    (potential,) = _AXIS_DISTANCE((latitude, height), _shape(body))
    potential *= potential
    potential *= body.angular_velocity**2 / 2
    return potential


def _field(name: str, body: Any, latitude: Any, height: Any, warn_below: Any, si_units: Any = True) -> Any:
    level = (*_shape(body), body.geocentric_grav_const, body.angular_velocity)
    (values,) = _FIELDS[name]((latitude, height), level)
    if not si_units:
        values *= 1e5
    if warn_below and (height < 0 if isinstance(height, (float, int)) else np.any(height < 0)):
        warn_below(body)
    return values


def _geodetic(body: Any, coordinates: Any, coordinate_system: Any) -> tuple[Any, ...]:
    if coordinate_system == "geodetic":
        return _triple(coordinates)[1:]
    if coordinate_system not in ("spherical", "cartesian"):
        raise DeclinedError
    return tuple(_CONVERSIONS[f"{coordinate_system}_to_geodetic"](body, coordinates)[1:])


def _methods_0_6(originals: dict[str, Any]) -> dict[str, Callable[..., Any]]:
    def field(name: str) -> Callable[..., Any]:
        def warn_below(body: Any) -> None:
            # Boule words its own warning, given one point below the ellipsoid.
            originals[name](body, (0.0, 0.0, -1.0))

        def potential(body: Any, coordinates: Any, *, coordinate_system: Any = "geodetic") -> Any:
            return gravity(body, coordinates, coordinate_system=coordinate_system, si_units=True)

        def gravity(body: Any, coordinates: Any, *, coordinate_system: Any = "geodetic", si_units: Any = False) -> Any:
            latitude, height = _geodetic(body, coordinates, coordinate_system)
            return _field(
                name, body, latitude, height, warn_below if coordinate_system == "geodetic" else None, si_units
            )

        return gravity if name == "normal_gravity" else potential

    def centrifugal_potential(body: Any, coordinates: Any, *, coordinate_system: Any = "geodetic") -> Any:
        if coordinate_system != "geodetic":  # Boule's own is then a line of arithmetic
            raise DeclinedError
        return _centrifugal_potential(body, *_triple(coordinates)[1:])

    return _CONVERSIONS | {name: field(name) for name in _FIELDS} | {"centrifugal_potential": centrifugal_potential}


def _methods_0_5(originals: dict[str, Any]) -> dict[str, Callable[..., Any]]:
    def field(name: str) -> Callable[..., Any]:
        def potential(body: Any, latitude: Any, height: Any) -> Any:
            return gravity(body, latitude, height, True)

        def gravity(body: Any, latitude: Any, height: Any, si_units: Any = False) -> Any:
            return _field(name, body, latitude, height, lambda body: originals[name](body, 0.0, -1.0), si_units)

        return gravity if name == "normal_gravity" else potential

    def geodetic_to_spherical(body: Any, longitude: Any, latitude: Any, height: Any) -> Any:
        return _CONVERSIONS["geodetic_to_spherical"](body, (longitude, latitude, height))

    def spherical_to_geodetic(body: Any, longitude: Any, spherical_latitude: Any, radius: Any) -> Any:
        return _CONVERSIONS["spherical_to_geodetic"](body, (longitude, spherical_latitude, radius))

    return {name: field(name) for name in _FIELDS} | {
        "centrifugal_potential": _centrifugal_potential,
        "geodetic_to_spherical": geodetic_to_spherical,
        "spherical_to_geodetic": spherical_to_geodetic,
    }


def replacements(boule: Any) -> Iterator[Replacement]:
    methods = _methods_0_6 if hasattr(boule.Ellipsoid, "geodetic_to_cartesian") else _methods_0_5
    for name, fast in methods(dict(vars(boule.Ellipsoid))).items():
        yield replacing(boule.Ellipsoid, name, fast)
