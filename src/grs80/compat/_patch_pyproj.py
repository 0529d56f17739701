"""Serve a pyproj Transformer that only converts between geodetic and geocentric coordinates."""

import array
import functools
import itertools
import math
import operator
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from grs80._dispatch.arrays import NUMBERS
from grs80.compat._formula import Evaluator, Formula, ellipsoid_from, holds_none
from grs80.compat._patching import Replacement, own_function, unaccelerated
from grs80.compat._proj_pipeline import ANGLE_UNITS, Axis, Conversion, inverse, recognise

VERSIONS = ("3.7", "3.8")

# PROJ refuses longitudes beyond this, in radians.
_LONGITUDE_LIMIT = 10.0
# itransform reads this many points ahead.
_BATCH = 64
# Fewer points than this are quicker one by one.
_FEW_ROWS = 12
_FIRST = {count: operator.itemgetter(*range(count)) for count in (2, 3, 4)}
# A transformer's _Routes, or None, is kept in this attribute.
_ROUTES = "_grs80_routes"
_UNSEEN = "not yet looked at"


def _evaluator(
    conversion: Conversion, to_geocentric: bool, angle_unit: float, has_z: bool, has_time: bool, errcheck: bool
) -> Evaluator:
    """For one direction, with the caller's angles in units of `angle_unit` radians. It takes x, y, z and any time."""
    deg = angle_unit != 1
    own_unit = ANGLE_UNITS["deg"] if deg else 1.0
    # Our kernels have latitude first.
    geodetic = tuple(
        axis if axis.source == 2 else Axis(1 - axis.source, math.copysign(own_unit / angle_unit, axis.factor))
        for axis in conversion.geodetic
    )
    given, wanted = (geodetic, conversion.geocentric) if to_geocentric else (conversion.geocentric, geodetic)
    limits = (
        [90.0 if deg else math.pi / 2, _LONGITUDE_LIMIT / own_unit * (1 - 1e-9)] if to_geocentric else [math.inf] * 2
    )
    inputs = [(*axis, limit) for axis, limit in zip(inverse(given), [*limits, math.inf], strict=True)]
    # PROJ gives NaN in every result for a NaN in any input.
    results = [(k if k < 2 or has_z else -1, wanted[k].factor, -1) for k, _ in inverse(wanted)]
    if has_time:
        inputs.append((3, 1.0, math.inf))
        results.append((2 + has_z, 1.0, -1))
    formula = Formula(
        "geodetic_to_ecef_rounded" if to_geocentric else "ecef_to_geodetic",
        tuple(inputs),
        tuple(results),
        (tuple(range(len(inputs))),) * (2 + has_z + has_time),
        # With errcheck, PROJ has to see a point that it refuses, to word its error.
        fails_like_proj=not errcheck,
    )
    return Evaluator(formula, conversion.ellipsoid, deg)


def _trial_point(conversion: Conversion, to_geocentric: bool) -> tuple[float, ...]:
    ellipsoid = ellipsoid_from(conversion.ellipsoid)
    if to_geocentric:
        return tuple((0.3, 0.7)[k] if k < 2 else 1e-3 * ellipsoid.a * factor for k, factor in conversion.geodetic)
    on_surface = 0.48 * ellipsoid.a, 0.64 * ellipsoid.a, 0.6 * ellipsoid.b
    return tuple(on_surface[k] * factor for k, factor in conversion.geocentric)


class _Routes:
    """The evaluators of a pipeline, for the ways in which it is called. It holds no transformer."""

    def __init__(self, conversion: Conversion, pyproj: Any) -> None:
        self.conversion, self.pyproj = conversion, pyproj
        self.transform = own_function(pyproj.Transformer, "transform")
        self.itransform = own_function(pyproj.Transformer, "itransform")
        self.forward = pyproj.enums.TransformDirection.FORWARD
        self.known: dict[Any, Evaluator | None] = {}

    def find(self, transformer: Any, *options: Any) -> Evaluator | None:
        """The options are the direction, radians, errcheck, and whether z and the time are absent."""
        try:
            return self.known[options]
        except KeyError:
            self.known[options] = self._make(transformer, *options)
            return self.known[options]
        except TypeError:
            return None

    def _make(self, transformer: Any, direction: Any, radians: Any, errcheck: Any, no_z: bool, no_time: bool) -> Any:
        """pyproj rescales angles by rules of its own, so the unit is the one with which a trial point agrees."""
        word = str(direction).upper()
        if word not in ("FORWARD", "INVERSE"):
            return None
        to_geocentric = self.conversion.forward_is_to_geocentric == (word == "FORWARD")
        trial = _trial_point(self.conversion, to_geocentric)
        theirs = unaccelerated(self.transform)(transformer, *trial, radians=radians, direction=direction)
        for unit in ANGLE_UNITS.values():
            ours = _evaluator(self.conversion, to_geocentric, unit, True, False, False).quick(trial)
            if ours and all(map(functools.partial(math.isclose, rel_tol=1e-9, abs_tol=1e-6), ours, theirs)):
                return _evaluator(self.conversion, to_geocentric, unit, not no_z, not no_time, bool(errcheck))
        return None


def _transform(
    transformer: Any, xx: Any, yy: Any, zz: Any, tt: Any, radians: Any, errcheck: Any, direction: Any, inplace: Any
) -> Any:
    routes = transformer._grs80_routes  # noqa: SLF001
    if routes is _UNSEEN and (routes := _routes_of(transformer)) is None:
        return None
    # Hashing a member of the enumeration would run Python code.
    options = "FORWARD" if direction is routes.forward else _word(direction), radians, errcheck, zz is None, tt is None
    try:
        evaluator = routes.known[options]
    except (KeyError, TypeError):
        evaluator = routes.find(transformer, *options)
    if evaluator is None:
        return None
    inputs = xx, yy, 0.0 if zz is None else zz, tt
    if type(xx) is float and type(yy) is float and type(inputs[2]) is float and tt is None:
        return evaluator.quick(inputs)
    given: tuple[Any, ...] = (xx, yy) if zz is None else inputs[:3]
    given += () if tt is None else (tt,)
    kinds = set(map(type, given))
    if kinds <= NUMBERS:
        return evaluator.quick(inputs)
    if not inplace and len(kinds) == 1 and (found := _on_alike(evaluator, inputs, given)):
        return found

    def original(*columns: Any) -> Any:
        x, y, z, t = (*columns, None)[:4]
        own = unaccelerated(routes.transform)
        return own(transformer, x, y, None if zz is None else z, t, radians, errcheck, direction)

    return _on_any(routes.pyproj.utils, evaluator, given, zz is None, inplace, original)


def _word(direction: Any) -> Any:
    return direction if type(direction) is str else getattr(direction, "_value_", None)


def _on_alike(evaluator: Evaluator, inputs: tuple[Any, ...], given: tuple[Any, ...]) -> Any:
    """Arrays, lists or tuples throughout, of no great length and without impossible points."""
    kind = type(given[0])
    if kind is np.ndarray:
        # pyproj broadcasts nothing.
        for value in given:
            if not value.ndim:
                return None
        return evaluator.quick(inputs)
    if kind is np.ma.MaskedArray:
        return _on_masked(evaluator, inputs, given)
    if kind is not list and kind is not tuple:
        return None
    for value in given:
        if holds_none(value):
            return None
    found = evaluator.quick(inputs)
    return found and tuple([each.tolist() if kind is list else tuple(each.tolist()) for each in found])


def _on_masked(evaluator: Evaluator, inputs: tuple[Any, ...], given: tuple[Any, ...]) -> Any:
    """pyproj converts the hidden points too, and gives each result the mask of the input in its place."""
    values = list(map(np.asarray, given))
    found = evaluator.quick((*values[:2], 0.0, values[-1]) if type(inputs[2]) is float else tuple(values))
    results = []
    for k, new in enumerate(found or ()):
        if not values[k].ndim:
            return None
        # This takes over the fill value and the like, as a NumPy function would.
        results.append(given[k].__array_wrap__(new))
        if (mask := np.ma.getmask(given[k])) is not np.ma.nomask:
            # Setting `mask` would take longer than all the rest.
            results[k]._mask = mask.copy()  # noqa: SLF001
    return tuple(results)


def _on_any(utils: Any, evaluator: Evaluator, given: Any, no_z: bool, inplace: bool, original: Any) -> Any:
    """As pyproj does, this takes whatever it can read as equally many numbers, and returns each in its own kind."""
    as_buffer, from_buffer = vars(utils)["_copytobuffer"], vars(utils)["_convertback"]
    buffers: list[Any] = []
    arrays = []
    for value in given:
        if not isinstance(value, np.ndarray) and hasattr(value, "__array__"):
            value = value.__array__()
        if not inplace and type(value) is np.ndarray and value.ndim and value.dtype.kind in "fiub":
            # It needs no copy, since the result will be a new array.
            buffers.append(None)
            arrays.append(value)
        else:
            buffers.append(as_buffer(value, inplace))
            buffer = buffers[-1][0]
            if not isinstance(buffer, (np.ndarray, array.array)):
                return None
            arrays.append(np.asarray(buffer))
            if not arrays[-1].flags.writeable:
                return None
    shape = arrays[0].shape
    if any(each.size != arrays[0].size for each in arrays):
        return None
    inputs = [each if each.shape == shape else each.reshape(shape) for each in arrays]
    if no_z:
        inputs.insert(2, np.zeros(()))
    results = []
    found = evaluator.quick(tuple(inputs)) or evaluator.on_full_shape(inputs, shape, original)
    for buffer, target, values in zip(buffers, arrays, found, strict=True):
        values = values if target.shape == shape else values.reshape(target.shape)
        if buffer is None:
            results.append(np.ascontiguousarray(values))
        else:
            target[...] = values
            results.append(from_buffer(buffer[1], buffer[0]))
    return tuple(results)


def _itransform(
    transformer: Any, points: Any, switch: Any, time_3rd: Any, radians: Any, errcheck: Any, direction: Any
) -> Any:
    if (routes := _routes_of(transformer)) is None:
        return None
    options = switch, time_3rd, radians, errcheck, direction
    if type(points) in (list, tuple) and 0 < len(points) < _FEW_ROWS:
        first, rest = points[0], None
    else:
        rest = iter(points)
        if (first := next(rest, rest)) is rest:
            return unaccelerated(routes.itransform)(transformer, (), *options)
    width, evaluator = len(first), None
    if width == 3 or (width in (2, 4) and not time_3rd):
        no_z, no_time = width == 2 or bool(time_3rd), width < 4 and not time_3rd
        word = "FORWARD" if direction is routes.forward else _word(direction)
        evaluator = routes.find(transformer, word, radians, errcheck, no_z, no_time)
    if evaluator is None:
        points = points if rest is None else itertools.chain([first], rest)
        return unaccelerated(routes.itransform)(transformer, points, *options)
    if rest is None:
        return iter(_row_by_row(transformer, evaluator, points, width, options))
    # A point is read at once, since the caller may use one list for all of them.
    rows = itertools.chain([tuple(first)], map(_FIRST[width], rest))
    return _in_batches(transformer, evaluator, rows, width, options)


def _row_by_row(transformer: Any, evaluator: Evaluator, rows: Any, width: int, options: tuple[Any, ...]) -> list[Any]:
    switch, no_z, coordinates = options[0], width == 2 or options[1], _FIRST[width]
    results = []
    for row in map(coordinates, rows):
        point = (row[1], row[0], *row[2:]) if switch else row
        found = evaluator.quick((point[0], point[1], 0.0, point[-1]) if no_z else point)
        if found and type(found[0]) is float:
            results.append((found[1], found[0], *found[2:]) if switch else found)
        else:
            # PROJ gets only the points that are impossible, or are no numbers.
            original = unaccelerated(getattr(transformer, _ROUTES).itransform)
            try:
                results += original(transformer, [row], *options)
            except RuntimeError:
                # A ProjError speaks of the last of the points that were refused.
                return list(original(transformer, rows, *options))
    return results


def _in_batches(transformer: Any, evaluator: Evaluator, rows: Any, width: int, options: tuple[Any, ...]) -> Any:
    switch, no_z = options[0], width == 2 or options[1]
    while batch := list(itertools.islice(rows, _BATCH)):
        found = None
        if len(batch) >= _FEW_ROWS and not any(map(holds_none, columns := list(zip(*batch, strict=True)))):
            x, y = columns[1::-1] if switch else columns[:2]
            found = evaluator.quick((x, y, 0.0, columns[-1]) if no_z else (x, y, *columns[2:]))
        if found:
            x, y, *others = [each.tolist() for each in found]
            yield from zip(y, x, *others, strict=True) if switch else zip(x, y, *others, strict=True)
        else:
            yield from _row_by_row(transformer, evaluator, batch, width, options)


def _use_proj_once(transformer: Any) -> None:
    # PROJ has no last operation to tell of unless it has transformed a point itself.
    if routes := _routes_of(transformer):
        trial = _trial_point(routes.conversion, routes.conversion.forward_is_to_geocentric)
        unaccelerated(routes.transform)(transformer, *trial)


def _routes_of(transformer: Any) -> _Routes | None:
    """They are kept on the transformer, so that one which is left to PROJ pays only for looking at that attribute."""
    routes = getattr(transformer, _ROUTES)
    if routes is _UNSEEN:
        routes = _recognise(transformer.definition) if "cart" in transformer.definition else None
        setattr(transformer, _ROUTES, routes)
    return routes  # type: ignore[no-any-return]


@functools.lru_cache(maxsize=256)
def _recognise(definition: str) -> _Routes | None:
    pyproj = sys.modules["pyproj"]
    conversion = recognise(definition, pyproj.get_ellps_map())
    return conversion and _Routes(conversion, pyproj)


def replacements(pyproj: Any) -> Iterator[Replacement]:
    setattr(pyproj.Transformer, _ROUTES, _UNSEEN)
    method, when = functools.partial(own_function, pyproj.Transformer), f"self.{_ROUTES} is not None"
    options = "radians, errcheck, direction"
    yield Replacement(method("transform"), _transform, f"self, xx, yy, zz, tt, {options}, inplace", when)
    yield Replacement(method("itransform"), _itransform, f"self, points, switch, time_3rd, {options}", when)
    yield Replacement(method("get_last_used_operation"), _use_proj_once, "self", when)
