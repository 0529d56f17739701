"""DataArrays broadcast by dimension name, keep their coordinates, and get a name and units."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from grs80._dispatch.arguments import is_masked
from grs80._dispatch.call import ANGLE, Call
from grs80._dispatch.containers import route
from grs80._dispatch.domain import warn_caller
from grs80._dispatch.packed import packing_in

_NOT_SI = {"km", "cm", "mm", "ft", "feet", "foot", "kilometer", "kilometre", "gal", "mgal", "ugal", "g/cm3", "g cm-3"}


def _check_label(name: str, value: Any, deg: bool) -> None:
    # Only a warning: xarray carries attributes through arithmetic, so the label may be the thing that is wrong.
    label = str(value.attrs.get("units", ""))
    word = label.strip().lower()
    if word in _NOT_SI or word.removesuffix("s") in _NOT_SI or word.startswith("rad" if deg else "deg"):
        expected = f"SI units and {'degrees' if deg else 'radians'}"
        warn_caller(f"{name} is labelled units={label!r}, but grs80 takes {expected} and converts nothing", UserWarning)


def _decoded(name: str, value: Any) -> Any:
    packing = packing_in(name, value) if isinstance(value, (xr.DataArray, xr.Variable)) else None
    if not packing or value.dtype.kind not in "fiu":
        return value
    data = packing.unpacked(value.data)
    data = np.where(packing.where_filled(value.data), np.nan, data) if packing.fills else data
    return value.copy(deep=False, data=data)


def _unit(result: str, unit: str, deg: bool) -> str:
    if unit != ANGLE:
        return unit
    return {"lat": "degrees_north", "lon": "degrees_east"}.get(result, "degrees") if deg else "radians"


def evaluate(call: Call, inputs: Sequence[Any], out: Any, threads: int | None) -> list[Any]:
    signature = call.signature
    pandas = sys.modules.get("pandas")
    for name, value in zip(signature.inputs, inputs, strict=True):
        if isinstance(value, xr.Dataset):
            raise TypeError(f"{name} is a Dataset: pass one of its variables")
        if isinstance(value, (xr.DataArray, xr.Variable)):
            _check_label(name, value, call.deg)
        elif pandas and isinstance(value, (pandas.Series, pandas.DataFrame)):
            raise TypeError(f"{name} is from pandas and another input from xarray: convert it with to_xarray()")

    def on_data(*data: Any) -> Any:
        results = [each.filled(np.nan) if is_masked(each) else each for each in route(call, data, out, threads)]
        return tuple(results) if len(results) > 1 else results[0]

    count, inputs = len(signature.results), list(map(_decoded, signature.inputs, inputs))
    try:
        applied = xr.apply_ufunc(
            on_data, *inputs, output_core_dims=[()] * count, dask="allowed", join="exact", keep_attrs="override"
        )
    except getattr(xr, "AlignmentError", ()) as error:
        raise ValueError(f"the coordinates of {', '.join(signature.inputs)} do not match: {error}") from None
    results = list(applied) if count > 1 else [applied]
    for result, name, unit in zip(results, signature.results, signature.units, strict=True):
        # A rotated vector has whatever unit it came in.
        result.attrs = {"units": _unit(name, unit, call.deg)} if unit else {}
        if isinstance(result, xr.DataArray):
            result.name = name
    return results
