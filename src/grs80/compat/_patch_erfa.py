"""Serve pyerfa's geodetic conversions, which astropy's EarthLocation calls with Quantities."""

import functools
import sys
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

from grs80._engine import empty
from grs80.catalog import GRS80_NGS2022, WGS72, WGS84
from grs80.compat._containers import is_read_as_array
from grs80.compat._formula import UNKNOWN_ELLIPSOID, Evaluator, Evaluators, Formula, numpy_formula
from grs80.compat._patching import DeclinedError, Replacement, own_function, unaccelerated

VERSIONS = ("2.0",)

_BY_IDENTIFIER = {(n,): (each.a, each.f) for n, each in enumerate((WGS84, GRS80_NGS2022, WGS72), 1)}
_NUMBERS = frozenset({float, int, np.float64, np.float32, np.int64, np.int32})
_PLAIN = _NUMBERS | {np.ndarray, list, tuple}
_UNLABELLED = ("pandas.Index", "polars.DataFrame")
_UNUSUAL = "the inputs' containers, labels or units are unusual"


def _evaluators(formula: Formula) -> Evaluators:
    """By the figure, which is the identifier of an ellipsoid or its a and f, in a tuple."""

    def make(figure: tuple[Any, ...]) -> Evaluator:
        a, f = _BY_IDENTIFIER.get(figure, figure)
        return Evaluator(formula, (a, "f", f), False)

    return Evaluators(make)


_FORWARD = _evaluators(numpy_formula("geodetic_to_ecef_rounded", "lat lon h", "lat lon h", "lat lon h", "lat h"))
_INVERSE = _evaluators(numpy_formula("ecef_to_geodetic", "x y z", "x y z", "x y", "x y z"))


def _check_single(figure: tuple[Any, ...]) -> None:
    if not (isinstance(figure[0], (int, np.int32)) if len(figure) == 1 else _NUMBERS.issuperset(map(type, figure))):
        raise DeclinedError(UNKNOWN_ELLIPSOID)


def _to_xyz(function: FunctionType, figure: Any, elong: Any, phi: Any, height: Any) -> Any:
    if not (type(elong) in _PLAIN and type(phi) in _PLAIN and type(height) in _PLAIN):
        return _with_containers(_to_xyz, function, figure, [elong, phi, height])
    _check_single(figure)
    evaluator, inputs = _FORWARD[figure], (phi, elong, height)
    x, y, z = evaluator.on_plain(inputs) or evaluator.on_inputs(
        inputs, lambda phi, elong, h: unaccelerated(function)(*figure, elong, phi, h).T
    )
    if not x.ndim:
        return np.array((x, y, z))
    xyz = empty((*x.shape, 3))
    xyz[..., 0], xyz[..., 1], xyz[..., 2] = x, y, z
    return xyz


def _from_xyz(function: FunctionType, figure: Any, xyz: Any) -> Any:
    if type(xyz) not in _PLAIN:
        return _with_containers(_from_xyz, function, figure, [xyz])
    _check_single(figure)
    try:
        xyz = np.asarray(xyz)
    except ValueError:
        raise DeclinedError(_UNUSUAL) from None
    if xyz.shape[-1:] != (3,):
        raise DeclinedError(_UNUSUAL)
    evaluator, columns = (
        _INVERSE[figure],
        tuple(xyz.tolist()) if xyz.ndim == 1 else (xyz[..., 0], xyz[..., 1], xyz[..., 2]),
    )
    phi, elong, height = evaluator.on_plain(columns) or evaluator.on_inputs(
        (xyz[..., 0], xyz[..., 1], xyz[..., 2]), functools.partial(_own_from_xyz, function, figure)
    )
    return elong, phi, height


def _own_from_xyz(function: FunctionType, figure: Any, *columns: Any) -> Any:
    elong, phi, height = unaccelerated(function)(*figure, np.stack(columns, axis=-1))
    return phi, elong, height


def _with_containers(convert: Callable[..., Any], function: FunctionType, figure: Any, inputs: list[Any]) -> Any:
    """ERFA's functions have a core dimension, which only masks and units survive. Tables give plain arrays."""
    units, masked = sys.modules.get("astropy.units"), sys.modules.get("astropy.utils.masked")
    forward, masks, with_mask = convert is _to_xyz, [], None
    for k, value in enumerate(inputs):
        if masked and isinstance(value, masked.Masked):
            inputs[k], with_mask = value.unmasked, masked.Masked
            masks.append(value.mask)
        elif type(value) is np.ma.MaskedArray:
            # pyerfa would give a mask of another shape than its values.
            inputs[k], with_mask = value.data, with_mask or np.ma.MaskedArray
            masks += [] if value.mask is np.ma.nomask else [value.mask]
    if units and isinstance(inputs[0], units.Quantity):
        results = _of_quantities(units, convert, function, figure, inputs)
    else:
        results = _of_arrays(convert, function, figure, inputs)
    if with_mask and masks:
        mask = np.expand_dims(functools.reduce(np.logical_or, masks), -1) if forward else masks[0].any(axis=-1)
        results = [with_mask(result, np.broadcast_to(mask, result.shape).copy()) for result in results]
    elif with_mask:
        results = [np.asarray(result).view(np.ma.MaskedArray) for result in results]
    return results[0] if forward else tuple(results)


def _of_plain(convert: Callable[..., Any], function: FunctionType, figure: Any, inputs: Any) -> Any:
    found = convert(function, figure, *inputs)
    return [found] if convert is _to_xyz else found


def _of_quantities(units: Any, convert: Callable[..., Any], function: FunctionType, figure: Any, inputs: Any) -> Any:
    if len(figure) == 2:
        a, f = figure
        figure = _value_in(units, units.m, a), f if type(f) in _NUMBERS else _value_in(units, units.one, f)
    geodetic, geocentric = (units.rad, units.rad, units.m), (units.m,)
    given, wanted = (geodetic, geocentric) if convert is _to_xyz else (geocentric, geodetic)
    bare = [_value_in(units, unit, value) for unit, value in zip(given, inputs, strict=True)]
    results = []
    for values, unit in zip(_of_plain(convert, function, figure, bare), wanted, strict=True):
        # As astropy makes its own results. Its constructor would take longer than the conversion.
        results.append(np.asarray(values).view(units.Quantity))
        results[-1]._set_unit(unit)  # noqa: SLF001
    return results


def _value_in(units: Any, unit: Any, value: Any) -> Any:
    # A subclass from elsewhere may have rules of its own.
    if not type(value).__module__.startswith(("astropy.units", "astropy.coordinates")):
        raise DeclinedError(_UNUSUAL)
    try:
        bare = value.to_value(unit)
    except (units.UnitsError, AttributeError):
        raise DeclinedError(_UNUSUAL) from None
    if type(bare) not in _PLAIN:
        raise DeclinedError(_UNUSUAL)
    return bare


def _of_arrays(convert: Callable[..., Any], function: FunctionType, figure: Any, inputs: Any) -> Any:
    index = None
    for value in inputs:
        kind = type(value)
        if kind.__name__ in ("Series", "DataFrame") and kind.__module__.startswith("pandas"):
            # pandas would align them.
            if index is not None and not value.index.equals(index):
                raise DeclinedError(_UNUSUAL)
            index = value.index
        elif not is_read_as_array(value) and f"{kind.__module__.partition('.')[0]}.{kind.__name__}" not in _UNLABELLED:
            raise DeclinedError(_UNUSUAL)
    return _of_plain(convert, function, figure, map(np.asarray, inputs))


def replacements(erfa: Any) -> Iterator[Replacement]:
    for name, figure, inputs in [
        ("gd2gc", "n", "elong, phi, height"),
        ("gc2gd", "n", "xyz"),
        ("gd2gce", "a, f", "elong, phi, height"),
        ("gc2gde", "a, f", "xyz"),
    ]:
        function = own_function(erfa, name)
        convert: Any = _from_xyz if inputs == "xyz" else _to_xyz
        # An ellipsoid for each point is left to ERFA at once.
        several = " or ".join(f"getattr({each}, 'ndim', 0)" for each in figure.split(", "))
        bypass = f"({several}) and {{}}_tallies[{UNKNOWN_ELLIPSOID!r}]"
        yield Replacement(function, functools.partial(convert, function), f"{{}}(({figure},), {inputs})", bypass)
