"""Find out which operation a transformer uses where, if it has several.

PROJ chooses by the areas of use that hold a point, and tries the next if an operation fails there. The edges of those
areas cut the Earth into cells. We do not copy its rules, which change from release to release, but ask it once for
each set of areas, at a point where none of their operations fails.
"""

import itertools
import math
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from grs80.compat._patching import DeclinedError, unaccelerated
from grs80.compat._proj.pipeline import GEODETIC, ChainBuilder, Form, backward, run_on_points
from grs80.datums.pipeline import Step

# In degrees. Nearer than this to an edge, PROJ's rounding decides.
MARGIN = 1e-6
_WORLD = (-180.0, -90.0, 180.0, 90.0)
_HEIGHT = 100.0
Place = tuple[float, float]


class Choice(NamedTuple):
    # From the caller's coordinates to longitude and latitude.
    locator: list[Step]
    # In degrees. There are none if the choice is the same everywhere.
    lat_edges: list[float]
    lon_edges: list[float]
    # Row by row, with the cells beyond the outer edges: the definition of the operation, or None if it is not known.
    cells: list[str | None]
    # A longitude and latitude in each area.
    places: list[Place]


def inputs_at(locator: list[Step], places: Sequence[Place], radians: bool, nudge: float = 0.0) -> list[Any]:
    """What a caller would pass for points 100 m above these, moved east, north and up by about `nudge` metres."""
    unit, angle = math.pi / 180 if radians else 1.0, nudge / 111e3
    kernel = ChainBuilder(Form(radians)).follow(backward(locator)).finish()
    return run_on_points(kernel, [((lon + angle) * unit, (lat + angle) * unit, _HEIGHT + nudge) for lon, lat in places])


def find_choice(transformer: Any, maker: Any, inverse: bool, places_on_grids: Callable[[str], list[Place]]) -> Choice:
    """`maker` holds the arguments of Transformer.from_crs. The function tells where an operation's grids are."""
    locator, (operations, missing) = locators(maker)[inverse], _candidates(maker)
    areas = list(map(_area, operations))
    listed = {(each.definition, _area(each)) for each in operations}

    # Longitudes may run from 0° to 360°, and PROJ may or may not see that those are the same places.
    bounded = [area for area in areas if area != _WORLD]
    lat_edges = sorted({-90.0, 90.0, *(area[k] for area in bounded for k in (1, 3))})
    sides = {-180.0, 180.0, *(area[k] for area in bounded for k in (0, 2))}
    lon_edges = sorted(sides | ({360.0, *(side + 360 for side in sides if side < 0)} if bounded else set()))

    def kind_of(place: Place) -> tuple[bool, tuple[int, ...]]:
        """PROJ makes one choice for all places of a kind."""
        return place[0] > 180, tuple(k for k, area in enumerate(areas) if _holds(area, *place))

    def ask(holding: Sequence[int], places: Sequence[Place]) -> str | None:
        for point in filter(None, inputs_at(locator, places, False)):
            tried = [*(operations[k] for k in holding), transformer]
            if all(math.isfinite(own_transform(each, Form(False, inverse=inverse), point)[0]) for each in tried):
                used = unaccelerated(sys.modules["pyproj"].Transformer.get_last_used_operation)(transformer)
                if (used.definition, _area(used)) not in listed:
                    raise DeclinedError("PROJ uses an operation that it does not list")
                return str(used.definition)
        return None

    rows = [
        [(_within(*lons), _within(*lats)) for lons in itertools.pairwise(lon_edges)]
        for lats in itertools.pairwise(lat_edges)
    ]
    kinds = {place: kind_of(place) for row in rows for place in row}
    chosen = {}
    for kind in dict.fromkeys(kinds.values()):
        chosen[kind] = ask(kind[1], [place for place in kinds if kinds[place] == kind][:8])
        if chosen[kind] is None:
            # A grid may cover only a part of its operation's area.
            on_grids = [place for k in kind[1] for place in places_on_grids(operations[k].definition)]
            turned = [(lon % 360 if kind[0] else (lon + 180) % 360 - 180, lat) for lon, lat in on_grids]
            chosen[kind] = ask(kind[1], [place for place in turned if kind_of(place) == kind])
    places = [(_within(w, w + _width(w, e)), _within(s, n)) for w, s, e, n in (*areas, *map(_area, missing))]
    if not bounded:
        return Choice(locator, [], [], list(chosen.values()), places)
    beyond = [None] * (len(lon_edges) + 1)
    cells = [cell for row in rows for cell in (None, *(chosen[kinds[place]] for place in row), None)]
    return Choice(locator, lat_edges, lon_edges, [*beyond, *cells, *beyond], places)


def own_transform(transformer: Any, form: Form, given: Sequence[Any], **options: Any) -> Any:
    """What PROJ makes of the coordinates that a call of this form has."""
    z, time = given[2] if form.has_z else None, given[2 + form.has_z] if form.has_time else None
    options.update(radians=form.radians, direction="INVERSE" if form.inverse else "FORWARD")
    return unaccelerated(sys.modules["pyproj"].Transformer.transform)(transformer, *given[:2], z, time, **options)


def locators(maker: Any) -> list[list[Step]]:
    """For the source and the target."""
    systems = [sys.modules["pyproj"].CRS(text.decode()) for text in (maker.crs_from, maker.crs_to)]
    return [_locator(system, maker.always_xy) for system in systems]


def _locator(system: Any, always_xy: bool) -> list[Step]:
    axes = [(axis.direction, axis.unit_name) for axis in system.axis_info[:2]]
    if system.is_geocentric and axes[0][1] == "metre" and not system.prime_meridian.longitude:
        shape = {"a": repr(system.ellipsoid.semi_major_metre), "b": repr(system.ellipsoid.semi_minor_metre)}
        return [Step("cart", True, shape)]
    in_degrees = sorted(axes) == [("east", "degree"), ("north", "degree")]
    if not (system.is_geographic and in_degrees) or system.prime_meridian.longitude:
        raise DeclinedError("PROJ chooses among operations, and a system is projected or not in degrees from Greenwich")
    order = "2,1" if axes[0][0] == "north" and not always_xy else "1,2"
    return [Step("axisswap", False, {"order": order}), GEODETIC._replace(options={"xy_in": "deg", "xy_out": "rad"})]


def _candidates(maker: Any) -> tuple[list[Any], list[Any]]:
    """The operations that PROJ can use, and those whose grids are missing."""
    accuracy = None if maker.accuracy is None else float(maker.accuracy)
    options = maker.always_xy, maker.area_of_interest, maker.authority, accuracy, maker.allow_ballpark is not False
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Best transformation is not available")
        group = sys.modules["pyproj"].transformer.TransformerGroup(
            maker.crs_from.decode(), maker.crs_to.decode(), *options
        )
    operations, missing = group.transformers, group.unavailable_operations
    # PROJ then looks for other operations than these, or heeds the missing ones.
    if missing and (maker.only_best is not None or all(each.accuracy < 0 for each in operations)):
        names = [grid.short_name for each in missing for grid in each.grids if not grid.available]
        raise DeclinedError(f"PROJ lacks the grid {names[0]}" if names else "PROJ cannot use its best operation")
    return operations, missing


def _area(operation: Any) -> tuple[float, ...]:
    """West, south, east and north."""
    return tuple(operation.area_of_use.bounds) if operation.area_of_use else _WORLD


def _holds(area: tuple[float, ...], lon: float, lat: float) -> bool:
    west, south, east, north = area
    return south < lat < north and (lon - west) % 360 < _width(west, east)


def _within(low: float, high: float) -> float:
    """Just off the middle, where a grid's edge is less likely."""
    return low + 0.503 * (high - low)


def _width(west: float, east: float) -> float:
    return east - west if west <= east else east - west + 360
