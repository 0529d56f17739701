"""Recognise a PROJ pipeline that is one geodetic-geocentric conversion amid axis swaps and changes of unit."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import grs80.constants as constants
from grs80.compat._containers import DeclinedError
from grs80.compat._formula import Definition, ellipsoid_from

ANGLE_UNITS = {"deg": math.pi / 180, "rad": 1.0, "grad": math.pi / 200}
_UNITS = ANGLE_UNITS | {
    "m": 1.0,
    "km": 1e3,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 1e-3,
    "ft": constants.INTERNATIONAL_FOOT,
    "us-ft": constants.US_SURVEY_FOOT,
    "yd": 3 * constants.INTERNATIONAL_FOOT,
    "mi": constants.STATUTE_MILE,
    "kmi": constants.NAUTICAL_MILE,
}


class Axis(NamedTuple):
    """A coordinate on one side of a step: the coordinate `source` of the other side, times `factor`."""

    source: int
    factor: float


Axes = tuple[Axis, ...]
_UNCHANGED = (Axis(0, 1.0), Axis(1, 1.0), Axis(2, 1.0))


class Conversion(NamedTuple):
    ellipsoid: Definition
    # The caller's coordinates, in terms of (longitude, latitude, height) and of (x, y, z), in radians and metres.
    geodetic: Axes
    geocentric: Axes
    forward_is_to_geocentric: bool


def inverse(axes: Axes) -> Axes:
    return tuple(Axis(k, 1 / axes[k].factor) for k in sorted(range(3), key=lambda k: axes[k].source))


def _then(first: Axes, second: Axes) -> Axes:
    return tuple(Axis(first[source].source, first[source].factor * factor) for source, factor in second)


def _steps(definition: str) -> list[dict[str, str]]:
    steps: list[dict[str, str]] = [{}]
    for word in definition.split():
        key, _, value = word.lstrip("+").partition("=")
        if key == "step":
            steps.append({})
        elif key in steps[-1]:
            raise DeclinedError
        else:
            steps[-1][key] = value
    # Options before the first step would apply to all of them.
    return steps[1:] if steps[0] == {"proj": "pipeline"} else steps


def _linear_step(name: str, options: dict[str, str]) -> Axes:
    if name in ("noop", "longlat") and set(options) <= {"ellps", "R", "a", "b", "f", "rf", "es"}:
        return _UNCHANGED
    if name == "axisswap" and set(options) == {"order"}:
        order = [int(axis) for axis in options["order"].split(",")]
        order += range(len(order) + 1, 5)
        if order[3:] == [4] and sorted(map(abs, order)) == [1, 2, 3, 4]:
            return tuple(Axis(abs(axis) - 1, math.copysign(1, axis)) for axis in order[:3])
    if name == "unitconvert" and set(options) <= {"xy_in", "xy_out", "z_in", "z_out"}:
        size = {key: _UNITS.get(unit) or float(unit) for key, unit in options.items()}
        xy, z = (size.get(f"{axes}_in", 1) / size.get(f"{axes}_out", 1) for axes in ("xy", "z"))
        return Axis(0, xy), Axis(1, xy), Axis(2, z)
    raise DeclinedError


def _ellipsoid(options: Mapping[str, Any], named: Mapping[str, Mapping[str, Any]]) -> Definition:
    if set(options) == {"ellps"}:
        options = {key: value for key, value in named[options["ellps"]].items() if key != "description"}
    if set(options) == {"R"}:
        return float(options["R"]), "f", 0.0
    for key, shape in (("rf", "inverse_flattening"), ("b", "b"), ("f", "f"), ("es", "e2")):
        if set(options) == {"a", key}:
            return float(options["a"]), shape, float(options[key])
    raise DeclinedError


def recognise(definition: str, named_ellipsoids: Mapping[str, Mapping[str, Any]]) -> Conversion | None:
    """None unless every word of the definition is understood."""
    sides: list[Axes] = [_UNCHANGED]
    conversions = []
    try:
        for options in _steps(definition):
            name, inverted = options.pop("proj"), options.pop("inv", None) is not None
            if name == "cart":
                conversions.append((_ellipsoid(options, named_ellipsoids), not inverted))
                ellipsoid_from(conversions[-1][0])  # refuses a shape beyond our range
                sides.append(_UNCHANGED)
            else:
                step = _linear_step(name, options)
                sides[-1] = _then(sides[-1], inverse(step) if inverted else step)
    except (DeclinedError, KeyError, ValueError, ZeroDivisionError):
        return None
    if len(conversions) != 1:
        return None
    (ellipsoid, to_geocentric), source, target = conversions[0], inverse(sides[0]), sides[1]
    return Conversion(ellipsoid, *((source, target) if to_geocentric else (target, source)), to_geocentric)
