"""Connect a public function to its kernel in _core."""

from typing import Any, Protocol, TypeVar

from grs80._dispatch.call import Call, Kernel, Signature
from grs80._dispatch.containers import evaluate
from grs80._dispatch.simd import core
from grs80.catalog import _resolve, _resolve_level
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid

_Result = TypeVar("_Result", covariant=True)


class Entrance(Protocol[_Result]):
    def __call__(
        self, inputs: tuple[Any, ...], ellipsoid: Any, deg: bool, out: Any, threads: int | None, option: int = 0
    ) -> _Result: ...


def signature_of(name: str, inputs: str, units: str | tuple[str, ...], results: Any = None) -> Signature:
    """`results` is the named tuple of a function that has several."""
    names = results._fields if results else (name,)
    return Signature(name, tuple(inputs.split()), names, (units,) * len(names) if isinstance(units, str) else units)


def bind_kernel(kernel: str, settings: Ellipsoid | bytes, deg: bool, option: int) -> Kernel:
    return core.NamedKernel(kernel, settings if isinstance(settings, bytes) else settings._figure, deg, option)


def on_ellipsoid(
    name: str, inputs: str, units: str | tuple[str, ...], results: Any = None, *, level: bool = False, kernel: str = ""
) -> Entrance[Any]:
    """With `level`, the ellipsoid must have a gravity field."""
    signature = signature_of(name, inputs, units, results)
    resolve = _resolve_level if level else _resolve

    def general(values: tuple[Any, ...], ellipsoid: Any, deg: bool, out: Any, threads: Any, option: int) -> Any:
        call = Call(signature, bind_kernel, (kernel or name, resolve(ellipsoid), deg, option), deg)
        computed = evaluate(call, values, out, threads)
        return results._make(computed) if results else computed[0]

    return core.Entrance(kernel or name, LevelEllipsoid if level else Ellipsoid, results, general)


def without_ellipsoid(name: str, inputs: str, unit: str, *, kernel: str = "") -> Any:
    """A function of (inputs, out, threads, settings=b"", deg=True, option=0), with one result."""
    signature = signature_of(name, inputs, unit)

    def general(
        values: tuple[Any, ...], out: Any, threads: Any, settings: bytes = b"", deg: bool = True, option: int = 0
    ) -> Any:
        return evaluate(
            Call(signature, bind_kernel, (kernel or name, settings, deg, option), deg), values, out, threads
        )[0]

    return general
