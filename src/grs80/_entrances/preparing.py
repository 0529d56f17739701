"""The kernels that compiled code runs. The public functions choose them, so the bits are the same as from Python."""

import itertools
from collections.abc import Container, Iterator
from typing import Any

import grs80.coordinates as coordinates
import grs80.families as families
import grs80.geometry as geometry
import grs80.gravity as gravity
import grs80.reductions as reductions
from grs80._dispatch.call import Kernel
from grs80._dispatch.functions import call_of, is_point_function, parameters_of
from grs80.catalog import as_ellipsoid, as_level_ellipsoid
from grs80.frames import aer, enu, ned, vectors

# The function's name, deg, centrifugal, and the kernel for those.
Variant = tuple[str, bool, bool, Kernel]


def functions_of_ellipsoids(names: Container[str]) -> list[Any]:
    """Those that are in `names`, which are in capitals."""
    modules = coordinates, enu, ned, aer, vectors, geometry, gravity, reductions, families
    found = (value for module in modules for name, value in vars(module).items() if name.upper() in names)
    return list(filter(is_point_function, found))


def _variants(function: Any, *instance: Any, **options: Any) -> Iterator[Variant]:
    parameters = parameters_of(function.__wrapped__)
    for deg, centrifugal in itertools.product(
        *([True, False][: 1 + (flag in parameters)] for flag in ("deg", "centrifugal"))
    ):
        offered = options | {"deg": deg, "centrifugal": centrifugal}
        call = call_of(function, *instance, **{name: value for name, value in offered.items() if name in parameters})
        yield function.__name__, deg, centrifugal, call.bind(*call.settings)


def needs_gravity_field(function: Any) -> bool:
    return function.__module__ in (gravity.__name__, reductions.__name__)


def with_any_field(ellipsoid: Any) -> Any:
    """The level ellipsoid that the argument stands for, or else its mere shape."""
    shape = as_ellipsoid(ellipsoid)
    try:
        return as_level_ellipsoid(shape)
    except TypeError:
        return shape


def of_ellipsoid(ellipsoid: Any, names: Container[str]) -> tuple[list[Variant], list[float]]:
    ellipsoid = with_any_field(ellipsoid)
    usable = [
        each for each in functions_of_ellipsoids(names) if hasattr(ellipsoid, "gm") or not needs_gravity_field(each)
    ]
    variants = [variant for function in usable for variant in _variants(function, ellipsoid=ellipsoid)]
    return variants, list(ellipsoid.constants().values())


def functions_of_geoids() -> list[Any]:
    from grs80.geoid.heights import ellipsoidal_height, geoid_height, orthometric_height

    return [geoid_height, orthometric_height, ellipsoidal_height]


def of_geoid(geoid: Any) -> list[Variant]:
    return [variant for function in functions_of_geoids() for variant in _variants(function, geoid=geoid)]


def of_grid(grid: Any) -> list[Variant]:
    return list(_variants(type(grid).interpolate, grid))


def methods_of_models() -> list[Any]:
    from grs80.geopotential.model import GravityModel

    return [GravityModel.acceleration, GravityModel.gradient_tensor]


def of_model(model: Any, min_degree: Any = 0, max_degree: Any = None) -> list[Variant]:
    from grs80.geopotential.model import GravityModel

    if not isinstance(model, GravityModel):
        raise TypeError(f"model must be a GravityModel, not {type(model).__name__}: see read_model")
    degrees = {"min_degree": min_degree, "max_degree": max_degree}
    return [variant for method in methods_of_models() for variant in _variants(method, model, **degrees)]
