"""Ask PROJ's database for the operations between two frames, and keep those that answer for heights.

The choice is the one that PROJ makes for a point when it has no grids: the most accurate operation whose area holds
the point, and of equals the one with the smallest area. It does not depend on which grids are installed.
"""

import functools
import math
import re
import warnings
from typing import Any, NamedTuple

from grs80.catalog import GRS80
from grs80.datums.frames import Frame, frame_of, geocentric_form, names_plain_wgs84, pyproj
from grs80.datums.pipeline import Helmert, Step, UnknownStepError, read_ellipsoid, read_helmert, read_steps
from grs80.ellipsoid import Ellipsoid

# An operation that states this accuracy or worse, in metres, leaves as much open as it could shift.
_TOO_ROUGH = 1.0
_REALISATIONS = 'name the realisation that the positions are in, such as "ITRF2020" or "WGS 84 (G2139)"'


class NoShiftError(ValueError):
    """PROJ's database has no Helmert transformation between two frames that is good enough to use."""


class Area(NamedTuple):
    """In degrees. It reaches `width` eastward from `west`, perhaps across the antimeridian."""

    south: float = -90.0
    north: float = 90.0
    west: float = -180.0
    width: float = 360.0
    is_offshore: bool = False

    def holds(self, lat: float, lon: float) -> bool:
        return self.south <= lat <= self.north and (lon - self.west) % 360 <= self.width

    def covers(self, other: "Area") -> bool:
        reach = (other.west - self.west) % 360 + other.width
        return self.south <= other.south and other.north <= self.north and (self.width == 360 or reach <= self.width)

    def overlaps(self, other: "Area") -> bool:
        lat = max(self.south, other.south)
        return any(self.holds(lat, lon) and other.holds(lat, lon) for lon in (self.west, other.west))

    @property
    def size(self) -> float:
        return self.width * (math.sin(math.radians(self.north)) - math.sin(math.radians(self.south)))


class Operation(NamedTuple):
    """From one ellipsoid to ECEF, through Helmert steps, and to another. PROJ states the accuracy, in metres."""

    name: str
    accuracy: float
    area: Area
    source_ellipsoid: Ellipsoid
    target_ellipsoid: Ellipsoid
    steps: tuple[Helmert, ...]

    @property
    def has_rates(self) -> bool:
        return any(step.has_rates for step in self.steps)

    @property
    def epoch(self) -> float | None:
        """The epoch at which its parameters are given; of several steps, that of the one that changes fastest."""
        return max(self.steps, key=_speed).epoch if self.has_rates else None

    @property
    def changes_nothing(self) -> bool:
        return not self.steps and self.source_ellipsoid == self.target_ellipsoid


class DatumShift(NamedTuple):
    """The operations from one frame to another, the best first. It pickles, and needs no pyproj from then on."""

    source: str
    target: str
    operations: tuple[Operation, ...]
    # PROJ has nothing else for any place, so the one operation also serves outside its area.
    serves_everywhere: bool
    # Where PROJ has a more accurate operation that is no Helmert transformation.
    bettered: tuple[Area, ...] = ()

    @property
    def has_rates(self) -> bool:
        return any(operation.has_rates for operation in self.operations)

    def at(self, lat: float, lon: float) -> Operation | None:
        """The operation that a point gets, or None if it gets NaN."""
        return next((each for each in self.operations if self.serves_everywhere or each.area.holds(lat, lon)), None)


class _Refusal(NamedTuple):
    """An operation of PROJ's that is not used, and the end of the message that says why."""

    accuracy: float
    area: Area
    reason: str


def find_shift(source: Frame, target: Frame) -> DatumShift:
    """Between the frames of any two coordinate systems. Raises NoShiftError, which says what to give instead."""
    # A CRS is slow to hash, and keeps the text that it was made from.
    source, target = (getattr(given, "srs", given) for given in (source, target))
    plain = all(type(given) in (str, int) for given in (source, target))
    return (_remembered_search if plain else _search)(source, target)


def _search(source: Frame, target: Frame) -> DatumShift:
    source, target = frame_of(source, "source"), frame_of(target, "target")
    if source.datum == target.datum or all(names_plain_wgs84(frame.datum.name) for frame in (source, target)):
        same = Operation("the same frame", 0.0, Area(), GRS80, GRS80, ())
        return DatumShift(source.name, target.name, (same,), serves_everywhere=True)
    failure = f"cannot shift from {source.name} to {target.name}"
    if any(names_plain_wgs84(frame.datum.name) for frame in (source, target)):
        raise NoShiftError(f'{failure}: plain "WGS 84" stands for several frames up to 2 m apart, so {_REALISATIONS}')
    usable, refusals = _candidates(source, target)
    if all(map(_is_chained, usable)) and all(geocentric := [geocentric_form(source), geocentric_form(target)]):
        # pyproj's list can miss the frames' own operation, which PROJ does use, if it is for geocentric coordinates.
        usable = [each for each in _candidates(*geocentric)[0] if not _is_chained(each)] or usable
    operations = _best_first(usable)
    if not operations:
        raise NoShiftError(f"{failure}: {min(refusals, key=_rank).reason if refusals else 'PROJ knows no way'}")
    areas = [each.area for each in usable] + [each.area for each in refusals]
    serves_everywhere = all(map(operations[0].area.covers, areas))
    bettered = {each.area: None for each in refusals if _is_better(each, operations)}
    return DatumShift(source.name, target.name, tuple(operations), serves_everywhere, tuple(bettered))


_remembered_search = functools.lru_cache(maxsize=256)(_search)


def _is_chained(operation: Operation) -> bool:
    return " + " in operation.name


def _rank(candidate: Operation | _Refusal) -> tuple[float, float]:
    return candidate.accuracy, candidate.area.size


def _best_first(in_projs_order: list[Operation]) -> list[Operation]:
    """Without those that no point would get."""
    ranked: list[Operation] = []
    for each in in_projs_order:
        # The box around an area at sea takes in land too, so such an operation goes ahead of no other.
        worse = (k for k, other in enumerate(ranked) if _rank(each) < _rank(other) and not each.area.is_offshore)
        ranked.insert(next(worse, len(ranked)), each)
    return [each for k, each in enumerate(ranked) if not any(other.area.covers(each.area) for other in ranked[:k])]


def _is_better(refusal: _Refusal, operations: list[Operation]) -> bool:
    rivals = [each.accuracy for each in operations if each.area.overlaps(refusal.area)]
    return bool(rivals) and refusal.accuracy < min(rivals)


def _candidates(source: Any, target: Any) -> tuple[list[Operation], list[_Refusal]]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Best transformation is not available")
            group = pyproj().transformer.TransformerGroup(source, target)
    except IndexError:
        # pyproj 3.7 fails so when PROJ cannot run the best operation, and a grid is not the reason.
        reason = (
            "PROJ cannot run the operation between them, which may hold at one epoch only. "
            'For a frame of the IGS give the ITRF that it realises, such as "ITRF2020" for "IGS20"'
        )
        return [], [_Refusal(math.inf, Area(), reason)]
    judged = [_judge(each, source, target) for each in (*group.transformers, *group.unavailable_operations)]
    usable = [each for each in judged if isinstance(each, Operation)]
    return usable, [each for each in judged if isinstance(each, _Refusal)]


def _judge(offer: Any, source: Any, target: Any) -> Operation | _Refusal:
    """`offer` is a pyproj.Transformer, or a CoordinateOperation that PROJ cannot run here."""
    whole = pyproj().crs.CoordinateOperation.from_json(offer.to_json())
    parts = [part for part in whole.operations or [whole] if part.type_name != "Conversion"]
    name = " + ".join(part.name for part in parts if not part.name.startswith("Null geographic offset"))
    accuracy, area = offer.accuracy if offer.accuracy >= 0 else math.inf, _area(offer.area_of_use)
    definition = getattr(offer, "definition", None) or whole.to_proj4() or ""
    if "Ballpark" in name:
        reason = f"PROJ has only a ballpark operation, which would leave the points as they are. If {source.name} or "
        reason += f'{target.name} has several realisations, name one, such as "NAD83(2011)" or "ETRF2000"'
        return _Refusal(math.inf, area, reason)
    if any(map(_ends_in_plain_wgs84, parts)):
        reason = f'PROJ\'s only way, {name}, leads through plain "WGS 84", which leaves 2 m open. Name a newer frame'
        return _Refusal(max(accuracy, 2.0), area, reason)
    if grids := [grid.short_name for grid in whole.grids] or re.findall(r"grids=@?([^\s,]+)", definition):
        return _Refusal(accuracy, area, f"{name} needs the grid {grids[0]}. Shift the points with pyproj and that grid")
    if accuracy >= _TOO_ROUGH:
        stated = f"is good to {accuracy:g} m only" if accuracy < math.inf else "states no accuracy"
        return _Refusal(accuracy, area, f"{name} {stated}. Name a newer frame, or use pyproj if that is enough")
    try:
        return Operation(name, accuracy, area, *_read_pipeline(definition, source, target))
    except UnknownStepError:
        reason = f"{name} holds at one epoch only, or is no Helmert transformation of all three coordinates"
        return _Refusal(accuracy, area, reason)


def _area(bounds: Any) -> Area:
    if bounds is None:
        return Area()
    width = (bounds.east - bounds.west) % 360 or 360.0
    return Area(bounds.south, bounds.north, bounds.west, width, "- offshore" in (bounds.name or ""))


def _ends_in_plain_wgs84(part: Any) -> bool:
    description = part.to_json_dict()
    ends = [description.get(end, {}) for end in ("source_crs", "target_crs")]
    return any(names_plain_wgs84((end.get("datum") or end.get("datum_ensemble", {})).get("name", "")) for end in ends)


def _is_notation(step: Step) -> bool:
    """Our coordinates are always latitude, longitude and metres, so such a step has nothing to do."""
    return step.name in ("axisswap", "unitconvert", "noop") or (step.name == "longlat" and "pm" not in step.options)


def _read_pipeline(definition: str, source: Any, target: Any) -> tuple[Ellipsoid, Ellipsoid, tuple[Helmert, ...]]:
    steps = [step for step in read_steps(definition) if not _is_notation(step)]
    if not steps and source.is_geographic and target.is_geographic:
        return GRS80, GRS80, ()
    # The pipeline of a geocentric system lacks the conversion at that end.
    first, last = (Ellipsoid(e.semi_major_metre, b=e.semi_minor_metre) for e in (source.ellipsoid, target.ellipsoid))
    if steps and steps[0].name == "cart" and not steps[0].inverted:
        first = read_ellipsoid(steps.pop(0).options, pyproj().get_ellps_map())
    if steps and steps[-1].name == "cart" and steps[-1].inverted:
        last = read_ellipsoid(steps.pop().options, pyproj().get_ellps_map())
    if any(step.name not in ("helmert", "molobadekas") for step in steps):
        raise UnknownStepError(definition)
    return first, last, tuple(map(read_helmert, steps))


def _speed(step: Helmert) -> float:
    """About the most that the step's shift changes in a year, in metres."""
    rates = step.per_year
    return math.hypot(*rates.translation) + GRS80.a * math.hypot(*rates.rotation, rates.scale)
