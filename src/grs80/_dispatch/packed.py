"""Variables that were read without decoding, by the CF conventions (sections 2.5.1 and 8.1).

h5py, Zarr, rioxarray, and xarray with mask_and_scale=False give the numbers as they are stored.
"""

import functools
import math
import numbers
import operator
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from grs80._dispatch.options import is_from


class Packing(NamedTuple):
    """A stored number is missing if it is among the `fills`, and else means number*scale + offset."""

    fills: tuple[Any, ...]
    scale: float
    offset: float
    is_unsigned: bool

    def where_filled(self, stored: Any) -> Any:
        # An attribute may have been written with more digits than the values hold.
        own = [stored.dtype.type(fill) if stored.dtype.kind == "f" else fill for fill in self.fills]
        return functools.reduce(operator.or_, [stored == fill for fill in own])

    def unpacked(self, stored: Any) -> Any:
        """A lazy array stays lazy."""
        if self.is_unsigned and stored.dtype.kind == "i":
            stored = stored.astype(f"u{stored.dtype.itemsize}")
        return stored if (self.scale, self.offset) == (1, 0) else stored.astype(np.float64) * self.scale + self.offset


def packing_in(name: str, variable: Any) -> Packing | None:
    """None if the values mean what they are."""
    attributes = _attributes_left_to_us(variable)
    if not attributes:
        return None
    fills = [fill for key in ("_FillValue", "missing_value") for fill in np.ravel(attributes.get(key, ()))]
    fills = [fill for fill in fills if isinstance(fill, numbers.Real) and not math.isnan(fill)]
    scale, offset = _number(name, attributes, "scale_factor", 1), _number(name, attributes, "add_offset", 0)
    is_unsigned = "true" in str(attributes.get("_Unsigned")).lower()
    if (scale, offset) != (1, 0) and _is_xarrays(variable) and variable.dtype.kind not in "iu":
        # xarray carries attributes through arithmetic, so whoever has unpacked the values by hand still has them.
        raise ValueError(
            f"{name} has a scale_factor or add_offset, and is not of integers, so it may or may not be unpacked. "
            "If it is not, open it with mask_and_scale=True or use xarray.decode_cf; if it is, delete those attrs"
        )
    packing = Packing(tuple(fills), scale, offset, is_unsigned)
    return None if packing == Packing((), 1, 0, is_unsigned=False) else packing


def _is_xarrays(variable: Any) -> bool:
    return is_from(variable, "xarray", "DataArray", "Variable")


def _attributes_left_to_us(variable: Any) -> Mapping[str, Any]:
    if isinstance(attributes := getattr(variable, "attrs", None), Mapping):
        return attributes
    if not is_from(variable, "netCDF4", "Variable"):
        return {}
    # It decodes its values itself, unless it has been told not to.
    keys = [] if variable.scale else ["scale_factor", "add_offset", "_Unsigned"]
    if not variable.mask and not (variable.scale and {"scale_factor", "add_offset"} & set(variable.ncattrs())):
        keys += ["_FillValue", "missing_value"]
    return {key: variable.getncattr(key) for key in keys if key in variable.ncattrs()}


def _number(name: str, attributes: Mapping[str, Any], key: str, default: float) -> float:
    # HDF5 keeps a single number as an array of one.
    values = np.ravel(attributes.get(key, default))
    if values.size != 1 or values.dtype.kind not in "fiu" or not np.isfinite(values[0]):
        raise ValueError(f"{name}'s {key} must be one number, not {attributes[key]!r}")
    return float(values[0])
