"""Pick the adapter for the containers that a call's inputs came in.

A container's library is looked for among the modules already imported: if it is not there, no input can be its.
"""

import importlib
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from grs80._dispatch.arrays import NUMBERS, evaluate_arrays
from grs80._dispatch.call import Call
from grs80._dispatch.options import check_flag
from grs80._dispatch.threads import check_threads

# Outermost first: an adapter unwraps its own containers, and hands what they held back to `route`.
_ADAPTERS = (
    ("dask.delayed", ("Delayed",), "dask_delayed"),
    ("pandas", ("api.typing.Expression",), "pandas_expression"),
    ("xarray", ("DataArray", "Variable", "Dataset"), "xarray"),
    ("dask.dataframe", ("Series", "DataFrame", "Index"), "dask_dataframe"),
    ("dask.array", ("Array",), "dask_array"),
    ("pandas", ("Series", "DataFrame", "Index", "api.extensions.ExtensionArray"), "pandas"),
    ("polars", ("Series", "DataFrame", "LazyFrame", "Expr"), "polars"),
    ("pyarrow", ("Array", "ChunkedArray", "Scalar"), "arrow"),
    ("astropy.utils.masked", ("Masked",), "astropy"),
)
_PLAIN = NUMBERS | {np.ndarray, list}


def _classes(library: str, names: Sequence[str]) -> tuple[type, ...]:
    classes = []
    for name in names:
        found: Any = sys.modules.get(library)
        for part in name.split("."):
            found = getattr(found, part, None)
        if found is not None:
            classes.append(found)
    return tuple(classes)


def route(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    if not _PLAIN.issuperset(map(type, inputs)):
        for library, names, adapter in _ADAPTERS:
            classes = _classes(library, names)
            if any(isinstance(value, classes) for value in inputs):
                module = importlib.import_module(f"grs80._dispatch.adapters.{adapter}")
                return list(module.evaluate(call, inputs, out, threads))
    return evaluate_arrays(call, inputs, out, threads)


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: Any) -> list[Any]:
    """Apply every rule for point functions. Returns one result for each of the signature's."""
    check_flag("deg", call.deg)
    return route(call, inputs, out, check_threads(threads))
