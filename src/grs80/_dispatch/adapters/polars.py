"""Polars columns give NumPy arrays, with NaN for nulls. Expressions give expressions, which keep nulls."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from grs80._dispatch.adapters.deferred import deferred
from grs80._dispatch.arguments import as_float_array
from grs80._dispatch.call import Call
from grs80._dispatch.containers import route


def _unwrap(name: str, value: Any) -> Any:
    if isinstance(value, (pl.DataFrame, pl.LazyFrame)):
        raise TypeError(
            f"{name} is a Polars {type(value).__name__}: pass a column, as in table['{name}'] or pl.col('{name}')"
        )
    if not isinstance(value, pl.Series):
        return value
    if value.dtype.is_decimal() or value.dtype in (pl.Null, pl.Boolean):
        value = value.cast(pl.Float64)
    if not value.dtype.is_numeric():
        raise TypeError(f"{name} must be real numbers, not {value.dtype}")
    # Polars would fill the nulls of small integers in float32.
    return (value.cast(pl.Float64) if value.null_count() else value).to_numpy()


def _results_of_batch(call: Call, threads: int | None, numbers: dict[str, float], points: Any) -> Any:
    columns = points.struct.unnest()
    inputs = [numbers[name] if name in numbers else _unwrap(name, columns[name]) for name in call.signature.inputs]
    results = pl.DataFrame(dict(zip(call.signature.results, route(call, inputs, None, threads), strict=True)))
    if nulls := [column.is_null() for column in columns if column.null_count()]:
        missing = functools.reduce(pl.Series.__or__, nulls)
        results = pl.DataFrame([result.set(missing, None) for result in results])
    return results.to_struct()


def _expressions(call: Call, inputs: Sequence[Any], threads: int | None) -> list[Any]:
    columns, numbers = [], {}
    for name, value in zip(call.signature.inputs, inputs, strict=True):
        if isinstance(value, (pl.Expr, pl.Series)):
            columns.append((value if isinstance(value, pl.Expr) else pl.lit(value)).alias(name))
        elif np.ndim(number := as_float_array(name, _unwrap(name, value))) == 0:
            numbers[name] = float(number)
        else:
            raise TypeError(f"{name} must be a Polars expression like the other inputs, a Series or one number")
    results = pl.struct(columns).map_batches(
        functools.partial(_results_of_batch, call, threads, numbers),
        pl.Struct(dict.fromkeys(call.signature.results, pl.Float64)),
        # A Series has the length of the whole table, and not of a batch.
        is_elementwise=not any(isinstance(value, pl.Series) for value in inputs),
    )
    return [results.struct.field(name) for name in call.signature.results]


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    if any(isinstance(value, pl.Expr) for value in inputs):
        return _expressions(deferred(call, out, "Polars expression"), inputs, threads)
    return route(call, list(map(_unwrap, call.signature.inputs, inputs)), out, threads)
