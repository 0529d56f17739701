"""The system, the unit and the surface that hold, of those that the options and a file state."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from grs80._files import ContentError
from grs80.files.meaning import Fact, Heights, Meaning, Origin, Statements, Unread
from grs80.files.options import Options
from grs80.files.report import OptionError, Report
from grs80.files.resolver.numbers import resolve_holes
from grs80.files.resolver.places import check_area, middle_of
from grs80.files.systems import PLAIN_DEGREES, CoordinateSystem, on_frame
from grs80.files.words import FEET, HeightSurface

T = TypeVar("T")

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


def _with_projection(named: Fact[CoordinateSystem] | Unread, stated: Statements) -> Fact[CoordinateSystem] | Unread:
    """A frame that is named for eastings and northings keeps the file's projection: few such pairs have a code."""
    own = next((each.value for each in stated.systems if isinstance(each, Fact)), None)
    if isinstance(named, Unread) or not (own and own.is_projected and named.value.is_plain_degrees):
        return named
    may_be_degrees = stated.extent is None or abs(stated.extent[1]).max() <= 90.01
    if may_be_degrees or not named.value.frame or own.has_local_datum or named.value.has_local_datum:
        return named
    return Fact(on_frame(own, named.value.frame), named.origin, named.evidence)


def resolve_system(
    given: Statements, stated: Statements, report: Report, usual: CoordinateSystem | None = None
) -> Fact[CoordinateSystem]:
    """`usual` is what such a file is in if nothing says."""

    def agree(first: CoordinateSystem, second: CoordinateSystem) -> bool:
        if stated.extent is None:
            return first.name == second.name
        places = np.array([first.to_lat_lon(*stated.extent), second.to_lat_lon(*stated.extent)])
        return bool(np.allclose(places[0], places[1], rtol=0, atol=_SAME_PLACE, equal_nan=True))

    named = [_with_projection(each, stated) for each in given.systems]
    found = _weigh([*named, *stated.systems], "its coordinates are in", agree, _CRS_ADVICE, report)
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
    unit = resolve_unit([*given.units, *stated.units] or stated.signs_of_feet, system.value, "its heights", report)
    # The corners of a large raster may well reach beyond its system's area.
    place = middle_of(stated, system.value)
    if place:
        check_area(system.value, np.array(place[0]), np.array(place[1]), report)
    holes = resolve_holes(stated)
    on_sea = surface.value.role == "elevation"
    return Meaning(system, {surface.value.role: Heights(unit, surface)}, holes, surface if on_sea else None, place)


def check_surface(meaning: Meaning, source: str, target: str) -> None:
    """A raster's or a cloud's heights must be of the kind that is to be converted."""
    if (surface := meaning.only_heights.surface).value.role != source:
        already = "already " * (source != target)
        raise ContentError(
            f"{surface.evidence} says that its heights are {already}above {surface.value}; "
            f"if that is false, add `height_is={source}`"
        )


def resolve_dem(given: Statements, stated: Statements, has_geoid: bool, report: Report) -> Meaning:
    """Many formats of grids hold only degrees, and do not say so."""
    assert stated.extent is not None
    x, y = stated.extent
    usual = PLAIN_DEGREES if abs(y).max() <= 90.01 and abs(x).max() <= 720 else None
    meaning = resolve(given, stated, "elevation", report, usual)
    if "h" in meaning.heights and not has_geoid:
        raise ContentError(
            f"{meaning.only_heights.surface.evidence} says that its heights are above the ellipsoid, and "
            "elevations are needed: name the geoid that gives them with `geoid`"
        )
    return meaning
