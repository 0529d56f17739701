"""Connect a public function to its kernel in _core."""

import functools
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

from grs80._dispatch.call import Call, Kernel, Signature
from grs80._dispatch.containers import evaluate
from grs80._dispatch.simd import core
from grs80.catalog import GRS80, as_ellipsoid, as_level_ellipsoid
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid, figure_of

_Result = TypeVar("_Result")
_Function = TypeVar("_Function", bound=Callable[..., Any])


def bind_kernel(kernel: str, settings: Ellipsoid | bytes, deg: bool, option: int) -> Kernel:
    return core.NamedKernel(kernel, settings if isinstance(settings, bytes) else figure_of(settings), deg, option)


class PointFunction(core.Shortcut):
    """Passes for the function it wraps with help(), inspect and pickle."""

    def __get__(self, instance: object, owner: object = None) -> "PointFunction":
        return self

    def __reduce__(self) -> str:
        return str(vars(self)["__qualname__"])

    def __repr__(self) -> str:
        return repr(vars(self)["__wrapped__"])


class Entrance(Generic[_Result]):
    """The way to one kernel.

    `results` is the named tuple of a function that has several. With `level`, the ellipsoid needs a gravity field.
    """

    def __init__(
        self,
        name: str,
        inputs: str,
        units: str | tuple[str, ...],
        results: type[_Result] | None = None,
        *,
        level: bool = False,
        kernel: str = "",
    ) -> None:
        self.results, self.level, self.kernel = results, level, kernel or name
        names = getattr(results, "_fields", (name,))
        self.signature = Signature(
            name, tuple(inputs.split()), names, (units,) * len(names) if isinstance(units, str) else units
        )

    def __call__(
        self, inputs: tuple[Any, ...], ellipsoid: Ellipsoid | str, deg: bool, out: Any, threads: Any, option: int = 0
    ) -> _Result:
        resolve = as_level_ellipsoid if self.level else as_ellipsoid
        return self.with_settings(inputs, out, threads, resolve(ellipsoid), deg, option)

    def with_settings(
        self,
        inputs: tuple[Any, ...],
        out: Any,
        threads: Any,
        settings: Ellipsoid | bytes = b"",
        deg: bool = True,
        option: int = 0,
    ) -> _Result:
        call = Call(self.signature, bind_kernel, (self.kernel, settings, deg, option), deg)
        computed = evaluate(call, inputs, out, threads)
        return cast(_Result, self.results(*computed) if self.results else computed[0])

    def with_shortcut(self, function: _Function) -> _Function:
        """Decorate the public function, whose only default input may be a last h=0, with the path for scalars."""
        wrapper = PointFunction(
            function,
            self.kernel,
            (function.__kwdefaults__ or {}).get("centrifugal", 0),
            bool(function.__defaults__),
            GRS80,
            LevelEllipsoid if self.level else Ellipsoid,
            self.results,
        )
        return cast(_Function, functools.update_wrapper(wrapper, function))
