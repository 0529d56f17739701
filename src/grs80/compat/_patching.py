"""Make another library's function try grs80 first.

The function object stays, and only its code is exchanged, for its own code with a few lines in front. So a name that
was imported earlier is accelerated too, functions and bound methods pickle as before, and a call that we leave alone
runs on in the same frame, at almost no cost.
"""

import ast
import collections
import functools
import inspect
from collections.abc import Callable
from types import CodeType, FunctionType
from typing import Any

from grs80.compat._importing import when_imported

_PROLOGUE = """
if _grs80_tally := {bypass}:
    _grs80_tally.count += 1
else:
    try:
        _grs80_result = {call}
    except _grs80_declined as _grs80_error:
        _grs80_result = str(_grs80_error)
    if type(_grs80_result) is not str:
        {name}_served.count += 1
        return {result}
    {name}_tallies[_grs80_result].count += 1
"""


class Tally:
    """A count that takes the least time to add to."""

    __slots__ = ("count",)

    def __init__(self) -> None:
        self.count = 0


# For each function, the calls that were left to it by the reason, and these two.
SERVED, LEFT_POINTS = "served", "points"
tallies: dict[FunctionType, dict[str, Tally]] = collections.defaultdict(lambda: collections.defaultdict(Tally))
_originals: dict[FunctionType, FunctionType] = {}


class DeclinedError(Exception):
    """We cannot do this faithfully, so the library must. The message says why, for the user's report."""


def own_function(owner: Any, name: str) -> FunctionType:
    """The function as its library wrote it, beneath any decorator of the program's."""
    function = inspect.unwrap(getattr(owner, name))
    library = getattr(owner, "__module__", owner.__name__).partition(".")[0]
    if not isinstance(function, FunctionType) or function.__globals__["__name__"].partition(".")[0] != library:
        raise DeclinedError(f"its {name} has been replaced by {function!r}")
    return function


def unaccelerated(function: Any) -> Callable[..., Any]:
    """What the function does without grs80, and without any decorator of the program's."""
    function = function if function in _originals else inspect.unwrap(function)
    return _originals.get(function) or function


class Replacement:
    """Has `function` return what `call` gives: Python source in terms of its parameters, with {} for `fast`.

    To leave the call to the library, that raises DeclinedError or, where a microsecond counts, gives the reason. Where
    a tenth of one counts, the source `bypass` gives the reason's Tally, as from `{}_tallies[reason]`.
    """

    def __init__(self, function: FunctionType, fast: Callable[..., Any], call: str, bypass: str = "None") -> None:
        self.function, self.label = function, function.__qualname__
        if not _originals:
            when_imported("numba.core.bytecode", _show_numba_the_originals)
        if function not in _originals:
            original = FunctionType(function.__code__, function.__globals__, argdefs=function.__defaults__)
            original.__kwdefaults__ = function.__kwdefaults__
            _originals[function] = original
        # These stay after undo, for a call that another thread has begun.
        name, own = f"_grs80_{function.__name__}", tallies[function]
        names = {"": fast, "_original": _originals[function], "_served": own[SERVED], "_tallies": own}
        function.__globals__.update({name + key: value for key, value in names.items()}, _grs80_declined=DeclinedError)
        self.code = _with_prologue(_originals[function].__code__, name, call.format(name), bypass.format(name))
        self.at_start, self.at_end = self._totals(), collections.Counter[str]()

    def _totals(self) -> collections.Counter[str]:
        return collections.Counter({key: tally.count for key, tally in tallies[self.function].copy().items()})

    def counts(self) -> collections.Counter[str]:
        """From `apply` to `undo`."""
        return (self.at_end or self._totals()) - self.at_start

    def apply(self) -> None:
        self.function.__code__ = self.code

    def undo(self) -> None:
        self.function.__code__, self.at_end = _originals[self.function].__code__, self._totals()


def _show_numba_the_originals(bytecode: Any) -> None:
    # Whatever Numba compiles passes through here. Its own protocol for this, the attribute __numba__, would be copied
    # by functools.wraps, and Numba would then skip the program's wrapper.
    if usual := getattr(bytecode, "get_function_object", None):
        bytecode.get_function_object = lambda given: _originals.get(found := usual(given), found)


@functools.cache
def _with_prologue(code: CodeType, name: str, call: str, bypass: str) -> CodeType:
    form = "(yield from {})" if code.co_flags & inspect.CO_GENERATOR else "{}"
    definition = _source_of(code) or _call_of(code, f"{name}_original", form)
    prologue = ast.parse(_PROLOGUE.format(bypass=bypass, call=call, name=name, result=form.format("_grs80_result")))
    for node in ast.walk(prologue):
        vars(node).update(lineno=code.co_firstlineno, end_lineno=code.co_firstlineno, col_offset=0, end_col_offset=0)
    definition.body[:0] = prologue.body
    return _compile(definition, code)


def _source_of(code: CodeType) -> ast.FunctionDef | None:
    """None in a frozen program, and if the file is no longer the one that was imported."""
    try:
        lines, first = inspect.getsourcelines(code)
        indented = lines[0][0].isspace()
        tree: Any = ast.parse("if True:\n" * indented + "".join(lines))
        definition = ast.increment_lineno(tree.body[0] if indented else tree, first - 1 - indented).body[0]
    except (OSError, SyntaxError, IndexError):
        return None
    is_same = isinstance(definition, ast.FunctionDef) and _traits(_compile(definition, code)) == _traits(code)
    return definition if is_same else None


def _traits(code: CodeType) -> tuple[Any, ...]:
    # The bytecode itself depends on the rest of the module.
    constants = [constant for constant in code.co_consts if not isinstance(constant, CodeType)]
    return code.co_name, code.co_names, code.co_varnames, code.co_freevars, constants


def _call_of(code: CodeType, original: str, form: str) -> Any:
    """The definition of a function with the same parameters that only calls the original."""
    positional = code.co_varnames[: code.co_argcount]
    named = code.co_varnames[code.co_argcount :][: code.co_kwonlyargcount]
    parameters = ", ".join([*positional, *(["*", *named] if named else [])])
    call = f"{original}({', '.join([*positional, *(f'{name}={name}' for name in named)])})"
    tree = ast.parse(f"def {code.co_name}({parameters}): return {form.format(call)}")
    return ast.increment_lineno(tree, code.co_firstlineno - 1).body[0]


def _compile(definition: ast.FunctionDef, like: CodeType) -> CodeType:
    module = compile(ast.Module([definition], []), like.co_filename, "exec", dont_inherit=True)
    (code,) = (each for each in module.co_consts if isinstance(each, CodeType) and each.co_name == definition.name)
    return code.replace(co_qualname=like.co_qualname)
