"""What the size of a number tells: that it stands for no height, that it is impossible, or its unit."""

import numpy as np

from grs80._dispatch.arguments import Array
from grs80.files.meaning import Fact, Origin, Statements
from grs80.files.report import OptionError, Report
from grs80.files.tables.headers import UNITS
from grs80.files.words import unit_named

# The numbers that programs write where there is no height, often without saying so. Any beyond _HUGE is one too.
_USUAL_HOLES = (-9999.0, -9999.9, -9999.99, -9999.999, -1e4, -32767.0, -32768.0, -99999.0, -999999.0, 99999.0, 999999.0)
_HUGE = 1e30
ASSUMED_HOLES: Fact[tuple[float, ...]] = Fact(_USUAL_HOLES, Origin.ASSUMED)
_LIMITS = {
    "lat": (90, "is beyond ±90° (if latitude and longitude are swapped, use `columns`; if projected, `crs`)"),
    "lon": (720, "is beyond ±720° (if the table is projected, name its coordinate system with `crs`)"),
}
# How far observed gravity may be from normal gravity at the equator: a fifth, as at 750 km.
_GRAVITY_RANGE = 0.2
_NOT_ABSOLUTE = (
    "A gravimeter's relative readings must first be tied to a base station whose gravity is known; "
    "if it is an anomaly, leave it out with `columns=gravity=-`"
)
# In m/s²: no anomaly is this large, and in mGal few are this small.
_LARGEST_ANOMALY = 0.01


def resolve_holes(stated: Statements) -> Fact[tuple[float, ...]]:
    """For a raster that declares no mark, the limits of its whole numbers are taken for marks too."""
    if stated.hole is not None:
        return Fact((stated.hole,), Origin.FILE)
    # Among scaled numbers, −9999 is a height like any other.
    marks: tuple[float, ...] = () if stated.is_scaled else _USUAL_HOLES
    if stated.stored_type.kind in "iu" and stated.stored_type.itemsize > 1:
        limits = np.iinfo(stated.stored_type)
        marks += tuple(float(limit) for limit in (limits.min, limits.max) if limit)
    return Fact(marks, Origin.ASSUMED)


def find_holes(values: Array, holes: Fact[tuple[float, ...]], report: Report, subject: str) -> Array | None:
    """Where the numbers, as the file stores them, stand for no height; or None if none does."""
    if not values.size:
        return None
    low, high = float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))
    if holes.origin is Origin.FILE and low <= -9999 and -9999 not in holes.value and (values == -9999).any():
        report.warn(f"-9999 in {subject} is read as a height, since the file declares another mark for its holes")
    # A mark is often recorded with more digits than the cells have, or with fewer.
    as_stored = values.dtype.type if values.dtype.kind == "f" else float
    marks = [mark for each in holes.value if abs(each) < _HUGE and low <= (mark := as_stored(each)) <= high]
    if not marks and low > -_HUGE and high < _HUGE:
        return None
    found: Array = abs(values) >= _HUGE if max(-low, high) >= _HUGE else np.zeros(values.shape, bool)
    for mark in marks:
        found |= values == mark
    if not found.any():
        return None
    if holes.origin is Origin.ASSUMED:
        report.warn(f"{values[found][0]:.7g} in {subject} is taken to mean that there is no height")
    return found


def unit_of_gravity(values: Array, normal_gravity: float) -> float | None:
    """Its size in SI. Gravity's units lie so far apart that a value tells which it is in."""
    for value in values[np.isfinite(values)]:
        for scale in UNITS["gravity"].values():
            if abs(value * scale / normal_gravity - 1) < _GRAVITY_RANGE:
                return scale
    return None


def find_impossible(values: Array, role: str, unit: str, normal_gravity: float) -> tuple[Array, str]:
    """Which of a column's values, in degrees or SI, it cannot have, and why."""
    if role == "gravity":
        in_unit = f"in {unit}" if unit else "in the column's unit"
        return abs(values / normal_gravity - 1) > _GRAVITY_RANGE, f"is not absolute gravity {in_unit}. {_NOT_ABSOLUTE}"
    limit, cause = _LIMITS.get(role, (1e300, "is too large"))
    if unit == "rad":
        # A right angle in radians may be rounded up.
        np.clip(values, -limit, limit, out=values, where=abs(values) < limit + 1e-6)
    return abs(values) > limit, cause


def unit_of_anomalies(values: Array, stated: str | None, given: str | None, path: str) -> float:
    """What takes a grid of anomalies to SI. One whose file states its unit has been read in SI."""
    is_large = bool((abs(values) > _LARGEST_ANOMALY).any())
    if not given:
        if is_large and not stated:
            raise OptionError(f"{path} states no unit, and is too large for m/s^2: if in mGal, add `unit=mGal`")
        return 1.0
    if (unit := unit_named(given)) not in UNITS["gravity"]:
        raise OptionError(f"`unit` must be a unit of gravity, such as mGal or m/s2, not {given!r}")
    if stated:
        raise OptionError(f"{path} states its own unit: leave out `unit`")
    if unit != "m/s2" and not is_large:
        raise OptionError(f"{path} is too small for {given}: if in m/s^2, leave out `unit`")
    return UNITS["gravity"][unit]
