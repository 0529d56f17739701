"""Serve the methods of Boule's Ellipsoid, which has longitude first and gravity in mGal."""

import functools
import warnings
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

from grs80.compat._formula import UNKNOWN_ELLIPSOID, Evaluators, numpy_formula
from grs80.compat._patching import DeclinedError, Replacement, own_function, unaccelerated

VERSIONS = ("0.5", "0.6")
# Programs filter Boule's warning by its text, so this is the same to the letter.
_BELOW = "Formulas used are valid for points outside the ellipsoid.Height must be greater than or equal to zero."


def _served_by(kernel: str, inputs: str, *results: str, **options: Any) -> Evaluators:
    return Evaluators(numpy_formula(kernel, inputs, *results, **options))


_IN_MERIDIAN = {
    "geodetic_to_spherical": _served_by("geodetic_to_spherical", "lat lon h", "h lat", "", "h lat"),
    "spherical_to_geodetic": _served_by("spherical_to_geodetic", "lat lon r", "r lat", "", "r lat"),
    "ellipsoidal_harmonic_to_geodetic": _served_by("ellipsoidal_to_geodetic", "lat lon u", "u lat", "", "u lat"),
}
_TO_CARTESIAN = {
    "geodetic_to_cartesian": _served_by(
        "geodetic_to_ecef_rounded", "lat lon h", "lat h lon", "lat h lon", "lat h", turning="lon"
    ),
    "spherical_to_cartesian": _served_by(
        "spherical_to_ecef_rounded", "lat lon r", "r lat lon", "r lat lon", "r lat", turning="lon"
    ),
}
_FROM_CARTESIAN = {
    "cartesian_to_geodetic": _served_by("ecef_to_geodetic_eastward", "x y z", "x y z", "x y", "x y z"),
    "cartesian_to_spherical": _served_by("ecef_to_spherical", "x y z", "x y z", "x y", "x y z"),
}
_IN_MGAL = _served_by("signed_gravity", "lat h", "lat h", factor=1e5)
_FIELDS = {
    "normal_gravity": _served_by("signed_gravity", "lat h", "lat h"),
    "normal_gravity_potential": _served_by("normal_potential", "lat h", "lat h"),
    "normal_gravitational_potential": _served_by("normal_potential", "lat h", "lat h", centrifugal=False),
    "centrifugal_potential": _served_by("centrifugal_potential", "lat h", "lat h"),
}


def _triple(coordinates: Any) -> Any:
    kind = type(coordinates)
    if (kind is tuple or kind is list or (kind is np.ndarray and coordinates.ndim > 0)) and len(coordinates) == 3:
        return coordinates
    raise DeclinedError("the coordinates are not three in a tuple, list or array")


def _takes_triples(method: FunctionType) -> bool:
    """Boule 0.5 takes the coordinates one by one."""
    return method.__code__.co_varnames[1] == "coordinates"


def _own_conversion(method: FunctionType, body: Any, first: Any, second: Any, third: Any) -> Any:
    """Boule's results in our order, for inputs in our order."""
    given = (first, second, third) if method.__name__ in _FROM_CARTESIAN else (second, first, third)
    results = unaccelerated(method)(body, *([given] if _takes_triples(method) else given))
    return results if method.__name__ in _TO_CARTESIAN else (results[1], results[0], results[2])


def _own_field(method: FunctionType, body: Any, si_units: Any, latitude: Any, height: Any) -> Any:
    given = [(None, latitude, height)] if _takes_triples(method) else (latitude, height)
    return unaccelerated(method)(body, *given, **({} if si_units is None else {"si_units": si_units}))


def _conversion(method: FunctionType) -> Callable[..., Any]:
    name = method.__name__
    evaluators = (_IN_MERIDIAN | _TO_CARTESIAN | _FROM_CARTESIAN)[name]
    in_meridian, to_cartesian = name in _IN_MERIDIAN, name in _TO_CARTESIAN

    def convert(body: Any, coordinates: Any) -> Any:
        try:
            evaluator = evaluators[True, body.semimajor_axis, body.flattening]
        except TypeError:
            raise DeclinedError(UNKNOWN_ELLIPSOID) from None
        first, second, third = (
            coordinates if type(coordinates) is tuple and len(coordinates) == 3 else _triple(coordinates)
        )
        inputs = (
            (second, first, third) if to_cartesian else (second, 0.0, third) if in_meridian else (first, second, third)
        )
        found = evaluator.on_plain(inputs) or evaluator.on_inputs(
            inputs if to_cartesian or in_meridian else tuple(map(_bare, inputs)),
            functools.partial(_own_conversion, method, body),
        )
        if to_cartesian:
            return tuple(found)
        if name == "cartesian_to_geodetic":
            # Boule's latitude and height are plain arrays, even for one point.
            return found[1], np.asarray(found[0]), np.asarray(found[2])
        return (first, found[0], found[1]) if in_meridian else (found[1], found[0], found[2])

    return convert


def _bare(value: Any) -> Any:
    """Boule strips Cartesian coordinates of their labels, but not of a mask."""
    return value if isinstance(value, np.ndarray) or not hasattr(type(value), "__array__") else value.__array__()


def _field(method: FunctionType, to_geodetic: dict[str, Callable[..., Any]]) -> Callable[..., Any]:
    in_si, warns = _FIELDS[method.__name__], method.__name__ != "centrifugal_potential"

    def field(body: Any, coordinates: Any, system: Any, si_units: Any = None) -> Any:
        if system != "geodetic":
            if type(system) is not str or system not in to_geodetic:
                return "the system of coordinates is unknown"
            coordinates = to_geodetic[system](body, coordinates)
        _, latitude, height = _triple(coordinates)
        is_below = warns and system == "geodetic" and height < 0
        key = True, body.semimajor_axis, body.flattening, body.geocentric_grav_const, body.angular_velocity
        try:
            evaluator = (_IN_MGAL if si_units is False else in_si)[key]
        except TypeError:
            return UNKNOWN_ELLIPSOID
        (values,) = evaluator.on_plain((latitude, height)) or evaluator.on_inputs(
            (latitude, height), functools.partial(_own_field, method, body, si_units)
        )
        if is_below if type(is_below) is bool else np.any(is_below):
            warnings.warn(_BELOW, stacklevel=2)
        return values

    return field


def replacements(boule: Any) -> Iterator[Replacement]:
    method = functools.partial(own_function, boule.Ellipsoid)
    if _takes_triples(method("normal_gravity")):
        point, systems = "coordinates, coordinate_system", ["spherical", "cartesian", "ellipsoidal harmonic"]
        names = ("geodetic_to_spherical", "spherical_to_geodetic", *_TO_CARTESIAN, *_FROM_CARTESIAN)
        conversions = dict.fromkeys(names, "coordinates")
    else:
        point, systems = "(None, latitude, height), 'geodetic'", []
        conversions = {
            "geodetic_to_spherical": "(longitude, latitude, height)",
            "spherical_to_geodetic": "(longitude, spherical_latitude, radius)",
        }
    for name, coordinates in conversions.items():
        yield Replacement(method(name), _conversion(method(name)), f"{{}}(self, {coordinates})")
    to_geodetic = {system: _conversion(method(f"{system.replace(' ', '_')}_to_geodetic")) for system in systems}
    for name in _FIELDS:
        call, bypass = f"{{}}(self, {point}{', bool(si_units)' * (name == 'normal_gravity')})", "None"
        if name == "centrifugal_potential" and systems:
            bypass = "coordinate_system != 'geodetic' and {}_tallies['in that system it is a line of arithmetic']"
        yield Replacement(method(name), _field(method(name), to_geodetic), call, bypass)
