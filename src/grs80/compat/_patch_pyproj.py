"""A stand-in for pyproj's Transformer.transform, where that only converts between geodetic and geocentric."""

import functools
import math
import types
import weakref
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from grs80.compat._patching import Replacement
from grs80.compat._proj_pipeline import ANGLE_UNITS, Axes, Conversion, inverse, recognise
from grs80.compat._standin import DeclinedError, StandIn, ellipsoid_from, is_plain

VERSIONS = ("3.7",)

# PROJ refuses longitudes beyond this, in radians.
_LONGITUDE_LIMIT = 10.0


class _Route:
    """One direction of a conversion, with the caller's angles in units of `angle_unit` radians."""

    def __init__(self, conversion: Conversion, to_geocentric: bool, angle_unit: float) -> None:
        self.ellipsoid, self.to_geocentric = conversion.ellipsoid, to_geocentric
        self.deg = angle_unit != 1
        own_unit = ANGLE_UNITS["deg"] if self.deg else 1
        # Our kernels have latitude first.
        geodetic: Axes = tuple(
            (2, factor) if source == 2 else (1 - source, math.copysign(own_unit / angle_unit, factor))
            for source, factor in conversion.geodetic
        )
        given, wanted = (geodetic, conversion.geocentric) if to_geocentric else (conversion.geocentric, geodetic)
        self.before, self.after = inverse(given), wanted
        self.longitude_limit = _LONGITUDE_LIMIT / own_unit * (1 - 1e-9) if to_geocentric else math.inf
        self.stand_in = StandIn("geodetic_to_ecef" if to_geocentric else "ecef_to_geodetic")
        self.on_point = self._point_function()

    def _point_function(self) -> Callable[[tuple[float, ...]], Any]:
        # Everything is unpacked beforehand: pyproj answers for one point in a microsecond.
        (i, p), (j, q), (k, r) = self.before
        (m, u), (n, v), (o, w) = self.after
        point, limit = self.stand_in.point_function(self.ellipsoid, self.deg), self.longitude_limit

        def on_point(given: tuple[float, ...]) -> Any:
            second = given[j] * q
            if -limit < second < limit and (result := point((given[i] * p, second, given[k] * r))):
                return result[m] * u, result[n] * v, result[o] * w
            return None

        return on_point

    def on_arrays(self, given: list[Any]) -> list[Any]:
        inputs = tuple(
            given[k] if factor == 1 else np.multiply(given[k], factor, dtype=float) for k, factor in self.before
        )
        if (
            self.to_geocentric
            and not -self.longitude_limit < np.min(inputs[1]) <= np.max(inputs[1]) < self.longitude_limit
        ):
            raise DeclinedError
        results = self.stand_in(inputs, self.ellipsoid, self.deg)
        if np.isnan(results[0].min()):
            raise DeclinedError
        for k, factor in self.after:
            if factor != 1:
                results[k] *= factor
        return [np.ascontiguousarray(results[k]) for k, _ in self.after]


def _find_route(conversion: Conversion, original: Any, radians: Any, direction: Any) -> _Route | None:
    """pyproj rescales angles by rules of its own, so the unit is the one with which a trial point agrees."""
    word = getattr(direction, "value", direction)
    if word not in ("FORWARD", "INVERSE"):
        return None
    to_geocentric = conversion.forward_is_to_geocentric == (word == "FORWARD")
    a, b = conversion.ellipsoid[0], ellipsoid_from(conversion.ellipsoid).b
    if to_geocentric:
        trial = tuple((0.3, 0.7)[k] if k < 2 else 1e-3 * a * factor for k, factor in conversion.geodetic)
    else:
        on_surface = 0.48 * a, 0.64 * a, 0.6 * b
        trial = tuple(on_surface[k] * factor for k, factor in conversion.geocentric)
    theirs = original(*trial, radians=radians, direction=direction)
    for unit in ANGLE_UNITS.values():
        route = _Route(conversion, to_geocentric, unit)
        if (ours := route.on_point(trial)) and all(
            math.isclose(mine, other, rel_tol=1e-9, abs_tol=1e-6) for mine, other in zip(ours, theirs, strict=True)
        ):
            return route
    return None


def _as_array(value: Any, inplace: bool) -> Any:
    if inplace and not (type(value) is np.ndarray and value.dtype == np.float64 and value.flags.carray):
        raise DeclinedError
    if type(value) in (list, tuple):
        if not set(map(type, value)) <= {float, int, np.float64}:
            raise DeclinedError
        return np.array(value, dtype=float)
    array = np.asarray(value) if type(value).__name__ in ("Series", "DataArray") else value
    if not is_plain(array):
        raise DeclinedError
    return array


def _transform_arrays(route: _Route, xx: Any, yy: Any, zz: Any, tt: Any, inplace: bool) -> tuple[Any, ...]:
    given = [value for value in (xx, yy, zz, tt) if value is not None]
    arrays = [_as_array(value, inplace) for value in given]
    if xx is None or yy is None or len(set(map(np.shape, arrays))) != 1 or np.size(arrays[0]) < 2:
        raise DeclinedError
    results = route.on_arrays([*arrays[:2], 0.0 if zz is None else arrays[2]])[: 2 if zz is None else 3]
    if tt is not None:
        results.append(arrays[-1].astype(float, order="C"))
    if inplace:
        for array, result in zip(arrays, results, strict=True):
            array[...] = result
        return tuple(arrays)
    return tuple(
        type(value)(result.tolist()) if type(value) in (list, tuple) else result
        for value, result in zip(given, results, strict=True)
    )


def _fast_transform(conversion: Conversion, original: Any, forward: Any) -> Callable[..., Any]:
    find_route = functools.cache(functools.partial(_find_route, conversion, original))
    usual = find_route(False, forward)
    numbers = frozenset({float, int, np.float64})

    def transform(
        _: Any,
        xx: Any,
        yy: Any,
        zz: Any = None,
        tt: Any = None,
        radians: bool = False,
        errcheck: bool = False,
        direction: Any = forward,
        inplace: bool = False,
    ) -> Any:
        route = usual if direction is forward and radians is False else find_route(radians, direction)
        if route is None:
            pass
        elif type(xx) not in numbers:
            try:
                return _transform_arrays(route, xx, yy, zz, tt, inplace)
            except DeclinedError:
                pass
        elif type(yy) in numbers and (zz is None or type(zz) in numbers) and (tt is None or type(tt) in numbers):
            result = route.on_point((xx, yy, zz or 0.0))
            if result:
                result = result[:2] if zz is None else result
                return result if tt is None else (*result, float(tt))
        return original(xx, yy, zz, tt, radians, errcheck, direction, inplace)

    return transform


class _Chooser:
    """Stands for `Transformer.transform`, and settles it for each transformer at first use.

    The choice is stored on the transformer, so one that we leave to PROJ pays nothing on later calls.
    """

    def __init__(self, pyproj: Any) -> None:
        self.pyproj, self.original = pyproj, pyproj.Transformer.transform
        self.ellipsoids = pyproj.get_ellps_map()
        self.settled: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()

    def __get__(self, transformer: Any, owner: Any = None) -> Any:
        method = self.original.__get__(transformer, owner)
        if type(transformer) is not self.pyproj.Transformer:
            return method
        if conversion := recognise(transformer.definition, self.ellipsoids):
            fast = _fast_transform(conversion, method, self.pyproj.enums.TransformDirection.FORWARD)
            # As a bound method it still pickles, for process pools.
            method = types.MethodType(functools.update_wrapper(fast, self.original), transformer)
        transformer.transform = method
        self.settled[id(transformer)] = transformer
        return method

    def forget(self) -> None:
        for transformer in list(self.settled.values()):
            del transformer.transform


def replacements(pyproj: Any) -> Iterator[Replacement]:
    chooser = _Chooser(pyproj)
    yield Replacement(pyproj.Transformer, "transform", chooser.original, chooser, chooser.forget)
