"""What a file says that its values are: their unit, and whether they can be heights of a geoid."""

import functools
import re
from collections.abc import Mapping
from typing import Any

import grs80.constants as constants

# Every attribute that `why_no_geoid` looks at. The last two are netCDF's.
DECIDING_ATTRS = ("units", "positive", "quantity", "standard_name", "long_name")

_TO_SI = {
    **dict.fromkeys(("m", "metre", "meter", "metres", "meters"), (1.0, "m")),
    **dict.fromkeys(("cm", "centimetre", "centimeter", "centimetres", "centimeters"), (0.01, "m")),
    **dict.fromkeys(("mm", "millimetre", "millimeter", "millimetres", "millimeters"), (0.001, "m")),
    **dict.fromkeys(("km", "kilometre", "kilometer", "kilometres", "kilometers"), (1000.0, "m")),
    **dict.fromkeys(("ft", "foot", "feet", "internationalfoot"), (constants.INTERNATIONAL_FOOT, "m")),
    **dict.fromkeys(("ussurveyfoot", "ussurveyfeet", "ftus", "usft", "footus"), (constants.US_SURVEY_FOOT, "m")),
    **dict.fromkeys(("mgal", "milligal"), (constants.MGAL, "m s-2")),
}
_GEOID = re.compile(r"geoid|undulation|height anomaly|hydroid|separation")
# These rule a geoid out even beside its name, as in "geoid_undulation_accuracy" and "height_above_geoid".
_NEVER = re.compile(
    r"\b(errors?|accuracy|uncertainty|sigma|std|stdev|standard deviation|velocity"
    r"|(above|below) (the )?(geoid|(mean )?sea level))\b"
)
_TERRAIN = re.compile(
    r"\b(topo|topography|bathymetry|bedrock|relief|terrain|elevation|altitude|dem|dtm|dsm|depth|thickness"
    r"|water column|sea surface height)\b"
)


def to_si(unit: str) -> tuple[float, str]:
    """The factor, and the unit after it. An unknown unit stays as it is."""
    return _TO_SI.get(re.sub(r"[ _-]", "", unit.lower()), (1.0, unit))


def why_no_geoid(attrs: Mapping[str, Any]) -> str | None:
    """The reason why a grid cannot be a geoid. One that says nothing of itself may be one."""
    return _objection(*[str(attrs.get(key, "")) for key in DECIDING_ATTRS])


@functools.lru_cache(maxsize=64)
def _objection(units: str, positive: str, *labels: str) -> str | None:
    if units and to_si(units) != (1.0, "m"):
        return f"geoid must be in metres, but this grid is in {units}"
    if positive.lower() == "down":
        return "geoid must count heights upward, but this grid says that it holds depths"
    if labels[0] == "vertical_offset":
        return "geoid is a grid of offsets between two height systems, not of heights above the ellipsoid"
    for key, label in zip(DECIDING_ATTRS[2:], labels, strict=True):
        words = re.sub(r"[\W_]+", " ", label.lower())
        # What follows is a remark on the model, as in "geoid height (accuracy 2 cm)".
        subject = re.sub(r"[\W_]+", " ", re.split(r"[(,;]", label.lower())[0])
        if _NEVER.search(subject) or (_TERRAIN.search(words) and not _GEOID.search(words)):
            return (
                f"geoid is a grid of {label!r}, not of the geoid's height above the ellipsoid. "
                f"If that label is wrong, correct it in the file, or in Python delete attrs[{key!r}] of its Grid"
            )
        if _GEOID.search(words):
            break
    return None
