"""What type checkers know of the point functions. tools/generate.py writes it.

A result's type depends on the inputs', which takes three overloads a function. They would bury the source, so they are
written into stubs from the functions themselves.
"""

import inspect
import re
from typing import Any, get_args

import grs80
import grs80.stacked
from grs80._dispatch.functions import is_point_function, packing_of, signature_of

HEADER = """# Written by tools/generate.py.
# mypy: disable-error-code="overload-overlap"
import datetime
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, Protocol, overload

from grs80._dispatch.hints import Container, Floats, Number, Numbers
"""


def hint(annotation: Any) -> str:
    text = inspect.formatannotation(annotation).replace("NoneType", "None")
    return re.sub(r"\b(?:[a-z_][a-z_0-9]*\.)+(?=[A-Z])", "", text)


def definition(function: Any, name: str, inputs: str, result: str, changed: dict[str, str]) -> str:
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        is_input = parameter.name in packing_of(function)[0]
        annotation = changed.get(parameter.name) or hint(parameter.annotation)
        # An input's own annotation is Any, or a union with it.
        annotation = annotation.replace("Any", inputs) if is_input else annotation
        default = "" if parameter.default is parameter.empty else " = ..."
        parameters.append("self" if parameter.name == "self" else f"{parameter.name}: {annotation}{default}")
    return f'@overload\ndef {name}({", ".join(parameters)}) -> {result}:\n    """{summary(function)}"""\n'


def summary(function: Any) -> str:
    return function.__doc__.splitlines()[0].strip()


def overloads(function: Any, name: str) -> str:
    """Numbers give floats, arrays give arrays, and containers their own kind."""
    result_type, result_axes = signature_of(function).result_type, packing_of(function)[1]
    cases = [("Number", "float", {"out": "None"}), ("Numbers", "Floats", {}), ("Numbers | Container", "Any", {})]
    holder = f"{result_type.__name__}[{{}}]" if result_type and not result_axes else "{}"
    forms = [(holder, {})]
    if quantity := inspect.signature(function).parameters.get("quantity"):
        one, several = map(hint, get_args(quantity.annotation))
        forms = [("{}", {"quantity": one}), ("dict[str, {}]", {"quantity": several})]
    return "".join(
        definition(function, name, inputs, holder.format(result), changed | more)
        for holder, more in forms
        for inputs, result, changed in cases[bool(result_axes) :]
    )


def imports(names: list[str]) -> str:
    modules = vars(grs80)["_MODULE_OF"]
    return "".join(f"from grs80.{modules[name]} import {name} as {name}\n" for name in names)


def of_module(module: Any, preamble: str) -> str:
    functions = [name for name in module.__all__ if is_point_function(getattr(module, name))]
    others = [name for name in module.__all__ if name not in functions and name != "constants"]
    body = "".join(overloads(getattr(module, name), name) for name in functions)
    return f"{HEADER}{preamble}{imports(others)}\n__all__ = {module.__all__}\n\n{body}"


def of_methods(owner: type, preamble: str = "") -> str:
    text = HEADER + preamble
    for name, method in vars(owner).items():
        if is_point_function(method):
            text += f"\nclass {name.title().replace('_', '')}(Protocol):\n"
            text += "".join(f"    {line}\n" for line in overloads(method, "__call__").splitlines())
    return text


def files() -> dict[str, str]:
    submodules = "".join(f"from grs80 import {name} as {name}\n" for name in ("compat", "constants", "stacked"))
    ellipsoid = "from grs80.ellipsoid import Ellipsoid\n"
    results = "".join(
        f"from {kind.__module__} import {kind.__name__}\n"
        for method in vars(grs80.GravityModel).values()
        if is_point_function(method) and (kind := signature_of(method).result_type)
    )
    return {
        "src/grs80/__init__.pyi": of_module(grs80, submodules),
        "src/grs80/stacked.pyi": of_module(grs80.stacked, ellipsoid),
        "src/grs80/geoid/_overloads.pyi": of_methods(grs80.GeoidFit),
        "src/grs80/grids/_overloads.pyi": of_methods(grs80.Grid),
        "src/grs80/geopotential/_overloads.pyi": of_methods(grs80.GravityModel, ellipsoid + results),
    }
