"""Check single values. This needs no NumPy, so that an ellipsoid can be made without importing it."""

import math
import numbers
import sys
from collections.abc import Sequence
from typing import Any


def is_from(value: Any, library: str, *classes: str) -> bool:
    """`isinstance`, without importing the library. Another thread may be halfway through importing it."""
    module = sys.modules.get(library)
    return module is not None and any(isinstance(value, getattr(module, name, ())) for name in classes)


def check_flag(name: str, value: Any) -> bool:
    if not (isinstance(value, int) or is_from(value, "numpy", "bool_")) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def is_real(value: Any) -> bool:
    if isinstance(value, numbers.Real):
        return not is_from(value, "numpy", "timedelta64")
    return is_from(value, "decimal", "Decimal")


def check_number(name: str, value: Any, *, positive: bool = False, finite: bool = True) -> float:
    """A single real number."""
    refuse_units(name, value)
    if is_from(value, "numpy", "ndarray") and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool) or not is_real(value):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    number = float(value)
    if math.isnan(number) or (finite and math.isinf(number)):
        raise ValueError(f"{name} must be finite, not {number}")
    if positive and number <= 0:
        raise ValueError(f"{name} must be positive, not {number}")
    return number


def check_whole(name: str, value: Any, minimum: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}")
    return int(value)


def check_choice(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        error = ValueError if isinstance(value, str) else TypeError
        raise error(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def check_pickle_format(instance: object, state: dict[str, Any]) -> None:
    if state["format"] != 1:
        raise ValueError(f"this {type(instance).__name__} was pickled by a newer grs80 (format {state['format']})")


def refuse_units(name: str, value: Any) -> None:
    for attribute in ("unit", "units"):
        unit = getattr(value, attribute, None)
        # A string is a mere label, as on a netCDF variable.
        if unit is not None and not isinstance(unit, str):
            # pandas.col and dask.delayed answer to any name.
            if hasattr(value, "no_such_attribute"):
                raise TypeError(f"{name} must be real numbers here, not a lazy {type(value).__name__}")
            raise TypeError(f"{name} carries the unit '{unit}': convert it to SI, or degrees, and pass the bare values")
