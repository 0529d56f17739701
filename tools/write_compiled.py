"""What Cython and Numba can call: the declarations, their bodies and their slots. tools/generate.py writes it.

A public point function is offered if its results come apart and it has no options but those of OPTIONS.
"""

import inspect
import pkgutil
import textwrap
from typing import Any

import grs80
from grs80._dispatch.functions import is_point_function, packing_of, signature_of
from grs80._entrances import slots

# Each option's type and default in Cython, in the order in which they follow the inputs there.
OPTIONS = {
    "geoid": ("PreparedGeoid", ""),
    "ellipsoid": ("PreparedEllipsoid", "None"),
    "deg": ("bint", "True"),
    "centrifugal": ("bint", "True"),
}
# The methods that are offered too, with what they are methods of. Cython has no prepared form of a plain grid.
METHODS = [
    ("model", grs80.GravityModel.acceleration),
    ("model", grs80.GravityModel.gradient_tensor),
    ("grid", grs80.Grid.interpolate),
]
# Numba has every function registered when any program first compiles, which must not load the kernels of terrain.
LEFT_OUT = "grs80.regional."

SLOTS = '''# Written by tools/generate.py.
"""The place of each function, and of each constant of an ellipsoid, in the tables of cython_api.pyx.

Numba's cached code holds these places as numbers, and outlives an upgrade. So the lists only ever grow at their ends.
"""

# What each function needs to have prepared, and where it is defined.
FUNCTIONS = {functions}
CONSTANTS = {constants}
'''
DECLARATIONS = """# Written by tools/generate.py.
# grs80's functions for one point, to call from Cython without the GIL. Each gives the same bits as its namesake in
# Python, and NaN for an impossible point. Without an ellipsoid it is GRS80; angles are in degrees unless deg is False.

{structs}

# What is prepared, once and with the GIL, may then serve any number of threads. The field is private.
cdef class Prepared:
    cdef void* table

cdef class PreparedEllipsoid(Prepared):
    pass

cdef class PreparedGeoid(Prepared):
    pass

cdef class PreparedModel(Prepared):
    pass


{functions}
"""
BODIES = """# Written by tools/generate.py.
# The functions of cython_api.pxd. Each finds its kernel in a table, and the result's struct takes its numbers.

cdef enum:
    FUNCTION_COUNT = {function_count}
    CONSTANT_COUNT = {constant_count}


{functions}"""
BODY = """{head}:
    cdef {result} result
    cdef double[{count}] point = [{inputs}]
    run({table}, slot({place}, {deg}, {centrifugal}), point, &result, sizeof(result))
    return result
"""


def options_of(function: Any) -> set[str]:
    return inspect.signature(function).parameters.keys() - {*packing_of(function)[0], "out", "threads"}


def offered() -> list[tuple[str, Any]]:
    functions = filter(is_point_function, (getattr(grs80, name) for name in grs80.__all__))
    return METHODS + [
        ("geoid" if "geoid" in options_of(function) else "ellipsoid", function)
        for function in functions
        if options_of(function) <= OPTIONS.keys()
        and not packing_of(function)[1]
        and not function.__module__.startswith(LEFT_OUT)
    ]


def in_their_slots(known: tuple[tuple[str, str], ...], wanted: list[tuple[str, Any]]) -> tuple[tuple[str, str], ...]:
    """A known function keeps its place, also if it has moved to another module or gained an option."""
    by_name = {path.partition(":")[2]: (subject, path) for subject, path in known}
    public = {name: getattr(grs80, name) for name in by_name if name in grs80.__all__}
    for subject, function in [(by_name[name][0], function) for name, function in public.items()] + wanted:
        by_name[function.__qualname__] = subject, f"{function.__module__}:{function.__qualname__}"
    return tuple(by_name.values())


def result_of(function: Any) -> str:
    return getattr(signature_of(function).result_type, "__name__", "double")


def head(subject: str, function: Any, *, is_declaration: bool) -> str:
    parameters = ["PreparedModel model"] * (subject == "model")
    parameters += [f"double {name}" for name in signature_of(function).inputs]
    for name, (kind, default) in OPTIONS.items():
        if name in options_of(function):
            parameters.append(f"{kind} {name}" + (default and f"={'*' if is_declaration else default}"))
    start, end = f"cdef {result_of(function)} {function.__name__}(", ") noexcept nogil"
    if len(line := start + ", ".join(parameters) + end) < 120:
        return line
    # A line is broken between parameters only.
    lines = textwrap.wrap(", ".join(each.replace(" ", "~") for each in parameters), 116)
    return "\n".join([start, *(f"    {each.replace('~', ' ')}" for each in lines), end])


def body(place: int, subject: str, function: Any) -> str:
    inputs, options = signature_of(function).inputs, options_of(function)
    tables = {"ellipsoid": "table_of(ellipsoid, DEFAULT)" if "ellipsoid" in options else "DEFAULT"}
    return BODY.format(
        head=head(subject, function, is_declaration=False),
        result=result_of(function),
        count=len(inputs),
        inputs=", ".join(inputs),
        table=tables.get(subject, f"table_of({subject}, NULL)"),
        place=place,
        **{flag: flag if flag in options else "True" for flag in ("deg", "centrifugal")},
    )


def struct(kind: Any) -> str:
    return f"ctypedef struct {kind.__name__}:\n" + "".join(f"    double {field}\n" for field in kind._fields)


def files() -> dict[str, str]:
    places = in_their_slots(slots.FUNCTIONS, offered())
    constants = tuple(dict.fromkeys([*slots.CONSTANTS, *grs80.GRS80.constants()]))
    functions = [(k, each, pkgutil.resolve_name(path)) for k, (each, path) in enumerate(places) if each != "grid"]
    results = dict.fromkeys(signature_of(function).result_type for _, _, function in functions)
    return {
        "src/grs80/_entrances/slots.py": SLOTS.format(functions=places, constants=constants),
        "src/grs80/cython_api.pxd": DECLARATIONS.format(
            structs="\n".join(map(struct, filter(None, results))),
            functions="\n".join(head(subject, function, is_declaration=True) for _, subject, function in functions),
        ),
        "src/grs80/_entrances/cython_functions.pxi": BODIES.format(
            function_count=len(places),
            constant_count=len(constants),
            functions="\n\n".join(body(*each) for each in functions),
        ),
    }
