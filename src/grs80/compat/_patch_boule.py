"""Serve the methods of Boule's Ellipsoid, which has longitude first and gravity in mGal."""

import functools
import warnings
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

from grs80.compat._formula import ONE, Evaluator, Evaluators, Formula, numpy_formula
from grs80.compat._patching import Replacement, own_function, unaccelerated

VERSIONS = ("0.5", "0.6")


def _on_shapes(formula: Formula) -> Evaluators:
    return Evaluators(lambda key: Evaluator(formula, (key[0], "f", key[1]), True))


def _on_fields(kernel: str, **options: Any) -> Evaluators:
    formula = numpy_formula(kernel, "lat h", "lat h", **options)
    return Evaluators(lambda key: Evaluator(formula, (key[0], "f", *key[1:]), True))


_IN_MERIDIAN = {
    name: _on_shapes(numpy_formula(kernel, "lat lon r", "r lat", "", "r lat"))
    for name, kernel in [
        ("geodetic_to_spherical", "geodetic_to_spherical"),
        ("spherical_to_geodetic", "spherical_to_geodetic"),
        ("ellipsoidal_harmonic_to_geodetic", "ellipsoidal_to_geodetic"),
    ]
}
_TO_CARTESIAN = {
    "geodetic_to_cartesian": _on_shapes(
        numpy_formula("geodetic_to_ecef_rounded", "lat lon h", "lat h lon", "lat h lon", "lat h", turning="lon")
    ),
    "spherical_to_cartesian": _on_shapes(
        numpy_formula("spherical_to_ecef_rounded", "lat lon r", "r lat lon", "r lat lon", "r lat", turning="lon")
    ),
}
_FROM_CARTESIAN = {
    "cartesian_to_geodetic": _on_shapes(numpy_formula("ecef_to_geodetic_eastward", "x y z", "x y z", "x y", "x y z")),
    "cartesian_to_spherical": _on_shapes(numpy_formula("ecef_to_spherical", "x y z", "x y z", "x y", "x y z")),
}
_IN_MGAL = _on_fields("signed_gravity", factor=1e5)
_FIELDS = {
    "normal_gravity": _on_fields("signed_gravity"),
    "normal_gravity_potential": _on_fields("normal_potential"),
    "normal_gravitational_potential": _on_fields("normal_potential", centrifugal=False),
}
_CENTRIFUGAL = _on_fields("centrifugal_potential")


def _is_triple(coordinates: Any) -> bool:
    kind = type(coordinates)
    return (kind is tuple or kind is list or (kind is np.ndarray and coordinates.ndim > 0)) and len(coordinates) == 3


def _takes_triples(method: FunctionType) -> bool:
    """Boule 0.5 takes the coordinates one by one."""
    return method.__code__.co_varnames[1] == "coordinates"


def _own_conversion(method: FunctionType, body: Any, first: Any, second: Any, third: Any) -> Any:
    """Boule's results in our order, for inputs in our order."""
    name = method.__name__
    given = (first, second, third) if name in _FROM_CARTESIAN else (second, first, third)
    results = unaccelerated(method)(body, *([given] if _takes_triples(method) else given))
    if name in _IN_MERIDIAN:
        return results[1:]
    return results if name in _TO_CARTESIAN else (results[1], results[0], results[2])


def _own_field(method: FunctionType, body: Any, options: dict[str, Any], latitude: Any, height: Any) -> Any:
    given = [(None, latitude, height)] if _takes_triples(method) else (latitude, height)
    return (unaccelerated(method)(body, *given, **options),)


def _conversion(method: FunctionType) -> Callable[..., Any]:
    name = method.__name__
    evaluators = (_IN_MERIDIAN | _TO_CARTESIAN | _FROM_CARTESIAN)[name]
    in_meridian, to_cartesian, gives_arrays = (
        name in _IN_MERIDIAN,
        name in _TO_CARTESIAN,
        name == "cartesian_to_geodetic",
    )

    latest: tuple[Any, Evaluator | None] = None, None

    def convert(body: Any, coordinates: Any) -> Any:
        # Boule's ellipsoids are frozen, and it converts one point in about a microsecond.
        nonlocal latest
        latest_body, evaluator = latest
        if body is not latest_body:
            try:
                evaluator = evaluators[body.semimajor_axis, body.flattening]
            except TypeError:
                return None
            latest = body, evaluator
        if evaluator is None or not ((type(coordinates) is tuple and len(coordinates) == 3) or _is_triple(coordinates)):
            return None
        first, second, third = coordinates
        if to_cartesian:
            inputs = second, first, third
        elif in_meridian:
            inputs = second, 0.0, third
        else:
            inputs = _bare(first), _bare(second), _bare(third)
        found: Any = evaluator.quick(inputs)
        if found and type(found[0]) is float and not in_meridian:
            found = ONE * found[0], ONE * found[1], ONE * found[2]
        elif not (found := evaluator.finish(found, inputs, functools.partial(_own_conversion, method, body))):
            return None
        if to_cartesian:
            return tuple(found)
        if gives_arrays:
            # Boule's latitude and height are plain arrays, even for one point.
            return found[1], np.asarray(found[0]), np.asarray(found[2])
        return (first, found[0], found[1]) if in_meridian else (found[1], found[0], found[2])

    return convert


def _bare(value: Any) -> Any:
    """Boule strips Cartesian coordinates of their labels, but not of a mask."""
    if type(value) is float or isinstance(value, np.ndarray) or not hasattr(type(value), "__array__"):
        return value
    return value.__array__()


def _evaluate(evaluators: Evaluators, method: FunctionType, body: Any, inputs: Any, options: dict[str, Any]) -> Any:
    try:
        evaluator = evaluators[body.semimajor_axis, body.flattening, body.geocentric_grav_const, body.angular_velocity]
    except TypeError:
        return None
    if evaluator is None:
        return None
    found: Any = evaluator.quick(inputs)
    if found and type(found[0]) is float:
        return ONE * found[0]
    found = evaluator.finish(found, inputs, functools.partial(_own_field, method, body, options))
    return found[0] if found else None


def _field(method: FunctionType, to_geodetic: dict[str, Callable[..., Any]]) -> Callable[..., Any]:
    in_si = _FIELDS[method.__name__]
    # Boule's own warning.
    (below,) = (text for text in unaccelerated(method).__code__.co_consts[1:] if "must be greater" in str(text))

    def field(body: Any, coordinates: Any, system: Any, options: dict[str, Any]) -> Any:
        is_below: Any = False
        if system != "geodetic":
            coordinates = (
                to_geodetic[system](body, coordinates) if type(system) is str and system in to_geodetic else None
            )
        if not _is_triple(coordinates):
            return None
        _, latitude, height = coordinates
        if system == "geodetic":
            is_below = height < 0
            is_below = is_below if type(is_below) is bool else np.any(is_below)
        values = _evaluate(
            in_si if options.get("si_units", True) else _IN_MGAL, method, body, (latitude, height), options
        )
        if values is not None and is_below:
            warnings.warn(below, stacklevel=2)
        return values

    return field


def _centrifugal(method: FunctionType) -> Callable[..., Any]:
    def potential(body: Any, coordinates: Any) -> Any:
        if not _is_triple(coordinates):
            return None
        return _evaluate(_CENTRIFUGAL, method, body, (coordinates[1], coordinates[2]), {})

    return potential


def replacements(boule: Any) -> Iterator[Replacement]:
    method = functools.partial(own_function, boule.Ellipsoid)
    if not _takes_triples(method("normal_gravity")):
        yield from _replacements_0_5(method)
        return
    for name in ("geodetic_to_spherical", "spherical_to_geodetic", *_TO_CARTESIAN, *_FROM_CARTESIAN):
        yield Replacement(method(name), _conversion(method(name)), "self, coordinates")
    to_geodetic = {
        system: _conversion(method(f"{system.replace(' ', '_')}_to_geodetic"))
        for system in ("spherical", "cartesian", "ellipsoidal harmonic")
    }
    for name in _FIELDS:
        arguments = f"self, coordinates, coordinate_system, {_options(name)}"
        yield Replacement(method(name), _field(method(name), to_geodetic), arguments)
    # In the other systems Boule's own is a line of arithmetic.
    centrifugal = method("centrifugal_potential")
    yield Replacement(centrifugal, _centrifugal(centrifugal), "self, coordinates", "coordinate_system == 'geodetic'")


def _options(name: str) -> str:
    return "{'si_units': si_units}" if name == "normal_gravity" else "{}"


def _replacements_0_5(method: Callable[[str], FunctionType]) -> Iterator[Replacement]:
    for name, coordinates in [
        ("geodetic_to_spherical", "longitude, latitude, height"),
        ("spherical_to_geodetic", "longitude, spherical_latitude, radius"),
    ]:
        yield Replacement(method(name), _conversion(method(name)), f"self, ({coordinates})")
    point = "self, (None, latitude, height)"
    for name in _FIELDS:
        yield Replacement(method(name), _field(method(name), {}), f"{point}, 'geodetic', {_options(name)}")
    yield Replacement(method("centrifugal_potential"), _centrifugal(method("centrifugal_potential")), point)
