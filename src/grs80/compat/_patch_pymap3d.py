"""Serve the functions of an installed pymap3d."""

from collections.abc import Iterator
from typing import Any

from grs80.compat._patching import Replacement, own_function
from grs80.compat.pymap3d._operations import FORMULAS, operation

VERSIONS = ("3.2",)


def replacements(pymap3d: Any) -> Iterator[Replacement]:
    for name in FORMULAS:
        function = own_function(pymap3d, name)
        parameters = function.__code__.co_varnames[: function.__code__.co_argcount]
        inputs = [parameter for parameter in parameters if parameter not in ("ell", "deg")]
        arguments = f"({', '.join(inputs)},), {'ell' if 'ell' in parameters else None}, deg"
        yield Replacement(function, operation(name, function), f"{{}}({arguments})")
