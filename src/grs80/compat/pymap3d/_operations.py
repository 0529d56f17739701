"""What each pymap3d function computes, for both the stand-in package and accelerate()."""

import functools
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from grs80._dispatch.arguments import as_float_array
from grs80._dispatch.containers import evaluate
from grs80._dispatch.simd import core
from grs80.compat._containers import is_read_as_array, is_served
from grs80.compat._formula import ONE, UNKNOWN_ELLIPSOID, Evaluator, Evaluators, Formula, numpy_formula
from grs80.compat._patching import DeclinedError, unaccelerated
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
    "parallel": numpy_formula("parallel_radius", "lat", "lat"),
    "meridian": numpy_formula("meridian_radius", "lat", "lat"),
    "transverse": numpy_formula("transverse_radius", "lat", "lat"),
    "geocentric_radius": numpy_formula("geocentric_radius", "lat", "lat"),
}
# pymap3d lets the eccentricity be set apart from the axes, and these read it in place of the minor axis.
_READS_ECCENTRICITY = {"geodetic2spherical", "spherical2geodetic", "parallel", "meridian", "transverse"}
_WGS84 = Ellipsoid.from_name("wgs84")
# Gives what a function of pymap3d would, for the tuple of its inputs, its `ell` and its `deg`.
Operation = Callable[[tuple[Any, ...], Any, Any], Any]


@functools.cache
def operation(name: str, function: FunctionType | None) -> Operation:
    """Without pymap3d's `function`, for the stand-in package, grs80's own rules apply to what would be left to it."""
    formula, reads_eccentricity = FORMULAS[name], name in _READS_ECCENTRICITY
    is_single, on_inputs = len(formula.uses) == 1, _ON_INPUTS.get(name, _on_inputs)
    # In radians pymap3d's latitude loses its axes of length 1.
    squeezes = on_inputs is _to_geodetic
    evaluators = Evaluators(formula, "e" if reads_eccentricity else "b", "" if function else name)
    latest: tuple[Any, ...] = (object(),) * 4

    def compute(inputs: tuple[Any, ...], ell: Any, deg: Any) -> Any:
        # pymap3d needs under a microsecond for some single points, so even looking up the evaluator counts.
        nonlocal latest
        shape, (latest_a, latest_other, latest_deg, evaluator) = _WGS84 if ell is None else ell, latest
        try:
            a, other = shape.semimajor_axis, shape.eccentricity if reads_eccentricity else shape.semiminor_axis
            if a is not latest_a or other is not latest_other or deg is not latest_deg:
                latest = a, other, deg, (evaluator := evaluators[deg, a, other])
        except (AttributeError, TypeError, DeclinedError) as error:
            if function:
                return UNKNOWN_ELLIPSOID
            raise ValueError(f"ell: {error.__cause__}") if isinstance(error, DeclinedError) else error from None
        found = evaluator.on_plain(inputs) or on_inputs(name, function, evaluator, inputs, ell, deg)
        if squeezes and not deg and type(found[0]) is np.ndarray:
            return found[0].squeeze()[()], found[1], found[2]
        return found[0] if is_single else found

    # The longitude of the spherical conversions is no result of their kernels.
    return compute if all(formula.uses) else functools.partial(_passing_longitude, compute)


def _own_results(function: FunctionType, ell: Any, deg: Any, *inputs: Any) -> Any:
    return unaccelerated(function)(*inputs, deg=deg, **({} if ell is None else {"ell": ell}))


def _on_inputs(_name: str, function: Any, evaluator: Evaluator, inputs: Any, ell: Any, deg: Any) -> tuple[Any, ...]:
    try:
        return tuple(evaluator.on_inputs(inputs, function and functools.partial(_own_results, function, ell, deg)))
    except DeclinedError:
        if function:
            raise
    return _by_own_rules(evaluator, inputs)


def _to_aer(name: str, function: Any, evaluator: Evaluator, inputs: Any, ell: Any, deg: Any) -> tuple[Any, ...]:
    """These formulas have no arithmetic, which would drop the names of xarray that differ. A ufunc keeps the first."""
    results = _on_inputs(name, function, evaluator, inputs, ell, deg)
    for result, used in zip(results, evaluator.uses, strict=True) if type(results[1]).__name__ == "DataArray" else ():
        if names := [inputs[k].name for k in used if type(inputs[k]).__name__ == "DataArray"]:
            result.name = names[0]
    return results


def _to_geodetic(name: str, function: Any, evaluator: Evaluator, inputs: Any, ell: Any, deg: Any) -> tuple[Any, ...]:
    """pymap3d reads x, y and z as plain arrays. The stand-in keeps masks, xarray's labels and Dask's laziness."""
    if all(map(is_read_as_array, inputs)):
        return _on_inputs(name, function, evaluator, inputs, ell, deg)
    if not function and not all(is_read_as_array(value) or _is_column(value) for value in inputs):
        return _by_own_rules(evaluator, inputs)
    if name != "ecef2geodetic":
        if function:
            raise DeclinedError("for containers it only calls two functions that are served")
        inputs = operation(name.replace("geodetic", "ecef"), None)(inputs, ell, deg)
    return operation("ecef2geodetic", function)(tuple(map(np.asarray, inputs)), ell, deg)  # type: ignore[no-any-return]


_ON_INPUTS = {
    **dict.fromkeys(("enu2aer", "ned2aer"), _to_aer),
    **dict.fromkeys(("ecef2geodetic", "enu2geodetic", "ned2geodetic", "aer2geodetic"), _to_geodetic),
}


def _passing_longitude(compute: Operation, inputs: tuple[Any, ...], ell: Any, deg: Any) -> Any:
    """It keeps its own shape and range."""
    lat, lon, third = inputs
    if type(found := compute((lat, 0.0, third), ell, deg)) is str:
        return found
    if deg:
        lon = ONE * lon if type(lon) is float else np.multiply(lon, ONE if isinstance(lon, np.generic) else 1.0)
    return found[0], lon, found[1]


def _is_column(value: Any) -> bool:
    is_series = type(value).__name__ == "Series" and type(value).__module__.startswith("pandas")
    return is_series and isinstance(value.dtype, np.dtype)


def _by_own_rules(evaluator: Evaluator, inputs: Any) -> tuple[Any, ...]:
    results: Any = [
        ONE * each if type(each) is float else each for each in evaluate(evaluator.call, inputs, None, None)
    ]
    for result in results:
        # The dispatcher's labels are grs80's, not pymap3d's.
        if hasattr(type(result), "attrs") and hasattr(type(result), "name"):
            result.name, result.attrs = None, {}
    return tuple(results)


def check_slant_range(distance: Any) -> None:
    """pymap3d raises this, where our kernels would give NaN."""
    if isinstance(distance, (float, int)):
        is_negative = distance < 0
    elif is_read_as_array(distance):
        is_negative = bool((as_float_array("the slant range", distance) < 0).any())
    else:
        is_negative = is_served(distance) and bool(np.any((distance < 0).any()))
    if is_negative:
        raise ValueError("Slant range must not be negative")
