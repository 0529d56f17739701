"""Dask arrays stay lazy. One task for each chunk computes all the results."""

from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.array.utils import meta_from_array

from grs80._dispatch.adapters.lazy import OpaqueCall, shared_call
from grs80._dispatch.arguments import as_real_array, broadcast_shape, is_masked
from grs80._dispatch.call import Call
from grs80._dispatch.containers import route
from grs80._dispatch.options import is_from


def _stacked_results(opaque: OpaqueCall, threads: int, *blocks: Any) -> Any:
    count = len(opaque.call.signature.results)
    stack: Any = np.empty((count, *np.broadcast_shapes(*map(np.shape, blocks))))
    results = route(opaque.call, blocks, tuple(stack[row, ...] for row in range(count)), threads)
    if is_masked(results[0]):
        stack = np.ma.MaskedArray(stack, np.stack([np.ma.getmaskarray(results[0])] * count))
    return stack


def _row(stacks: list[Any], row: int) -> Any:
    # Dask's own indexing would copy it.
    return stacks[0][row]


def _checked(name: str, value: Any) -> Any:
    """A Dask array, or a checked NumPy one."""
    if isinstance(value, da.Array):
        as_real_array(name, meta_from_array(value))
        return value
    if is_from(value, "pandas", "Series", "DataFrame"):
        raise TypeError(f"{name} is from pandas and another input is a Dask array, which has no index to match")
    array, mask = as_real_array(name, value)
    return array if mask is None else np.ma.MaskedArray(array, mask)


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    signature = call.signature
    shared = shared_call(call, out)
    arrays = list(map(_checked, signature.inputs, inputs))
    if not any(np.isnan(size) for array in arrays for size in array.shape):
        broadcast_shape(signature.inputs, [np.broadcast_to(0, array.shape) for array in arrays])
    dimensions = max(array.ndim for array in arrays)
    arguments: list[Any] = [shared, None, threads or 1, None]
    for array in arrays:
        if array.ndim == 0 and not isinstance(array, da.Array):
            arguments += [array, None]
        else:
            arguments += [da.asanyarray(array), tuple(range(dimensions - array.ndim, dimensions))]
    meta: Any = np.empty((0,) * (dimensions + 1))
    if any(is_masked(meta_from_array(array)) for array in arrays):
        meta = np.ma.MaskedArray(meta)
    stack = da.blockwise(
        _stacked_results,
        (dimensions, *range(dimensions)),
        *arguments,
        new_axes={dimensions: len(signature.results)},
        token=signature.name,
        meta=meta,
    )
    axes = tuple(range(dimensions))
    return [
        da.blockwise(
            _row, axes, stack, (dimensions, *axes), row, None, token=name, meta=meta_from_array(meta, dimensions)
        )
        for row, name in enumerate(signature.results)
    ]
