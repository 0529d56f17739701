"""Units of length."""

import math

from grs80.constants import INTERNATIONAL_FOOT, US_SURVEY_FOOT

# In metres.
LENGTHS = {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": INTERNATIONAL_FOOT, "usft": US_SURVEY_FOOT}
FEET = ("ft", "usft")


def length_unit(metres: float) -> str:
    """The unit that is so many metres long, or ""."""
    return next((unit for unit, size in LENGTHS.items() if math.isclose(size, metres, rel_tol=1e-8)), "")
