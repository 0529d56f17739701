"""Stand-ins for pyerfa's geodetic conversions, which astropy's EarthLocation calls with Quantities."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from grs80.catalog import GRS80_NGS2022, WGS72, WGS84
from grs80.compat._patching import Replacement, replacing
from grs80.compat._standin import DeclinedError, Definition, StandIn, is_plain

VERSIONS = ("2.0",)

_BY_IDENTIFIER = {n: (each.a, "f", each.f) for n, each in enumerate((WGS84, GRS80_NGS2022, WGS72), 1)}
_FORWARD = StandIn("geodetic_to_ecef", unused={2: [1]})
_INVERSE = StandIn("ecef_to_geodetic", unused={1: [2]})


def _astropy_units(*values: Any) -> Any:
    """The module astropy.units if any of the values is its Quantity, else None."""
    if units := sys.modules.get("astropy.units"):
        for value in values:
            if isinstance(value, units.Quantity):
                return units
    return None


def _value_in(unit: Any, value: Any) -> Any:
    # Masked quantities and other subclasses from elsewhere have rules of their own.
    if not type(value).__module__.startswith(("astropy.units", "astropy.coordinates")):
        raise DeclinedError
    return value.to_value(unit)


def _identified(n: Any) -> Definition:
    if type(n) is not int or n not in _BY_IDENTIFIER:
        raise DeclinedError
    return _BY_IDENTIFIER[n]


def _from_axis(a: Any, f: Any, units: Any) -> Definition:
    if units:
        a, f = _value_in(units.m, a), _value_in(units.one, f) if isinstance(f, units.Quantity) else f
    return a, "f", f


def _to_xyz(ellipsoid: Definition, elong: Any, phi: Any, height: Any, units: Any) -> Any:
    if units:
        bare = _value_in(units.rad, elong), _value_in(units.rad, phi), _value_in(units.m, height)
        return units.Quantity(_to_xyz(ellipsoid, *bare, None), units.m, copy=False)
    inputs = phi, elong, height
    if point := _FORWARD.point_function(ellipsoid, False)(inputs):
        return np.array(point)
    if not all(map(is_plain, inputs)):
        raise DeclinedError
    xyz = np.empty((*np.broadcast(*inputs).shape, 3))
    _FORWARD(inputs, ellipsoid, False, out=(xyz[..., 0], xyz[..., 1], xyz[..., 2]))
    return xyz


def _from_xyz(ellipsoid: Definition, xyz: Any, units: Any) -> Any:
    if units:
        results = _from_xyz(ellipsoid, _value_in(units.m, xyz), None)
        return tuple(
            units.Quantity(np.asarray(value), u, copy=False)
            for value, u in zip(results, (units.rad, units.rad, units.m), strict=True)
        )
    if type(xyz) in (list, tuple) and set(map(type, xyz)) <= {float, int, np.float64}:
        xyz = np.array(xyz)
    if not is_plain(xyz) or np.shape(xyz)[-1:] != (3,):
        raise DeclinedError
    if xyz.ndim == 1:
        phi, elong, height = _INVERSE(tuple(xyz.tolist()), ellipsoid, False)
    else:
        phi, elong, height = _INVERSE((xyz[..., 0], xyz[..., 1], xyz[..., 2]), ellipsoid, False)
    return elong, phi, height


def gd2gc(n: Any, elong: Any, phi: Any, height: Any) -> Any:
    units = _astropy_units(elong, phi, height)
    return _to_xyz(_identified(n), elong, phi, height, units)


def gc2gd(n: Any, xyz: Any) -> Any:
    units = _astropy_units(xyz)
    return _from_xyz(_identified(n), xyz, units)


def gd2gce(a: Any, f: Any, elong: Any, phi: Any, height: Any) -> Any:
    units = _astropy_units(a, f, elong, phi, height)
    return _to_xyz(_from_axis(a, f, units), elong, phi, height, units)


def gc2gde(a: Any, f: Any, xyz: Any) -> Any:
    units = _astropy_units(a, f, xyz)
    return _from_xyz(_from_axis(a, f, units), xyz, units)


def replacements(erfa: Any) -> Iterator[Replacement]:
    for fast in (gd2gc, gc2gd, gd2gce, gc2gde):
        yield replacing(erfa, fast.__name__, fast)
