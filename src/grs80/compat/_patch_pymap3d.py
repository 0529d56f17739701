"""Stand-ins for the functions of an installed pymap3d."""

import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

from numpy import float64

from grs80.compat._patching import DECLINING, Replacement, replacing
from grs80.compat._standin import DeclinedError
from grs80.compat.pymap3d._operations import OPERATIONS, attempt, shape_of

VERSIONS = ("3.2",)

_ABSENT = object()


def _stand_in(name: str, original: Any) -> Callable[..., Any]:
    parameters = list(inspect.signature(original).parameters)
    inputs = [parameter for parameter in parameters if parameter not in ("ell", "deg")]
    known = frozenset(parameters)

    count, options, point_function = len(inputs), known.difference(inputs), OPERATIONS[name].point_function
    passes_longitude, has_ell = "spherical" in name, "ell" in known

    def fast(*arguments: Any, **keywords: Any) -> Any:
        # First the usual ways to pass one point, for which pymap3d takes as little as a microsecond.
        extra = len(arguments) - count
        if extra == 0 and options.issuperset(keywords):
            ell, deg = keywords.get("ell"), keywords.get("deg", True)
        elif extra == 1 and not keywords:
            ell, deg = (arguments[-1], True) if has_ell else (None, arguments[-1])
        elif extra > 0 and has_ell and extra + len(keywords) == 2 and (not keywords or "deg" in keywords):
            ell, deg = arguments[count], keywords.get("deg", arguments[-1])
        else:
            return bind_and_attempt(arguments, keywords)
        point = point_function(shape_of(name, ell), deg)(arguments) if count > 1 else None
        if not point:
            return bind_and_attempt(arguments, keywords)
        if passes_longitude:
            return float64(point[0]), float64(arguments[1]) if deg else arguments[1], float64(point[2])
        return float64(point[0]), float64(point[1]), float64(point[2])

    def bind_and_attempt(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        given = dict(zip(parameters, arguments, strict=False), **keywords)
        if len(given) != len(arguments) + len(keywords) or not known.issuperset(keywords):
            raise DeclinedError
        return attempt(
            name, tuple([given[parameter] for parameter in inputs]), given.get("ell"), given.get("deg", True)
        )

    return fast


def _radius(name: str, general: Any) -> Callable[..., Any]:
    """pymap3d needs under a microsecond for one radius, which leaves no time to look through arguments."""
    point_function = OPERATIONS[name].point_function

    @functools.wraps(general)
    def radius(lat: Any = _ABSENT, /, ell: Any = None, deg: Any = True, **others: Any) -> Any:
        if lat is _ABSENT:
            return general(ell=ell, deg=deg, **others)
        if not others:
            try:
                if point := point_function(shape_of(name, ell), deg)((lat, 0.0)):
                    return float64(point[0])
            except DECLINING:
                pass
        return general(lat, ell, deg, **others)

    return radius


def replacements(pymap3d: Any) -> Iterator[Replacement]:
    for name, operation in OPERATIONS.items():
        replacement = replacing(pymap3d, name, _stand_in(name, getattr(pymap3d, name)))
        if operation.result_count == 1:
            replacement = replacement._replace(stand_in=_radius(name, replacement.stand_in))
        yield replacement
