"""Columns of a Dask DataFrame stay lazy. One task for each partition computes all the results."""

from collections.abc import Sequence
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd

from grs80._dispatch.adapters.lazy import OpaqueCall, shared_call
from grs80._dispatch.call import Call
from grs80._dispatch.containers import route


def _table_of_results(*parts: Any, opaque: OpaqueCall, threads: int) -> Any:
    results = route(opaque.call, parts, None, threads)
    return pd.DataFrame(dict(zip(opaque.call.signature.results, results, strict=True)), copy=False)


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    shared = shared_call(call, out)
    parts = [value.to_series() if isinstance(value, dd.Index) else value for value in inputs]
    for name, value in zip(call.signature.inputs, parts, strict=True):
        if not isinstance(value, dd.Series) and (isinstance(value, dd.DataFrame) or np.ndim(value)):
            raise TypeError(f"{name} must be a column of a Dask DataFrame like the other inputs, or one number")
    columns = [value for value in parts if isinstance(value, dd.Series)]
    # The empty call checks the dtypes now, and tells Dask those of the results.
    empty = [
        pd.Series([], columns[0]._meta.index, value.dtype) if isinstance(value, dd.Series) else value for value in parts
    ]
    meta = _table_of_results(*empty, opaque=OpaqueCall(call._replace(progress=False)), threads=1)
    if len({column.npartitions for column in columns}) > 1 or len({column.divisions for column in columns}) > 1:
        raise ValueError(f"{', '.join(call.signature.inputs)} are partitioned differently: put them in one DataFrame")
    # Dask takes its partitions from the first argument, so a column goes first.
    table = dd.map_partitions(_after_first, columns[0], *parts, opaque=shared, threads=threads or 1, meta=meta)
    return [table[name] for name in call.signature.results]


def _after_first(_: Any, *parts: Any, opaque: OpaqueCall, threads: int) -> Any:
    return _table_of_results(*parts, opaque=opaque, threads=threads)
