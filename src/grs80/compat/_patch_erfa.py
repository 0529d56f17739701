"""Serve pyerfa's geodetic conversions, which astropy's EarthLocation calls with Quantities."""

import functools
import sys
from collections.abc import Callable, Iterator
from types import FunctionType
from typing import Any

import numpy as np

from grs80._dispatch.options import is_from
from grs80._engine import empty
from grs80.catalog import GRS80_NGS2022, WGS72, WGS84
from grs80.compat._containers import is_read_as_array
from grs80.compat._formula import UNKNOWN_ELLIPSOID, Evaluators, numpy_formula
from grs80.compat._patching import DeclinedError, Replacement, own_function, unaccelerated

VERSIONS = ("2.0",)

_BY_IDENTIFIER = {(n,): (each.a, each.f) for n, each in enumerate((WGS84, GRS80_NGS2022, WGS72), 1)}
_NUMBERS = frozenset({float, int, np.float64, np.float32, np.int64, np.int32})
_PLAIN = _NUMBERS | {np.ndarray, list, tuple}
_UNUSUAL = "the inputs' containers, labels or units are unusual"
_FORWARD = Evaluators(numpy_formula("geodetic_to_ecef_rounded", "lat lon h", "lat lon h", "lat lon h", "lat h"))
_INVERSE = Evaluators(numpy_formula("ecef_to_geodetic", "x y z", "x y z", "x y", "x y z"))


def _key(figure: tuple[Any, ...]) -> tuple[Any, ...]:
    """The figure is the identifier of an ellipsoid, or its a and f."""
    if len(figure) == 2 and _NUMBERS.issuperset(map(type, figure)):
        return False, *figure
    if len(figure) == 1 and isinstance(figure[0], (int, np.int32)) and figure in _BY_IDENTIFIER:
        return False, *_BY_IDENTIFIER[figure]
    raise DeclinedError(UNKNOWN_ELLIPSOID)


def _to_xyz(function: FunctionType, figure: Any, elong: Any, phi: Any, height: Any) -> Any:
    """Like _from_xyz, it gives its results in a tuple."""
    if not (type(elong) in _PLAIN and type(phi) in _PLAIN and type(height) in _PLAIN):
        return _with_containers(_to_xyz, function, figure, [elong, phi, height])
    evaluator, inputs = _FORWARD[_key(figure)], (phi, elong, height)
    x, y, z = evaluator.on_plain(inputs) or evaluator.on_inputs(
        inputs, lambda phi, elong, h: unaccelerated(function)(*figure, elong, phi, h).T
    )
    if not x.ndim:
        return (np.array((x, y, z)),)
    xyz = empty((*x.shape, 3))
    xyz[..., 0], xyz[..., 1], xyz[..., 2] = x, y, z
    return (xyz,)


def _from_xyz(function: FunctionType, figure: Any, xyz: Any) -> Any:
    if type(xyz) not in _PLAIN:
        return _with_containers(_from_xyz, function, figure, [xyz])
    try:
        xyz = np.asarray(xyz)
    except ValueError:
        raise DeclinedError(_UNUSUAL) from None
    if xyz.shape[-1:] != (3,):
        raise DeclinedError(_UNUSUAL)
    evaluator = _INVERSE[_key(figure)]
    columns = tuple(xyz.tolist()) if xyz.ndim == 1 else (xyz[..., 0], xyz[..., 1], xyz[..., 2])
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
        if masked and is_from(value, "astropy.utils.masked", "Masked"):
            inputs[k], with_mask = value.unmasked, masked.Masked
            masks.append(value.mask)
        elif type(value) is np.ma.MaskedArray:
            # pyerfa would give a mask of another shape than its values.
            inputs[k], with_mask = value.data, with_mask or np.ma.MaskedArray
            masks += [] if value.mask is np.ma.nomask else [value.mask]
    if units and isinstance(inputs[0], units.Quantity):
        results = _of_quantities(units, convert, function, figure, inputs)
    else:
        _check_tables(inputs)
        results = convert(function, figure, *map(np.asarray, inputs))
    if with_mask and masks:
        mask = np.expand_dims(functools.reduce(np.logical_or, masks), -1) if forward else masks[0].any(axis=-1)
        results = [with_mask(result, np.broadcast_to(mask, result.shape).copy()) for result in results]
    elif with_mask:
        results = [np.asarray(result).view(np.ma.MaskedArray) for result in results]
    return tuple(results)


def _of_quantities(units: Any, convert: Callable[..., Any], function: FunctionType, figure: Any, inputs: Any) -> Any:
    if len(figure) == 2:
        a, f = figure
        figure = _value_in(units, units.m, a), f if type(f) in _NUMBERS else _value_in(units, units.one, f)
    geodetic, geocentric = (units.rad, units.rad, units.m), (units.m,)
    given, wanted = (geodetic, geocentric) if convert is _to_xyz else (geocentric, geodetic)
    bare = [_value_in(units, unit, value) for unit, value in zip(given, inputs, strict=True)]
    results = [np.asarray(values).view(units.Quantity) for values in convert(function, figure, *bare)]
    for result, unit in zip(results, wanted, strict=True):
        # As astropy makes its own results. Its constructor would take longer than the conversion.
        result._set_unit(unit)  # noqa: SLF001
    return results


def _value_in(units: Any, unit: Any, value: Any) -> Any:
    # A subclass from elsewhere may have rules of its own.
    if type(value).__module__.startswith(("astropy.units", "astropy.coordinates")):
        try:
            if type(bare := value.to_value(unit)) in _PLAIN:
                return bare
        except (units.UnitsError, AttributeError):
            pass
    raise DeclinedError(_UNUSUAL)


def _check_tables(inputs: list[Any]) -> None:
    indexes = []
    for value in inputs:
        kind = f"{type(value).__module__.partition('.')[0]}.{type(value).__name__}"
        if kind in ("pandas.Series", "pandas.DataFrame"):
            indexes.append(value.index)
        elif not is_read_as_array(value) and kind not in ("pandas.Index", "polars.DataFrame"):
            raise DeclinedError(_UNUSUAL)
    # pandas would align them.
    if not all(index.equals(indexes[0]) for index in indexes[1:]):
        raise DeclinedError(_UNUSUAL)


def replacements(erfa: Any) -> Iterator[Replacement]:
    for name, figure, inputs in [
        ("gd2gc", "n", "elong, phi, height"),
        ("gc2gd", "n", "xyz"),
        ("gd2gce", "a, f", "elong, phi, height"),
        ("gc2gde", "a, f", "xyz"),
    ]:
        function = own_function(erfa, name)
        convert, result = (_from_xyz, "") if inputs == "xyz" else (_to_xyz, "[0]")
        # An ellipsoid for each point is left to ERFA at once.
        several = " or ".join(f"getattr({each}, 'ndim', 0)" for each in figure.split(", "))
        bypass = f"({several}) and {{}}_tallies[{UNKNOWN_ELLIPSOID!r}]"
        call = f"{{}}(({figure},), {inputs}){result}"
        yield Replacement(function, functools.partial(convert, function), call, bypass)
