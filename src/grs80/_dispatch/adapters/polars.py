"""Polars columns. The results are NumPy arrays, with NaN for nulls."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from grs80._dispatch.call import Call
from grs80._dispatch.containers import route


def _unwrap(name: str, value: Any) -> Any:
    if isinstance(value, (pl.DataFrame, pl.LazyFrame, pl.Expr)):
        raise TypeError(f"{name} is a Polars {type(value).__name__}: pass a column, as in table['{name}']")
    if not isinstance(value, pl.Series):
        return value
    if value.dtype.is_decimal() or value.dtype in (pl.Null, pl.Boolean):
        value = value.cast(pl.Float64)
    if not value.dtype.is_numeric():
        raise TypeError(f"{name} must be real numbers, not {value.dtype}")
    # Polars would fill the nulls of small integers in float32.
    return (value.cast(pl.Float64) if value.null_count() else value).to_numpy()


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    return route(call, list(map(_unwrap, call.signature.inputs, inputs)), out, threads)
