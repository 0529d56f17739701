"""Run one of our kernels the way a NumPy formula of another library would behave."""

import functools
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy import float64

from grs80._core_calls import core_kernel
from grs80._dispatch.arrays import NUMBERS, evaluate_arrays
from grs80._dispatch.call import Call, Signature
from grs80.ellipsoid import Ellipsoid, LevelEllipsoid

_SCALARS = NUMBERS | {np.float32, np.int32, np.int64}
_ARRAYS = (np.ndarray, np.memmap)


class DeclinedError(Exception):
    """We cannot do this call faithfully, so the original must."""


# a, the name and value of a measure of shape, and GM and ω if gravity is wanted. A tuple is quick to make and hash.
Definition = tuple[Any, ...]


@functools.lru_cache(maxsize=256)
def ellipsoid_from(definition: Definition) -> Ellipsoid:
    a, shape, value, *field = definition
    measure: dict[str, Any] = {shape: value}
    try:
        return LevelEllipsoid(a, gm=field[0], omega=field[1], **measure) if field else Ellipsoid(a, **measure)
    except (TypeError, ValueError) as error:
        raise DeclinedError(str(error)) from error


def is_plain(value: Any) -> bool:
    return type(value) in _SCALARS or (type(value) in _ARRAYS and value.dtype.kind in "fiu" and value.itemsize <= 8)


def _is_series(value: Any) -> bool:
    return "pandas" in sys.modules and type(value) is sys.modules["pandas"].Series


def _on_point(kernel: Any, inputs: tuple[Any, ...]) -> Any:
    results = kernel.quick(inputs) if type(inputs[0]) in NUMBERS else None
    return results if results and type(results[0]) is float and results[0] == results[0] else None


class StandIn:
    """A kernel with its option.

    A formula's result takes its shape, and its NaNs, only from the inputs it uses: z does not depend on longitude.
    `unused` lists, for a result, the inputs that it does not use.
    """

    def __init__(
        self, kernel: str, result_count: int = 3, unused: Mapping[int, Sequence[int]] | None = None, **options: Any
    ) -> None:
        self.kernel, self.result_count, self.options, self.unused = kernel, result_count, options, unused or {}
        # Gives the kernel's function for one point.
        self.point_function = functools.lru_cache(maxsize=64)(
            lambda definition, deg: functools.partial(
                _on_point, core_kernel(kernel, ellipsoid_from(definition), deg, options)
            )
        )

    def call(self, name: str, inputs: Sequence[str], definition: Definition, deg: bool, strict: bool = False) -> Call:
        signature = Signature(name, tuple(inputs), tuple("xyz"[: self.result_count]), ("",) * self.result_count)
        return Call(
            core_kernel, (self.kernel, ellipsoid_from(definition), deg, self.options), deg, signature, strict=strict
        )

    def __call__(
        self, inputs: tuple[Any, ...], definition: Definition, deg: bool = True, *, out: Any = None, series: bool = True
    ) -> list[Any]:
        """NumPy scalars or arrays, or if `series`, Series for Series. Declines anything unusual or impossible."""
        if out is None and (point := self.point_function(definition, deg)(inputs)):
            return [float64(point[0])] if len(point) == 1 else [float64(point[0]), float64(point[1]), float64(point[2])]
        labelled = {position: value for position, value in enumerate(inputs) if _is_series(value)}
        indexes = [value.index for value in labelled.values()]
        if any(
            not isinstance(value.dtype, np.dtype) or not value.index.equals(indexes[0]) for value in labelled.values()
        ):
            raise DeclinedError
        plain = [value.to_numpy() if position in labelled else value for position, value in enumerate(inputs)]
        if not all(map(is_plain, plain)):
            raise DeclinedError
        try:
            results = self._on_arrays(self.call("", "x" * len(plain), definition, deg, strict=True), plain, out)
            if labelled and series:
                results = [self._as_series(k, result, labelled) for k, result in enumerate(results)]
        except ValueError as error:
            raise DeclinedError from error
        return results

    def _on_arrays(self, call: Call, inputs: list[Any], out: Any) -> list[Any]:
        results = evaluate_arrays(call, inputs, out, None)
        for k, unused in self.unused.items():
            used = [0.0 if position in unused else value for position, value in enumerate(inputs)]
            result = np.asarray(results[k])
            narrower = not out and np.broadcast(*used).shape != result.shape
            if narrower or (result.size and np.isnan(result.min())):
                results[k] = evaluate_arrays(call, used, None, None)[k]
                if out:
                    out[k][...] = results[k]
        return [np.float64(result) if type(result) is float else result for result in results]

    def _as_series(self, k: int, result: Any, labelled: dict[int, Any]) -> Any:
        sources = [value for position, value in labelled.items() if position not in self.unused.get(k, ())]
        if not sources:
            return result
        name = sources[0].name if all(source.name == sources[0].name for source in sources) else None
        return type(sources[0])(result, sources[0].index, name=name, copy=False)
