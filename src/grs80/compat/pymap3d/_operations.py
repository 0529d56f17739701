"""What each pymap3d function computes, for both the drop-in module and accelerate()."""

from typing import Any

import numpy as np

from grs80._dispatch.containers import evaluate
from grs80._dispatch.simd import core
from grs80.compat._standin import DeclinedError, Definition, StandIn, ellipsoid_from, is_plain
from grs80.compat.pymap3d._ellipsoid import Ellipsoid

_NED, _AER = int(core.LocalForm.NORTH_EAST_DOWN), int(core.LocalForm.PYMAP3D_AER)

OPERATIONS = {
    "geodetic2ecef": StandIn("geodetic_to_ecef", unused={2: [1]}),
    "ecef2geodetic": StandIn("ecef_to_geodetic", unused={1: [2]}),
    "ecef2enu": StandIn("ecef_to_local", unused={0: [2]}),
    "ecef2ned": StandIn("ecef_to_local", wanted=_NED, unused={1: [2]}),
    "ecef2aer": StandIn("ecef_to_local", wanted=_AER),
    "geodetic2enu": StandIn("geodetic_to_local"),
    "geodetic2ned": StandIn("geodetic_to_local", wanted=_NED),
    "geodetic2aer": StandIn("geodetic_to_local", wanted=_AER),
    "enu2ecef": StandIn("local_to_ecef", unused={2: [0, 4]}),
    "ned2ecef": StandIn("local_to_ecef", given=_NED, unused={2: [1, 4]}),
    "aer2ecef": StandIn("local_to_ecef", given=_AER, unused={2: [4]}),
    "enu2geodetic": StandIn("local_to_geodetic"),
    "ned2geodetic": StandIn("local_to_geodetic", given=_NED),
    "aer2geodetic": StandIn("local_to_geodetic", given=_AER),
    "enu2aer": StandIn("local_to_local", wanted=_AER, unused={0: [2]}),
    "ned2aer": StandIn("local_to_local", given=_NED, wanted=_AER, unused={0: [2]}),
    "aer2enu": StandIn("local_to_local", given=_AER, unused={2: [0]}),
    "aer2ned": StandIn("local_to_local", given=_AER, wanted=_NED, unused={2: [0]}),
    "ecef2enuv": StandIn("vector_to_local", unused={0: [2, 3]}),
    "uvw2enu": StandIn("vector_to_local", unused={0: [2, 3]}),
    "ecef2nedv": StandIn("vector_to_local", wanted=_NED, unused={1: [2, 3]}),
    "enu2uvw": StandIn("local_to_vector", unused={2: [0, 4]}),
    "enu2ecefv": StandIn("local_to_vector", unused={2: [0, 4]}),
    "geodetic2spherical": StandIn("geodetic_to_spherical"),
    "spherical2geodetic": StandIn("spherical_to_geodetic"),
    "parallel": StandIn("axis_distance", 1),
    "meridian": StandIn("meridian_radius", 1),
    "transverse": StandIn("prime_vertical_radius", 1),
    "geocentric_radius": StandIn("geocentric_radius", 1),
}
# pymap3d lets the eccentricity be set apart from the axes, and these read it in place of the minor axis.
_READS_ECCENTRICITY = {"geodetic2spherical", "spherical2geodetic", "parallel", "meridian", "transverse"}
_WGS84 = Ellipsoid.from_name("wgs84")


def shape_of(name: str, ell: Any) -> Definition:
    ell = _WGS84 if ell is None else ell
    if name in _READS_ECCENTRICITY:
        return ell.semimajor_axis, "e2", ell.eccentricity * ell.eccentricity
    return ell.semimajor_axis, "b", ell.semiminor_axis


def _kernel_inputs(name: str, inputs: tuple[Any, ...]) -> tuple[Any, ...]:
    if "spherical" in name:
        return inputs[0], 0.0, inputs[2]
    return (inputs[0], 0.0) if name == "parallel" else inputs


def _finish(name: str, inputs: tuple[Any, ...], results: list[Any], deg: bool) -> Any:
    if "spherical" in name:
        # The longitude passes through, with its own shape and range.
        results[1] = np.multiply(inputs[1], 1.0) if deg else inputs[1]
    elif not deg and name.endswith("2geodetic") and is_plain(results[0]):
        results[0] = np.squeeze(results[0])[()]
    return tuple(results) if len(results) > 1 else results[0]


def attempt(name: str, inputs: tuple[Any, ...], ell: Any, deg: Any) -> Any:
    """What pymap3d would return, for the calls where that is certain."""
    if "spherical" in name and inputs[1] is None and deg:
        raise DeclinedError
    keeps_series = not name.endswith("2geodetic") or "spherical" in name
    results = OPERATIONS[name](_kernel_inputs(name, inputs), shape_of(name, ell), bool(deg), series=keeps_series)
    return _finish(name, inputs, results, deg)


def compute(name: str, inputs: tuple[Any, ...], ell: Any, deg: Any) -> Any:
    """Like `attempt`, but where that declines, grs80's own rules for point functions apply."""
    arrays = tuple(np.asarray(value) if _is_list_of_numbers(value) else value for value in inputs)
    try:
        return attempt(name, arrays, ell, deg)
    except DeclinedError:
        pass
    shape = shape_of(name, ell)
    try:
        ellipsoid_from(shape)
    except DeclinedError as error:
        raise ValueError(f"ell: {error}") from None
    values = _kernel_inputs(name, inputs)
    call = OPERATIONS[name].call(name, [f"argument {k + 1}" for k in range(len(values))], shape, bool(deg))
    if name.startswith("aer2") and np.any(np.less(inputs[2], 0)):
        raise ValueError("Slant range must not be negative")
    results = [np.float64(each) if type(each) is float else each for each in evaluate(call, values, None, None)]
    for result in results:
        # The dispatcher's labels are grs80's, not pymap3d's.
        if hasattr(result, "attrs") and hasattr(result, "name"):
            result.name, result.attrs = None, {}
    return _finish(name, inputs, results, deg)


def _is_list_of_numbers(value: Any) -> bool:
    return isinstance(value, (list, tuple)) and set(map(type, value)) <= {float, int, np.float64}
