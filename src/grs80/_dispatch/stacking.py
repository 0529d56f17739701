"""Arrays whose last axes hold the several values of each point."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import as_real_array, broadcast_shape, check_out, is_masked
from grs80._dispatch.call import Call
from grs80._dispatch.containers import evaluate
from grs80._engine import empty


def _as_array(name: str, value: Any) -> Any:
    """A NumPy array, masked or not, or a Dask array."""
    if hasattr(value, "__dask_graph__") and hasattr(value, "chunks") and not hasattr(value, "dims"):
        return value
    array, mask = as_real_array(name, value)
    return array if mask is None else np.ma.MaskedArray(array, mask)


def unstack(name: str, triples: Any) -> list[Any]:
    """The three columns, without a copy."""
    array = _as_array(name, triples)
    if array.shape[-1:] != (3,):
        hint = " (transposed?)" if array.shape[:1] == (3,) else ""
        raise ValueError(f"{name} must have a last axis of length 3, but has the shape {array.shape}{hint}")
    return [array[..., k] for k in range(3)]


def evaluate_stacked(call: Call, inputs: Sequence[Any], values_shape: tuple[int, ...], out: Any, threads: Any) -> Any:
    """The results in one array, whose shape is the points' followed by `values_shape`."""
    arrays = list(map(_as_array, call.signature.inputs, inputs))
    if not all(isinstance(array, np.ndarray) for array in arrays):
        lazy = np.stack(evaluate(call, arrays, out, threads), axis=-1)
        return lazy.reshape(*lazy.shape[:-1], *values_shape).rechunk({-1: -1})  # type: ignore[attr-defined]
    shape = (*broadcast_shape(call.signature.inputs, arrays), *values_shape)
    stack: Any = empty(shape) if out is None else check_out(out, 1, shape)[0]
    targets = tuple(np.asarray(stack)[(..., *index)] for index in np.ndindex(values_shape))
    first = evaluate(call, arrays, targets, threads)[0]
    if not (is_masked(first) or is_masked(stack)):
        return stack
    stack = stack if is_masked(stack) else np.ma.MaskedArray(stack)
    stack.mask = np.repeat(np.ma.getmaskarray(first), math.prod(values_shape)).reshape(shape)
    return stack
