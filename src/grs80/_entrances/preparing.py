"""The kernels that compiled code runs. The public functions choose them, so the bits are the same as from Python."""

import functools
import itertools
import math
import pkgutil
from collections.abc import Iterator
from typing import Any

from grs80._dispatch.call import Kernel
from grs80._dispatch.functions import call_of, parameters_of
from grs80._engine import Watch
from grs80._entrances.slots import CONSTANTS, FUNCTIONS
from grs80.catalog import as_ellipsoid, as_level_ellipsoid

# The function's place in FUNCTIONS, deg, centrifugal, and the kernel for those.
Variant = tuple[int, bool, bool, Kernel]


@functools.cache
def functions_of(subject: str) -> dict[int, Any]:
    """Those of an "ellipsoid", a "geoid", a "grid" or a "model", by their places."""
    return {place: pkgutil.resolve_name(path) for place, (each, path) in enumerate(FUNCTIONS) if each == subject}


def _variants(functions: dict[int, Any], *instance: Any, **options: Any) -> Iterator[Variant]:
    for place, function in functions.items():
        parameters = parameters_of(function.__wrapped__)
        choices = ([True, False] if flag in parameters else [True] for flag in ("deg", "centrifugal"))
        for deg, centrifugal in itertools.product(*choices):
            offered = options | {"deg": deg, "centrifugal": centrifugal}
            call = call_of(function, *instance, **{name: offered[name] for name in parameters if name in offered})
            kernel = call.bind(*call.settings)
            yield place, deg, centrifugal, kernel.narrow or kernel


@functools.cache
def needs_gravity_field(function: Any) -> bool:
    if "ellipsoid" in parameters_of(function.__wrapped__):
        try:
            call_of(function, ellipsoid="sphere")
        except TypeError:
            return True
    return False


def with_any_field(ellipsoid: Any) -> Any:
    """The level ellipsoid that the argument stands for, or else its mere shape."""
    shape = as_ellipsoid(ellipsoid)
    try:
        return as_level_ellipsoid(shape)
    except TypeError:
        return shape


def of_ellipsoid(ellipsoid: Any) -> tuple[list[Variant], list[float]]:
    """Its kernels, and its constants."""
    ellipsoid = with_any_field(ellipsoid)
    usable = {
        place: function
        for place, function in functions_of("ellipsoid").items()
        if hasattr(ellipsoid, "gm") or not needs_gravity_field(function)
    }
    constants = ellipsoid.constants()
    return list(_variants(usable, ellipsoid=ellipsoid)), [constants.get(name, math.nan) for name in CONSTANTS]


def of_geoid(geoid: Any) -> list[Variant]:
    return list(_variants(functions_of("geoid"), geoid=geoid))


def watches_of_geoid(geoid: Any) -> tuple[Watch, ...]:
    """They tell whether its kernels still hold."""
    return call_of(next(iter(functions_of("geoid").values())), geoid=geoid).watches


def of_grid(grid: Any) -> list[Variant]:
    return list(_variants(functions_of("grid"), grid))


def of_model(model: Any, min_degree: Any, max_degree: Any, only: int | None = None) -> list[Variant]:
    """`only` is the place of the one function that is wanted."""
    from grs80.geopotential.model import GravityModel

    if not isinstance(model, GravityModel):
        raise TypeError(f"model must be a GravityModel, not {type(model).__name__}: see read_model")
    methods = {place: method for place, method in functions_of("model").items() if only in (None, place)}
    return list(_variants(methods, model, min_degree=min_degree, max_degree=max_degree))
