"""Which frame a geoid starts from and which height systems it leads to, by its Grid's attrs and without PROJ."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from grs80.named.published import CODES_IN_FEET, HeightSystem, PublishedFile, is_within, matches


def attrs_of_system(system: HeightSystem) -> dict[str, str]:
    attrs = {"horizontal_crs": system.frame, "horizontal_datum": system.frame_name, "vertical_datum": system.name}
    # A chart datum's code is that of depths, which count downward; heights above it must not be labelled with it.
    return attrs | ({"vertical_crs": system.code} if system.code and not system.counts_depths else {})


def _published(attrs: Mapping[str, Any]) -> PublishedFile | None:
    found = matches(str(attrs.get("published_as") or attrs.get("name", "")), "geoid")
    return found[0] if len(found) == 1 else None


def frames_of(attrs: Mapping[str, Any]) -> list[str]:
    """The geoid's own frame, and then the others in which it is applied with no shift. Empty if it states none."""
    own, published = attrs.get("horizontal_crs"), _published(attrs)
    if published and own in published.frames:
        return published.frames
    return [str(own)] if own else []


def _systems_of(attrs: Mapping[str, Any]) -> list[HeightSystem]:
    """In the order that `system_at` takes."""
    code, published = attrs.get("vertical_crs"), _published(attrs)
    systems = [each for each in published.height_systems if not each.counts_depths] if published else []
    if own := next((each for each in systems if each.code == code), None):
        # An island's system does not take the place of the mainland's, which holds everywhere else.
        first = systems[0] if own.areas else own
        return [first, *(each for each in systems if each != first and each.frame == first.frame)]
    return [HeightSystem(str(code), name="", frame="", frame_name="")] if code else []


def codes_served(attrs: Mapping[str, Any]) -> list[str]:
    """Every height system that the geoid leads to from its frame, anywhere and in any unit."""
    return [code for each in _systems_of(attrs) for code in (each.code, *CODES_IN_FEET.get(each.code, {}).values())]


def height_system_at(attrs: Mapping[str, Any], lat: ArrayLike, lon: ArrayLike, unit: str = "m") -> str | None:
    """The code to label the heights of these points with, in "m", "ft" or "usft".

    None if the geoid states no system, if the points lie in several, or if theirs has no code in that unit.
    """
    system = system_at(_systems_of(attrs), lat, lon)
    if system is None:
        return None
    return system.code if unit == "m" else CODES_IN_FEET.get(system.code, {}).get(unit)


def system_at(systems: list[HeightSystem], lat: ArrayLike, lon: ArrayLike) -> HeightSystem | None:
    """Of one grid's systems, the only one that the points lie in. The first, if it has no areas, holds elsewhere."""
    lat, lon = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
    placed = np.isfinite(lat) & np.isfinite(lon)
    lat, lon = lat[placed], lon[placed]
    found, elsewhere = set(), np.ones(lat.shape, bool)
    for system in systems:
        for area in system.areas:
            if (inside := is_within(area, lat, lon)).any():
                found.add(system)
                elsewhere &= ~inside
    if systems and not systems[0].areas and (elsewhere.any() or not found):
        found.add(systems[0])
    return found.pop() if len(found) == 1 else None


def geoids_for(code: str, lat: float | None = None, lon: float | None = None) -> list[str]:
    """The names of the geoids that lead to a height system: those that cover the place, if one is given and any do."""
    found = matches(code, "geoid")
    here = [] if lat is None or lon is None else [each for each in found if is_within(each.bounds, lat, lon)]
    return [each.name for each in here or found]
