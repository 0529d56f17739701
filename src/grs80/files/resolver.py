"""The one place that weighs what the options and a file state, for every kind of file."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from grs80._dispatch.arguments import Array
from grs80._files import ContentError
from grs80.files.meaning import Fact, Heights, Meaning, Origin, Statements, Unread
from grs80.files.options import Options
from grs80.files.report import OptionError, Report
from grs80.files.systems import CoordinateSystem
from grs80.files.words import FEET, HeightSurface

T = TypeVar("T")

# The numbers that programs write where there is no height, often without saying so. Any beyond _HUGE is one too.
_USUAL_HOLES = (-9999.0, -9999.9, -9999.99, -9999.999, -32767.0, -32768.0, -99999.0, -999999.0, 99999.0, 999999.0)
_HUGE = 1e30
ASSUMED_HOLES: Fact[tuple[float, ...]] = Fact(_USUAL_HOLES, Origin.ASSUMED)
# In degrees, about 10 m: two definitions of one system agree better than this, and so do today's frames.
_SAME_PLACE = 1e-4

_CRS_ADVICE = "name it with `crs`, such as `crs=EPSG:32632`"
_UNIT_ADVICE = "add `unit=usft` for US survey feet, `unit=ft` for international feet, or `unit=m` for metres"
_SURFACE_ADVICE = "say with `height_is` whether its heights are above the ellipsoid (h) or above sea level (elevation)"


def stated_by(options: Options) -> Statements:
    """The narrower option comes first, and so wins over `crs`."""
    options.check()
    given = Statements(Origin.OPTION)
    if options.unit:
        given.add_unit(options.unit, "`unit`")
    if options.height_is:
        given.add_surface(HeightSurface(options.height_is), "`height_is`")
    if options.crs is not None:
        given.add_crs(options.crs, f"`crs={str(getattr(options.crs, 'name', options.crs))[:60]}`")
    for statement in (*given.systems, *given.units, *given.surfaces):
        if isinstance(statement, Unread):
            raise OptionError(statement.complaint)
    return given


def _weigh(
    statements: Sequence[Fact[T] | Unread], subject: str, agree: Callable[[T, T], bool], advice: str, report: Report
) -> list[Fact[T]]:
    """The fact that holds, and those that agree with it. `statements` start with the options'."""
    facts = [each for each in statements if isinstance(each, Fact)]
    is_settled = bool(facts) and facts[0].origin is Origin.OPTION
    for statement in statements:
        if isinstance(statement, Unread) and not is_settled:
            raise ContentError(f"{statement.complaint}: {advice}")
    agreeing = facts[:1]
    for fact in facts[1:]:
        if not (opposed := next((each for each in agreeing if not agree(each.value, fact.value)), None)):
            agreeing.append(fact)
        elif is_settled:
            report.warn(
                f"{fact.evidence} says that {subject} {fact.value}, but {opposed.evidence} wins: {opposed.value}"
            )
        else:
            raise ContentError(
                f"{opposed.evidence} says that {subject} {opposed.value}, "
                f"but {fact.evidence} says {fact.value}: {advice}"
            )
    return agreeing


def resolve_system(
    given: Statements, stated: Statements, report: Report, usual: CoordinateSystem | None = None
) -> Fact[CoordinateSystem]:
    """`usual` is what such a file is in if nothing says."""

    def agree(first: CoordinateSystem, second: CoordinateSystem) -> bool:
        if stated.extent is None:
            return first.name == second.name
        places = np.array([first.to_lat_lon(*stated.extent), second.to_lat_lon(*stated.extent)])
        return bool(np.allclose(places[0], places[1], rtol=0, atol=_SAME_PLACE, equal_nan=True))

    found = _weigh([*given.systems, *stated.systems], "its coordinates are in", agree, _CRS_ADVICE, report)
    if not found and usual is None:
        raise ContentError(f"it declares no coordinate system: {_CRS_ADVICE}")
    system = found[0] if found or usual is None else Fact(usual, Origin.ASSUMED)
    if system.value.has_local_datum:
        report.note(
            f"latitude and longitude are on the system's own datum ({system.value.frame.datum.name}), which may lie "
            "hundreds of metres from WGS 84; no datum shift is applied"
        )
    return system


def resolve_unit(
    statements: Sequence[Fact[str] | Unread], system: CoordinateSystem, heights: str, report: Report
) -> Fact[str]:
    """`heights` is how a message refers to them."""
    # Many files say "ft" of either foot.
    found = _weigh(
        statements,
        f"{heights} are in",
        lambda *units: len(set(units)) == 1 or set(units) == set(FEET),
        _UNIT_ADVICE,
        report,
    )
    if found:
        return found[0] if found[0].origin is Origin.OPTION else max(found, key=lambda fact: fact.value == "usft")
    if system.unit in FEET:
        raise ContentError(
            f"{system} is in feet, and nothing states the unit of {heights}: "
            f"add `unit={system.unit}` if they are in feet too, or `unit=m`"
        )
    return Fact("m", Origin.ASSUMED)


def resolve_surface(
    statements: Sequence[Fact[HeightSurface] | Unread], heights: str, report: Report
) -> Fact[HeightSurface] | None:
    def agree(first: HeightSurface, second: HeightSurface) -> bool:
        return first.role == second.role and not (first.name and second.name and first.keys.isdisjoint(second.keys))

    found = _weigh(statements, f"{heights} are above", agree, _SURFACE_ADVICE, report)
    return max(found, key=lambda fact: (bool(fact.value.datum), bool(fact.value.name)), default=None)


def resolve(
    given: Statements, stated: Statements, role: str, report: Report, usual: CoordinateSystem | None = None
) -> Meaning:
    """The meaning of a raster or a cloud. `role` is the kind of height that the job expects."""
    system = resolve_system(given, stated, report, usual)
    surface = resolve_surface([*given.surfaces, *stated.surfaces], "its heights", report)
    surface = surface or Fact(HeightSurface(role), Origin.ASSUMED)
    unit = resolve_unit([*given.units, *stated.units], system.value, "its heights", report)
    # The corners of a large raster may well reach beyond its system's area.
    place = middle_of(stated, system.value)
    if place:
        check_area(system.value, np.array(place[0]), np.array(place[1]), report)
    holes = ASSUMED_HOLES if stated.hole is None else Fact[tuple[float, ...]]((stated.hole,), Origin.FILE)
    on_sea = surface.value.role == "elevation"
    return Meaning(system, {surface.value.role: Heights(unit, surface)}, holes, surface if on_sea else None, place)


def middle_of(stated: Statements, system: CoordinateSystem) -> tuple[float, float] | None:
    if stated.extent is None:
        return None
    lat, lon = (float(angle[0]) for angle in system.to_lat_lon(*stated.extent))
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 720 else None


def check_area(system: CoordinateSystem, lat: Array, lon: Array, report: Report) -> None:
    if ((abs(lat) <= 90) & ~system.is_meant_for(lat, lon)).any():
        in_unit = f", and are the coordinates in its unit ({system.unit or 'degrees'})" * system.is_projected
        report.warn(
            f"some points lie outside the area for which {system} is meant: is that right (see `crs`){in_unit}?"
        )


def find_holes(values: Array, holes: Fact[tuple[float, ...]], report: Report, subject: str) -> Array | None:
    """Where the numbers, as the file stores them, stand for no height; or None if none does."""
    if not values.size:
        return None
    low, high = float(np.fmin.reduce(values, axis=None)), float(np.fmax.reduce(values, axis=None))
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
