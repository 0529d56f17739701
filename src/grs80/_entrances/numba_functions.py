"""The public functions, on numbers, inside `numba.njit`."""

import inspect
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.errors import TypingError
from numba.extending import intrinsic, overload, overload_attribute, overload_method

from grs80._dispatch.functions import signature_of
from grs80._entrances import preparing
from grs80._entrances.numba_types import ALL_DEGREES, POINTER, Handle, NamedGeoid, call_symbol, table_of
from grs80._entrances.slots import CONSTANTS
from grs80.catalog import GRS80, as_ellipsoid
from grs80.cython_api import slot_of
from grs80.geoid.sources import as_geoid_grid

_DOUBLE = ir.DoubleType()
_NUMBERS = (types.Float, types.Integer, types.Boolean)
_WANTED = {
    "shape": "an Ellipsoid, or a name written in the code",
    "field": "a LevelEllipsoid, which has a gravity field, or the name of one written in the code",
    "geoid": "a Grid of geoid heights in metres, a fit, or a name or path written in the code",
}


def _runner(result_count: int) -> Any:
    @intrinsic
    def run(_typing: Any, table: Any, _slot: Any, point: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            given = cgutils.alloca_once_value(builder, arguments[2])
            found = cgutils.alloca_once(builder, ir.ArrayType(_DOUBLE, result_count))
            pointers = (builder.bitcast(each, POINTER) for each in (given, found))
            task = table_of(builder, arguments[0]), arguments[1]
            call_symbol(builder, "grs80_run", ir.VoidType(), *task, *pointers, cgutils.intp_t(8 * result_count))
            return builder.load(found)

        doubles = types.UniTuple(types.float64, len(point))
        return types.UniTuple(types.float64, result_count)(table, types.int32, doubles), generate

    return run


@intrinsic
def _with_degrees(_typing: Any, model: Any, _slot: Any, _min_degree: Any, _max_degree: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table = call_symbol(builder, "grs80_table_of_degrees", POINTER, table_of(builder, arguments[0]), *arguments[1:])
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, table)):
            message = "the degrees must be 0 <= min_degree <= max_degree <= the model's max_degree"
            context.call_conv.return_user_exc(builder, ValueError, (message,))
        context.nrt.incref(builder, signature.return_type, arguments[0])
        return builder.insert_value(arguments[0], table, 1)

    return model(model, types.int32, types.int64, types.int64), generate


def _degree(name: str, given: Any) -> str:
    """The code for a degree. It is empty if the degree is left out."""
    if given is None or isinstance(given, (types.Omitted, types.NoneType)):
        return ""
    if not isinstance(given, types.Integer):
        raise TypingError(f"{name} must be a whole number")
    return name


def _constant_for(name: str, use: str, given: Any) -> Any:
    """What an argument that is left out or written as text stands for. None for one that is a Handle."""
    if isinstance(given, Handle):
        if use not in given.uses:
            raise TypingError(f"{name} must be {_WANTED[use]}")
        return None
    if given is not None and not isinstance(given, (types.Omitted, types.StringLiteral)):
        raise TypingError(f"{name} must be {_WANTED[use]}")
    text = getattr(given, "literal_value", None)
    try:
        if use == "geoid":
            as_geoid_grid(text or "egm96")
            return NamedGeoid(text or "egm96")
        ellipsoid = preparing.with_any_field(as_ellipsoid(GRS80 if text is None else text))
    except (OSError, ValueError) as error:
        raise TypingError(str(error)) from None
    if use == "field" and not hasattr(ellipsoid, "gm"):
        raise TypingError(f"{name} must be {_WANTED[use]}")
    return ellipsoid


def _typer(place: int, function: Any, use: str) -> Any:
    """The function that Numba calls with the arguments' types, and that returns the code to compile."""
    signature, public = signature_of(function), inspect.signature(function).parameters
    subject = next((name for name in ("self", "ellipsoid", "geoid") if name in public), "")
    flags = [name for name in ("deg", "centrifugal") if name in public]
    degrees = [name for name in ("min_degree", "max_degree") if name in public]
    defaults = {name: public[name].default for name in signature.inputs}
    inputs = [
        name if value is inspect.Parameter.empty else f"{name}={float(value)}" for name, value in defaults.items()
    ]
    options = [f"{subject}=None"] * (subject not in ("", "self")) + [f"{flag}=True" for flag in flags]
    options += [f"{name}=None" for name in degrees]
    first = slot_of(place, True, True)
    steps = [f"{slot_of(place, flag != 'deg', flag == 'deg') - first} * (not {flag})" for flag in flags]
    slot, point = " + ".join([str(first), *steps]), "".join(f"real({name}), " for name in signature.inputs)
    results = ", ".join(f"results[{k}]" for k in range(len(signature.results)))
    parameters = ", ".join(["self"] * (subject == "self") + inputs + options)
    scope = {"run": _runner(len(signature.results)), "Result": signature.result_type, "real": types.float64}
    scope["with_degrees"] = _with_degrees

    def implement(given: dict[str, Any]) -> Any:
        for name in signature.inputs:
            if not isinstance(given[name], (*_NUMBERS, types.Omitted, float)):
                raise TypingError(
                    f"inside njit, {signature.name} takes one point: {name} must be a number, so loop over it"
                )
        if subject == "self" and use not in given["self"].uses:
            return None
        constant = None if subject == "self" else _constant_for(subject, use, given.get(subject))
        table = subject if constant is None else "constant"
        if any(bounds := [_degree(name, given[name]) for name in degrees]):
            table = f"with_degrees(self, {slot}, {bounds[0] or 0}, {bounds[1] or ALL_DEGREES})"
        body = f"results = run({table}, {slot}, ({point}))"
        returned = f"Result({results})" if signature.result_type else results
        return _define(f"({parameters}):\n    {body}\n    return {returned}", scope | {"constant": constant})

    return _define(f"({parameters}):\n    return implement(locals())", {"implement": implement})


def _define(source: str, scope: dict[str, Any]) -> Any:
    """Numba wants every argument spelled out, so the functions for it are made from text."""
    exec(f"def function{source}", scope := scope | {"__name__": __name__})
    return scope["function"]


def _register_constant(name: str, position: int, use: str) -> None:
    @intrinsic
    def read(_typing: Any, table: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            constants = builder.bitcast(table_of(builder, arguments[0]), _DOUBLE.as_pointer())
            return builder.load(builder.gep(constants, [cgutils.intp_t(position)]))

        return types.float64(table), generate

    overload_attribute(Handle, name)(lambda self: (lambda self: read(self)) if use in self.uses else None)


def register_all() -> None:
    for place, function in preparing.functions_of("ellipsoid").items():
        use = "field" if preparing.needs_gravity_field(function) else "shape"
        overload(function, prefer_literal=True)(_typer(place, function, use))
    for place, function in preparing.functions_of("geoid").items():
        # Inlined, each compiled function finds a named geoid for itself, and does not share an earlier one's file.
        overload(function, prefer_literal=True, jit_options={"forceinline": True})(_typer(place, function, "geoid"))
    for use in ("grid", "model"):
        for place, method in preparing.functions_of(use).items():
            overload_method(Handle, method.__name__)(_typer(place, method, use))
    shapes = as_ellipsoid("sphere").constants()
    for position, name in enumerate(CONSTANTS):
        _register_constant(name, position, "shape" if name in shapes else "field")
