"""Check a call's arguments, before anything is written."""

import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from grs80._dispatch.options import is_from, is_real, refuse_units
from grs80._dispatch.packed import packing_in

Array = np.ndarray[Any, Any]

_KINDS = {"c": "complex numbers", "U": "text", "S": "text", "T": "text", "M": "dates", "m": "time spans"}


def is_masked(value: Any) -> bool:
    # NumPy imports numpy.ma only on demand.
    return "numpy.ma" in sys.modules and isinstance(value, np.ma.MaskedArray)


def is_astropy_masked(value: Any) -> bool:
    return is_from(value, "astropy.utils.masked", "Masked")


def unit_key(attributes: Mapping[Any, Any]) -> Any:
    """The attribute that states the unit, or None. CF has "units", but files made by hand have "unit" or "Units"."""
    spellings = [key for key in attributes if str(key).lower() in ("units", "unit")]
    return "units" if "units" in spellings else next(iter(spellings), None)


def _is_missing(item: Any) -> bool:
    return (
        item is None
        or item is getattr(sys.modules.get("pandas"), "NA", None)
        or (is_masked(item) and item is np.ma.masked)
    )


def _inspect_sequence(name: str, items: Sequence[Any]) -> bool:
    """Refuse units anywhere in a nested list, and tell whether it holds masked or packed values."""
    if set(map(type, items)) <= {float, int, np.float64}:
        return False
    masked = False
    for item in items:
        if isinstance(item, (list, tuple)):
            masked |= _inspect_sequence(name, item)
        else:
            refuse_units(name, item)
            masked |= is_masked(item) or is_astropy_masked(item)
            # A netCDF4 variable is read as a masked array.
            masked |= packing_in(name, item) is not None or hasattr(item, "ncattrs")
    return masked


def as_real_array(name: str, value: Any) -> tuple[Array, Array | None]:
    """The values, not copied if they are a plain array, and their mask if they come with one."""
    array, mask, packing = value, None, None
    if type(value) is not np.ndarray:
        refuse_units(name, value)
        if isinstance(value, (list, tuple)) and _inspect_sequence(name, value):
            return as_real_array(name, np.ma.stack([_as_masked(name, item) for item in value]))
        try:
            # A netCDF4 variable is read as a masked array.
            array = np.asanyarray(value)
        except ValueError as error:
            raise ValueError(f"{name} is not a regular array: {error}") from None
        packing = packing_in(name, value)
        if is_masked(array) or is_astropy_masked(array):
            array, mask = array.data if is_masked(array) else array.unmasked, np.asarray(array.mask)
            refuse_units(name, array)
        array = np.asarray(array)
    if array.dtype.kind == "O":
        # None by itself is more likely an argument that was never set.
        if (missing := list(map(_is_missing, array.flat))).count(True) and value is not None:
            array = np.where(np.reshape(missing, array.shape), np.nan, array)
        strangers = {type(item).__name__ for item in array.flat if not is_real(item)}
        if strangers:
            raise TypeError(f"{name} must be real numbers, not {', '.join(sorted(strangers))}")
        try:
            array = array.astype(np.float64)
        except OverflowError:
            raise ValueError(f"{name} is too large for a float") from None
    elif array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must be real numbers, not {_KINDS.get(array.dtype.kind, array.dtype)}")
    if packing and packing.fills and mask is None:
        mask = np.asarray(packing.where_filled(array))
    return np.asarray(packing.unpacked(array)) if packing else array, mask


def _as_masked(name: str, value: Any) -> Any:
    array, mask = as_real_array(name, value)
    return np.ma.MaskedArray(array, False if mask is None else mask)


def as_float_array(name: str, value: Any) -> Array:
    """The values as float64, with NaN where they are masked."""
    array, mask = as_real_array(name, value)
    return np.asarray(array if mask is None else np.where(mask, np.nan, array), dtype=np.float64)


def broadcast_shape(names: Sequence[str], arrays: Sequence[Array]) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays).shape
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in zip(names, arrays, strict=True))
        raise ValueError(f"the shapes do not broadcast: {shapes}") from None


def overlap(first: Array, second: Array) -> bool:
    try:
        return bool(np.shares_memory(first, second, max_work=100_000))  # type: ignore[arg-type,unused-ignore]
    except np.exceptions.TooHardError:
        return True


def check_out(out: Any, count: int, shape: tuple[int, ...]) -> list[Array]:
    """The arrays to write into."""
    arrays = list(out) if isinstance(out, (tuple, list)) else [out]
    if len(arrays) != count:
        wanted = "one array" if count == 1 else f"a tuple of {count} arrays"
        raise ValueError(f"out must be {wanted}, not {len(arrays)}")
    for position, array in enumerate(arrays):
        name = "out" if count == 1 else f"out[{position}]"
        if not isinstance(array, np.ndarray):
            raise TypeError(f"{name} must be a NumPy array, not {type(array).__name__}")
        refuse_units(name, array)
        if array.dtype.kind != "f" or array.dtype.itemsize != 8:
            raise TypeError(f"{name} must be float64, not {array.dtype}")
        if array.shape != shape:
            raise ValueError(f"{name} has the shape {array.shape}, but the inputs give {shape}")
        if array.size and any(stride == 0 and size > 1 for stride, size in zip(array.strides, shape, strict=True)):
            raise ValueError(f"{name} is a broadcast view, whose elements share their memory")
        if not array.flags.writeable:
            raise ValueError(f"{name} is read-only")
        if any(overlap(array, other) for other in arrays[:position]):
            raise ValueError(f"{name} overlaps another array of out")
    return arrays
