"""Stand-ins for the functions of an installed pymap3d."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from grs80.compat._patching import Replacement, replacing
from grs80.compat._standin import DeclinedError
from grs80.compat.pymap3d._operations import OPERATIONS, attempt

VERSIONS = ("3.2",)


def _stand_in(name: str, original: Any) -> Callable[..., Any]:
    parameters = list(inspect.signature(original).parameters)
    inputs = [parameter for parameter in parameters if parameter not in ("ell", "deg")]
    known = frozenset(parameters)

    def fast(*arguments: Any, **keywords: Any) -> Any:
        given = dict(zip(parameters, arguments, strict=False), **keywords)
        if len(given) != len(arguments) + len(keywords) or not known.issuperset(keywords):
            raise DeclinedError
        try:
            values = tuple([given[parameter] for parameter in inputs])
            return attempt(name, values, given.get("ell"), given.get("deg", True))
        except (KeyError, AttributeError) as error:
            raise DeclinedError from error

    return fast


def replacements(pymap3d: Any) -> Iterator[Replacement]:
    for name in OPERATIONS:
        yield replacing(pymap3d, name, _stand_in(name, getattr(pymap3d, name)))
