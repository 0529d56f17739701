"""Arrays whose last axes hold the several values of each point."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arguments import as_float_array, as_real_array, broadcast_shape, check_out, is_masked
from grs80._dispatch.call import Call
from grs80._dispatch.containers import evaluate
from grs80._engine import empty

_SHORT_NAMES = {"latitude": "lat", "longitude": "lon", "long": "lon", "lng": "lon", "e": "east", "n": "north"}


def _as_array(name: str, value: Any) -> Any:
    """A NumPy array, masked or not, or a Dask array."""
    if hasattr(value, "__dask_graph__") and hasattr(value, "chunks") and not hasattr(value, "dims"):
        return value
    array, mask = as_real_array(name, value)
    return array if mask is None else np.ma.MaskedArray(array, mask)


def _is_labelled(value: Any, least_axes: int) -> bool:
    """Whether it is from pandas or xarray, whose points are paired by their labels."""
    return (hasattr(value, "iloc") or hasattr(value, "isel")) and getattr(value, "ndim", 0) >= least_axes


def _check_order(name: str, triples: Any, wanted: Sequence[str]) -> None:
    """A table may have just the wanted columns, in another order."""
    wanted = [column.removesuffix("0") for column in wanted]
    labels = [str(label) for label in getattr(triples, "columns", ())]
    words = [_SHORT_NAMES.get(label.lower(), label.lower()) for label in labels]
    if any(word in wanted and word != right for word, right in zip(words, wanted, strict=False)):
        raise ValueError(f"{name} must have {', '.join(wanted)} in that order, but its columns are {', '.join(labels)}")


def unstack(arguments: Mapping[str, Any], column_names: Sequence[str]) -> list[Any]:
    """The three columns of each argument, without a copy. They keep their labels if those must be compared."""
    keep_labels = sum(_is_labelled(triples, 2) for triples in arguments.values()) > 1
    columns: list[Any] = []
    for name, triples in arguments.items():
        array = triples if keep_labels else _as_array(name, triples)
        if array.shape[-1:] != (3,):
            hint = " (transposed?)" if array.shape[:1] == (3,) else ""
            raise ValueError(f"{name} must have a last axis of length 3, but has the shape {array.shape}{hint}")
        _check_order(name, triples, column_names[len(columns) :][:3])
        columns += [array.iloc[:, k] if hasattr(array, "iloc") else array[..., k] for k in range(3)]
    return columns


def _by_labels(call: Call, inputs: Sequence[Any], values_shape: tuple[int, ...], out: Any, threads: Any) -> Any:
    results = evaluate(call, inputs, None, threads)
    shape = (*np.shape(results[0]), *values_shape)
    stack = empty(shape) if out is None else check_out(out, 1, shape)[0]
    for index, result in zip(np.ndindex(values_shape), results, strict=True):
        stack[(..., *index)] = as_float_array("result", result)
    return stack


def evaluate_stacked(call: Call, inputs: Sequence[Any], values_shape: tuple[int, ...], out: Any, threads: Any) -> Any:
    """The results in one array, whose shape is the points' followed by `values_shape`."""
    if sum(_is_labelled(value, 1) for value in inputs) > 1:
        return _by_labels(call, inputs, values_shape, out, threads)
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
