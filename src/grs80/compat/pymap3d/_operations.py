"""What each pymap3d function computes, for both the stand-in package and accelerate()."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from grs80._dispatch.arguments import as_float_array
from grs80._dispatch.containers import evaluate
from grs80._dispatch.simd import core
from grs80.compat._containers import are_served, is_read_as_array
from grs80.compat._formula import ONE, Definition, Evaluator, Evaluators, Formula, numpy_formula
from grs80.compat._patching import unaccelerated
from grs80.compat.pymap3d._ellipsoid import Ellipsoid

_NED, _AER = int(core.LocalForm.NORTH_EAST_DOWN), int(core.LocalForm.PYMAP3D_AER)


def _to_local(source: str, kernel: str, inputs: str, east: str, others: str, azimuth: str) -> dict[str, Formula]:
    return {
        f"{source}2enu": numpy_formula(kernel, inputs, east, others, others),
        f"{source}2ned": numpy_formula(kernel, inputs, others, east, others, wanted=_NED),
        f"{source}2aer": numpy_formula(kernel, inputs, azimuth, others, azimuth, wanted=_AER),
    }


def _from_local(source: str, inputs: str, x: str, z: str, **options: Any) -> dict[str, Formula]:
    inputs, x, z = f"{inputs} lat0 lon0 h0", f"lat0 h0 lon0 {x}", f"lat0 h0 {z}"
    return {
        f"{source}2ecef": numpy_formula("local_to_ecef_rounded", inputs, x, x, z, **options),
        f"{source}2geodetic": numpy_formula("local_to_geodetic_rounded", inputs, x, x, x, **options),
    }


_VECTOR, _EAST, _NORTH = "x y z lat0 lon0", "lon0 x y", "lat0 lon0 x y z"
FORMULAS = {
    "geodetic2ecef": numpy_formula(
        "geodetic_to_ecef_rounded", "lat lon h", "lat h lon", "lat h lon", "lat h", turning="lon"
    ),
    "ecef2geodetic": numpy_formula("ecef_to_geodetic", "x y z", "x y z", "x y", "x y z"),
    **_to_local(
        "ecef",
        "ecef_to_local_rounded",
        "x y z lat0 lon0 h0",
        east="lon0 x lat0 h0 y",
        others="lat0 lon0 x h0 y z",
        azimuth="lon0 x lat0 h0 y z",
    ),
    **_to_local(
        "geodetic",
        "geodetic_to_local_rounded",
        "lat lon h lat0 lon0 h0",
        east="lon0 lat h lon lat0 h0",
        others="lat0 lon0 lat h lon h0",
        azimuth="lon0 lat h lon lat0 h0",
    ),
    **_from_local("enu", "e n u", x="u n e", z="u n"),
    **_from_local("ned", "n e d", x="d n e", z="d n", given=_NED),
    **_from_local("aer", "az el r", x="r el az", z="r el az", given=_AER),
    "enu2aer": numpy_formula("local_to_local", "e n u", "e n", "u e n", "e n u", wanted=_AER),
    "ned2aer": numpy_formula("local_to_local", "n e d", "e n", "d e n", "e n d", given=_NED, wanted=_AER),
    "aer2enu": numpy_formula("aer_to_local_rounded", "az el r", "r el az", "r el az", "r el", turning="az"),
    "aer2ned": numpy_formula(
        "aer_to_local_rounded", "az el r", "r el az", "r el az", "r el", turning="az", wanted=_NED
    ),
    "ecef2enuv": numpy_formula("vector_to_local", _VECTOR, _EAST, _NORTH, _NORTH),
    "uvw2enu": numpy_formula("vector_to_local", _VECTOR, _EAST, _NORTH, _NORTH),
    "ecef2nedv": numpy_formula("vector_to_local", _VECTOR, _NORTH, _EAST, _NORTH, wanted=_NED),
    "enu2uvw": numpy_formula("local_to_vector", "e n u lat0 lon0", "lon0 lat0 u n e", "lon0 lat0 u n e", "lat0 u n"),
    "enu2ecefv": numpy_formula("local_to_vector", "e n u lat0 lon0", "lon0 e lat0 n u", "lon0 e lat0 n u", "lat0 n u"),
    "geodetic2spherical": numpy_formula("geodetic_to_spherical", "lat lon h", "h lat", "", "h lat"),
    "spherical2geodetic": numpy_formula("spherical_to_geodetic", "lat lon r", "r lat", "", "r lat"),
    "parallel": numpy_formula("axis_distance", "lat h", "lat"),
    "meridian": numpy_formula("meridian_radius", "lat", "lat"),
    "transverse": numpy_formula("transverse_radius", "lat", "lat"),
    "geocentric_radius": numpy_formula("geocentric_radius", "lat", "lat"),
}
# pymap3d lets the eccentricity be set apart from the axes, and these read it in place of the minor axis.
_READS_ECCENTRICITY = {"geodetic2spherical", "spherical2geodetic", "parallel", "meridian", "transverse"}
_FLOATS = frozenset({float, int, np.float64})
_WGS84 = Ellipsoid.from_name("wgs84")


def _definition(name: str, a: Any, other: Any) -> Definition:
    return (a, "e2", other * other) if name in _READS_ECCENTRICITY else (a, "b", other)


def _own_results(function: FunctionType, ell: Any, deg: Any, *inputs: Any) -> Any:
    name, options = function.__name__, {"deg": deg} if ell is None else {"deg": deg, "ell": ell}
    results = unaccelerated(function)(*(inputs[:1] if name == "parallel" else inputs), **options)
    return results[::2] if "spherical" in name else results if "2" in name else [results]


@functools.cache
def operation(name: str, function: FunctionType | None) -> Callable[[tuple[Any, ...], Any, Any], Any]:
    """Gives what pymap3d's `function` would for (inputs, ell, deg), or None to leave the call to it.

    Without a function, for the stand-in package, grs80's own rules apply to whatever would be left.
    """
    formula, reads_eccentricity, label = FORMULAS[name], name in _READS_ECCENTRICITY, "" if function else name
    evaluators = Evaluators(lambda key: Evaluator(formula, _definition(name, key[0], key[1]), bool(key[2]), label))
    count, is_parallel, is_spherical = len(formula.uses), name == "parallel", "spherical" in name
    is_inverse = name.endswith("2geodetic") and not is_spherical

    def compute(given: tuple[Any, ...], ell: Any, deg: Any) -> Any:
        # pymap3d needs under a microsecond for some single points, so nothing is done before those that they can spare.
        shape = _WGS84 if ell is None else ell
        try:
            key = shape.semimajor_axis, shape.eccentricity if reads_eccentricity else shape.semiminor_axis, deg
            evaluator = evaluators[key]
        except (AttributeError, TypeError):
            if function:
                return None
            raise
        if evaluator is None:
            return None if function else _refuse(formula, _definition(name, key[0], key[1]))
        inputs = (given[0], 0.0, given[2]) if is_spherical else (given[0], 0.0) if is_parallel else given
        found: Any = evaluator.quick(inputs)
        if found is not None and type(found[0]) is float and count != 2:
            return ONE * found[0] if count == 1 else (ONE * found[0], ONE * found[1], ONE * found[2])
        if found is None:
            if is_inverse and not all(map(is_read_as_array, inputs)):
                return _inverse_of_containers(name, function, evaluator, inputs, ell, deg)
            if function and not are_served(inputs):
                return None
        found = evaluator.finish(found, inputs, function and functools.partial(_own_results, function, ell, deg))
        if found is None:
            if function:
                return None
            found = _by_own_rules(evaluator, inputs)
        if is_spherical:
            return _with_longitude(found, given[1], deg)
        if name in ("enu2aer", "ned2aer") and type(found[1]).__name__ == "DataArray":
            _name_as_ufuncs_do(found, inputs, formula)
        if is_inverse and not deg:
            return found[0].squeeze()[()], found[1], found[2]
        return found[0] if count == 1 else tuple(found)

    if count > 1 or is_parallel or not reads_eccentricity:
        return compute
    latest: tuple[Any, ...] = (None,) * 5

    def radius(given: tuple[Any, ...], ell: Any, deg: Any) -> Any:
        # These two are so little work for pymap3d that even looking up the evaluator counts.
        nonlocal latest
        kind, a, eccentricity, in_degrees, quick = latest
        if type(ell) is kind and ell.eccentricity is eccentricity and ell.semimajor_axis is a and deg is in_degrees:
            found = quick(given)
            if found and type(found[0]) is float:
                return ONE * found[0]
            if found and type(given[0]) is np.ndarray:
                return found[0]
        elif ell is not None:
            key = getattr(ell, "semimajor_axis", None), getattr(ell, "eccentricity", None), deg
            if _FLOATS.issuperset(map(type, key[:2])) and type(deg) is bool and (evaluator := evaluators[key]):
                latest = (type(ell), *key, evaluator.quick)
        return compute(given, ell, deg)

    return radius


def _name_as_ufuncs_do(results: Any, inputs: Any, formula: Formula) -> None:
    """These formulas have no arithmetic, which would drop names that differ. A ufunc keeps the first."""
    for result, used in zip(results, formula.uses, strict=True):
        if names := [inputs[k].name for k in used if type(inputs[k]).__name__ == "DataArray"]:
            result.name = names[0]


def _with_longitude(found: Any, lon: Any, deg: Any) -> Any:
    """It passes through, with its own shape and range."""
    if deg:
        lon = ONE * lon if type(lon) is float else np.multiply(lon, ONE if isinstance(lon, np.generic) else 1.0)
    return found[0], lon, found[1]


def _inverse_of_containers(
    name: str, function: FunctionType | None, evaluator: Evaluator, inputs: Any, ell: Any, deg: Any
) -> Any:
    """pymap3d reads x, y and z as plain arrays. The stand-in keeps masks, xarray's labels and Dask's laziness."""
    if not function and not all(is_read_as_array(value) or _is_column(value) for value in inputs):
        return tuple(_by_own_rules(evaluator, inputs))
    if name != "ecef2geodetic":
        if function:
            # Its own code then calls two functions that we serve.
            return None
        inputs = operation(name.replace("geodetic", "ecef"), None)(inputs, ell, deg)
    return operation("ecef2geodetic", function)(tuple(map(np.asarray, inputs)), ell, deg)


def _is_column(value: Any) -> bool:
    is_series = type(value).__name__ == "Series" and type(value).__module__.startswith("pandas")
    return is_series and isinstance(value.dtype, np.dtype)


def _by_own_rules(evaluator: Evaluator, inputs: Any) -> list[Any]:
    results: list[Any] = [
        ONE * each if type(each) is float else each for each in evaluate(evaluator.call, inputs, None, None)
    ]
    for result in results:
        # The dispatcher's labels are grs80's, not pymap3d's.
        if hasattr(type(result), "attrs") and hasattr(type(result), "name"):
            result.name, result.attrs = None, {}
    return results


def _refuse(formula: Formula, definition: Definition) -> None:
    try:
        Evaluator(formula, definition, True)
    except (TypeError, ValueError) as error:
        raise ValueError(f"ell: {error}") from None


def check_slant_range(distance: Any) -> None:
    """pymap3d raises this, where our kernels would give NaN."""
    if isinstance(distance, (float, int)):
        is_negative = distance < 0
    elif is_read_as_array(distance):
        is_negative = bool((as_float_array("the slant range", distance) < 0).any())
    else:
        is_negative = are_served([distance]) and bool(np.any((distance < 0).any()))
    if is_negative:
        raise ValueError("Slant range must not be negative")


# For the stand-in package.
OWN = {name: operation(name, None) for name in FORMULAS}
