"""Series and DataFrames keep their labels, and a nullable or Arrow-backed dtype if an input has one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from grs80._dispatch.call import Call
from grs80._dispatch.containers import route

_NULLABLE = (pd.arrays.FloatingArray, pd.arrays.IntegerArray, pd.arrays.BooleanArray)


def _unwrap(name: str, value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        if all(isinstance(dtype, np.dtype) for dtype in value.dtypes):
            return value.to_numpy()
        return np.ma.column_stack([_unwrap(name, column) for _, column in value.items()])
    if isinstance(value, (pd.Series, pd.Index)):
        value = value.to_numpy() if isinstance(value.dtype, np.dtype) else value.array
    if not isinstance(value, pd.api.extensions.ExtensionArray):
        return np.ma.masked if value is pd.NA else value
    if isinstance(value, _NULLABLE) and hasattr(value, "_data") and hasattr(value, "_mask"):
        # The public conversions all copy.
        return np.ma.MaskedArray(value._data, value._mask)  # noqa: SLF001
    if isinstance(value.dtype, pd.ArrowDtype):
        from grs80._dispatch.adapters import arrow

        return arrow.unwrap(name, value.__arrow_array__())
    if isinstance(value.dtype, pd.StringDtype):
        raise TypeError(f"{name} must be real numbers, not text")
    if hasattr(value.dtype, "units"):
        raise TypeError(f"{name} carries the unit '{value.dtype.units}': convert it and pass the bare values")
    return value.to_numpy(np.float64, na_value=np.nan) if isinstance(value, _NULLABLE) else np.asarray(value)


def _common_labels(names: Sequence[str], inputs: Sequence[Any]) -> tuple[str, Any]:
    labelled = [pair for pair in zip(names, inputs, strict=True) if isinstance(pair[1], (pd.Series, pd.DataFrame))]
    if not labelled:
        return "", None
    first_name, first = labelled[0]
    for name, value in labelled[1:]:
        if value.ndim != first.ndim:
            raise TypeError(f"{first_name} and {name} must both be Series or both be DataFrames")
        if not all(mine.equals(theirs) for mine, theirs in zip(first.axes, value.axes, strict=True)):
            raise ValueError(
                f"{first_name} and {name} have different indexes, and would be paired by position: "
                f"align them first, as with {first_name}.align({name})"
            )
    return first_name, first


def _columns(results: Sequence[Any], inputs: Sequence[Any]) -> list[Any]:
    """In a nullable dtype every NaN is NA, so that `dropna` finds the impossible points too.

    A point is NaN in all of its results or in none, so only the first is searched.
    """
    columns = list(map(np.ma.getdata, results))
    arrays = [value.array for value in inputs if isinstance(value, pd.Series)]
    if any(isinstance(array.dtype, pd.ArrowDtype) for array in arrays):
        from grs80._dispatch.adapters import arrow

        missing = np.isnan(columns[0])
        return [pd.arrays.ArrowExtensionArray(arrow.wrap(values, missing)) for values in columns]
    if any(isinstance(array, _NULLABLE) for array in arrays):
        missing = np.isnan(columns[0])
        return [pd.arrays.FloatingArray(values, missing.copy() if k else missing) for k, values in enumerate(columns)]
    return columns


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    names = call.signature.inputs
    template_name, template = _common_labels(names, inputs)
    plain = list(map(_unwrap, names, inputs))
    if template is None:
        return route(call, plain, out, threads)
    for name, value in zip(names, plain, strict=True):
        shape = np.shape(value)
        fits = all(size in (1, wanted) for size, wanted in zip(shape[::-1], template.shape[::-1], strict=False))
        if len(shape) > template.ndim or not fits:
            raise ValueError(f"{name} {shape} does not broadcast to the labels of {template_name} {template.shape}")
    results = route(call, plain, out, threads)
    if template.ndim == 2:
        return [pd.DataFrame(np.ma.getdata(result), template.index, template.columns, copy=False) for result in results]
    return [
        pd.Series(column, template.index, name=name, copy=False)
        for name, column in zip(call.signature.results, _columns(results, inputs), strict=True)
    ]
