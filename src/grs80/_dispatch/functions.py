"""Make a public point function from one that only chooses the kernel for its options."""

import functools
import re
import sys
import weakref
from collections.abc import Callable, Sequence
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

from grs80._dispatch.arguments import as_real_array
from grs80._dispatch.call import Call, Signature
from grs80._dispatch.containers import evaluate
from grs80._dispatch.domain import report_unusual_points
from grs80._dispatch.options import is_from
from grs80._dispatch.stacking import evaluate_stacked, unstack
from grs80._engine import Entry, Remembered

_Parameters = ParamSpec("_Parameters")
_Overloads = TypeVar("_Overloads")
_Function = TypeVar("_Function")
_Readers = dict[str, Callable[[Any], Any]]

# The sets of options for which each function keeps its kernel.
_MOST_REMEMBERED = 24
_UNCHANGING = (str, int, float, type(None), np.generic)
# The packages whose objects are known by identity: they never change, or else their `Call` watches them.
_KNOWN_PACKAGES = ("grs80.", "pyproj.crs.")
_SHARED_OPTIONS = {
    "ellipsoid": (
        "Ellipsoid or str, default GRS80",
        'The reference ellipsoid, or the name of a built-in one, such as "WGS84".',
    ),
    "deg": ("bool, default True", "Whether angles, given and returned, are in degrees. Otherwise they are in radians."),
    "out": ("ndarray or tuple of ndarray, optional", "Arrays of float64 to write the results into."),
    "threads": ("int, optional", "The most threads to use. By default a long call uses every core."),
    "progress": ("bool, default False", "Whether to show a progress bar, which needs tqdm."),
}


def point_function(
    inputs: str,
    units: str | tuple[str, ...],
    results: type | str = "",
    *,
    result_axes: int = 0,
    stacked: bool = False,
    readers: _Readers | None = None,
) -> Callable[[Callable[_Parameters, Call]], Callable[_Parameters, Any]]:
    """Decorate a function that takes the public arguments and returns the `Call` for its options.

    `inputs` names the parameters that hold points, which that function must not look at. It needs `out` and `threads`
    too, and every other parameter is an option. `results` is the named tuple of several results, or the name of a
    single one if that is not the function's.

    With `result_axes`, 1 or 2, the results come in one array whose last axes have the length 3. With `stacked`, each
    input is such an array of triples, and `inputs` goes on after a colon to name all their columns.

    `readers` has a function for each input that may come as something other than numbers, which turns it into them.
    """

    def decorate(choose: Callable[_Parameters, Call]) -> Callable[_Parameters, Any]:
        arguments, _, columns = inputs.partition(":")
        result_type = None if isinstance(results, str) else results
        names = getattr(result_type, "_fields", None) or tuple(str(results or choose.__name__).split())
        all_units = (units,) * len(names) if isinstance(units, str) else units
        signature = Signature(choose.__name__, tuple((columns or arguments).split()), names, all_units, result_type)
        dispatcher = _Dispatcher(choose, tuple(arguments.split()), signature, result_axes, stacked, readers or {})
        choose.__annotations__ = choose.__annotations__ | {"return": (not result_axes and result_type) or Any}
        function = functools.update_wrapper(dispatcher.function, describe_shared_options(choose))
        vars(function).update(__annotations__=choose.__annotations__, _dispatcher=dispatcher)
        return function

    return decorate


class TypedAs(Generic[_Overloads]):
    """A decorator that does nothing but give a method its overloads, which tools/generate.py writes."""

    def __call__(self, method: Any) -> _Overloads:
        return cast(_Overloads, method)


def is_point_function(value: Any) -> bool:
    return "_dispatcher" in getattr(value, "__dict__", ())


def signature_of(function: Any) -> Signature:
    signature: Signature = vars(function)["_dispatcher"].signature
    return signature


def packing_of(function: Any) -> tuple[tuple[str, ...], int]:
    """The parameters that hold points, and the `result_axes`."""
    dispatcher = vars(function)["_dispatcher"]
    return dispatcher.inputs, dispatcher.result_axes


def call_of(function: Any, *instance: Any, **options: Any) -> Call:
    """The `Call` that a point function makes with these options. A method takes its instance first."""
    dispatcher = vars(function)["_dispatcher"]
    call: Call = dispatcher.choose(*instance, **dict.fromkeys(dispatcher.inputs), **options)
    return call


def describe_shared_options(function: _Function) -> _Function:
    """Add the options that many functions share to the end of a docstring's Parameters, unless it has them."""
    text = function.__doc__ or ""
    if end := re.search(r"\n\n( *)Returns\n", text):
        added = [
            f"\n{end[1]}{name} : {_SHARED_OPTIONS[name][0]}\n{end[1]}    {_SHARED_OPTIONS[name][1]}"
            for name in parameters_of(function)
            if name in _SHARED_OPTIONS and f" {name} : " not in text and f"\n{name} : " not in text
        ]
        function.__doc__ = text[: end.start()] + "".join(added) + text[end.start() :]
    return function


def parameters_of(function: Any) -> tuple[str, ...]:
    code = function.__code__
    return tuple(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount])


class _Dispatcher:
    """Takes the calls that the compiled `Entry` of a function does not answer by itself."""

    def __init__(
        self,
        choose: Any,
        inputs: tuple[str, ...],
        signature: Signature,
        result_axes: int,
        stacked: bool,
        readers: _Readers,
    ) -> None:
        self.choose, self.inputs, self.signature = choose, inputs, signature
        self.result_axes, self.stacked, self.readers = result_axes, stacked, readers
        parameters = parameters_of(choose)
        positional = parameters[: choose.__code__.co_argcount]
        defaults = dict(zip(positional[::-1], (choose.__defaults__ or ())[::-1], strict=False))
        first = (*map(sys.intern, inputs), "out", "threads")
        self.names = (*first, *(name for name in parameters if name not in first))
        self.entry = Entry(
            choose,
            self.names,
            defaults | (choose.__kwdefaults__ or {}),
            tuple(map(self.names.index, positional)),
            len(inputs),
            self.dispatch,
            self.report,
        )
        result_type = None if result_axes else signature.result_type
        self.function = self.entry.as_function(result_type, 3 if stacked else 1, result_axes, parameters[0] == "self")

    def settle(self, values: tuple[Any, ...]) -> tuple[Call, dict[str, Any]]:
        arguments = dict(zip(self.names, values, strict=True))
        call = self.choose(**arguments)
        return call if call.signature.name else call._replace(signature=self.signature), arguments

    def columns(self, call: Call, arguments: dict[str, Any]) -> list[Any]:
        if self.stacked:
            return unstack({name: arguments[name] for name in self.inputs}, call.signature.inputs)
        arguments = arguments | {name: read(arguments[name]) for name, read in self.readers.items()}
        return [arguments[name] for name in call.signature.inputs]

    def dispatch(self, values: tuple[Any, ...]) -> Any:
        call, arguments = self.settle(values)
        columns, out, threads = self.columns(call, arguments), arguments["out"], arguments["threads"]
        if self.result_axes:
            results = evaluate_stacked(call, columns, (3,) * self.result_axes, out, threads)
        else:
            results = _packed(call.signature, evaluate(call, columns, out, threads))
        if not (call.progress or call.adapt or call.strict) and call.signature.inputs == self.signature.inputs:
            self.remember(call, values[len(self.inputs) + 2 :])
        return results

    def report(self, values: tuple[Any, ...], tally: list[int]) -> None:
        call, arguments = self.settle(values)
        arrays = [as_real_array("input", column)[0] for column in self.columns(call, arguments)]
        report_unusual_points(call, [tally], tally[0], arrays if arguments["out"] is None else None)

    def remember(self, call: Call, options: Sequence[Any]) -> None:
        # A list is remembered by a copy. Our own objects may be large, so they are not kept alive.
        options = tuple(list(option) if type(option) is list else option for option in options)
        ours = [option for option in options if not _is_plain(option)]
        if not all(any(kind.__module__.startswith(_KNOWN_PACKAGES) for kind in type(each).__mro__) for each in ours):
            return
        copies = tuple(option if _is_plain(option) else None for option in options)
        names = call.signature.results if call.signature.result_type is dict else None
        known = Remembered(options, copies, call.bind(*call.settings), call.watches, names)
        key, sources = (
            [id(option) if copy is None else copy for option, copy in zip(options, copies, strict=True)],
            ours,
        )
        sources += [] if call.source is None else [call.source]
        known.anchors = key, [weakref.ref(source, functools.partial(self.forget, key)) for source in sources]
        self.forget(key, latest=(known,))

    def forget(self, key: list[Any], _dead: object = None, latest: tuple[Remembered, ...] = ()) -> None:
        # Another thread, or the garbage collector, may get here meanwhile. A lock would not survive a fork.
        while True:
            before = self.entry.remembered
            kept = [
                each for each in before if each.anchors[0] != key and all(ref() is not None for ref in each.anchors[1])
            ]
            if self.entry.replace_remembered(before, (*latest, *kept)[:_MOST_REMEMBERED]):
                return


def _is_plain(value: Any) -> bool:
    if type(value) in (tuple, list):
        return all(type(item) is str for item in value)
    return isinstance(value, _UNCHANGING) or is_from(value, "pathlib", "PurePath")


def _packed(signature: Signature, results: list[Any]) -> Any:
    if signature.result_type is dict:
        return dict(zip(signature.results, results, strict=True))
    return signature.result_type(*results) if signature.result_type else results[0]
