"""The unit and direction of heights, from the vertical system that a file states."""

import math
import re
from typing import NamedTuple

import grs80.constants as constants
from grs80._files import ContentError
from grs80.grids.formats.meaning import to_si

# EPSG's units of length, in metres.
LENGTHS = {
    9001: 1.0,
    9002: constants.INTERNATIONAL_FOOT,
    9003: constants.US_SURVEY_FOOT,
    9095: 0.3048007491,
    1025: 0.001,
    1033: 0.01,
}
# EPSG has long since given out the codes below this, so the two lists are complete there, and PROJ is not needed.
_FIRST_NEW_CODE = 10000
_UNIT_OF_SYSTEM = {
    **dict.fromkeys((5614, 6130, 6131, 6132, 8050, 8051, 8228, 8897), 9002),
    **dict.fromkeys((5702, 6358, 6359, 6360, 8052, 8053), 9003),
    5754: 9095,
}
_DEPTHS = (
    *(5336, 5612, 5614, 5706, 5715, 5734, 5739, 5789, 5831, *range(5861, 5868), 5873, 6357, 6358, 6359),
    *(7976, 8051, 8053, 8358, 8378, 8897, 9287, 9288, 9672),
)


class VerticalAxis(NamedTuple):
    """`metres` are those in its unit."""

    metres: float = 1.0
    counts_down: bool = False


def axis_of_code(code: int) -> VerticalAxis | None:
    """None for a new code, if PROJ is absent or older than it."""
    if code < _FIRST_NEW_CODE:
        return VerticalAxis(LENGTHS[_UNIT_OF_SYSTEM.get(code, 9001)], code in _DEPTHS)
    try:
        import pyproj
    except ImportError:
        return None
    try:
        axis = pyproj.CRS.from_epsg(code).axis_info[-1]
    except pyproj.exceptions.CRSError:
        return None
    is_vertical = axis.direction in ("up", "down")
    return VerticalAxis(axis.unit_conversion_factor, axis.direction == "down") if is_vertical else None


def axis_in_wkt(wkt: str) -> VerticalAxis | None:
    """In any version or dialect. None if it has no vertical system."""
    found = re.search(r'(?is)\bVERT(?:_CS|CRS|CS)\[.*?UNIT\[\s*"[^"]*"\s*,\s*(\d+\.?\d*)', wkt)
    if not found:
        return None
    counts_down = re.search(r'(?i)"\s*,\s*down\b|"Direction"\s*,\s*-1', wkt[found.start() :])
    return VerticalAxis(float(found[1]), bool(counts_down))


def meaning_of(unit: str, axis: VerticalAxis | None) -> tuple[float, dict[str, str]]:
    """The factor to SI and the attrs, from the unit that the values state and from their system.

    Most systems have a code in metres alone, which is used with any unit. One in feet was chosen for its unit.
    """
    factor, si_unit = to_si(unit)
    if axis and axis.metres != 1:
        if not unit:
            factor, si_unit = axis.metres, "m"
        # Many write "ft" for either foot.
        elif si_unit != "m" or not math.isclose(factor, axis.metres, rel_tol=1e-5):
            raise ContentError(
                f"its values are said to be in {unit!r}, but the unit of its vertical system is {axis.metres:.7g} m. "
                "Correct the one that is wrong, with gdal_edit -units or -a_srs"
            )
    attrs = {"units": si_unit} if si_unit else {}
    return factor, attrs | ({"positive": "down"} if axis and axis.counts_down else {})
